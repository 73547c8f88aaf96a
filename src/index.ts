/**
 * The library: see docs/library.md. Everything that is exported here is kept working. Its types are
 * all in `library/api`, which imports nothing from the emulator.
 */
import type { ChipOptions, OpenOptions, RunOptions } from "./library/api/options.js";
import type { RunResult } from "./library/api/result.js";
import type { Simulation } from "./library/api/simulation.js";
import type { Transputer } from "./library/api/transputer.js";
import { runToEnd } from "./library/run-file.js";
import { BareTransputer } from "./library/transputer.js";

export { InputError } from "./base/input-error.js";
export type { ChipOptions, CpuName, OpenOptions, RunOptions } from "./library/api/options.js";
export type { Processor, Registers } from "./library/api/processor.js";
export type { Ending, RunResult } from "./library/api/result.js";
export type { Breakpoint, Pause, Simulation, SimulationNode } from "./library/api/simulation.js";
export type {
  Device,
  DeviceMapping,
  EventPins,
  Link,
  Stop,
  Transputer,
} from "./library/api/transputer.js";

/**
 * Runs whatever `t9000 run` takes to its end, or an object of the shape of a network file. A bad
 * file or option rejects with InputError; whatever the guest does is a result.
 */
export function runFile(path: string | object, options: RunOptions = {}): Promise<RunResult> {
  return runToEnd(path, options);
}

/**
 * Opens whatever `runFile` takes, to be stepped through. A program stands before its first
 * instruction, and a snapshot where it was saved.
 */
export async function open(path: string | object, options: OpenOptions = {}): Promise<Simulation> {
  const { openSimulation } = await import("./library/simulation.js");
  return openSimulation(path, options);
}

/** Makes a bare chip: a T9000, unless `cpu` says otherwise. */
export function createTransputer(options: ChipOptions = {}): Transputer {
  return new BareTransputer(options);
}
