/** What each thread has to tell of its devices when a run is over. It is plain data. */

import { NEVER, SECOND } from "../chip/part.js";
import { C104 } from "../control/c104.js";
import { reportNode, type LinkReport, type NodeReport } from "./report.js";
import type { LinkUse } from "./parts/link-engine.js";
import { Neighbours } from "../network/neighbours.js";
import type { ProcessorPart } from "./parts/processor-part.js";
import type { Shard } from "./shard.js";
import { findWaits, type Waits } from "./stuck.js";
import type { Tracked } from "./parts/track.js";

export interface Summary {
  readonly device: number;
  readonly name: string;
  readonly links: readonly LinkReport[];
  /** The rest are a processor's. */
  readonly report?: NodeReport;
  readonly halt?: { readonly time: number; readonly message: string };
  readonly waits?: Waits;
  readonly tracked?: Tracked;
}

export function summarize(shard: Shard, isStuck: boolean): Summary[] {
  const { plan } = shard.layout;
  const neighbours = new Neighbours(plan);
  return plan.devices.flatMap(({ name }, device): Summary[] => {
    const linksOf = (uses: readonly LinkUse[]): LinkReport[] =>
      uses.flatMap(({ bytesSent, busyTime }, link) => {
        const to = neighbours.nameBeyond({ device, link });
        return to ? [{ link, to, bytesSent, busySeconds: busyTime / SECOND }] : [];
      });
    const part = shard.parts[device];
    if (part instanceof C104) {
      const uses = part.links.map(({ output }) => output.state.use);
      const links = linksOf(uses.map(({ bytes, busyTime }) => ({ bytesSent: bytes, busyTime })));
      return [{ device, name, links }];
    }
    const processor = shard.processors.get(device);
    if (!processor) return [];
    const links = linksOf(processor.links.use);
    const waits = isStuck ? findWaits(plan, device, processor, neighbours) : undefined;
    return [{ device, name, links, waits, ...summarizeProcessor(shard, device, processor) }];
  });
}

function summarizeProcessor(shard: Shard, device: number, part: ProcessorPart): Partial<Summary> {
  const { machine, state } = part;
  const { options } = shard.layout;
  part.settle(shard.end);
  const report = reportNode(machine, options.hashes === false ? "" : machine.stateHash());
  const hasHalted = state.haltedAt !== NEVER;
  return {
    report,
    halt: hasHalted ? { time: state.haltedAt, message: machine.describeHalt() } : undefined,
    tracked: shard.tracks.get(device)?.finish(),
  };
}
