/** Labels the switches that have no routing of their own, and finds every terminal's header. */
import { refuse } from "../../base/input-error.js";
import {
  C104_LINKS,
  type Interval,
  type Port,
  type Routing,
} from "../../formats/network/description.js";
import { extend, headerBytesFor } from "../../formats/network/intervals.js";
import { littleEndian, range } from "../../base/lists.js";
import type { Terminal } from "../plan.js";
import type { Wiring } from "./wiring.js";

const LINKS = range(C104_LINKS);

export function label(wiring: Wiring) {
  const routings = new Map<number, Routing>();
  const terminals: Terminal[] = [];
  wiring.devices.forEach(({ kind }, fabric) => {
    if (kind !== "c104" || routings.has(fabric)) return;
    const members = [...searchFrom(wiring, fabric).keys()];
    for (const [device, routing] of routeFabric(wiring, members)) {
      routings.set(device, routing);
      for (const link of LINKS) {
        const switchPort = { device, link };
        const port = wiring.neighbour(switchPort, "processor");
        if (port) terminals.push({ port, switchPort, fabric, header: headerFor(routing, link) });
      }
    }
  });
  terminals.sort((a, b) => a.port.device - b.port.device || a.port.link - b.port.link);
  return { routings, terminals };
}

/** Breadth first: each switch that can be reached, and the port of its parent that leads to it. */
function searchFrom(wiring: Wiring, root: number): Map<number, Port | undefined> {
  const parents = new Map<number, Port | undefined>([[root, undefined]]);
  for (const device of parents.keys()) {
    for (const link of LINKS) {
      const far = wiring.neighbour({ device, link }, "c104");
      if (far && !parents.has(far.device)) parents.set(far.device, { device, link });
    }
  }
  return parents;
}

function routeFabric(wiring: Wiring, members: readonly number[]): Map<number, Routing> {
  const given = new Map<number, Routing>();
  for (const index of members) {
    const device = wiring.devices[index];
    if (device.kind === "c104" && device.routing) given.set(index, device.routing);
  }
  if (given.size === 0) return routeAlongTree(wiring, centre(wiring, members[members.length - 1]));
  const bare = members.find((index) => !given.has(index));
  if (bare === undefined) return given;
  const { name, place } = wiring.devices[bare];
  refuse(place, `${name} has no intervals, but switches cabled to it do. Label all or none.`);
}

/** Half way from an outermost switch to the one farthest from it. */
function centre(wiring: Wiring, outermost: number): number {
  const parents = searchFrom(wiring, outermost);
  const path: number[] = [];
  for (let at = [...parents.keys()].at(-1); at !== undefined; at = parents.get(at)?.device) {
    path.push(at);
  }
  return path[path.length >> 1];
}

/** Terminals are numbered depth first, so that each subtree is one interval. */
function routeAlongTree(wiring: Wiring, root: number): Map<number, Routing> {
  const parents = searchFrom(wiring, root);
  const tables = new Map<number, { intervals: Interval[]; up: number | "invalid" }>();
  let labels = 0;
  const visit = (device: number, up: number | "invalid"): void => {
    const table: Interval[] = [];
    extend(table, labels - 1, up);
    for (const link of LINKS) {
      const far = wiring.neighbour({ device, link }, "c104");
      const parent = far && parents.get(far.device);
      if (far && parent?.device === device && parent.link === link) visit(far.device, far.link);
      else if (wiring.neighbour({ device, link }, "processor")) labels++;
      extend(table, labels - 1, link);
    }
    tables.set(device, { intervals: table, up });
  };
  visit(root, "invalid");

  const routings = new Map<number, Routing>();
  for (const [device, { intervals, up }] of tables) {
    extend(intervals, labels - 1, up);
    const next = LINKS.map((link) => wiring.neighbour({ device, link }, "c104")?.device);
    const links = LINKS.map((link) => ({
      intervals,
      deletesHeader: wiring.neighbour({ device, link }, "processor") !== undefined,
      continuesGroup: next[link] !== undefined && next[link] === next[link - 1],
    }));
    routings.set(device, { headerBytes: headerBytesFor(labels), links });
  }
  return routings;
}

/** The lowest label that a switch sends out by this link, or by the group that it is in. */
function headerFor({ links, headerBytes }: Routing, link: number): number[] {
  const groupOf = (member: number): number =>
    member > 0 && links[member].continuesGroup ? groupOf(member - 1) : member;
  for (const { intervals } of links) {
    const index = intervals.findIndex(
      ({ output }) => typeof output === "number" && groupOf(output) === groupOf(link),
    );
    if (index >= 0) return littleEndian(index > 0 ? intervals[index - 1].top + 1 : 0, headerBytes);
  }
  return [];
}
