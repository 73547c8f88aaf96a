/** The debugger's target, as the library shows it. */

import { InputError } from "../base/input-error.js";
import { MAX_MEMORY_BYTES } from "../chip/memory.js";
import { hex } from "../chip/words.js";
import { chipsOf, type DebuggedChip } from "../debugger/chip.js";
import { openTarget, type DebugTarget } from "../debugger/target/debug-target.js";
import type { StopCondition, TargetPause, TimeDirection } from "../debugger/target/target.js";
import type { OpenOptions } from "./api/options.js";
import type { Ending } from "./api/result.js";
import type { Breakpoint, Pause, Simulation, SimulationNode } from "./api/simulation.js";
import { check, checkFields, kind, listOf, oneOf, PATH, RECORD, STRING } from "./arguments.js";
import { wholeNumber, WORD, type FieldKinds } from "./arguments.js";
import { LibraryHost } from "./host.js";
import { OPEN_OPTIONS, SOURCE } from "./options.js";
import { ProcessorView } from "./processor.js";

const STEPS = kind<number>("a whole number", Number.isSafeInteger);
const BREAKPOINTS = listOf("an array of objects", RECORD);

export async function openSimulation(
  source: string | object,
  given: OpenOptions,
): Promise<Simulation> {
  check("path", source, SOURCE);
  const host = new LibraryHost(checkFields("options", given, OPEN_OPTIONS));
  const { settings, platform, addDevices } = host;
  return new OpenSimulation(await openTarget(source, settings, platform, { addDevices }), host);
}

class OpenSimulation implements Simulation {
  readonly nodes: readonly SimulationNode[];
  private state: "still" | "moving" | "closed" = "still";

  constructor(
    readonly target: DebugTarget,
    private readonly host: LibraryHost,
  ) {
    this.nodes = chipsOf(host.platform.files, target.system).map((chip) => new Node(this, chip));
  }

  get ending(): Ending | undefined {
    return this.target.ending && { ...this.target.ending };
  }

  get warnings(): readonly string[] {
    return this.host.notices;
  }

  get stdout(): Uint8Array {
    return this.host.written("stdout");
  }

  get stderr(): Uint8Array {
    return this.host.written("stderr");
  }

  get files(): Record<string, Uint8Array> | undefined {
    return this.host.files;
  }

  node(name: string): SimulationNode {
    check("name", name, STRING);
    const node = this.nodes.find((each) => each.name === name);
    if (node) return node;
    throw new InputError(
      `There is no node ${JSON.stringify(name)}. The first is "${this.nodes[0].name}".`,
    );
  }

  run(breakpoints: readonly Breakpoint[] = []): Promise<Pause> {
    return this.runTo("forward", breakpoints);
  }

  runBack(breakpoints: readonly Breakpoint[] = []): Promise<Pause> {
    return this.runTo("backward", breakpoints);
  }

  interrupt(): void {
    this.target.interrupt();
  }

  stateHash(): string {
    return this.target.system.stateHash();
  }

  save(path: string): void {
    this.checkStill();
    this.target.save(check("path", path, PATH));
  }

  close(): void {
    if (this.state === "closed") return;
    this.checkStill();
    this.state = "closed";
    const losses = this.target.close();
    if (losses.length > 0) throw new InputError(losses.join("\n"));
  }

  async move(
    motion: (target: DebugTarget) => Promise<TargetPause>,
    breakpoints?: ReadonlyMap<StopCondition, Breakpoint>,
  ): Promise<Pause> {
    this.checkStill();
    this.state = "moving";
    const pause = await motion(this.target).finally(() => (this.state = "still"));
    if (pause.reason === "ended") return { reason: "ended", ending: { ...pause.ending } };
    if (pause.reason !== "hit") return { reason: pause.reason };
    const [{ stop, node }] = pause.hits;
    const breakpoint = breakpoints?.get(stop) as Breakpoint;
    return { reason: "breakpoint", breakpoint, node: this.nodes[node] };
  }

  checkStill(): void {
    if (this.state === "closed") throw new InputError("The simulation is closed. Open another.");
    if (this.state === "moving") throw new InputError("The simulation is moving. Await it first.");
  }

  private async runTo(
    direction: TimeDirection,
    breakpoints: readonly Breakpoint[],
  ): Promise<Pause> {
    check("breakpoints", breakpoints, BREAKPOINTS);
    const stops = new Map(breakpoints.map((breakpoint) => [this.stopFor(breakpoint), breakpoint]));
    return this.move((target) => target.run(direction, [...stops.keys()]), stops);
  }

  private stopFor(breakpoint: Breakpoint): StopCondition {
    const { nodes, target } = this;
    const fields: FieldKinds<Breakpoint> = {
      on: oneOf("execute", "read", "write"),
      address: WORD,
      bytes: wholeNumber(1, MAX_MEMORY_BYTES),
      node: kind("one of this simulation's nodes", (value) => nodes.some((it) => it === value)),
    };
    const { bytes = 4, ...given } = checkFields("breakpoint", breakpoint, fields);
    const on = check("breakpoint.on", given.on, fields.on);
    const address = check("breakpoint.address", given.address, WORD) | 0;
    const node = given.node && nodes.indexOf(given.node);
    if (on === "execute") return { kind: "address", address, node };
    const watched = node === undefined ? target.nodes : [target.nodes[node]];
    if (watched.every(({ machine }) => machine.memory.offsetOf(address) < 0)) {
      throw new InputError(`There is no RAM to watch at ${hex(address)}.`);
    }
    return { kind: on, address, bytes, node };
  }
}

class Node extends ProcessorView implements SimulationNode {
  readonly name: string;
  private readonly index: number;

  constructor(
    private readonly simulation: OpenSimulation,
    { machine, symbols, name, index }: DebuggedChip,
  ) {
    super(machine, symbols);
    this.name = name;
    this.index = index;
  }

  step(count = 1): Promise<Pause> {
    return this.simulation.move(async (target) =>
      target.step(this.index, check("count", count, STEPS)),
    );
  }

  goToCycle(cycle: number): Promise<Pause> {
    return this.simulation.move(async (target) =>
      target.goToCycle(this.index, check("cycle", cycle, wholeNumber(0))),
    );
  }

  protected edit(change: () => void): void {
    this.simulation.checkStill();
    this.simulation.target.edit(change);
  }
}
