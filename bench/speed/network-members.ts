/** The networks of the benchmark. */
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { findFault, prepare, SOURCES } from "../corpus.js";
import type { Job, Outcome } from "../emulators.js";
import { raytracerOn } from "../network-checks.js";
import { buildFolder } from "../occam-cases.js";
import type { Setting } from "./study.js";

export interface NetworkMember {
  readonly name: string;
  prepare(setting: Setting): Job;
  /** Throws if a run that ended well gave the wrong result. */
  check?(job: Job, outcome: Outcome): void;
}

const EXAMPLES = fileURLToPath(new URL("../../programs/networks", import.meta.url));
const LENGTHENING = 50;

/** Copies a network file, with other numbers for some of its keys. */
function variant(directory: string, original: string, numbers: Record<string, number>): Job {
  let text = readFileSync(join(directory, original), "utf8");
  for (const [key, value] of Object.entries(numbers)) {
    const pattern = new RegExp(`\\b${key}: \\d+`);
    assert.match(text, pattern);
    text = text.replace(pattern, `${key}: ${value}`);
  }
  const file = [...Object.values(numbers), original].join("-");
  writeFileSync(join(directory, file), text);
  return { directory, file };
}

function example(name: string, file: string, numbers: Record<string, number>): NetworkMember {
  return {
    name,
    prepare({ scratch }) {
      cpSync(EXAMPLES, scratch, { recursive: true });
      return variant(scratch, file, numbers);
    },
  };
}

function occam(name: string, folder: string, numbers: Record<string, number> = {}): NetworkMember {
  return {
    name,
    prepare({ corpus, scratch }) {
      const directory = join(scratch, folder);
      if (!existsSync(directory)) buildFolder(corpus, folder, directory);
      return variant(directory, `${name}.yaml`, numbers);
    },
  };
}

export const TIMING_CASES = [
  occam("heartbeat", "timing", { beats: 100 * LENGTHENING }),
  occam("farm", "timing", { jobs: 1000 * LENGTHENING }),
  occam("poll", "timing", { jobs: 300 * LENGTHENING }),
  occam("busy-server", "timing", { jobs: 1000 * LENGTHENING }),
];

export const HEAT = occam("heat", "heat");

/** Two T9000s that do nothing but pass a word to and fro. */
export const WORD = example("a word across a C104", "ping-pong.yaml", { trips: 100_000 });

export const COUNTING: NetworkMember = {
  name: "a farm that only computes",
  prepare: () => ({ directory: join(SOURCES, "counting"), file: "counting.yaml" }),
};

export function mandelbrotFarm(size: number, rows = size): NetworkMember {
  return example(`a farm of ${size}`, "farm.yaml", { size, rows });
}

export function ring(n: number): NetworkMember {
  return example(`a ring of ${n}`, "ring.yaml", { n });
}

/** It draws scene 1. */
export function raytracer(nodes: number): NetworkMember {
  const program = raytracerOn(nodes, 1);
  return {
    name: `the ray tracer on ${nodes}`,
    prepare({ corpus, scratch }) {
      const directory = join(scratch, `raytracer-${nodes}`);
      mkdirSync(directory, { recursive: true });
      return prepare(corpus, program, directory);
    },
    check: (job, outcome) => assert.ifError(findFault(program, job, outcome)),
  };
}
