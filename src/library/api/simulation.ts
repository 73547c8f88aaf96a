import type { Processor } from "./processor.js";
import type { Ending, Output } from "./result.js";

/** One chip of a simulation. While it moves, the others keep pace. */
export interface SimulationNode extends Processor {
  readonly name: string;
  /** Runs so many of its instructions, backward if negative. The default is 1. */
  step(count?: number): Promise<Pause>;
  /** Goes either way, to the first instruction that it starts at or after a cycle. */
  goToCycle(cycle: number): Promise<Pause>;
}

export interface Breakpoint {
  /** `execute` stops before the instruction. The others stop after it, or before it going back. */
  readonly on: "execute" | "read" | "write";
  readonly address: number;
  /** How much memory a `read` or `write` watches. The default is 4. */
  readonly bytes?: number;
  /** The default is every node. */
  readonly node?: SimulationNode;
}

/** Why a simulation is still again. `start` means that there is no earlier history. */
export type Pause =
  | { readonly reason: "arrived" | "start" | "interrupted" }
  | {
      readonly reason: "breakpoint";
      readonly breakpoint: Breakpoint;
      readonly node: SimulationNode;
    }
  | { readonly reason: "ended"; readonly ending: Ending };

/**
 * A chip or a network, with its host, that runs forward and backward. The methods that return
 * promises move it, one at a time. Output stays when it goes back, and is not printed twice.
 */
export interface Simulation extends Output {
  readonly nodes: readonly SimulationNode[];
  /** Present while it stands at the end of the run. */
  readonly ending: Ending | undefined;
  /** About the run so far, such as that a request is not served. */
  readonly warnings: readonly string[];
  node(name: string): SimulationNode;
  run(breakpoints?: readonly Breakpoint[]): Promise<Pause>;
  runBack(breakpoints?: readonly Breakpoint[]): Promise<Pause>;
  /** Makes the motion in progress end soon. */
  interrupt(): void;
  /** Of all registers and memory, as in the result of `runFile`. */
  stateHash(): string;
  /** Writes a snapshot, which `open`, `runFile` and the command resume. */
  save(path: string): void;
  /** Closes the guest's files, and throws if one is incomplete. It can then only be looked at. */
  close(): void;
}
