import { mkdirSync } from "node:fs";
import { posix, win32 } from "node:path";
import { describe, expect, it } from "vitest";
import { assembleFile } from "../../src/asm/assemble-file.js";
import { utf8Bytes, utf8Text } from "../../src/base/bytes.js";
import { MemoryFileSystem } from "../../src/base/memory-file-system.js";
import { basename, extname, POSIX_PATHS } from "../../src/base/paths.js";
import { readBinaryFile, writeBinaryFile } from "../../src/formats/binary-file.js";
import { readBoard } from "../../src/formats/board.js";
import { findFile } from "../../src/formats/find-file.js";
import { nodeFiles } from "../../src/platform/node-files.js";
import { Sandbox } from "../../src/servers/iserver/sandbox.js";
import { scratch } from "../support/scratch.js";

const CONTENTS = {
  "a.txt": "abcdef",
  "Sub/B.txt": "b",
  "Sub/empty": "",
  "uses.tasm": '.include "host.inc"',
};

function onDisk() {
  const at = scratch(CONTENTS);
  mkdirSync(at("bare"));
  return { files: nodeFiles, at };
}

function inMemory() {
  return { files: new MemoryFileSystem({ ...CONTENTS, "bare/": "" }), at: (name: string) => name };
}

const failing = (code: string) => expect.objectContaining({ code, syscall: expect.any(String) });

describe.each([
  ["on a disk", onDisk],
  ["in memory", inMemory],
])("files %s", (_, make) => {
  it("have a kind and a size", () => {
    const { files, at } = make();
    expect(files.stat(at("a.txt"))).toEqual({ kind: "file", size: 6 });
    expect(files.lstat(at("bare"))?.kind).toBe("directory");
    expect(files.stat(at("absent"))).toBeUndefined();
    expect(files.stat(at("a.txt/inner"))).toBeUndefined();
  });

  it("are listed in order", () => {
    const { files, at } = make();
    expect(files.list(at("."))).toEqual(["Sub", "a.txt", "bare", "uses.tasm"]);
    expect(files.list(at("a.txt"))).toEqual([]);
  });

  it("have one real path", () => {
    const { files, at } = make();
    expect(files.realPath(`${at("Sub")}/../a.txt`)).toBe(files.realPath(at("a.txt")));
    expect(() => files.realPath(at("absent"))).toThrow(failing("ENOENT"));
  });

  it("are replaced whole, with nothing left beside them", () => {
    const { files, at } = make();
    files.write(at("Sub/B.txt"), utf8Bytes("new"));
    files.checkWritable(at("Sub/C.txt"));
    expect(utf8Text(files.read(at("Sub/B.txt")))).toBe("new");
    expect(files.list(at("Sub"))).toEqual(["B.txt", "empty"]);
  });

  it("are read and written at a position, with zeros in a gap", () => {
    const { files, at } = make();
    const handle = files.open(at("a.txt"), { reads: true, writes: true });
    handle.write(utf8Bytes("X"), 1);
    handle.write(utf8Bytes("Y"), 8);
    const into = new Uint8Array(4);
    expect(handle.read(into, 7)).toBe(2);
    expect(handle.read(into, 9)).toBe(0);
    expect(handle.size()).toBe(9);
    handle.close();
    expect(utf8Text(files.read(at("a.txt")))).toBe("aXcdef\0\0Y");
  });

  it.each([
    { name: "a.txt", mode: { appends: true }, text: "abcdefX" },
    { name: "a.txt", mode: { truncates: true }, text: "\0X" },
    { name: "a.txt", mode: { creates: true }, text: "aXcdef" },
    { name: "new", mode: { creates: true }, text: "\0X" },
  ])("open $name with $mode", ({ name, mode, text }) => {
    const { files, at } = make();
    const handle = files.open(at(name), { writes: true, ...mode });
    handle.write(utf8Bytes("X"), 1);
    handle.close();
    expect(utf8Text(files.read(at(name)))).toBe(text);
  });

  it("stay open when they are renamed over another, or removed", () => {
    const { files, at } = make();
    const handle = files.open(at("a.txt"), { writes: true });
    files.rename(at("a.txt"), at("Sub/B.txt"));
    handle.write(utf8Bytes("X"), 0);
    expect(files.stat(at("a.txt"))).toBeUndefined();
    expect(utf8Text(files.read(at("Sub/B.txt")))).toBe("Xbcdef");
    files.remove(at("Sub/B.txt"));
    expect(handle.size()).toBe(6);
    handle.close();
  });

  it("fail with the system's codes", () => {
    const { files, at } = make();
    const creating = { writes: true, creates: true };
    expect(files.open(at("Sub"), { reads: true })).toBeUndefined();
    expect(() => files.open(at("absent"), { reads: true })).toThrow(failing("ENOENT"));
    expect(() => files.open(at("absent/a"), creating)).toThrow(failing("ENOENT"));
    expect(() => files.open(at("Sub"), creating)).toThrow(failing("EISDIR"));
    expect(() => files.rename(at("a.txt"), at("bare"))).toThrow(failing("EISDIR"));
    expect(() => files.remove(at("absent"))).toThrow(failing("ENOENT"));
    expect(() => files.checkWritable(at("a.txt/b"))).toThrow(failing("ENOTDIR"));
  });

  it("are refused in the user's terms", () => {
    const { files, at } = make();
    const bytes = new Uint8Array(1);
    expect(() => readBinaryFile(files, at("absent"))).toThrow("there is no such file");
    expect(() => readBinaryFile(files, at("Sub"))).toThrow("this is a directory");
    expect(() => readBinaryFile(files, at("Sub/empty"))).toThrow("the file is empty");
    expect(() => writeBinaryFile(files, at("Sub"), bytes)).toThrow("not an ordinary file");
    expect(() => writeBinaryFile(files, at("absent/a"), bytes)).toThrow("written (ENOENT)");
  });

  it("are found by a DOS name", () => {
    const { files, at } = make();
    expect(findFile(files, "SUB\\b.TXT", [at("bare"), at(".")])).toBe(at("Sub/B.txt"));
  });

  it("are kept from a guest outside its directory", () => {
    const { files, at } = make();
    const sandbox = new Sandbox(files, at("Sub"));
    expect(sandbox.resolve("b.txt", "write")).toBe(files.realPath(at("Sub/B.txt")));
    expect(() => sandbox.resolve("../a.txt", "read")).toThrow("outside its directory");
  });

  it("come with the shipped boards and include files", () => {
    const { files, at } = make();
    expect(readBoard(files, "dram", { clockMHz: 50 }).parts[0].kind).toBe("dram");
    expect([...assembleFile(files, at("uses.tasm")).labels.keys()]).toContain("print_number");
  });
});

