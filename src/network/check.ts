/** Traces every route through a plan's switches, and looks for cycles that could deadlock. */
import { C104_LINKS, type Port } from "../formats/network/description.js";
import { entry, range } from "../base/lists.js";
import { keyOf } from "./neighbours.js";
import type { PlannedDevice, Plan, Terminal } from "./plan.js";
import { ProgrammedSwitch } from "./planning/register-writes.js";

export interface RouteCheck {
  /** Ordered pairs of terminals that share a fabric. */
  readonly routes: number;
  /** The most switches that one header is routed by. */
  readonly longest: number;
  /** At most one for each destination or random header. */
  readonly failures: readonly string[];
  /** Switch outputs, where a packet that holds each may want the next. */
  readonly cycle?: readonly Port[];
}

export function checkRoutes(plan: Plan): RouteCheck {
  const tracer = new RouteTracer(plan);
  const fabrics = new Map<number, Terminal[]>();
  for (const terminal of plan.terminals) entry(fabrics, terminal.fabric, () => []).push(terminal);
  let routes = 0;
  for (const terminals of fabrics.values()) {
    routes += terminals.length * (terminals.length - 1);
    tracer.traceFabric(terminals);
  }
  return { routes, longest: tracer.longest, failures: tracer.failures, cycle: tracer.findCycle() };
}

/** Those to which no run of cables leads from the host. */
export function strandedProcessors({ devices, cables, host }: Plan): PlannedDevice[] {
  if (!host) return [];
  const neighbours = devices.map((): number[] => []);
  for (const { ends } of cables) {
    ends.forEach(({ device }, side) => neighbours[device].push(ends[1 - side].device));
  }
  const reached = new Set([host.device]);
  for (const device of reached) neighbours[device].forEach((next) => reached.add(next));
  return devices.filter(({ kind }, device) => kind === "processor" && !reached.has(device));
}

function portOf(key: number): Port {
  return { device: Math.floor(key / C104_LINKS), link: key % C104_LINKS };
}

function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

class Lost extends Error {}

interface Trip {
  readonly header: number;
  readonly headerBytes?: number;
  /** The terminal that it must reach; or for a random header, the inputs where it is discarded. */
  readonly goal: number | Set<number>;
}

const UNSEEN = 0;
const UNDER_WAY = -1;

class RouteTracer {
  readonly failures: string[] = [];
  longest = 0;
  private readonly switches: (ProgrammedSwitch | undefined)[];
  private readonly far: Int32Array;
  /** By device: a bit for each link with a cable. */
  private readonly cabled: Int32Array;
  /** By switch input: a bit for each output that a packet from it may want. */
  private readonly wants: Int32Array;
  /** For one header, by the first link of a group: the switches from here on, this one included. */
  private readonly distances: Int32Array;

  constructor(private readonly plan: Plan) {
    const { devices, cables } = plan;
    this.switches = devices.map(({ kind, writes }) =>
      kind === "c104" ? new ProgrammedSwitch(writes) : undefined,
    );
    const ports = () => new Int32Array(devices.length * C104_LINKS);
    [this.far, this.wants, this.distances] = [ports(), ports(), ports()];
    this.cabled = new Int32Array(devices.length);
    for (const { ends } of cables) {
      ends.forEach((end, side) => {
        this.far[keyOf(end)] = keyOf(ends[1 - side]);
        this.cabled[end.device] |= 1 << end.link;
      });
    }
  }

  traceFabric(terminals: readonly Terminal[]): void {
    if (terminals.length < 2) return;
    const starts = new Set<number>();
    const randomizers = new Map<string, Port[]>();
    for (const { switchPort } of terminals) {
      const chip = this.switches[switchPort.device];
      if (!chip?.has(switchPort.link, "Randomize")) starts.add(keyOf(switchPort));
      else
        entry(randomizers, String(chip.randomHeaders(switchPort.link)), () => []).push(switchPort);
    }
    for (const ports of randomizers.values()) {
      const [base, count] = this.switches[ports[0].device]?.randomHeaders(ports[0].link) ?? [0, 0];
      for (const header of range(count).map((offset) => base + offset)) {
        this.trace(`with random header ${header}`, ports.map(keyOf), { header, goal: starts });
      }
    }
    for (const { port, switchPort, header } of terminals) {
      const goal = keyOf(port);
      const what = `to ${this.nameOf(goal)}`;
      const inputs = [...starts].filter((start) => start !== keyOf(switchPort));
      const trip = { header: header[0] | (header[1] << 8), headerBytes: header.length, goal };
      if (header.length > 0) this.trace(what, inputs, trip);
      else this.failures.push(`No interval of its switch leads ${what}.`);
    }
  }

