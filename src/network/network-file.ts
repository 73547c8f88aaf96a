/** The network file. docs/networks.md describes it. */
import type { FileSystem } from "../base/file-system.js";
import { citing, type Place, refuse } from "../base/input-error.js";
import { isShippedBoard } from "../formats/board.js";
import { pathFrom } from "../formats/find-file.js";
import { openDescription, readWiring, WIRING_KINDS } from "../formats/network/wiring-file.js";
import type { YamlPath } from "../formats/yaml-outline.js";
import type { YamlFile } from "../formats/yaml.js";
import type {
  CableDescription,
  ChannelDescription,
  Constant,
  DeviceDescription,
  Network,
  Port,
  ProcessorDescription,
} from "../formats/network/description.js";
import {
  numberOf,
  LineParser,
  type NetworkScope,
  type NetworkValue,
} from "../formats/network/expression.js";
import { LineReader } from "../formats/network/file-lines.js";
import type { NetworkFile, NodeEntry } from "../formats/network/file-schema.js";
import { checkLimit, memorySize } from "../formats/network/limits.js";
import { DeviceNames, elementCount, everyIndex, subscripted } from "../formats/network/names.js";
import { FABRIC_LINKS, generateFabric, type Topology } from "./topology.js";

const INDEX_NAMES = ["i", "j", "k"];
const NANOSECONDS: Readonly<Record<string, number>> = { ns: 1, us: 1e3, µs: 1e3, ms: 1e6, s: 1e9 };

/** The options that only some topologies have. */
const TAKEN_BY: Readonly<Record<string, readonly Topology["kind"][]>> = {
  perSwitch: ["tree", "grid", "torus", "hypercube", "clos"],
  width: ["tree", "grid", "torus", "hypercube"],
  size: ["grid", "torus"],
  dimensions: ["hypercube"],
  fanout: ["tree"],
};

type WrittenFault = NonNullable<NetworkFile["faults"]>[number];
type PlacedFault = NonNullable<Network["faults"]>[number];
type Written = NonNullable<NodeEntry["values"]>[string];

/** Other files are named from the folder of `path`. */
export class NetworkFileReader {
  private readonly data: NetworkFile;
  private readonly placeOf: (path: YamlPath) => Place;
  private readonly constants = new Map<string, NetworkValue>();
  private readonly names = new DeviceNames();
  private readonly lines = new LineReader(this.names, this.constants);
  private readonly devices: DeviceDescription[] = [];
  private cables: readonly CableDescription[] = [];
  /** By device: how many of its links join the topology. */
  private readonly fabricLinks = new Map<number, number>();
  /** The T9000s that are to have a C100 in mode 0, and where that is said. */
  private readonly converted = new Map<number, Place>();
  private wired?: Network;
  /** Counted again for each node of an array. */
  private valueCharacters = 0;

  constructor(
    private readonly files: FileSystem,
    private readonly path: string,
    file: YamlFile<NetworkFile>,
  ) {
    this.data = file.data;
    this.placeOf = file.placeOf;
  }

  describe(): Network {
    const { data, path, devices } = this;
    for (const [name, written] of Object.entries(data.constants ?? {})) {
      const place = this.placeOf(["constants", name]);
      checkLimit(place, "constants", this.constants.size + 1);
      this.constants.set(name, numberIn(written, place)(this.constants));
    }
    if (data.wiring !== undefined) this.addWiring(this.beside(data.wiring));
    for (const [name, node] of Object.entries(data.nodes)) this.addNodes(name, node ?? {});
    if (devices.length === 0) refuse(this.placeOf(["nodes"]), "name at least one node.");
    for (const [name, entry] of Object.entries(data.switches ?? {})) {
      const place = this.placeOf(["switches", name]);
      for (const index of this.elements("switches", entry?.count, place)) {
        this.add({ kind: "c104", name: subscripted(name, index), place });
      }
    }
    const channels = this.eachLine("channels", (line) => this.lines.channels(line));
    const host = this.host(channels);
    if (data.topology) this.addTopology(data.topology, host);
    const cables = this.cables.concat(this.eachLine("cables", (line) => this.lines.cables(line)));
    this.addConverters();
    const { dsLinkSpeed, osLinkSpeed, localizeErrors, vcpTiming, seed } = data;
    return {
      path,
      devices,
      cables,
      host: host ?? this.spareHost(cables),
      controlChain: this.wired?.controlChain,
      warnings: this.wired?.warnings,
      channels,
      faults: data.faults?.map((fault, index) => this.fault(fault, index)),
      settings: given({ dsLinkSpeed, osLinkSpeed, localizeErrors, vcpTiming, seed }),
    };
  }

