import { existsSync, readFileSync } from "node:fs";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { register } from "../../src/cli/asm.js";
import { readImage } from "../../src/formats/image.js";
import { scratch } from "../support/scratch.js";

async function asm(...words: string[]): Promise<void> {
  const program = new Command().exitOverride();
  register(program);
  await program.parseAsync(["asm", ...words], { from: "user" });
}

describe("t9000 asm", () => {
  it("writes an image beside the source", async () => {
    const at = scratch({ "a.tasm": "ldc 1; ret" });
    await asm(at("a.tasm"));
    expect([...readImage("a", readFileSync(at("a.timg"))).code]).toEqual([0x41, 0x22, 0xf0]);
  });

  it("writes raw bytes when asked, or when the name says so", async () => {
    const at = scratch({ "a.tasm": ".byte end - start; start: stopp; end:" });
    await asm(at("a.tasm"), "--raw");
    await asm(at("a.tasm"), "-o", at("A.BTL"));
    for (const name of ["a.bin", "A.BTL"]) {
      expect([...readFileSync(at(name))]).toEqual([2, 0x21, 0xf5]);
    }
  });

  it("never overwrites a source", async () => {
    const at = scratch({ "a.tasm": '.include "b.inc"', "b.inc": "N = 1; ret" });
    for (const name of ["a.tasm", "b.inc"]) {
      await expect(asm(at("a.tasm"), "-o", at(name))).rejects.toThrow("a source of the program");
    }
  });

  it("writes nothing after a fault", async () => {
    const at = scratch({ "a.tasm": "oops", "b.tasm": ".entry e; rev; e: ret" });
    await expect(asm(at("a.tasm"))).rejects.toThrow("a.tasm:1:1");
    await expect(asm(at("b.tasm"), "--raw")).rejects.toThrow("entry point");
    await expect(asm(at("b.tasm"), "-o", at("no/b"))).rejects.toThrow("cannot be written");
    expect(existsSync(at("a.timg"))).toBe(false);
    expect(existsSync(at("b.bin"))).toBe(false);
  });
});
