import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { InputError } from "../../src/base/input-error.js";

function messageFor(source: string): string {
  try {
    assemble(source, { fileName: "f.tasm" });
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return "";
}

describe("a fault is reported at its line and column", () => {
  it.each([
    ["rev\n  mnit", "2:3", "Did you mean 'mint'?"],
    ["rev\r\n\r\n.wrod 1", "3:1", "Did you mean '.word'?"],
    ["loop: j lopo", "1:9", "Did you mean 'loop'?"],
    ["a: @x: rev\nb: j @x", "2:6", "only as far as the next ordinary label"],
    ["a: @loop: j @lop", "1:13", "Did you mean '@loop'?"],
    ["a: rev\nA: rev", "2:1", "already defined at f.tasm:1:1"],
    ["ldc", "1:1", "expected a number or a name"],
    ["ldc 1 2", "1:7", "unexpected '2'"],
    ["add 1", "1:5", "takes no operand"],
    ["ldc 1 ; the count", "1:9", "a comment starts with '--'"],
    ["ldc (1", "1:6", "expected ')'"],
    ["ldc 12z", "1:5", "not an integer"],
    ["ldc #100000000", "1:5", "does not fit in 32 bits"],
    ["ldc 1 / 0", "1:7", "divides by zero"],
    ["ldc 'ab'", "1:5", "one byte"],
    ["ldc \u20131", "1:5", "U+2013"],
    ["ldc 1, 9", "1:8", "from 1 to 8"],
    ["pfix 16", "1:6", "from 0 to 15"],
    ["a: ldc a", "1:8", "ldpi LABEL"],
    ["ldpi 4", "1:6", "expected an address"],
    ["a = b; b = a", "1:1", "in terms of itself"],
    [".byte 256", "1:7", "does not fit in 8 bits"],
    ['.byte "abc', "1:7", "closing"],
    ['.byte "a\\q"', "1:9", "unknown escape"],
    [".single 1e39", "1:9", "too large"],
    [".space n; n = 1", "1:8", "needed now"],
    [".align 3", "1:1", "power of two"],
    [".word 0; .padto 2", "1:10", "already reached"],
    ["rev; .origin 0", "1:6", "before all code"],
    [".cpu z80", "1:6", "t9000"],
    [".cpu t800; .cpu t800", "1:12", "twice"],
    [".entry e; rev; e:", "1:8", "outside the code"],
    ['.include "none"', "1:10", "cannot find"],
    ["\n.if 1\nrev", "2:1", "no .endif"],
    [".endif", "1:1", "not in any block"],
    [".repeat 1; .endif", "1:12", "expected .endrepeat"],
    ['.if 1; .error "too big"; .endif', "1:8", "too big"],
    [".macro add; .endmacro", "1:8", "already an instruction"],
    [".macro m a; .endmacro; m", "1:24", "takes 1 argument"],
    [".macro m\n  oops\n.endmacro\nm", "2:3", "called at f.tasm:4:1"],
  ])("%j", (source, place, words) => {
    const message = messageFor(source);
    expect(message.split(": ")[0]).toBe(`f.tasm:${place}`);
    expect(message).toContain(words);
  });
});

describe("limits", () => {
  it.each([
    ["endless recursion", ".macro m; m; .endmacro; m", "nest more than 64"],
    ["brackets", `ldc ${"(".repeat(100_000)}`, "nests more than 64"],
    ["repeats", ".repeat 1000000; .repeat 1000000; .endrepeat; .endrepeat", "tokens"],
    ["a doubling argument", ".macro m a; m a + a; .endmacro; m 1", "tokens"],
    ["code size", ".repeat 17; .space 1 << 20; .endrepeat", "grows beyond"],
    ["padding", ".padto #40000000", "grows beyond"],
    ["a name", `${"n".repeat(256)}:`, "longer than 255"],
    ["a line", " ".repeat(2 ** 20 + 1), "Split it"],
  ])("stop %s", (_, source, words) => expect(messageFor(source)).toContain(words));

  it("allow a long sum and a long string", () => {
    expect(assemble(`n = ${"1+".repeat(50_000)}1`).constants.get("n")).toBe(50_001);
    expect(assemble(`.byte "${"x".repeat(500_000)}"`).code).toHaveLength(500_000);
  });
});

it("gives a program or a placed message for any jumble of tokens", () => {
  const words = `ldc j lend add a b @c m 0 1 -1 #80000000 'x' "s" $ ( ) , , : = ; ; ; + - * / <<
    .macro .endmacro .repeat .endrepeat .if .else .endif .byte .word .single .align .origin .entry`;
  const jumble = fc.array(fc.constantFrom(...words.split(/\s+/), "\n"), { maxLength: 12 });
  fc.assert(
    fc.property(jumble, (tokens) => /^$|^f\.tasm:\d+:\d+: /.test(messageFor(tokens.join(" ")))),
    { seed: 9000, numRuns: 3000 },
  );
});
