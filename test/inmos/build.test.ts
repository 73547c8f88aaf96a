import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { utf8Text } from "../../src/base/bytes.js";
import { build, buildProgram } from "../../src/inmos/build.js";
import { SourceSet } from "../../src/inmos/sources.js";
import { findToolset } from "../../src/inmos/toolset.js";
import { BuildDirectory } from "../../src/inmos/build-directory.js";
import { nodeFiles, nodeHost } from "../../src/platform/node-platform.js";
import { int16, counted, int32 } from "../servers/packets.js";
import { tar, zip } from "./archives.js";

let home;
beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), "build-test-"));
  mkdirSync(join(home, "tmp"));
  vi.stubEnv("TMPDIR", join(home, "tmp"));
  vi.stubEnv("T9000_TOOLSET", "");
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

function put(name, contents) {
  const path = join(home, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

const OCCAM_FILES = { "D7205/ITOOLS/OC.BTL": "oc", "D7205/LIBS/HOSTIO.LIB": "hostio" };
const C_FILES = { "c/itools/icc.btl": "icc", "c/libs/libc.lib": "libc", "c/libs/stdio.h": "stdio" };

function unpacked(files) {
  for (const [name, contents] of Object.entries(files)) put(`toolset/${name}`, contents);
  return join(home, "toolset");
}

describe("finding a toolset", () => {
  it.each([
    ["a directory", () => unpacked({ ...C_FILES, ...OCCAM_FILES })],
    ["a tar", () => put("a.tar", tar(OCCAM_FILES))],
    ["a tar.gz", () => put("A.TGZ", gzipSync(tar(OCCAM_FILES)))],
    ["a zip", () => put("a.zip", zip(OCCAM_FILES))],
    ["a zip that is not compressed", () => put("a.zip", zip(OCCAM_FILES, { method: 0 }))],
    ["a Zip64 archive", () => put("a.zip", zip(OCCAM_FILES, { isZip64: true }))],
    [
      "a self-extracting zip",
      () => put("a.exe", Buffer.concat([Buffer.from("MZ".padEnd(99, "\0")), zip(OCCAM_FILES)])),
    ],
    [
      "a zip after a long script",
      () => put("a.sh", Buffer.concat([Buffer.from("# x\n".repeat(5000)), zip(OCCAM_FILES)])),
    ],
    [
      "a zip whose comment holds the end's signature",
      () => {
        const comment = Buffer.from("\x1E\0PK\x05\x06".padEnd(32));
        return put("a.zip", Buffer.concat([zip(OCCAM_FILES).subarray(0, -2), comment]));
      },
    ],
    [
      "a tar that ends in Ctrl-Z",
      () =>
        put("a.tar", Buffer.concat([tar(OCCAM_FILES).subarray(0, -1024), Buffer.alloc(99, 26)])),
    ],
    [
      "a tar with links",
      () => {
        const [hard, symbolic] = [
          { type: "1", target: "old/a" },
          { type: "2", target: "../old/b" },
        ];
        const files = {
          "old/a": "oc",
          "old/b": "hostio",
          "t/oc.btl": hard,
          "t/hostio.lib": symbolic,
        };
        return put("a.tar", tar(files));
      },
    ],
    ["a list", () => [put("c.zip", zip(C_FILES)), put("a.tar", tar(OCCAM_FILES))].join(delimiter)],
    ["a directory of archives", () => unpacked({ "a.zip": "junk", "b/c.tar": tar(OCCAM_FILES) })],
    ["an archive of archives", () => put("a.zip", zip({ "b.tar.gz": gzipSync(tar(OCCAM_FILES)) }))],
    [
      "an archive with ../",
      () => put("a.tar", tar({ "../oc.btl": "oc", "/hostio.lib": "hostio" })),
    ],
  ])("in %s", (_, make) => {
    const { tools, libraries } = findToolset(nodeFiles, "occam", make());
    expect(utf8Text(tools.get("oc.btl").read())).toBe("oc");
    expect(utf8Text(libraries.get("hostio.lib").read())).toBe("hostio");
  });

  it.each([
    [() => undefined, "options.toolset or T9000_TOOLSET"],
    [() => join(home, "absent"), "no such file"],
    [() => unpacked(C_FILES), "oc.btl and hostio.lib are needed"],
    [() => unpacked({ "TOOLS/OC.EXE": "MZ" }), "oc.exe that is there runs only under DOS"],
    [() => put("notes.txt", "words ".repeat(200)), "this is a text file, not a sound tar"],
  ])("says what is wrong (%#)", (make, message) => {
    expect(() => findToolset(nodeFiles, "occam", make())).toThrow(message);
  });

  const flipped = (bytes: Buffer, at: number) => bytes.fill(bytes[at] ^ 1, at, at + 1);
  const gzip = () => gzipSync(tar(OCCAM_FILES));

  it.each([
    [
      "a changed byte",
      flipped(zip(OCCAM_FILES, { method: 0 }), 30),
      /OC.BTL' does not match its CRC/,
    ],
    ["garbled Deflate", zip(OCCAM_FILES).fill(0xff, 30, 32), /OC.BTL' does not match its CRC/],
    ["Shrink", zip(OCCAM_FILES, { method: 1 }), /by the method Shrink.*Unpack it/],
    ["Implode", zip(OCCAM_FILES, { method: 6 }), /by the method Implode.*Unpack it/],
    ["encryption", zip(OCCAM_FILES, { flags: 1 }), /is encrypted/],
    ["the last part of a split zip", zip(OCCAM_FILES, { disk: 1 }), /is split/],
    ["the first part of a split zip", Buffer.from("PK\x07\x08PK\x03\x04"), /is split/],
    ["a truncated zip", zip(OCCAM_FILES).subarray(0, 90), /is truncated/],
    ["a truncated tar", tar(OCCAM_FILES).subarray(0, 1100), /is truncated/],
    ["a changed tar header", flipped(tar(OCCAM_FILES), 1030), /byte 1024 has a wrong checksum/],
    ["a truncated gzip", gzip().subarray(0, 40), /damaged or truncated/],
    ["a wrong CRC in gzip", flipped(gzip(), gzip().length - 8), /does not match its CRC/],
    ["compress", Buffer.from([0x1f, 0x9d, 0x90, 1]), /made by compress.*Unpack it/],
  ])("refuses an archive for %s", (_, bytes, message) => {
    const read = () => findToolset(nodeFiles, "occam", put("a", bytes)).tools.get("oc.btl").read();
    expect(read).toThrow(message);
  });
});

describe("copying sources", () => {
  const copy = (language, path) => {
    const directory = new BuildDirectory(
      findToolset(nodeFiles, language, unpacked({ ...C_FILES, ...OCCAM_FILES })),
      nodeHost.clock,
    );
    const sources = new SourceSet(nodeFiles, directory, language, []);
    const source = sources.add(path);
    return { sources, source, read: (name) => utf8Text(directory.read(name)) };
  };

  it("follows includes in any letter case, from the file that names them", () => {
    put("src/Sub Dir/b.h", '#include "A.H"');
    put("src/Sub Dir/a.h", "inner");
    put("src/a.h", "outer");
    const main = '#include "a.h"\n#include "sub dir\\B.h"\n#include <STDIO.H>\n#include "none.h"';
    const { source, read } = copy("C", put("src/-my prog.c", main));
    const named = (name) => [...read(name).matchAll(/["<](.*)[">]/g)].map((match) => match[1]);
    const [outer, middle, ...others] = named(source.name);
    expect(source.name).toMatch(/^\w+\.c$/);
    expect(read(outer)).toBe("outer\n");
    expect(read(named(middle)[0])).toBe("inner\n");
    expect(others).toEqual(["stdio.h", "none.h"]);
  });

  it("reads UTF-16 and CR LF, and drops // comments but not their like in strings", () => {
    const text = Buffer.from('\uFEFFa; // it\'s\r\n"//" /* // */ b;', "utf16le");
    expect(copy("C", put("a.c", text)).read("a.c")).toBe('a; \n"//" /* // */ b;\n');
  });

  it("finds what #USE names", () => {
    const part = put("Part.OCC", "PROC q ()");
    const { sources, source, read } = copy("occam", put("a.occ", '#USE "part.t8h"\n#USE "HOSTIO"'));
    expect(read("a.occ")).toBe('#USE "part.tco"\n#USE "hostio.lib"\n');
    expect([...source.uses].map(({ path }) => path)).toEqual([part]);
    expect([...sources.libraries.keys()]).toEqual(["hostio.lib"]);
  });
});

/** A stand-in for a compiler, which prints one line and fails. */
function failingTool(line) {
  const puts = [15, ...int32(1), ...counted(line.length % 2 ? line : `${line} `)];
  const exit = [35, ...int32(-999999999), 0];
  const send = (name, { length }) =>
    `ldpi ${name}; mint; ldc ${length + 2}; out; ldlp 1; mint; ldnlp 4; ldc 8; in`;
  const { code } = assemble(`ajw 16; ${send("puts", puts)}; ${send("exit", exit)}; stopp
    puts: .byte ${[...int16(puts.length), ...puts]}
    exit: .byte ${[...int16(exit.length), ...exit]}`);
  return Buffer.from([code.length, ...code]);
}

describe("building", () => {
  const toolset = () =>
    unpacked({
      ...OCCAM_FILES,
      "D7205/ITOOLS/OC.BTL": failingTool("Error-oc-file_0.occ(7)- no good"),
    });

  it("passes on a compiler's error with the user's file and line, and leaves nothing", async () => {
    const path = put("src/my prog.occ", "PROC p ()");
    await expect(buildProgram(nodeHost, path, { toolset: toolset() })).rejects.toThrow(
      `${path}:7: error: no good`,
    );
    expect(readdirSync(join(home, "src"))).toEqual(["my prog.occ"]);
    expect(readdirSync(join(home, "tmp"))).toEqual([]);
  });

  it("adds a hint to an error that a newcomer is likely to meet", async () => {
    const tool = failingTool("Error-oc-a.occ(2)- Incorrect indentation");
    const options = { toolset: unpacked({ ...OCCAM_FILES, "D7205/ITOOLS/OC.BTL": tool }) };
    await expect(buildProgram(nodeHost, put("a.occ", "PROC p ()"), options)).rejects.toThrow(
      /a.occ:2: error: Incorrect indentation\s+occam is indented by exactly two spaces/,
    );
  });

  it("says that a tool crashed, and on which file, without the tool's registers", async () => {
    const { code } = assemble("ajw 16; sethalterr; ldc 1; ldc 0; div; stopp");
    const tool = Buffer.from([code.length, ...code]);
    const options = { toolset: unpacked({ ...OCCAM_FILES, "D7205/ITOOLS/OC.BTL": tool }) };
    const path = put("a.occ", "PROC p ()");
    const { message } = await buildProgram(nodeHost, path, options).catch((error) => error);
    expect(message).toContain(`${path}: the INMOS occam compiler, oc, crashed on this file.`);
    expect(message).not.toContain("Areg");
  });

  it.each([
    ['Error-oc-a.occ(1)- Cannot open file "b.inc"', "Put that file beside"],
    ['Error-oc-a.occ(1)- Cannot open file "a.occ"', "Does it include itself?"],
    ["Error-ilink-3-symbol main multiply defined", "a.occ: error: symbol main multiply defined"],
  ])("explains %s", async (line, explanation) => {
    const files = { ...OCCAM_FILES, "D7205/ITOOLS/OC.BTL": failingTool(line) };
    const built = buildProgram(nodeHost, put("a.occ", "PROC p ()"), { toolset: unpacked(files) });
    await expect(built).rejects.toThrow(explanation);
  });

  it.each([
    [["a.pgm"], "this is an occam configuration"],
    [["zip.occ"], "this is a zip archive, not source text"],
    [["a.occ", "b.c"], "must all be occam"],
    [["a.txt"], "must all be occam"],
    [["absent.occ"], "no such file"],
    [["a.occ"], "#USE goes round in a ring"],
  ])("refuses %s", async (names, message) => {
    put("a.occ", '#USE "b"');
    put("b.occ", '#USE "a"');
    put("a.txt", "words");
    put("a.pgm", "NODE p :");
    put("zip.occ", zip(OCCAM_FILES));
    const paths = names.map((name) => join(home, name));
    await expect(build(nodeHost, paths, "unit", { toolset: toolset() })).rejects.toThrow(message);
  });
});
