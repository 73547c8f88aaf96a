import { describe, expect, it } from "vitest";
import { MOST_NEG } from "../../src/chip/words.js";
import { randomSource } from "../support/random-program.js";
import { ENGINES, load } from "../support/run.js";

const CODE = { offset: 0x9000, bytes: 0x400 };
const STACK = { offset: 0xa000, bytes: 0x400 };
const DATA = { offset: 0xc000, bytes: 0x200 };
const READ_ONLY = { offset: 0xc200, bytes: 0x200 };
/** The supervisor's workspace and code, with the state that it keeps for its task. */
const SUPERVISOR = { offset: 0x3f00, bytes: 0x1200 };

const descriptor = ({ offset, bytes }, bits) => (MOST_NEG + offset) | (bytes / 2) | bits;

/** Starts its task again and again, at a new place each time and with a fresh workspace. */
const SOURCE = `
  again: ldl 5; adc 7; ldc #3FF; and; dup; stl 5; ldpi state; stnl 5
    ldc #7FFFFE00; ldpi state; stnl 4
    ldpi regions; ldpi state; goprot
    j again
  .align
  regions: .word ${descriptor(CODE, 2)}, ${descriptor(STACK, 5)}
    .word ${descriptor(READ_ONLY, 0)}, ${descriptor(DATA, 1)}
  state: .word 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0`;

/** Any bytes at all, with many addresses at the edges of the regions for them to work on. */
function randomCode(seed) {
  const { below, pick, next } = randomSource(seed);
  const ldc = (value) =>
    [7, 6, 5, 4, 3, 2, 1, 0].map((n) => (n ? 0x20 : 0x40) | ((value >> (4 * n)) & 15));
  const edge = () =>
    pick([0, 0x400, 0x7ffffc00, 0x80000000, 0x80000200, 0xc0000000, 0xc0000200]) +
    4 * below(8) -
    16;
  const stores = [
    [0xe0],
    [0xe1],
    [0xd1],
    [0x23, 0xfb],
    [0x24, 0xfa],
    [0x28, 0xf4],
    [0x23, 0xfc],
    [0x90],
    [0x22, 0xf1],
  ];
  const bytes = [];
  while (bytes.length < CODE.bytes) {
    const piece = [
      [next() & 0xff],
      [0x40 | below(16)],
      ldc(edge()),
      pick(stores),
      [0x60, below(16)],
    ];
    bytes.push(...piece[pick([0, 1, 2, 2, 3, 3, 3, 4])]);
  }
  return Uint8Array.from(bytes.slice(0, CODE.bytes));
}

describe.each(ENGINES)("a P-process of random bytes on the %s", (engine) => {
  it.each([1, 2, 3, 4, 5, 6])("changes nothing outside its writable regions: seed %i", (seed) => {
    const { machine } = load(SOURCE, { engine });
    const { memory } = machine;
    memory.write(MOST_NEG + CODE.offset, randomCode(seed));
    const before = memory.bytes.slice();
    expect(machine.run(1_000_000)).toBe("limit");

    const changed = [...before.keys()].filter((offset) => before[offset] !== memory.bytes[offset]);
    const isIn = (region) => (at) => at >= region.offset && at < region.offset + region.bytes;
    expect(
      changed.filter((at) => ![STACK, DATA, SUPERVISOR].some((each) => isIn(each)(at))),
    ).toEqual([]);
    expect(changed.filter(isIn(STACK))).not.toEqual([]);
    expect(changed.filter(isIn(DATA))).not.toEqual([]);
  });
});
