/** The INMOS Network Description Language: from its statements to devices and cables. */
import type { FileSystem } from "../../base/file-system.js";
import { type Place, refuse } from "../../base/input-error.js";
import { C100_PAIRS, type CableDescription, type Network } from "./description.js";
import type { DeviceDescription, Port } from "./description.js";
import { checkLimit } from "./limits.js";
import type { ListingLine } from "./lines.js";
import type { NdlDeclaration, NdlItem } from "./ndl-expression.js";
import { withIncludes } from "./ndl-includes.js";
import { type Clink0Cable, joinMode0 } from "./ndl-mode-0.js";
import { NdlNode } from "./ndl-nodes.js";
import { type Actions, type Assignment, checkNotConfiguration, runNdl } from "./ndl-syntax.js";

const DECLARATION = /^(\[[^\]]*\] ?)*(NODE|CONTROLPORT) [a-z][\w., ]*[:,]/i;

type Wiring = Pick<Network, "cables" | "host">;

interface Connection {
  readonly ends: readonly NdlItem[];
  readonly place: Place;
}

export function isNdl(lines: readonly ListingLine[]): boolean {
  const has = (pattern: RegExp) => lines.some(({ text }) => pattern.test(text));
  return has(DECLARATION) || (has(/^NETWORK( [\w.]+)?$/) && has(/^#INCLUDE\b/));
}

export function readNdl(path: string, lines: readonly ListingLine[], files: FileSystem): Network {
  checkNotConfiguration(lines);
  const network = new NdlNetwork(path);
  runNdl(withIncludes(files, path, lines), network);
  return network.describe();
}

class NdlNetwork implements Actions {
  private readonly defaults = new NdlNode("DEFAULT", "");
  private readonly nodes = new Map<string, NdlNode>();
  private readonly connections: Connection[] = [];
  /** By the name of the node above. The control port has none. */
  private readonly controlled = new Map<string | undefined, { name: string; place: Place }>();
  private readonly clink0Cables: Clink0Cable[] = [];
  /** The devices that are emulated, by name. */
  private readonly numbers = new Map<string, number>();

  constructor(private readonly path: string) {}

  reserve(kind: NdlDeclaration, count: number, place: Place): void {
    if (kind === "node") checkLimit(place, "devices", this.nodes.size + count);
    else checkLimit(place, "cables", count);
  }

  declare({ kind, name }: NdlItem, place: Place): void {
    if (kind !== "node") return;
    if (this.nodes.has(name)) refuse(place, `${name} is declared twice. Rename one.`);
    this.nodes.set(name, new NdlNode(name, place, this.defaults));
  }

  /** Edges, arcs and routes have no part in the emulation. */
  set({ kind, name }: NdlItem, assignment: Assignment, place: Place): void {
    if (kind === "controlport") refuse(place, "a control port has no attributes to set.");
    if (kind === "default") this.defaults.set(assignment, place);
    if (kind === "node") this.nodes.get(name)?.set(assignment, place);
  }

  connect(a: NdlItem, b: NdlItem, place: Place): void {
    const ends = [a, b];
    if (!ends.every(({ kind }) => ["node", "controlport", "host"].includes(kind))) return;
    if (!ends.some(({ attribute }) => attribute?.startsWith("control"))) {
      return checkLimit(place, "cables", this.connections.push({ ends, place }));
    }
    if (ends.every(({ kind, attribute }) => kind === "node" && attribute === "control.up")) {
      return checkLimit(
        place,
        "cables",
        this.clink0Cables.push({ names: [a.name, b.name], place }),
      );
    }
    const upper = ends.find(
      ({ kind, attribute }) => attribute === (kind === "node" ? "control.down" : "control"),
    );
    const lower = ends.find(({ kind, attribute }) => kind === "node" && attribute === "control.up");
    if (!upper || !lower) {
      refuse(place, "control.up must be connected to a control.down, or to the control port.");
    }
    const above = upper.kind === "node" ? upper.name : undefined;
    const earlier =
      this.controlled.get(above) ??
      [...this.controlled.values()].find(({ name }) => name === lower.name);
    if (earlier) refuse(place, `a control link is used twice: ${earlier.place} connects it too.`);
    this.controlled.set(above, { name: lower.name, place });
  }

  /** Says which of a C100's DS-Links leads outside. Only the host's data link matters here. */
  map(edge: NdlItem, onto: NdlItem, place: Place): void {
    if (onto.attribute !== "ds.link") {
      refuse(place, "an edge is mapped onto a C100's DS-Link, as in c100[ds.link][0].");
    }
    if (isHostLink(edge)) this.connect(edge, onto, place);
  }

  describe(): Network {
    const { path } = this;
    const all = [...this.nodes.values()];
    if (all.length === 0) refuse(path, "no NODE is declared.");
    const labels = Math.max(...all.map((node) => node.labels()));
    for (const node of all) node.joinSwitch(this.nodes);
    const warnings = new Map<string, string>();
    const devices = all.flatMap((node) => node.describe(labels, warnings) ?? []);
    devices.forEach(({ name }, index) => this.numbers.set(name, index));
    const isInMode0 = (name: string) => this.nodes.get(name)?.isInMode0 === true;
    const joined = joinMode0({ devices, ...this.wiring(devices) }, this.clink0Cables, isInMode0);
    return {
      path,
      devices: joined.devices,
      ...throughConverter(joined, devices),
      controlChain: this.controlChain(devices),
      warnings: [...warnings.values()],
    };
  }

  private wiring(devices: readonly DeviceDescription[]): Wiring {
    const cables: CableDescription[] = [];
    let host: Network["host"];
    for (const { ends, place } of this.connections) {
      const own = ends.filter((end) => !isHostLink(end));
      const absent = own.find(({ kind, name }) => kind === "node" && !this.numbers.has(name));
      if (absent && own.length < ends.length) {
        refuse(place, `${absent.name} is not emulated. Give the host to another processor.`);
      }
      if (absent) continue;
      const ports = own.map((end) => this.portOf(end, devices, place));
      if (ports.length === 2) {
        const speeds = ports.flatMap(({ device, link }, end) =>
          isDsLink(devices[device], link)
            ? (this.nodes.get(own[end].name)?.speedOf(link) ?? [])
            : [],
        );
        const speed = speeds.length > 0 ? Math.min(...speeds) : undefined;
        cables.push({ ends: [ports[0], ports[1]], speed, place });
      } else if (host || ports.length === 0) {
        refuse(place, "the host's data link is used twice.");
      } else {
        host = { ...ports[0], place };
      }
    }
    return { cables, host };
  }

  /** On a C100, `link` means an OS-Link. */
  private portOf(end: NdlItem, devices: readonly DeviceDescription[], place: Place): Port {
    const { kind, name, attribute, index } = end;
    const device = kind === "node" ? this.numbers.get(name) : undefined;
    if (device === undefined) refuse(place, `expected ${name}[data] or ${name}[control].`);
    const isConverter = devices[device].kind === "c100";
    if (index === undefined || (attribute === "ds.link" && !isConverter)) {
      refuse(place, `expected a link, as in ${name}[link][0].`);
    }
    if (!isConverter) return { device, link: index };
    if (index >= C100_PAIRS) refuse(place, `a C100 has no ${attribute} ${index}.`);
    return { device, link: attribute === "link" ? C100_PAIRS + index : index };
  }

  /** If the file cables no control links, the planner does. */
  private controlChain(devices: readonly DeviceDescription[]): number[] | undefined {
    if (this.controlled.size === 0) return undefined;
    const chain = new Set<number>();
    for (let next = this.controlled.get(undefined); next; next = this.controlled.get(next.name)) {
      const device = this.numbers.get(next.name);
      if (device !== undefined) chain.add(device);
    }
    const inMode0 = new Set(this.clink0Cables.flatMap(({ names }) => names));
    devices.forEach((device, index) => {
      const { name, place } = device;
      if (inMode0.has(name) && chain.has(index))
        refuse(place, `the control.up of ${name} is used twice.`);
      if (inMode0.has(name) || isDsLink(device, 0) === chain.has(index)) return;
      if (chain.has(index)) refuse(place, `${name} is a classic chip, with no control links.`);
      refuse(place, `the control chain does not reach ${name}. Connect its control.up.`);
    });
    return [...chain];
  }
}

function isDsLink(device: DeviceDescription, link: number): boolean {
  if (device.kind === "processor") return device.model === "t9000";
  return device.kind === "c104" || link < C100_PAIRS;
}

function isHostLink({ kind, attribute }: NdlItem): boolean {
  return kind === "host" || (kind === "controlport" && attribute === "data");
}

/** A host on a C100's DS-Link is put in place of the cable from the OS-Link that is paired with it. */
function throughConverter({ cables, host }: Wiring, devices: readonly DeviceDescription[]): Wiring {
  if (!host || devices[host.device].kind !== "c100") return { cables, host };
  const isPaired = ({ device, link }: Port) =>
    device === host.device && link === host.link + C100_PAIRS;
  const cable = cables.find(({ ends }) => ends.some(isPaired));
  const far = cable?.ends.find((end) => !isPaired(end));
  if (!far) return { cables, host };
  return { cables: cables.filter((each) => each !== cable), host: { ...far, place: host.place } };
}
