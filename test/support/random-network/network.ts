/**
 * Seeded random networks, written to be hard on a processor that runs ahead of its links. They race,
 * and many end badly: all that is asked of one is that it ends alike however it is run.
 */
import { readFileSync } from "node:fs";
import { stringify } from "yaml";
import { Dice } from "./dice.js";
import { randomProgram, type ChannelEnd, type Protocol } from "./program.js";

export interface RandomNetwork {
  /** By name. The network file is NETWORK_FILE. */
  readonly files: Record<string, string>;
  /** When it is to be stopped, counting from the end of booting. */
  readonly microseconds: number;
  readonly rootClockMHz: number;
  readonly jitTuning: { readonly hotCount: number; readonly warmUp: number };
}

export const NETWORK_FILE = "network.yaml";

interface Node {
  readonly cpu: string;
  readonly clock: number;
  readonly timing?: string;
  readonly ends: ChannelEnd[];
  /** Link 0 of the root is the host's, and link 0 is not used elsewhere. */
  readonly freeLinks: number[];
}

const COMMON = readFileSync(new URL("common.inc", import.meta.url), "utf8");
const CLASSIC_CHIPS = ["t414", "t800", "t805", "t805"];
const CLASSIC_CLOCKS = [5, 7, 10, 16.6, 20, 20, 22.1, 30];
const T9000_CLOCKS = [7, 10, 20, 20, 25, 33, 16.67, 50];
const LENGTHS = [0, 1, 1, 2, 4, 4, 4, 4, 7, 12, 31, 32, 33, 64, 100, 150];
const TOPOLOGIES = [
  { kind: "switch" },
  { kind: "switch" },
  { kind: "clos", perSwitch: 4 },
  { kind: "tree", perSwitch: 3, fanout: 3 },
];
/** How many cycles most networks run, summed over their nodes. A few run for longer. */
const CLASSIC_CYCLES = 200_000;
const T9000_CYCLES = 80_000;

const isT9000 = ({ cpu }: Node): boolean => cpu === "t9000";

/** The nodes, cables and channels, as they are chosen. */
class Wiring {
  readonly nodes: Node[] = [];
  readonly cables: string[] = [];
  readonly channels: string[] = [];
  /** Where a fault may strike. */
  readonly sockets: { readonly name: string; readonly isDsLink: boolean }[] = [];

  constructor(private readonly dice: Dice) {}

  addNode(cpu: string, timing?: string): number {
    const clock = this.dice.pick(cpu === "t9000" ? T9000_CLOCKS : CLASSIC_CLOCKS);
    return this.nodes.push({ cpu, clock, timing, ends: [], freeLinks: [1, 2, 3] }) - 1;
  }

  takeLink(node: number): string {
    const name = `n${node}.link[${this.nodes[node].freeLinks.shift()}]`;
    this.sockets.push({ name, isDsLink: isT9000(this.nodes[node]) });
    return name;
  }

  addCable(one: number, other: number): void {
    const speeds = this.isVirtual(one, other) ? [100, 100, 50, 10] : [20, 20, 10, 5];
    const speed = this.dice.pick(speeds);
    this.cables.push(`${this.takeLink(one)} <-> ${this.takeLink(other)} at ${speed}`);
  }

  /** Channels one way or both. Only virtual links can have more than one each way. */
  addChannels(one: number, other: number): void {
    const { dice } = this;
    const [from, to] = dice.chance(0.5) ? [one, other] : [other, one];
    const isVirtual = this.isVirtual(one, other);
    this.addChannel(from, to, this.protocol(isVirtual));
    if (dice.chance(0.6)) this.addChannel(to, from, this.protocol(isVirtual));
    if (isVirtual && dice.chance(0.3)) this.addChannel(from, to, this.protocol(isVirtual));
  }

  addChannel(
    from: number,
    to: number,
    protocol: Protocol,
    name = `c${this.channels.length}`,
  ): void {
    this.nodes[from].ends.push({ ...protocol, name: `${name}_out`, isInput: false });
    this.nodes[to].ends.push({ ...protocol, name: `${name}_in`, isInput: true });
    this.channels.push(`n${from}.${name}_out -> n${to}.${name}_in`);
  }

  protocol(isVirtual: boolean): Protocol {
    const { dice } = this;
    const isCode = dice.chance(0.15);
    const lengths = dice.several(1, 2, () => (isCode ? dice.size(40) : dice.pick(LENGTHS)));
    return { lengths, isCode, isVariable: isVirtual && dice.chance(0.25) };
  }

  isVirtual(one: number, other: number): boolean {
    return isT9000(this.nodes[one]) && isT9000(this.nodes[other]);
  }

  withFreeLink(limit: number): number[] {
    return [...this.nodes.keys()].filter((n) => n < limit && this.nodes[n].freeLinks.length > 0);
  }
}

