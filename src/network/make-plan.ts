/** Turns a description into a plan. */
import type { FileSystem } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { Binder } from "./planning/binding.js";
import { Carriers } from "./planning/carriers.js";
import {
  type Network,
  type FaultDescription,
  PROCESSOR_LINKS,
  type NetworkSettings,
} from "../formats/network/description.js";
import { label } from "./planning/labelling.js";
import { checkLimit } from "../formats/network/limits.js";
import { range } from "../base/lists.js";
import type { PlannedDevice, LinkTraffic, Plan } from "./plan.js";
import { Memories, type MemorySettings } from "./planning/memories.js";
import { readPrograms } from "./planning/programs.js";
import { writesFor } from "./planning/register-writes.js";
import { Wiring } from "./planning/wiring.js";

const DEFAULTS: NetworkSettings = {
  dsLinkSpeed: 100,
  osLinkSpeed: 20,
  localizeErrors: false,
  vcpTiming: "ideal",
  seed: 0,
};

/** Throws an `InputError` that gives the place of the first fault. */
export function makePlan(
  files: FileSystem,
  description: Network,
  overrides: MemorySettings = {},
): Plan {
  const { path, host } = description;
  const count = (kind: string) => description.devices.filter((one) => one.kind === kind).length;
  checkLimit(path, "processors", count("processor"));
  checkLimit(path, "switches", count("c104"));
  const settings = { ...DEFAULTS, ...description.settings };
  const programs = readPrograms(files, description);
  const models = description.devices.map((device, index) =>
    device.kind === "processor"
      ? (device.model ?? programs.byDevice[index]?.program.model ?? "t9000")
      : undefined,
  );
  const memories = new Memories(files, description, models, overrides);
  const wiring = new Wiring(description, models, settings);
  const { routings, terminals } = label(wiring);
  const modes = wiring.devices.map((device, index) =>
    device.kind === "processor" ? linkModes(wiring, index, device.byteLinks) : [],
  );
  const carriers = new Carriers(wiring, modes, terminals);
  const binder = new Binder(description, programs, carriers);

  const devices = wiring.devices.map((device, index): PlannedDevice => {
    const writes = writesFor(wiring, index, settings, routings.get(index));
    const chip = { name: device.name, writes };
    if (device.kind === "c100") return { kind: "c100", ...chip };
    if (device.kind === "c104") return { kind: "c104", ...chip, position: device.position };
    const model = models[index] ?? "t9000";
    return {
      kind: "processor",
      ...chip,
      model,
      ...memories.of(device, model),
      linkModes: modes[index],
      program: programs.byDevice[index]?.index,
      arguments: binder.argumentsOf(index, device),
      ...carriers.usedBy(index),
    };
  });
  return {
    path,
    devices,
    cables: wiring.cables,
    host: host && { device: host.device, link: host.link },
    controlChain: controlChain(description, wiring),
    terminals,
    programs: programs.all,
    faults: faults(description, wiring),
    warnings: [...(description.warnings ?? []), ...binder.warnings.values(), ...memories.warnings],
    localizeErrors: settings.localizeErrors,
    vcpTiming: settings.vcpTiming,
  };
}

function linkModes(wiring: Wiring, device: number, byteLinks: readonly number[] = []) {
  return range(PROCESSOR_LINKS).map((link): LinkTraffic => {
    const socket = wiring.sockets[device][link];
    if (!socket) return "unused";
    const isBytes =
      !wiring.isT9000(device) ||
      socket.far === "host" ||
      byteLinks.includes(link) ||
      wiring.neighbour({ device, link }, "c100");
    return isBytes ? "bytes" : "packets";
  });
}

function controlChain({ controlChain = [] }: Network, wiring: Wiring): number[] {
  const controlled = range(wiring.devices.length).filter(
    (device) => wiring.devices[device].kind !== "processor" || wiring.isT9000(device),
  );
  return [...new Set([...controlChain, ...controlled])].filter(
    (device) => !wiring.isInMode0(device),
  );
}

function faults({ faults = [] }: Network, wiring: Wiring): FaultDescription[] {
  return faults
    .map(({ place, ...fault }): FaultDescription => {
      if (fault.kind === "halt") {
        const { kind, name } = wiring.devices[fault.device];
        if (kind !== "processor") refuse(place, `${name} is not a processor. Cut its cables.`);
        return fault;
      }
      const { port } = fault;
      const far = wiring.sockets[port.device][port.link]?.far;
      if (!far || far === "host") {
        refuse(place, `${wiring.nameOf(port)} has no cable to another device.`);
      }
      if (fault.kind === "corrupt" && !wiring.isDsLink(port)) {
        refuse(place, `${wiring.nameOf(port)} is an OS-Link, which has no tokens to corrupt.`);
      }
      return fault;
    })
    .sort((a, b) => a.nanoseconds - b.nanoseconds);
}
