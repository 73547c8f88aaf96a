import { describe, expect, it } from "vitest";
import { hashState } from "../../src/base/state.js";
import { randomSource } from "../support/random-program.js";
import { DATA, load } from "../support/run.js";

const PAIRS = 1000;

/** Many dividends lie within a few bits of a multiple of half the divisor. */
function operands(seed, Real) {
  const { below, next, pick } = randomSource(seed);
  const fraction = () => 1 + next() / 2 ** 32 + next() / 2 ** 64;
  const extreme = Real === Float64Array ? 1020 : 125;
  const pair = () => {
    const divisor = Real.of(
      pick([1, -1]) * fraction() * 2 ** pick([0, 3, -9, extreme, -extreme - 9]),
    )[0];
    const nudge = 1 + pick([0, 1, -1, 3]) * (Real === Float64Array ? 2 ** -52 : 2 ** -23);
    const factor = pick([fraction() * 2 ** (below(26) - 3), (below(2 ** below(23)) / 2) * nudge]);
    return [pick([1, -1]) * factor * divisor, divisor];
  };
  return new Uint8Array(Real.from(Array.from({ length: PAIRS }, pair).flat()).buffer);
}

describe.each([
  ["db", Float64Array],
  ["sn", Float32Array],
])("compiled fpremfirst, %s", (size, Real) => {
  it.each([1, 2, 3])("agrees with the interpreter: seed %i", (seed) => {
    const words = Real.BYTES_PER_ELEMENT / 4;
    const source = `ldc DATA; stl 3; ldc ${PAIRS}; stl 2
      loop: ldl 3; fpldnl${size}; ldl 3; ldnlp ${words}; fpldnl${size}; fpremfirst
        ldl 3; fpstnl${size}; ldl 3; ldnlp ${words}; fpstnl${size}; fptesterr
        ldl 3; ldnlp ${2 * words}; stl 3; ldlp 1; ldc done - loop; lend
      done:`;
    const [jit, interpreter] = ["jit", "interpreter"].map((engine) => {
      const { machine } = load(source, { model: "t800", engine });
      machine.memory.write(DATA, operands(seed, Real));
      machine.run(Infinity);
      return [machine.cycles, hashState(machine)];
    });
    expect(jit).toEqual(interpreter);
  });
});
