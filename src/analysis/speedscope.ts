/** Writes a profile in speedscope's file format, with one weighted sample for each chain of calls. */

import { entry, sum } from "../base/lists.js";
import { jsonText } from "../base/text.js";
import type { Profile } from "./profiler.js";
import { byProcess, procedureName, processName, stacksOf } from "./summary.js";
import type { Symbols } from "./symbols.js";

/** The format's version is in this name. */
const SCHEMA = "https://www.speedscope.app/file-format-schema.json";

interface SpeedscopeFrame {
  readonly name: string;
  readonly file?: string;
  readonly line?: number;
}

interface Sample {
  /** Indices of frames, outermost first. */
  readonly stack: readonly number[];
  readonly weight: number;
}

export interface NodeProfile {
  readonly name: string;
  readonly profile: Profile;
  readonly symbols: Symbols;
}

interface Titled {
  readonly title: string;
  readonly samples: readonly Sample[];
}

/** The first of its profiles has everything together. The rest have a process each, or a node each. */
export function toSpeedscope(nodes: readonly NodeProfile[], name: string): string {
  const frames: SpeedscopeFrame[] = [];
  /** Puts each part's samples under a frame that bears its title. */
  const join = (parts: readonly Titled[]): Sample[] =>
    parts.flatMap(({ title, samples }) => {
      const frame = frames.push({ name: title }) - 1;
      return samples.map(({ stack, weight }) => ({ stack: [frame, ...stack], weight }));
    });
  const isAlone = nodes.length === 1;
  const parts = isAlone
    ? processesOf(nodes[0], frames)
    : nodes.map((node) => ({ title: node.name, samples: join(processesOf(node, frames)) }));
  const profiles = [
    sampled(isAlone ? "all processes" : "all nodes", join(parts)),
    ...parts.map(({ title, samples }) => sampled(title, samples)),
  ];
  const file = { $schema: SCHEMA, name, exporter: "t9000", activeProfileIndex: 0 };
  return `${jsonText({ ...file, shared: { frames }, profiles })}\n`;
}

/** Adds a frame for each of the node's procedures. */
function processesOf({ profile, symbols }: NodeProfile, frames: SpeedscopeFrame[]): Titled[] {
  const indices = new Map<number, number>();
  const addFrame = (address: number): number => {
    const { file, line } = symbols.lineAt(address) ?? {};
    return frames.push({ name: procedureName(address, symbols), file, line }) - 1;
  };
  const frameOf = (address: number) => entry(indices, address, () => addFrame(address));
  const round = makeRounder();
  return byProcess(profile).map(({ process }) => {
    const samples = Array.from(stacksOf(process.root), ({ entries, node }) => ({
      stack: entries.map(frameOf),
      weight: round(node.cycles),
    }));
    const title = processName(process, symbols);
    return { title, samples: samples.filter(({ weight }) => weight > 0) };
  });
}

function sampled(name: string, samples: readonly Sample[]): object {
  const weights = samples.map(({ weight }) => weight);
  const range = { unit: "none", startValue: 0, endValue: sum(weights) };
  return { type: "sampled", name, ...range, samples: samples.map(({ stack }) => stack), weights };
}

/** Carries each remainder on, so that the whole numbers keep their sum. */
function makeRounder(): (cycles: number) => number {
  let remainder = 0;
  return (cycles) => {
    const whole = Math.round(cycles + remainder);
    remainder += cycles - whole;
    return whole;
  };
}
