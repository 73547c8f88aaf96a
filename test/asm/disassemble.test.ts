import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { disassemble } from "../../src/asm/disassemble.js";
import { disassembleAt } from "../../src/cpu/spelling.js";

const fromHex = (digits: string) => Uint8Array.from(Buffer.from(digits.replaceAll(" ", ""), "hex"));

function statements(listing: string): string {
  const lines = listing.trimEnd().split("\n");
  return lines.map((line) => line.replace(/-- #.*/, "").trim()).join(" | ");
}

function survives(code: Uint8Array): boolean {
  return Buffer.from(assemble(disassemble(code)).code).equals(code);
}

describe("a listing", () => {
  it.each([
    ["43 2345 6141 F5 21F6", "ldc 3 | ldc 53 | ldc -31 | add | ladd"],
    ["A1 F0 600C", "L0000: | cj L0002 | rev | L0002: | j L0000"],
    ["00 90", "j 0 | call L0002 | L0002:"],
    ["0F", "j 15"],
    ["01 21F6", "j 1 | ladd"],
    ["202045 20F5 20A0", "ldc 5, 3 | opr #05, 2 | cj L0007, 2 | L0007:"],
    ["606041 2122", ".byte #60, #60, #41 | .byte #21, #22"],
    ["21F1", "opr #11"],
    ["41 2AFB", "fpusqrtfirst"],
    ["10 44 22F1 4F 21FB", "L0000: | ldlp 0 | lend L0000 | ldc 15; ldpi"],
    [
      "41 21FB F0 48656C6C6F2C2022796F75220A",
      'ldpi L0004 | rev | L0004: | .byte "Hello, \\"you\\"\\n"',
    ],
  ])("of %s", (digits, expected) => {
    expect(statements(disassemble(fromHex(digits)))).toBe(expected);
    expect(survives(fromHex(digits))).toBe(true);
  });

  it("keeps a pair of jumps that are long only because of each other", () => {
    // On 256 and back 258. With two bytes each, they would go on 255 and back 256, which fit.
    const code = fromHex(`212000 ${"F0".repeat(252)} 21600E F0`);
    expect(disassemble(code)).toContain("j L0103, 3");
    expect(survives(code)).toBe(true);
  });

  it("keeps an image's settings and names", () => {
    const original = assemble(
      ".cpu t800; .origin #80000070; .workspace 8; .entry go\n" +
        "L80000074: rev; go: @x: cj $ + 3; rev; rev; ret; go.y: rev; @y: j @y",
    );
    const listing = disassemble(original.code, original);
    const { code, entry, cpu, origin, workspace } = original;
    expect(listing).toContain(".entry go");
    expect(assemble(listing)).toMatchObject({ code, entry, cpu, origin, workspace });
  });

  it("can start with data", () => {
    expect(statements(disassemble(fromHex("22F0"), { dataBytes: 1 }))).toBe(".byte #22 | rev");
  });
});

describe("a listing assembles to the same bytes", () => {
  const chunk = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 3 }),
    fc.constantFrom(
      ..."20 21 22 60 61 6F 00 0F 01 AF 90 40 21FB 22F1 F0FD 2AFB".split(" ").map(fromHex),
    ),
    fc.string({ minLength: 8 }).map((text) => Buffer.from(text)),
  );

  it.each([
    ["random bytes", fc.uint8Array({ maxLength: 600, size: "max" })],
    [
      "prefixes, jumps and text",
      fc.array(chunk, { maxLength: 300, size: "max" }).map((parts) => Buffer.concat(parts)),
    ],
  ])("for %s", (_, code: fc.Arbitrary<Uint8Array>) => {
    fc.assert(fc.property(code, survives), { seed: 9000, numRuns: 300 });
  });

  it("for a chain in which each jump is long because the next is", () => {
    expect(survives(fromHex(`${`2100${"F0".repeat(14)}`.repeat(100)}F0F0`))).toBe(true);
  });
});

describe("disassembleAt", () => {
  it.each([
    ["24F2 F0", "mint", 2],
    ["202075", "ldl 5", 3],
    ["600E", "j #80000100", 2],
    ["2190", "call #80000112", 2],
    ["00", "j 0", 1],
    ["21F1", "opr #11", 2],
    ["21".repeat(100), "pfix 1", 1],
  ])("reads %s", (digits, text, length) => {
    const address = 0x80000100 | 0;
    const byteAt = (at: number) => fromHex(digits)[at - address];
    expect(disassembleAt(byteAt, address)).toEqual({ text, length });
  });
});