describe("a file system in memory", () => {
  it("gives back its contents, and shares no bytes with its caller", () => {
    const given = Uint8Array.of(1);
    const files = new MemoryFileSystem({ "a/b": given, "/c": "c" });
    given[0] = 2;
    files.read("a/b")[0] = 3;
    files.write("d", Uint8Array.of(4));
    expect(files.contents()).toEqual({
      "a/b": Uint8Array.of(1),
      d: Uint8Array.of(4),
      "/c": utf8Bytes("c"),
    });
  });

  it("fills up, until a file is both removed and closed", () => {
    const files = new MemoryFileSystem({}, 1_000_000);
    const most = new Uint8Array(600_000);
    const handle = files.open("a", { writes: true, creates: true });
    handle.write(most, 0);
    expect(() => handle.write(most, most.length)).toThrow(failing("ENOSPC"));
    files.remove("a");
    expect(() => files.write("b", most)).toThrow(failing("ENOSPC"));
    handle.close();
    files.write("b", most);
    expect(files.stat("b")?.size).toBe(most.length);
  });
});

describe("paths", () => {
  it.each(["a", "/", "/a", "a/b.c", "a/../../b", "/../a", "./a//b", ".a", "a.", "a/..", "a.b/c"])(
    "take %s as Node does",
    (path) => {
      expect(POSIX_PATHS.join(path)).toBe(posix.join(path));
      expect(POSIX_PATHS.join(path, "x")).toBe(posix.join(path, "x"));
      expect(POSIX_PATHS.dirname(path)).toBe(posix.dirname(path));
      expect(basename(path)).toBe(posix.basename(path));
      expect(extname(path)).toBe(posix.extname(path));
    },
  );

  it.each(["C:\\a\\b.btl", "a.b\\c"])("take %s as Windows does", (path) => {
    expect(basename(path)).toBe(win32.basename(path));
    expect(extname(path)).toBe(win32.extname(path));
  });
});
