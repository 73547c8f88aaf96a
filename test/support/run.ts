import { assemble } from "../../src/asm/assemble.js";
import { Reg } from "../../src/chip/registers.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { Machine } from "../../src/machine/machine.js";

export const ENGINES = ["interpreter", "jit"] as const;

export const WORKSPACE = MOST_NEG + 0x4000;
export const ORIGIN = MOST_NEG + 0x5000;
/** Free memory, 32 KB of it. */
export const DATA = MOST_NEG + 0x8000;

/** Compiles code as soon as it has run once. */
export const EAGER = { hotCount: 1, warmUp: 0 };

/**
 * A machine about to run some assembly as one low-priority process, with `stopp` after it. The
 * source may use DATA and WORKSPACE.
 */
export function load(source, { model = "t9000", engine = "interpreter", ...options } = {}) {
  const machine = new Machine({
    model,
    engine,
    memoryBytes: 0x10000,
    jitTuning: EAGER,
    ...options,
  });
  return { machine, label: loadInto(machine, source) };
}

/** Gives the means to find a label's address. */
export function loadInto(machine, source) {
  const assembly = assemble(`DATA = ${DATA}\nWORKSPACE = ${WORKSPACE}\n${source}\nstopp`, {
    origin: ORIGIN,
  });
  machine.memory.write(ORIGIN, assembly.code);
  machine.startProcess({ iptr: ORIGIN + assembly.entry, wptr: WORKSPACE });
  return (name) => ORIGIN + assembly.labels.get(name);
}

/**
 * Runs assembly until no process can go on, and gives the final state. `before(machine, label)`
 * may set more up. The JIT compiles only code that has run, so on it the program is first run
 * twice for practice, and the state put back each time.
 */
export function run(source, { before = undefined, maxCycles = 10_000_000, ...options } = {}) {
  const { machine, label } = load(source, options);
  const { cpu, memory } = machine;
  before?.(machine, label);
  if (options.engine === "jit") for (let pass = 0; pass < 2; pass++) practise(machine, maxCycles);
  const stop = machine.run(maxCycles);
  const { areg, breg, creg, wptr, iptr, halt, reg, registers } = cpu;
  return {
    ...{ machine, label, stop, areg, breg, creg, wptr, iptr, halt, reg, registers },
    cycles: machine.cycles,
    instructions: machine.instructions,
    error: machine.errorFlag,
    word: (address) => memory.loadWord(address),
    words: (address, length) => Array.from({ length }, (_, n) => memory.loadWord(address + 4 * n)),
    local: (offset) => memory.loadWord(WORKSPACE + 4 * offset),
  };
}

function practise(machine, maxCycles) {
  const { cpu, memory } = machine;
  const { areg, breg, creg, wptr, iptr, cycles, instructions, groups } = cpu;
  const words = memory.words.slice();
  const reg = cpu.reg.slice();
  const clocks = structuredClone({ ...cpu.clocks });
  machine.run(maxCycles);
  words.forEach((word, index) => {
    if (memory.words[index] !== word) memory.storeWord(MOST_NEG + 4 * index, word);
  });
  cpu.reset();
  cpu.reg.set(reg);
  cpu.setStatus(reg[Reg.Status]);
  Object.assign(cpu, { areg, breg, creg, wptr, iptr, cycles, instructions, groups });
  Object.assign(cpu.clocks, clocks);
  machine.idleCycles = 0;
}
