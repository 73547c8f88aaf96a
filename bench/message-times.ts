/** Times messages between emulated T9000s that run code, with one C104 between them. */

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { MICROSECOND } from "../src/chip/part.js";
import { makePlan } from "../src/network/make-plan.js";
import { readDescription } from "../src/network/read.js";
import { nodeFiles } from "../src/platform/node-platform.js";
import { Layout } from "../src/system/layout.js";
import { Shard } from "../src/system/shard.js";
import { inTemporaryDirectory, SOURCES } from "./corpus.js";

export interface Exchange {
  /** Each sends to every other, unless it is one way from the first to the second. */
  readonly nodes: number;
  readonly isOneWay?: boolean;
  readonly bytes: number;
}

const FEW_ROUNDS = 2;

/** Microseconds for a round, at 20 MHz. Booting is left out by running two numbers of rounds. */
export function roundTime(exchange: Exchange): number {
  const more = exchange.bytes * exchange.nodes > 1024 ? 4 : 20;
  const time = timeToFinish(exchange, FEW_ROUNDS + more) - timeToFinish(exchange, FEW_ROUNDS);
  return time / more / MICROSECOND;
}

function timeToFinish({ nodes, isOneWay, bytes }: Exchange, rounds: number): number {
  const [sends, receives] = isOneWay ? ["1 - i", "i"] : ["n - 1", "n - 1"];
  const program = join(SOURCES, "messages.tasm");
  const values = { sends, receives, bytes, rounds };
  const network = {
    version: 1,
    constants: { n: nodes },
    vcpTiming: "gamma",
    nodes: { node: { count: "n", clock: 20, memory: "64K", program, values } },
    topology: { kind: "switch" },
    channels: [
      "node[i].outputs[k] -> node[(i + k + 1) % n].inputs[k] for i in 0..n-1, k in 0..n-2",
    ],
  };
  const plan = inTemporaryDirectory((directory) => {
    const path = join(directory, "messages.yaml");
    const lines = Object.entries(network).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
    writeFileSync(path, lines.join("\n"));
    return makePlan(nodeFiles, readDescription(nodeFiles, path));
  });
  const { simulator, processors } = new Shard(new Layout({ plan, isNetwork: true, settings: {} }));
  simulator.run();
  for (const { machine } of processors.values()) {
    if (machine.cpu.halt) throw new Error(machine.describeHalt());
  }
  return simulator.now;
}
