/** A subset of the INMOS Network Description Language, reconstructed without its manual. */
import { type Place, refuse } from "../../base/input-error.js";
import { sum } from "../../base/lists.js";
import { C100_PAIRS, type CableDescription, type Network } from "./description.js";
import type { DeviceDescription, Port } from "./description.js";
import type { NetworkValue } from "./expression.js";
import { checkLimit } from "./limits.js";
import type { ListingLine } from "./listing.js";
import { DeviceNames, elementCount, everyIndex, subscripted } from "./names.js";
import { NdlNode } from "./ndl-nodes.js";
import { type Actions, type NdlDeclaration, type Edge, runNdl } from "./ndl-syntax.js";

const MOST_CHARACTERS = 1024 * 1024;

/** Stands for the control port where a device's number would. */
const HOST = -1;

interface End extends Edge {
  readonly device: number;
}

export function isNdl(lines: readonly ListingLine[]): boolean {
  return lines.some(({ text }) => /^(\[[^\]]*\] ?)*(NODE|CONTROLPORT) [a-z][\w., ]*:/i.test(text));
}

export function readNdl(path: string, lines: readonly ListingLine[]): Network {
  if (sum(lines.map(({ text }) => text.length)) > MOST_CHARACTERS) {
    refuse(path, "an NDL file may hold at most 1M. Replicate with DO.");
  }
  const network = new NdlNetwork(path);
  runNdl(lines, network);
  return network.describe();
}

class NdlNetwork implements Actions {
  private readonly defaults = new NdlNode("DEFAULT", "");
  private readonly nodes: NdlNode[] = [];
  private readonly names = new DeviceNames();
  /** Edges and routes, which have no part in the emulation. */
  private readonly others = new Set<string>();
  private readonly connections: { ends: End[]; place: Place }[] = [];
  /** By the device above. */
  private readonly controlled = new Map<number, { device: number; place: Place }>();

  constructor(private readonly path: string) {}

  declare(kind: NdlDeclaration, name: string, dimensions: number[], place: Place): void {
    if (kind !== "node" && kind !== "controlport") {
      this.others.add(name);
      return;
    }
    if (dimensions.some((length) => length < 1)) refuse(place, "an array cannot be empty.");
    checkLimit(place, "devices", this.nodes.length + elementCount(dimensions));
    for (const full of everyIndex(dimensions).map((index) => subscripted(name, index))) {
      if (this.names.has(full)) refuse(place, `${full} is declared twice. Rename one.`);
      this.names.set(full, kind === "node" ? this.nodes.length : HOST);
      if (kind === "node") this.nodes.push(new NdlNode(full, place, this.defaults));
    }
  }

  set(edge: Edge, attribute: string, value: NetworkValue, place: Place): void {
    if (this.others.has(edge.name)) return;
    const isDefault = edge.name.toUpperCase() === "DEFAULT";
    const node = isDefault ? this.defaults : this.nodes[this.deviceOf(edge, place)];
    if (!node) refuse(place, "a control port has no attributes to set.");
    node.set(attribute, value, place);
  }

  connect(a: Edge, b: Edge, place: Place): void {
    if (this.others.has(a.name) || this.others.has(b.name)) return;
    const ends = [a, b].map((end) => ({ ...end, device: this.deviceOf(end, place) }));
    if (!ends.some(({ attribute }) => attribute?.startsWith("control"))) {
      return checkLimit(place, "cables", this.connections.push({ ends, place }));
    }
    const upper = ends.find(
      (end) => end.attribute === (end.device === HOST ? "control" : "control.down"),
    );
    const lower = ends.find((end) => end.attribute === "control.up" && end.device !== HOST);
    if (!upper || !lower) {
      refuse(place, "control.up must be connected to a control.down, or to the control port.");
    }
    const earlier =
      this.controlled.get(upper.device) ??
      [...this.controlled.values()].find(({ device }) => device === lower.device);
    if (earlier) refuse(place, `a control link is used twice: ${earlier.place} connects it too.`);
    this.controlled.set(upper.device, { device: lower.device, place });
  }

  describe(): Network {
    const { path, nodes } = this;
    if (nodes.length === 0) refuse(path, "no NODE is declared.");
    const labels = Math.max(...nodes.map((node) => node.labels()));
    const devices = nodes.map((node) => node.describe(labels));
    const cables: CableDescription[] = [];
    let host: Network["host"];
    for (const { ends, place } of this.connections) {
      const own = ends.filter(({ device, attribute }) => device !== HOST || attribute !== "data");
      const ports = own.map((end) => portOf(end, devices, place));
      if (ports.length === 2) {
        const speeds = ports.flatMap(({ device, link }) =>
          isDsLink(devices[device], link) ? (nodes[device].speedOf(link) ?? []) : [],
        );
        const speed = speeds.length > 0 ? Math.min(...speeds) : undefined;
        cables.push({ ends: [ports[0], ports[1]], speed, place });
      } else if (host || ports.length === 0) {
        refuse(place, "the control port's data link is used twice.");
      } else {
        host = { ...ports[0], place };
      }
    }
    return { path, devices, cables, host, controlChain: this.controlChain(devices) };
  }

  private deviceOf({ name, indices }: Edge, place: Place): number {
    return this.names.find(subscripted(name, indices), place);
  }

  /** If the file cables no control links, the planner does. */
  private controlChain(devices: readonly DeviceDescription[]): number[] | undefined {
    if (this.controlled.size === 0) return undefined;
    const chain = new Set<number>();
    for (let next = this.controlled.get(HOST); next; next = this.controlled.get(next.device)) {
      chain.add(next.device);
    }
    devices.forEach((device, index) => {
      const { name, place } = device;
      if (isDsLink(device, 0) === chain.has(index)) return;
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

/** On a C100, `link` means an OS-Link. */
function portOf(end: End, devices: readonly DeviceDescription[], place: Place): Port {
  const { name, device, attribute, index } = end;
  if (device === HOST) refuse(place, `expected ${name}[data] or ${name}[control].`);
  const isConverter = devices[device].kind === "c100";
  if (index === undefined || !(attribute === "link" || (isConverter && attribute === "ds.link"))) {
    refuse(place, `expected a link, as in ${devices[device].name}[link][0].`);
  }
  if (!isConverter) return { device, link: index };
  if (index < 0 || index >= C100_PAIRS) refuse(place, `a C100 has no ${attribute} ${index}.`);
  return { device, link: attribute === "link" ? C100_PAIRS + index : index };
}
