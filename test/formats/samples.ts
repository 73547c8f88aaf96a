/** A sample of every format that is parsed, with the way to read it. */
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { assemble } from "../../src/asm/assemble.js";
import { utf8Text } from "../../src/base/bytes.js";
import { adaptObject, finishUnit, translateLibrary } from "../../src/inmos/library.js";
import { fileBytes } from "../../src/formats/tcoff-records.js";
import { SourceSet } from "../../src/inmos/sources.js";
import { findToolset } from "../../src/inmos/toolset.js";
import { BuildDirectory } from "../../src/inmos/build-directory.js";
import { assembleFile, readProgram } from "../../src/asm/assemble-file.js";
import { readBoard } from "../../src/formats/board.js";
import { writeImage } from "../../src/formats/image.js";
import { checkBootWords } from "../../src/formats/rom.js";
import { checkRoutes } from "../../src/network/check.js";
import { drawPlan } from "../../src/network/draw.js";
import { makePlan } from "../../src/network/make-plan.js";
import { parametersOf } from "../../src/network/parameters.js";
import { readDescription } from "../../src/network/read.js";
import { nodeFiles, nodeClock } from "../../src/platform/node-platform.js";
import { tar, zip } from "../inmos/archives.js";
import { library, moduleRecords, record } from "../inmos/objects.js";
import { ISPY_2, MAP, SPY_NET } from "../network/listings.js";
import { PROGRAMS } from "../network/support.js";

const INCLUDE = `limit = 3 * (4 + #10)
    .macro twice n
    ldc n; ldc n
    .endmacro
`;

const ASSEMBLY = `-- counts down
    .include "part.inc"
    .param input jobs[]
start: ajw -4
    twice limit
    .repeat 2
    adc -1
    .endrepeat
    .if limit > 2
@again: cj @again
    .endif
    ldpi table; ret
    .align 4
table: .word 1, table - start
    .byte "12", 0
`;

const NETWORK = `version: 1
constants: { n: 2 }
defaults: { memory: 1M, clock: 25 }
nodes:
  farmer: { program: farmer.tasm }
  worker:
    count: n
    program: worker.tasm
    values: { id: 10 * i }
  old: { cpu: t805 }
topology: { kind: torus, size: [2, 2], perSwitch: 1, routing: universal }
host: farmer
cables:
  - farmer.link[2] <-> old.link[0] at 10
channels:
  - farmer.jobs[i] -> worker[i].jobs for i in 0..n-1
  - worker[i].results -> farmer.results[i] for i in 0..n-1 if i >= 0
faults:
  - at: 2ms
    cut: worker[1].link[1]
`;

const NDL = `VAL n IS
  2 :
CONTROLPORT host :
[n]NODE cpu :
NODE hub :
NETWORK pair
  DO
    SET hub (type, delete, link.groups := "C104", [TRUE, TRUE], [[4, 5]])
    SET hub (interval.separator, link.select := [0, 1, 2], [0, 1])
    DO i = 0 FOR n
      IF
        i < 8
          SET cpu[i] (type, memory, link.speed.divide := "T9000", #100000, [2])
    DO i = 0 FOR n
      CONNECT cpu[i][link][1] TO hub[link][i]
    CONNECT host[data] TO cpu[0][link][0]
    CONNECT host[control] TO cpu[0][control.up]
    CONNECT cpu[0][control.down] TO hub[control.up]
    CONNECT hub[control.down] TO cpu[1][control.up]
:
`;

const BOARD = `version: 1
cache: half
banks:
  - { kind: dram, address: 0x80000000, size: 8M, page: 8K, ras: 40ns, cas: 3, precharge: 60ns }
  - kind: rom
    address: 0x40000000
    size: 1K
    image: part.inc
refresh:
  interval: 15.6us
  time: 80ns
`;

const OCCAM = '#INCLUDE "part.inc"\n#USE "hostio.lib"\nPROC main ()\n  SEQ\n    SKIP\n:\n';
const C_SOURCE = '#include "part.inc"\nint main(void) { // nothing\n  return \'"\' /* or */;\n}\n';

