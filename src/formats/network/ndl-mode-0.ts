/** In NDL, a C100 in mode 0 and the T9000 that it makes look like a classic chip (C100 §1.2.2). */
import { type Place, refuse } from "../../base/input-error.js";
import { C100_PAIRS, type DeviceDescription, type Network, type Port } from "./description.js";

type Hardware = Pick<Network, "devices" | "cables" | "host">;

/** A cable from one device's CLink0 to another's. */
export interface Clink0Cable {
  readonly names: readonly string[];
  readonly place: Place;
}

/** Gives each C100 that `isInMode0` its T9000, and leaves out the cables that this implies. */
export function joinMode0(
  hardware: Hardware,
  clink0Cables: readonly Clink0Cable[],
  isInMode0: (name: string) => boolean,
): Hardware {
  const t9000s = pairUp(hardware.devices, clink0Cables, isInMode0);
  const devices = hardware.devices.map((device, index): DeviceDescription => {
    if (device.kind !== "c100" || !isInMode0(device.name)) return device;
    const t9000 = t9000s.get(index);
    if (t9000 !== undefined) return { ...device, t9000 };
    refuse(device.place, `${device.name} is in mode 0. Connect its control.up to a T9000's.`);
  });
  const behind = new Set(t9000s.values());
  const isInner = ({ device, link }: Port) =>
    behind.has(device) || (t9000s.has(device) && link < C100_PAIRS);
  const cables = hardware.cables.filter(({ ends, place }) => {
    if (!ends.some(isInner)) return true;
    const [a, b] = ends;
    const isPair = t9000s.get(a.device) === b.device || t9000s.get(b.device) === a.device;
    if (isPair && a.link === b.link) return false;
    refuse(place, "in mode 0, connect each ds.link of the C100 to the same link of its T9000.");
  });
  const { host } = hardware;
  const device = host && t9000s.get(host.device);
  if (!host || device === undefined) return { devices, cables, host };
  return { devices, cables, host: { ...host, device, link: host.link % C100_PAIRS } };
}

/** By C100. */
function pairUp(
  devices: readonly DeviceDescription[],
  clink0Cables: readonly Clink0Cable[],
  isInMode0: (name: string) => boolean,
): Map<number, number> {
  const numbers = new Map(devices.map(({ name }, index) => [name, index]));
  const t9000s = new Map<number, number>();
  const used = new Set<number>();
  for (const { names, place } of clink0Cables) {
    const ends = names.flatMap((name) => numbers.get(name) ?? []);
    const c100 = ends.find((end) => devices[end].kind === "c100" && isInMode0(devices[end].name));
    const t9000 = ends.find((end) => devices[end].kind === "processor");
    if (c100 === undefined || t9000 === undefined) {
      refuse(
        place,
        "control.up must be connected to a control.down, or to the control port. " +
          "Only a C100 in mode 0 has it connected to a T9000's control.up.",
      );
    }
    if (ends.some((end) => used.has(end))) refuse(place, "a control link is used twice.");
    used.add(c100).add(t9000);
    t9000s.set(c100, t9000);
  }
  return t9000s;
}
