/** Finds each channel something to carry it: a word of memory, a virtual link or a whole link. */
import { type Place, refuse } from "../../base/input-error.js";
import { MOST_NEG } from "../../chip/words.js";
import { type Port, PROCESSOR_LINKS } from "../../formats/network/description.js";
import { headerBytesFor } from "../../formats/network/intervals.js";
import { entry, littleEndian, range } from "../../base/lists.js";
import type { Channel, ChannelDirection, LinkTraffic, Software, Terminal } from "../plan.js";
import type { Wiring } from "./wiring.js";

/** Hardware reference §11.6.1. */
const FIRST_LINK_INPUT = MOST_NEG + 0x10;
const FIRST_VIRTUAL_CHANNEL = MOST_NEG + 0x40;
const MOST_VIRTUAL_LINKS = 0x10000;

/** A way out of one processor and into another, with the label that leads to each end. */
interface Route {
  readonly ports: readonly [Port, Port];
  readonly labels: readonly [readonly number[], readonly number[]];
}

interface LabelledLink {
  readonly link: number;
  readonly label: readonly number[];
  readonly peer: { readonly device: number; readonly virtualLink: number };
}

export function linkChannel(
  kind: "host" | "link",
  link: number,
  direction: ChannelDirection,
): Channel {
  const address = (direction === "input" ? FIRST_LINK_INPUT : MOST_NEG) + 4 * link;
  return { kind, link, direction, address };
}

function virtualChannel(virtualLink: number, direction: ChannelDirection): Channel {
  const address = FIRST_VIRTUAL_CHANNEL + 8 * virtualLink + (direction === "output" ? 4 : 0);
  return { kind: "virtual", virtualLink, direction, address };
}

export class Carriers {
  private readonly terminals = new Map<number, Terminal[]>();
  private readonly virtualLinks: LabelledLink[][];
  /** By device and link: the virtual links on it, or for a link of bytes, its output channels. */
  private readonly loads: number[][];
  private readonly internals: number[];
  /** By sender and receiver: the sender's virtual links that so far carry a channel only to it. */
  private readonly halfUsed = new Map<string, number[]>();

  constructor(
    private readonly wiring: Wiring,
    private readonly modes: readonly (readonly LinkTraffic[])[],
    terminals: readonly Terminal[],
  ) {
    this.virtualLinks = wiring.devices.map(() => []);
    this.loads = wiring.devices.map(() => range(PROCESSOR_LINKS).fill(0));
    this.internals = wiring.devices.map(() => 0);
    for (const terminal of terminals.filter(({ header }) => header.length > 0)) {
      entry(this.terminals, terminal.port.device, () => []).push(terminal);
    }
  }

  internal(device: number): Channel {
    return { kind: "internal", index: this.internals[device]++ };
  }

  /** The sender's channel and the receiver's. */
  between(from: number, to: number, place: Place): [Channel, Channel] {
    if (from === to) {
      const channel = this.internal(from);
      return [channel, channel];
    }
    const number = this.halfUsed.get(`${from} ${to}`)?.shift() ?? this.open(from, to, place);
    if (number === undefined) return this.wholeLink(from, to, place);
    const { peer } = this.virtualLinks[from][number];
    return [virtualChannel(number, "output"), virtualChannel(peer.virtualLink, "input")];
  }

  /** Call it only when every channel is placed, as headers depend on the numbers of links. */
  usedBy(device: number): Omit<Software, "program" | "arguments"> {
    const bytesOf = (owner: number) => headerBytesFor(this.virtualLinks[owner].length);
    return {
      virtualLinks: this.virtualLinks[device].map(({ link, label, peer }) => ({
        link,
        header: [...label, ...littleEndian(peer.virtualLink, bytesOf(peer.device))],
        peer,
      })),
      headerBytes: bytesOf(device),
      internalChannels: this.internals[device],
    };
  }

  /** A new virtual link, on the least loaded path. */
  private open(from: number, to: number, place: Place): number | undefined {
    const load = ({ ports }: Route) =>
      ports.reduce((sum, { device, link }) => sum + this.loads[device][link], 0);
    const paths = [...this.cabled(from, to, "packets"), ...this.switched(from, to)];
    const path = paths.sort((a, b) => load(a) - load(b)).at(0);
    if (!path) return undefined;
    const numbers = path.ports.map(({ device }) => this.virtualLinks[device].length);
    if (Math.max(...numbers) >= MOST_VIRTUAL_LINKS) {
      refuse(place, `a T9000 has at most ${MOST_VIRTUAL_LINKS} virtual links.`);
    }
    path.ports.forEach(({ device, link }, end) => {
      const peer = { device: path.ports[1 - end].device, virtualLink: numbers[1 - end] };
      this.virtualLinks[device].push({ link, label: path.labels[1 - end], peer });
      this.loads[device][link]++;
    });
    entry(this.halfUsed, `${to} ${from}`, () => []).push(numbers[1]);
    return numbers[0];
  }

  private wholeLink(from: number, to: number, place: Place): [Channel, Channel] {
    const paths = this.cabled(from, to, "bytes");
    const free = paths.find(({ ports }) => this.loads[from][ports[0].link] === 0);
    if (!free) this.refuseLink(from, to, paths.length > 0, place);
    const [output, input] = free.ports;
    this.loads[from][output.link]++;
    return [linkChannel("link", output.link, "output"), linkChannel("link", input.link, "input")];
  }

  private refuseLink(from: number, to: number, isCabled: boolean, place: Place): never {
    const nameOf = (device: number) => this.wiring.devices[device].name;
    const ends = `${nameOf(from)} to ${nameOf(to)}`;
    if (isCabled) {
      const reason = "a link of bytes carries one channel each way";
      refuse(place, `every cable from ${ends} is taken, as ${reason}. Add a cable.`);
    }
    const classic = [from, to].find((device) => !this.wiring.isDsLink({ device, link: 0 }));
    if (classic !== undefined) {
      const reason = `${nameOf(classic)}, a classic chip, cannot use a switch`;
      refuse(place, `no cable joins ${ends}, and ${reason}. Add a cable.`);
    }
    const reason = "a processor does not pass packets on";
    refuse(place, `no cable or switch joins ${ends}, and ${reason}. Add a cable or a topology.`);
  }

  private cabled(from: number, to: number, mode: LinkTraffic): Route[] {
    return range(PROCESSOR_LINKS).flatMap((link): Route[] => {
      const near = { device: from, link };
      const far = this.wiring.processorBeyond(near);
      const fits = far?.device === to && [near, far].every((end) => this.modeOf(end) === mode);
      return fits ? [{ ports: [near, far], labels: [[], []] }] : [];
    });
  }

  private switched(from: number, to: number): Route[] {
    const [nears, fars] = [from, to].map((device) =>
      (this.terminals.get(device) ?? []).filter(({ port }) => this.modeOf(port) === "packets"),
    );
    return nears.flatMap((near) =>
      fars
        .filter(({ fabric }) => fabric === near.fabric)
        .map((far): Route => ({ ports: [near.port, far.port], labels: [near.header, far.header] })),
    );
  }

  private modeOf({ device, link }: Port): LinkTraffic {
    return this.modes[device][link];
  }
}
