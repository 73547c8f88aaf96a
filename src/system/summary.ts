/** What each thread has to tell of its devices. It is plain data. */

import type { LinkReport, NodeReport } from "../base/report.js";
import { NEVER, SECOND } from "../chip/part.js";
import { C104 } from "../control/c104.js";
import { Neighbours } from "../network/neighbours.js";
import { findWaits, type Waits } from "./deadlock.js";
import type { LinkUse } from "./parts/link-engine.js";
import type { Tracked } from "./parts/track.js";
import { reportNode } from "./report.js";
import type { Shard } from "./shard.js";

export interface DeviceSummary {
  readonly device: number;
  readonly name: string;
  /** Of the device, and of what is on its way to it. */
  readonly stateHash: string;
  readonly links: readonly LinkReport[];
  /** The rest are a processor's. */
  readonly report?: NodeReport;
  readonly halt?: { readonly time: number; readonly message: string };
  readonly waits?: Waits;
  readonly tracked?: Tracked;
}

/** If the run `isStuck`, it also finds what each processor waits for. */
export function summarize(
  shard: Shard,
  isStuck: boolean,
  hashes = shard.layout.options.hashes,
): DeviceSummary[] {
  const { plan, spec } = shard.layout;
  const neighbours = new Neighbours(plan);
  shard.settle();
  return plan.devices.flatMap(({ name }, device): DeviceSummary[] => {
    if (!shard.parts[device]) return [];
    const stateHash = hashes === false ? "" : shard.hashOf(device);
    const links = usesOf(shard, device).flatMap(({ bytesSent, busyTime }, link) => {
      const to = neighbours.nameBeyond({ device, link });
      return to ? [{ link, to, bytesSent, busySeconds: busyTime / SECOND }] : [];
    });
    const summary = { device, name, stateHash, links };
    const processor = shard.processors.get(device);
    if (!processor) return [summary];
    const { machine, haltedAt: time } = processor;
    const needsWaits = isStuck && spec.isNetwork;
    return [
      {
        ...summary,
        report: reportNode(machine, stateHash),
        halt: time === NEVER ? undefined : { time, message: machine.describeHalt() },
        waits: needsWaits ? findWaits(plan, device, processor, neighbours) : undefined,
        tracked: shard.tracks.get(device)?.finish(),
      },
    ];
  });
}

function usesOf({ parts, processors }: Shard, device: number): readonly LinkUse[] {
  const part = parts[device];
  if (!(part instanceof C104)) return processors.get(device)?.links.use ?? [];
  return part.links.map(({ output }) => output.use);
}
