import { utf8Bytes, utf8Text } from "../../../src/base/bytes.js";
import { ExitStatus, failure } from "../../../src/base/ending.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { nodeFiles } from "../../../src/platform/node-platform.js";
import { saveRecording, saveSnapshot } from "../../../src/system/snapshot/saved-session.js";
import { start } from "../../support/system.js";

export const SMALL = { memoryBytes: 0x20000, date: "1994-04-11" };
export const PROGRAMS = "test/compatibility/programs";

/** Between them they have every kind of part. At `midway` each has work in hand. */
export const SYSTEMS = [
  {
    file: "programs/supervisor.tasm",
    settings: { timing: "cycle", boot: "control", board: "dram" },
    midway: 300_000,
  },
  { file: "programs/sieve.tasm", settings: { cpu: "t805", ...SMALL }, midway: 100_000 },
  { file: `${PROGRAMS}/c104.yaml`, settings: {}, midway: 31_000 },
  { file: `${PROGRAMS}/c104.yaml`, settings: { timing: "cycle" }, midway: 15_000 },
  { file: `${PROGRAMS}/c100.yaml`, settings: {}, midway: 42_000 },
  { file: "test/system/cases/mode-0.yaml", settings: {}, midway: 4000 },
  { file: `${PROGRAMS}/classic.yaml`, settings: {}, midway: 25_000 },
  {
    file: `${PROGRAMS}/file.tasm`,
    settings: { cpu: "t805", root: PROGRAMS, ...SMALL },
    midway: 6000,
  },
  { file: "programs/sieve.tasm", settings: { server: "raw", ...SMALL }, midway: 1000 },
];

export async function open(file, { addDevices = undefined, ...settings } = {}, input = "") {
  const console = new MemoryConsole(utf8Bytes(input));
  const { session } = await start(file, settings, { oneThread: true, addDevices }, console);
  return { session, console, files: nodeFiles };
}

/** A session that stands at a cycle, and has not been wound down. */
export async function runTo(file, settings, cycle) {
  const { session } = await open(file, { ...settings, maxCycles: cycle });
  while (!session.ending) await session.turn();
  return session;
}

export async function run(file, options = {}, input = "") {
  const { save = "", record = "", interruptAfter = 0, ...settings } = options;
  const { session, console, files } = await open(file, settings, input);
  if (record) session.keepLog();
  session.onEnding = (ending) => {
    if (save) saveSnapshot(files, save, session);
    if (record) saveRecording(files, record, session, ending);
  };
  if (interruptAfter > 0) {
    session.pauseCycles = 1000;
    for (let turn = 0; turn < interruptAfter; turn++) await session.turn();
    session.stop(failure(ExitStatus.Signal + 2, "Interrupted."));
  }
  const ending = await session.run();
  const { stateHash, cycles, instructions } = session.system.report(ending, 0);
  const output = utf8Text(console.written("stdout"));
  return { ...ending, stateHash, cycles, instructions, output, notices: console.notices };
}
