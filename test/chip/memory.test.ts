import { describe, expect, it } from "vitest";
import { BootBank } from "../../src/chip/boot-bank.js";
import { Memory, MemoryError } from "../../src/chip/memory.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { DATA, ENGINES, run } from "../support/run.js";

const SIZE = 0x10000;

describe.each(ENGINES)("memory on the %s", (engine) => {
  // A board decodes only the address lines that its RAM needs, and memory sizers rely on it.
  it.each([SIZE, 5 * SIZE, 2 ** 31])("repeats %d bytes higher on a classic board", (step) => {
    const source = `ldc 7; ldc ${(DATA + step) | 0}; stnl 0; ldc DATA; ldnl 0`;
    expect(run(source, { engine, model: "t800" }).areg).toBe(7);
  });

  it("shows what on-chip RAM hides at the first repeat", () => {
    const at = (repeat) => `ldc ${MOST_NEG + 0x100 + repeat * SIZE}`;
    const source = `ldc 1; ${at(0)}; stnl 0; ldc 2; ${at(1)}; stnl 0
      ${at(0)}; ldnl 0; ${at(2)}; ldnl 0`;
    expect(run(source, { engine, model: "t800" })).toMatchObject({ breg: 1, areg: 2 });
  });

  it("sees code that was changed through a repeat", () => {
    const source = `ldc #47; ldc next + ${SIZE}; sb; next: ldc 1`;
    expect(run(source, { engine, model: "t800" }).areg).toBe(7);
  });

  it("does not repeat on a T9000 (§10.4.1)", () => {
    const { halt } = run(`ldc DATA + ${SIZE}; ldnl 0`, { engine });
    expect(halt.cause).toEqual({ kind: "memory", access: "read", address: DATA + SIZE });
  });
});

describe("the boot bank (§10.5.1)", () => {
  const memory = new Memory(SIZE);
  memory.bus = new BootBank(Uint8Array.of(1, 2, 3, 4, 5));

  it("ends at the top of store, and is read-only (§10.6.3)", () => {
    memory.storeWord(0x7ffffffc, 0);
    expect(memory.loadWord(0x7ffffffc)).toBe(0x05040302);
  });

  it("reads as erased below the image (a guess)", () => {
    expect(memory.loadWord(0x7ffffff8)).toBe(0x01ffffff);
    expect(memory.loadWord(0x7f000000)).toBe(-1);
  });

  it("begins at #7F000000", () => {
    expect(() => memory.loadWord(0x7efffffc)).toThrow(MemoryError);
    expect(() => memory.storeWord(0x7efffffc, 0)).toThrow(MemoryError);
  });
});
