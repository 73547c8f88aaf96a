import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { nodeFiles } from "../../src/platform/node-files.js";
import { scratch } from "../support/scratch.js";

beforeEach(() => {
  vi.spyOn(fs, "renameSync");
  vi.spyOn(fs, "writeSync");
  syncBuiltinESMExports();
  return () => {
    vi.restoreAllMocks();
    syncBuiltinESMExports();
  };
});

const failWith = (code) => () => {
  throw Object.assign(new Error(code), { code, syscall: "test" });
};

describe("a file that is a mount point, and so cannot be renamed over", () => {
  it.each(["longer than before", "few"])("is overwritten by %s", (text) => {
    const at = scratch({ file: "old contents" });
    vi.mocked(fs.renameSync).mockImplementationOnce(failWith("EBUSY"));
    nodeFiles.write(at("file"), Buffer.from(text));
    expect(fs.readFileSync(at("file"), "utf8")).toBe(text);
    expect(fs.readdirSync(at("."))).toEqual(["file"]);
  });

  it("keeps its contents if the disk fills", () => {
    const at = scratch({ file: "old contents" });
    const { writeSync } = vi.mocked(fs);
    vi.mocked(fs.renameSync).mockImplementationOnce(() => {
      writeSync.mockImplementationOnce((file, bytes, _start, _length, position) =>
        writeSync(file, bytes, 0, 2, position),
      );
      writeSync.mockImplementationOnce(failWith("ENOSPC"));
      failWith("EBUSY")();
    });
    expect(() => nodeFiles.write(at("file"), Buffer.from("longer than before"))).toThrow("ENOSPC");
    expect(fs.readFileSync(at("file"), "utf8")).toBe("old contents");
  });
});
