import { hashState } from "../../src/base/state.js";
import { randomSource } from "./random-program.js";
import { load } from "./run.js";

const MAX_CYCLES = 400_000;

/** All compiled; a mixture of tiers, in two ways; and the baseline alone. */
const TUNINGS = [
  { hotCount: 1, warmUp: 0 },
  { hotCount: 3, warmUp: 0 },
  { hotCount: 100, warmUp: 500 },
  { hotCount: 1e9, warmUp: 0 },
];

/** Turns every word of the journal into stalls, so that any difference shows in the cycles. */
function stallByJournal(machine, journal) {
  if (!journal) return;
  const read = (entries, end) => {
    let hash = end;
    for (let index = 0; index < end; index++)
      hash = Math.imul(hash ^ entries[index], 0x9e3779b1) + (hash >>> 20);
    return end === 0 ? 0 : hash >>> 27;
  };
  machine.observe({ read }, { accesses: journal === "accesses" });
}

function outcome(machine, stop) {
  const { cycles, instructions, cpu } = machine;
  return {
    stop,
    cycles,
    instructions,
    groups: cpu.groups,
    hash: hashState(machine),
    halt: cpu.halt,
  };
}

/** Runs a program in one go on the interpreter, and in uneven slices on the JIT. */
export function runOnBoth(source, seed, { maxCycles = MAX_CYCLES, journal = "", ...options } = {}) {
  const { below, pick } = randomSource(seed);
  // A slow clock brings many timeslices and interrupts into a short run.
  const shared = { clockMHz: pick([1, 2.5, 20]), ...options };
  const reference = load(source, { ...shared, engine: "interpreter" }).machine;
  const jitTuning = TUNINGS[seed % (journal ? TUNINGS.length - 1 : TUNINGS.length)];
  const { machine } = load(source, { ...shared, engine: "jit", jitTuning });
  for (const each of [reference, machine]) stallByJournal(each, journal);
  const longest = pick([300, 10_000, maxCycles]);
  let stop = "limit";
  while (stop === "limit" && machine.cycles < maxCycles) {
    stop = machine.run(Math.min(machine.cycles + 1 + below(longest), maxCycles));
  }
  return {
    interpreter: outcome(reference, reference.run(maxCycles)),
    jit: outcome(machine, stop),
    machine,
  };
}