  /** Depth first through the graph "holds this link, wants that one". */
  findCycle(): Port[] | undefined {
    const { wants, far } = this;
    const finished = new Set<number>();
    const path: number[] = [];
    const isOnPath = new Set<number>();
    for (let start = 0; start < wants.length; start++) {
      if (wants[start] !== 0) path.push(start);
      while (path.length > 0) {
        const input = path[path.length - 1];
        isOnPath.add(input);
        if (wants[input] === 0) {
          finished.add(input);
          isOnPath.delete(input);
          path.pop();
          continue;
        }
        const next = far[keyOf({ ...portOf(input), link: lowestBit(wants[input]) })];
        wants[input] &= wants[input] - 1;
        if (isOnPath.has(next)) return path.slice(path.indexOf(next)).map((at) => portOf(far[at]));
        if (!finished.has(next)) path.push(next);
      }
    }
    return undefined;
  }

  private trace(what: string, inputs: readonly number[], trip: Trip): void {
    this.distances.fill(UNSEEN);
    for (const input of inputs) {
      try {
        this.longest = Math.max(this.longest, this.enter(input, trip));
      } catch (error) {
        if (!(error instanceof Lost)) throw error;
        const source = this.nameOf(this.far[input]);
        this.failures.push(`A packet from ${source} ${what} ${error.message}.`);
        return;
      }
    }
  }

  /** Follows every way on from an input, and gives the most switches on any of them. */
  private enter(input: number, trip: Trip): number {
    const { header, headerBytes, goal } = trip;
    const link = input % C104_LINKS;
    const device = (input - link) / C104_LINKS;
    const chip = this.switches[device];
    if (!chip) return input === goal ? 0 : this.lose("arrives at", input);
    if (headerBytes && chip.has(link, "TwoByteHeader") !== (headerBytes === 2)) {
      this.lose("has the wrong length of header for", input);
    }
    const output = chip.outputFor(link, header);
    if (output === "invalid") this.lose("matches no interval at", input);
    if (output === "discard") {
      if (typeof goal === "number") this.lose("has its label discarded at", input);
      goal.add(input);
      return 1;
    }
    const base = input - link;
    const members = chip.groups[output] & this.cabled[device];
    if (members === 0) this.lose("waits for ever, as there is no cable on", base + output);
    this.wants[input] |= members;

    const group = base + lowestBit(members);
    if (this.distances[group] === UNDER_WAY) this.lose("goes round and round by", group);
    if (this.distances[group] !== UNSEEN) return this.distances[group];
    this.distances[group] = UNDER_WAY;
    let most = 0;
    for (let rest = members; rest !== 0; rest &= rest - 1) {
      most = Math.max(most, this.leave(chip, base + lowestBit(rest), trip));
    }
    this.distances[group] = most + 1;
    return most + 1;
  }

  private leave(chip: ProgrammedSwitch, output: number, trip: Trip): number {
    const next = this.far[output];
    const onward = this.switches[Math.floor(next / C104_LINKS)];
    const deletes = chip.has(output % C104_LINKS, "Delete");
    if (deletes && onward) this.lose("loses its label too soon, at", output);
    if (!deletes && next === trip.goal) this.lose("keeps its label, for want of Delete on", output);
    if (onward?.has(next % C104_LINKS, "Randomize")) this.lose("is sent astray again at", next);
    return this.enter(next, trip);
  }

  private lose(how: string, key: number): never {
    throw new Lost(`${how} ${this.nameOf(key)}`);
  }

  private nameOf(key: number): string {
    return linkName(this.plan, portOf(key));
  }
}

export function linkName({ devices }: Plan, { device, link }: Port): string {
  return `${devices[device].name}.link[${link}]`;
}