export const TOOLSET = {
  "d/tools/oc.btl": "oc",
  "d/tools/icc.btl": "icc",
  "d/libs/hostio.lib": "hostio",
  "d/libs/libc.lib": "libc",
  "d/libs/stdio.h": "stdio",
};

/** What the samples name. */
export const COMPANIONS = {
  ...PROGRAMS,
  ...TOOLSET,
  "part.inc": INCLUDE,
  "whole.tasm": '.include "sample.inc"\ntwice limit',
};

function readNetwork(path) {
  const plan = makePlan(nodeFiles, readDescription(nodeFiles, path));
  const { devices, cables, host, faults, controlChain } = plan;
  drawPlan(plan);
  return { devices, cables, host, faults, controlChain, routes: checkRoutes(plan) };
}

function buildDirectory(language, toolset) {
  return new BuildDirectory(findToolset(nodeFiles, language, toolset), nodeClock);
}

/** What the compiler is given. */
const readSource = (language) => (path) => {
  const directory = buildDirectory(language, `${dirname(path)}/d`);
  return utf8Text(directory.read(new SourceSet(nodeFiles, directory, language, []).add(path).name));
};

const readToolset = (path) => buildDirectory("C", path).addHeaders();
const readParameters = (path) => parametersOf(readProgram(nodeFiles, path), path);
const codeOf = (path) => [...assembleFile(nodeFiles, path).code];

/** By file name. */
export const TEXT_SAMPLES = {
  "sample.tasm": [ASSEMBLY, codeOf],
  "sample.inc": [INCLUDE, (path) => codeOf(`${dirname(path)}/whole.tasm`)],
  "network.yaml": [NETWORK, readNetwork],
  "sample.ndl": [NDL, readNetwork],
  "sample.map": [MAP, readNetwork],
  "spy.net": [SPY_NET, readNetwork],
  "ispy.txt": [ISPY_2, readNetwork],
  "board.yaml": [BOARD, (path) => readBoard(nodeFiles, path, { clockMHz: 50 })],
  "sample.occ": [OCCAM, readSource("occam")],
  "sample.c": [C_SOURCE, readSource("C")],
};

const ROUTINE = "ldl 1; cj over; ldc 1; fpentry; over: fpchkerr; ret";
const BOOT_CODE = assemble("ajw 8; stl 0; stl 1; stopp").code;

export const BINARY_SAMPLES = {
  "sample.lku": [
    readFileSync(new URL("../../programs/samples/pipeline.lku", import.meta.url)),
    (path) => [readParameters(path), finishUnit(path, readFileSync(path), new Map())],
  ],
  "sample.tco": [
    fileBytes([record(1), ...moduleRecords("ldl 1; cj over; ldc 1; over: ret")]),
    (path) => adaptObject(path, readFileSync(path)),
  ],
  "sample.lib": [
    library(["a", "b"].map((name) => ({ name, words: 250, source: ROUTINE }))),
    (path) => translateLibrary(path, readFileSync(path)),
  ],
  "sample.timg": [writeImage(assemble(".param input a[]; k = 2; go: ldc k; ret")), readParameters],
  "sample.rom": [
    // Code, then the Iptr and Wptr of §10.5.2.
    Buffer.from("21f50000" + "f4ffff7f" + "00100080", "hex"),
    (path) => checkBootWords(path, readProgram(nodeFiles, path).bytes, 1 << 20),
  ],
  "sample.btl": [
    Buffer.from([BOOT_CODE.length, ...BOOT_CODE]),
    (path) => readProgram(nodeFiles, path),
  ],
  "toolset.tar": [tar(TOOLSET), readToolset],
  "toolset.tgz": [gzipSync(tar(TOOLSET)), readToolset],
  "toolset.zip": [zip({ "inner.zip": zip(TOOLSET) }), readToolset],
};
