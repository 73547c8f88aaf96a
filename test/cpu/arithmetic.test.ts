/** Arithmetic on seeded random operands, against BigInt. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DATA, ENGINES, run } from "../support/run.js";

const SAMPLES = 500;
const RECORD_BYTES = 32;

const word = fc.oneof(
  fc.integer(),
  fc.integer({ min: -2, max: 66 }),
  fc.constantFrom(0, -1, 0x7fffffff, -0x80000000, 0xffff, 0x10000),
);
const OPERANDS = fc.sample(fc.tuple(word, word, word), { seed: 9000, numRuns: SAMPLES });

const signed = (value) => BigInt.asIntN(32, value);
const unsigned = (value) => BigInt.asUintN(32, value);
const long = (high, low) => (unsigned(high) << 32n) | unsigned(low);
const bits = (value) => unsigned(value).toString(2).padStart(32, "0");

/** Results start with Areg. Those of a failed division are undefined. */
const wrapped = (...results) => ({ results, overflow: false });
const checked = (exact) => ({ results: [exact], overflow: signed(exact) !== exact });
const double = (value) => wrapped(value, value >> 32n);
const FAILS = { results: [], overflow: true };

function fractionalProduct(a, b) {
  const [floor, rest] = [(a * b) >> 31n, BigInt.asUintN(31, a * b)];
  return rest > 1n << 30n || (rest === 1n << 30n && floor & 1n) ? floor + 1n : floor;
}

/** The remainder of a polynomial of 64 bits, modulo x³² plus the generator. */
function polynomialRemainder(value, generator) {
  for (let bit = 63n; bit >= 32n; bit--) {
    if ((value >> bit) & 1n) value ^= long(1n, generator) << (bit - 32n);
  }
  return value;
}

function normalised(value) {
  const places = value === 0n ? 64n : BigInt(64 - value.toString(2).length);
  return wrapped(value << places, (value << places) >> 32n, places);
}

/** Each takes Areg, Breg and Creg. */
const DEFINITIONS = {
  add: (a, b) => checked(b + a),
  sub: (a, b) => checked(b - a),
  mul: (a, b) => checked(b * a),
  div: (a, b) => (a === 0n || b / a === 1n << 31n ? FAILS : wrapped(b / a)),
  rem: (a, b) => (a === 0n ? FAILS : wrapped(b % a)),
  fmul: (a, b) => checked(fractionalProduct(a, b)),
  prod: (a, b) => wrapped(b * a),
  shl: (a, b) => wrapped(unsigned(a) < 32n ? b << a : 0n),
  shr: (a, b) => wrapped(unsigned(b) >> unsigned(a)),
  ladd: (a, b, c) => checked(b + a + (c & 1n)),
  lsub: (a, b, c) => checked(b - a - (c & 1n)),
  lsum: (a, b, c) => double(unsigned(b) + unsigned(a) + (c & 1n)),
  ldiff: (a, b, c) => wrapped(b - a - (c & 1n), unsigned(b) < unsigned(a) + (c & 1n) ? 1n : 0n),
  lmul: (a, b, c) => double(unsigned(b) * unsigned(a) + unsigned(c)),
  ldiv: (a, b, c) =>
    unsigned(c) >= unsigned(a)
      ? FAILS
      : wrapped(long(c, b) / unsigned(a), long(c, b) % unsigned(a)),
  lshl: (a, b, c) => double(unsigned(a) < 64n ? long(c, b) << a : 0n),
  lshr: (a, b, c) => double(long(c, b) >> unsigned(a)),
  norm: (a, b) => normalised(long(b, a)),
  bitcnt: (a, b) => wrapped(b + BigInt(bits(a).replaceAll("0", "").length)),
  bitrevword: (a) => wrapped(BigInt(`0b${[...bits(a)].reverse().join("")}`)),
  crcword: (a, b, c) => wrapped(polynomialRemainder(long(b, a), c)),
  crcbyte: (a, b, c) => wrapped(polynomialRemainder(long(b, a) >> 24n, c)),
};

/** How each chip clears its record of overflow, and then reads it. */
const OVERFLOW = {
  t805: ["testerr", "testerr; eqc 0"],
  t9000: ["ldc 0; stflags", "ldflags"],
};

/** Replaces the operands in each record by the results, and whether there was overflow. */
function program(mnemonic, model) {
  const [clear, read] = OVERFLOW[model];
  return `ldc DATA; stl 2; ldc ${SAMPLES}; stl 1
    next: ${clear}; ldl 2; ldnl 2; ldl 2; ldnl 1; ldl 2; ldnl 0; ${mnemonic}
    stl 4; stl 5; stl 6; ${read}; stl 7; ldlp 4; ldl 2; ldc 16; move
    ldl 2; adc ${RECORD_BYTES}; stl 2; ldlp 0; lend next`;
}

describe.each(ENGINES)("arithmetic on the %s", (engine) => {
  describe.each(Object.keys(OVERFLOW))("of a %s", (model) => {
    it.each(Object.entries(DEFINITIONS))("%s", (mnemonic, define) => {
      const before = ({ memory }) =>
        OPERANDS.forEach((operands, index) =>
          memory.write(
            DATA + index * RECORD_BYTES,
            new Uint8Array(Int32Array.from(operands).buffer),
          ),
        );
      // A classic chip takes a cycle for each place of a shift.
      const { words } = run(program(mnemonic, model), { model, engine, before, maxCycles: 1e14 });
      const wrong = OPERANDS.filter(([a, b, c], index) => {
        const { results, overflow } = define(BigInt(a), BigInt(b), BigInt(c));
        const record = words(DATA + index * RECORD_BYTES, 4);
        const differs = results.some((result, place) => signed(result) !== BigInt(record[place]));
        return differs || overflow !== (record[3] !== 0);
      });
      expect(wrong).toEqual([]);
    });
  });
});