  private addWiring(path: string): void {
    const read = (): Network => {
      const file = openDescription(this.files, path, WIRING_KINDS);
      return readWiring(this.files, path, file.text) ?? file.refuse();
    };
    this.wired = citing(this.placeOf(["wiring"]), read);
    for (const device of this.wired.devices) this.add(device);
    this.cables = this.wired.cables;
  }

  private add(device: DeviceDescription): number {
    const { name, place } = device;
    if (/^(host|none)(\[|$)/i.test(name)) refuse(place, `${name} is a reserved word. Rename it.`);
    if (this.names.has(name)) refuse(place, `there is a device named ${name} already. Rename one.`);
    this.names.set(name, this.devices.length);
    return this.devices.push(device) - 1;
  }

  private addNodes(name: string, own: NodeEntry): void {
    const merged = { ...this.data.defaults, ...own };
    const { count, program, values, cpu, clock, memory, board, timing, c100, links } = merged;
    const placeOf = (key: keyof NodeEntry, ...more: string[]) =>
      this.placeOf([...(key in own ? ["nodes", name] : ["defaults"]), key, ...more]);
    const place = this.placeOf(["nodes", name]);
    const choice = <Value>(key: keyof NodeEntry, value: Value) => ({
      value,
      place: placeOf(key),
      isDefault: !(key in own),
    });
    const shared = given({
      board: board
        ? choice("board", isShippedBoard(board) ? board : this.beside(board))
        : undefined,
      timing: timing && choice("timing", timing),
      model: cpu ?? (c100 ? "t9000" : undefined),
      clockMHz: clock,
      memoryBytes: memory === undefined ? undefined : memorySize(memory, placeOf("memory")),
      program: program ? { path: this.beside(program), place: placeOf("program") } : undefined,
    });
    const constants = Object.entries(values ?? {}).map(([parameter, written]) => {
      const at = placeOf("values", parameter);
      return { name: parameter, place: at, valueIn: constantOf(written, at) };
    });
    const elements = this.elements("processors", count, place);
    this.valueCharacters += elements.length * JSON.stringify(values ?? {}).length;
    checkLimit(placeOf("values"), "characters of values", this.valueCharacters);
    const scope = new Map(this.constants);
    for (const index of elements) {
      index.forEach((value, dimension) => {
        const capital = INDEX_NAMES[dimension].toUpperCase();
        scope.set(INDEX_NAMES[dimension], value).set(capital, this.constants.get(capital) ?? value);
      });
      const device = this.addProcessor({
        kind: "processor",
        name: subscripted(name, index),
        place,
        ...shared,
        values: constants.map(({ valueIn, ...named }) => ({ ...named, value: valueIn(scope) })),
      });
      const isT9000 = (cpu ?? "t9000") === "t9000";
      if (c100 && isT9000) this.converted.set(device, placeOf("c100"));
      this.fabricLinks.set(device, links ?? Number(isT9000 && !c100));
    }
  }

  private addConverters(): void {
    const { devices } = this;
    let count = devices.filter(({ kind }) => kind === "c100").length;
    for (const [t9000, place] of this.converted) {
      devices.push({ kind: "c100", name: subscripted("c100", [count]), place, t9000 });
      count++;
    }
  }

  /** With a wiring file, a node adds to what that says of it. */
  private addProcessor(processor: ProcessorDescription): number {
    if (!this.wired) return this.add(processor);
    const { name, place } = processor;
    const device = this.names.find(name, place);
    const wired = this.devices[device];
    if (wired.kind !== "processor") refuse(place, `${name} is not a processor.`);
    this.devices[device] = { ...wired, ...processor };
    return device;
  }

  private elements(what: "processors" | "switches", count: NodeEntry["count"], at: Place) {
    const dimensions = [count ?? []].flat().map((length) => this.length(length, at));
    if (dimensions.length > INDEX_NAMES.length) refuse(at, "an array has at most 3 dimensions.");
    const kind = what === "switches" ? "c104" : "processor";
    const earlier = this.wired ? [] : this.devices.filter((device) => device.kind === kind);
    checkLimit(at, what, earlier.length + elementCount(dimensions));
    return everyIndex(dimensions);
  }

  private addTopology(written: NonNullable<NetworkFile["topology"]>, host: Network["host"]) {
    const place = this.placeOf(["topology"]);
    for (const [key, kinds] of Object.entries(TAKEN_BY)) {
      if (!(key in written) || kinds.includes(written.kind)) continue;
      refuse(this.placeOf(["topology", key]), `a ${written.kind} has no ${key}. Remove it.`);
    }
    const terminals = [...this.fabricLinks].flatMap(([device, count]) =>
      FABRIC_LINKS.filter((link) => host?.device !== device || host.link !== link)
        .slice(0, count)
        .map((link) => ({ device, link })),
    );
    if (terminals.length === 0) refuse(place, "no node joins the topology. Only T9000s can.");
    const size = written.size?.map((length) => this.length(length, place));
    const fabric = generateFabric({ ...written, size }, terminals, this.devices.length, place);
    for (const device of fabric.switches) this.add(device);
    this.cables = this.cables.concat(fabric.cables);
  }

  /** As written, or as the wiring has it, or on the node that has a channel to it. */
  private host(channels: readonly ChannelDescription[]): Network["host"] {
    if (this.data.host !== undefined) {
      const place = this.placeOf(["host"]);
      return { ...this.lines.port(new LineParser(this.data.host, place), 0), place };
    }
    if (this.wired?.host) return this.wired.host;
    for (const { from, to, place } of channels) {
      const end = from === "host" ? to : to === "host" && from;
      if (typeof end === "object") return { device: end.device, link: 0, place };
    }
    return undefined;
  }

  private spareHost(cables: readonly CableDescription[]): Network["host"] {
    const device = this.devices.findIndex(({ kind }) => kind === "processor");
    const isTaken = (port: Port) => port.device === device && port.link === 0;
    if (cables.some(({ ends }) => ends.some(isTaken))) return undefined;
    return { device, link: 0, place: this.devices[device].place };
  }

  private fault({ at, cut, corrupt, halt }: WrittenFault, index: number): PlacedFault {
    const place = this.placeOf(["faults", index]);
    const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?([nuµm]?s)$/.exec(at.toLowerCase()) ?? [];
    const nanoseconds = Math.round(Number(digits) * NANOSECONDS[unit]);
    if (!Number.isSafeInteger(nanoseconds))
      refuse(place, "give a time in ns, us, ms or s, as 5ms.");
    const targets = [cut, corrupt, halt].filter((target) => target !== undefined);
    if (targets.length !== 1) refuse(place, "a fault has just one of cut, corrupt and halt.");
    const line = new LineParser(targets[0], place);
    if (halt !== undefined) {
      return { kind: "halt", device: this.lines.device(line), nanoseconds, place };
    }
    return { kind: cut ? "cut" : "corrupt", port: this.lines.port(line), nanoseconds, place };
  }

  private eachLine<Item>(key: "cables" | "channels", read: (line: LineParser) => Item[]): Item[] {
    let count = 0;
    return (this.data[key] ?? []).flatMap((text, index) => {
      const place = this.placeOf([key, index]);
      const items = read(new LineParser(text, place));
      count += items.length;
      checkLimit(place, key, count);
      return items;
    });
  }

  private length(written: number | string, place: Place): number {
    const length = numberIn(written, place)(this.constants);
    if (Number.isInteger(length) && length > 0) return length;
    refuse(place, `a count or size must be a whole number above zero, not ${length}.`);
  }

  private beside(written: string): string {
    return pathFrom(this.files, this.files.paths.dirname(this.path), written);
  }
}

function numberIn(written: number | string, place: Place): (scope: NetworkScope) => number {
  if (typeof written === "number") return () => written;
  const line = new LineParser(written, place);
  const expression = line.expression();
  line.finish();
  return (scope) => numberOf(expression(scope), place);
}

function constantOf(written: Written, place: Place): (scope: NetworkScope) => Constant {
  if (typeof written === "boolean") return () => Number(written);
  if (typeof written !== "object") return numberIn(written, place);
  if (!Array.isArray(written)) return () => written.text;
  const items = written.map((item) => numberIn(item, place));
  return (scope) => items.map((item) => item(scope));
}

/** Without the undefined fields, which would hide others when spread over them. */
function given<Fields extends object>(fields: Fields): Partial<Fields> {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<Fields>;
}
