/** What the readers of classic networks share: numbered processors, and links named by number. */
import { type Place, refuse } from "../../base/input-error.js";
import { clamp } from "../../base/lists.js";
import { quote } from "../../base/text.js";
import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../../chip/memory.js";
import type { ModelName } from "../../cpu/models.js";
import type { CableDescription, Network, Port, ProcessorDescription } from "./description.js";
import { checkLimit } from "./limits.js";

/** T4, T5, T8, T9, TA, TB and TC are classes of chip. */
const PARTS = new Map(
  Object.entries<ModelName>({
    t400: "t400",
    t414: "t414",
    t425: "t425",
    t426: "t426",
    t800: "t800",
    t801: "t801",
    t805: "t805",
    t806: "t805",
    t4: "t414",
    t5: "t425",
    t8: "t800",
    t9: "t805",
    ta: "classic",
    tb: "classic",
    tc: "classic",
  }),
);

export function modelOf(part: string): ModelName | undefined {
  return PARTS.get(part.toLowerCase());
}

/** A classic chip's memory repeats through its addresses, so it is given the next power of two. */
export function classicMemory(bytes: number): number {
  return 2 ** Math.ceil(Math.log2(clamp(bytes, MIN_MEMORY_BYTES, MAX_MEMORY_BYTES)));
}

type ListedChip = Pick<ProcessorDescription, "model" | "clockMHz" | "memoryBytes">;

/** Here `device` is the listing's own number for a processor. */
interface Mention {
  readonly near: Port;
  readonly far: Port | "host";
  readonly place: Place;
  readonly speed?: number;
}

export class Listing {
  readonly nodes = new Map<number, ListedChip & { readonly place: Place }>();
  readonly mentions: Mention[] = [];

  add(number: number, chip: ListedChip, place: Place): void {
    const earlier = this.nodes.get(number)?.place;
    if (earlier) refuse(place, `processor ${number} is listed twice: ${earlier} has it too.`);
    checkLimit(place, "processors", this.nodes.size + 1);
    this.nodes.set(number, { ...chip, place });
  }

  /** Reads a row's links. `speeds` is by link. */
  addLinks(device: number, columns: readonly string[], place: Place, speeds: number[] = []): void {
    columns.forEach((column, link) => {
      const near = { device, link };
      const [, node, farLink] = /^(\d+)[-:](\d+)$/.exec(column) ?? [];
      const far = node ? { device: Number(node), link: Number(farLink) } : "host";
      if (node || /^host$/i.test(column)) {
        this.mentions.push({ near, far, place, speed: speeds[link] });
      } else if (!/^[-.…]+$/.test(column)) {
        refuse(place, `${quote(column)} is not a link. Write HOST, NODE-LINK, or - for none.`);
      }
    });
  }

  /** For listings that give a cable at both of its ends: checks that they agree, and keeps one. */
  pairedMentions(): Mention[] {
    const key = (port: Port | "host") => (port === "host" ? port : `${port.device}:${port.link}`);
    const byPort = new Map(this.mentions.map((mention) => [key(mention.near), mention]));
    return this.mentions.flatMap((mention) => {
      const { near, far, place } = mention;
      if (far === "host" || !this.nodes.has(far.device)) return [mention];
      const reply = byPort.get(key(far));
      if (!reply || key(reply.far) !== key(near)) {
        refuse(
          place,
          `link ${key(near)} leads to ${key(far)}, but ${this.nodes.get(far.device)?.place} has ` +
            `that leading ${reply ? `to ${key(reply.far)}` : "nowhere"}. Make the two ends agree.`,
        );
      }
      const isFirst = (near.device - far.device || near.link - far.link) <= 0;
      return isFirst ? [{ ...mention, speed: mention.speed ?? reply.speed }] : [];
    });
  }

  describe(path: string, mentions: readonly Mention[]): Network {
    const nodes = [...this.nodes].sort(([a], [b]) => a - b);
    const indices = new Map(nodes.map(([number], index) => [number, index]));
    const cables: CableDescription[] = [];
    let host: Network["host"];
    for (const { near, far, place, speed } of mentions) {
      const port = ({ device, link }: Port): Port => ({
        device: indices.get(device) ?? refuse(place, `processor ${device} has no row. Add one.`),
        link,
      });
      if (far !== "host") cables.push({ ends: [port(near), port(far)], place, speed });
      else if (host) refuse(place, `there is one host, and ${host.place} has it already.`);
      else host = { ...port(near), place };
    }
    if (!host) refuse(path, "no link leads to the host. Mark the one that boots the network.");
    const devices = nodes.map(
      ([number, chip]) => ({ kind: "processor", name: `node[${number}]`, ...chip }) as const,
    );
    return { path, devices, cables, host };
  }
}