/** Every node has the same channels, so that all can run one program and share its compiled code. */
function wireRing(dice: Dice, wiring: Wiring, hasSwitch: boolean): void {
  const { nodes } = wiring;
  const next = (node: number): number => (node + 1) % nodes.length;
  const [forward, back] = [0, 1].map(() => wiring.protocol(isT9000(nodes[0])));
  const hasBack = dice.chance(0.5);
  for (const node of nodes.keys()) {
    if (!hasSwitch) wiring.addCable(node, next(node));
    wiring.addChannel(node, next(node), forward, "forward");
    if (hasBack) wiring.addChannel(next(node), node, back, "back");
  }
}

/** A tree, and then perhaps a channel within a node, and a classic chip behind a C100. */
function wireTree(dice: Dice, wiring: Wiring, hasSwitch: boolean): void {
  const count = wiring.nodes.length;
  for (let node = 1; node < count; node++) {
    const parent = dice.pick(wiring.withFreeLink(node));
    if (!hasSwitch) wiring.addCable(parent, node);
    wiring.addChannels(parent, node);
  }
  for (let node = 0; node < count; node++) {
    if (dice.chance(0.3)) wiring.addChannel(node, node, wiring.protocol(false));
  }
  if (isT9000(wiring.nodes[0]) && count < 8 && dice.chance(0.15)) {
    const partner = dice.pick(wiring.withFreeLink(count));
    const classic = wiring.addNode(dice.pick(CLASSIC_CHIPS));
    wiring.addCable(partner, classic);
    wiring.addChannels(partner, classic);
  }
}

function randomFault(dice: Dice, { nodes, sockets }: Wiring, microseconds: number): object {
  const at = `${dice.below(1000 * microseconds)}ns`;
  const { name, isDsLink } = dice.pick(sockets);
  const kind = dice.pick(isDsLink ? ["halt", "cut", "corrupt"] : ["halt", "cut"]);
  return { at, [kind]: kind === "halt" ? `n${dice.below(nodes.length)}` : name };
}

export function randomNetwork(seed: number): RandomNetwork {
  const dice = new Dice(seed);
  const wiring = new Wiring(dice);
  const { nodes } = wiring;
  const hasT9000s = dice.chance(0.55);
  const hasSwitch = hasT9000s && dice.chance(0.5);
  const isRing = dice.chance(0.2);
  const timings = dice.pick([["fast"], ["fast"], ["cycle"], ["fast", "cycle"]]);
  const count = dice.pick([2, 2, 2, 2, 3, 3, 3, 4, 4, dice.between(5, 8)]);
  for (let node = 0; node < count; node++) {
    if (hasT9000s) wiring.addNode("t9000", dice.pick(timings));
    else wiring.addNode(dice.pick(CLASSIC_CHIPS));
    if (hasSwitch) wiring.takeLink(node);
  }
  if (isRing) wireRing(dice, wiring, hasSwitch);
  else wireTree(dice, wiring, hasSwitch);

  const allClocks = nodes.reduce((sum, { clock }) => sum + clock, 0);
  const cycles = (hasT9000s ? T9000_CYCLES : CLASSIC_CYCLES) * (dice.chance(0.03) ? 8 : 1);
  const microseconds = Math.ceil(cycles / allClocks);
  const ending = dice.pick(["exit", "exit", "limit", "limit", "deadlock"]);
  const files: Record<string, string> = { "common.inc": COMMON };
  const described = nodes.map((node, id) => {
    const program = isRing ? "ring.tasm" : `n${id}.tasm`;
    files[program] ??= randomProgram(dice, {
      isT9000: isT9000(node),
      hasFpu: (isRing ? nodes : [node]).every(({ cpu }) => cpu !== "t414"),
      ends: node.ends,
      microseconds,
      isFinite: ending === "deadlock",
      isRoot: id === 0,
      exits: ending === "exit",
    });
    const { cpu, clock, timing } = node;
    return [`n${id}`, { program, cpu, clock, timing, memory: "128K", values: { id } }] as const;
  });
  const description = {
    version: 1,
    nodes: Object.fromEntries(described),
    host: "n0",
    topology: hasSwitch ? dice.pick(TOPOLOGIES) : undefined,
    cables: wiring.cables,
    channels: wiring.channels,
    faults: dice.chance(0.25)
      ? dice.several(1, 2, () => randomFault(dice, wiring, microseconds))
      : [],
    localizeErrors: dice.chance(0.5),
    vcpTiming: dice.pick(["ideal", "ideal", "gamma"]),
  };
  files[NETWORK_FILE] = stringify(description);
  const jitTuning = {
    hotCount: dice.pick([3, 30, 100, 300, 1000]),
    warmUp: dice.pick([0, 0, 2000]),
  };
  return { files, microseconds, rootClockMHz: nodes[0].clock, jitTuning };
}
