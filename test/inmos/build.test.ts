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
    [() => put("a.tgz", gzipSync(tar(OCCAM_FILES)).subarray(0, 40)), "not a sound tar"],
    [() => put("a.zip", zip(OCCAM_FILES).subarray(0, 90)), "not a sound tar"],
    [() => put("notes.txt", "words ".repeat(200)), "not a sound tar"],
  ])("says what is wrong (%#)", (make, message) => {
    expect(() => findToolset(nodeFiles, "occam", make())).toThrow(message);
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

  it.each([
    [["a.occ", "b.c"], "must all be occam"],
    [["a.txt"], "must all be occam"],
    [["absent.occ"], "no such file"],
    [["a.occ"], "#USE goes round in a ring"],
  ])("refuses %s", async (names, message) => {
    put("a.occ", '#USE "b"');
    put("b.occ", '#USE "a"');
    const paths = names.map((name) => join(home, name));
    await expect(build(nodeHost, paths, "unit", { toolset: toolset() })).rejects.toThrow(message);
  });
});
