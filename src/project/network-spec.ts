/** Makes the spec for a network, in which the settings overrule the description. */

import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { setting } from "../base/setting.js";
import { MEGABYTE } from "../base/size.js";
import { MODELS } from "../cpu/models.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { parseCollectorMap } from "../formats/collector-map.js";
import type { Network, DeviceDescription } from "../formats/network/description.js";
import { checkLimit } from "../formats/network/limits.js";
import type { Program } from "../formats/program.js";
import { decodeText } from "../formats/text.js";
import { makePlan } from "../network/make-plan.js";
import { describeNetwork, readDescription } from "../network/read.js";
import type { Settings } from "../system/settings.js";
import { countProcessors, loneSpec, programOf, rootOf, type SystemSpec } from "../system/spec.js";

const MAX_WORKERS = 32;
/** Anything higher in a `.map` is taken for a ROM or a device. */
const RAM_BYTES = 0x1000_0000;

export const describeObject = describeNetwork;

/** A `.map` gives no memory sizes, but its addresses show when a node needs more than the usual. */
export function describeFile(files: FileSystem, path: string): Network {
  const description = readDescription(files, path);
  const { processors } = parseCollectorMap(decodeText(readBinaryFile(files, path)).split("\n"));
  const sizes = new Map<string, number>();
  for (const { number, regions } of processors) {
    const inRam = regions.filter(({ offset, end }) => Math.max(offset, end) < RAM_BYTES);
    const top = inRam.reduce((most, { end }) => Math.max(most, end), 1);
    const bytes = 2 ** Math.ceil(Math.log2(top));
    if (bytes > MODELS.classic.defaultMemoryBytes) sizes.set(`node[${number}]`, bytes);
  }
  const devices = description.devices.map((device) =>
    device.kind === "processor"
      ? { ...device, memoryBytes: device.memoryBytes ?? sizes.get(device.name) }
      : device,
  );
  return { ...description, devices };
}

/** A `bootable` is sent by the host, in place of any programs that the description names. */
export function networkSpec(
  files: FileSystem,
  description: Network,
  bootable: Program | undefined,
  settings: Settings,
): SystemSpec {
  const adjust = (device: DeviceDescription): DeviceDescription =>
    device.kind !== "processor"
      ? device
      : {
          ...device,
          ...(bootable && { program: undefined, values: undefined }),
          model: settings.cpu ?? device.model ?? bootable?.model,
          clockMHz: settings.clockMHz ?? device.clockMHz,
          memoryBytes: settings.memoryBytes ?? device.memoryBytes,
        };
  const devices = description.devices.map(adjust);
  const adjusted = { ...description, devices, ...(bootable && { channels: [] }) };
  const planned = makePlan(files, adjusted, settings);
  // A chip with no cables needs no controller to set them up, so it starts as a lone one does.
  const isAlone = planned.devices.length === 1 && planned.cables.length === 0;
  const plan = isAlone ? { ...planned, controlChain: [] } : planned;
  const spec = { plan, isNetwork: true, bootable, settings };
  checkSpec(spec, isAlone);
  const program = programOf(spec, rootOf(plan));
  return { ...spec, bootable: program?.kind === "bootable" ? program : undefined };
}

/** For a host outside the emulator, which sends whatever it likes. */
export function unservedSpec(files: FileSystem, settings: Settings): SystemSpec {
  const { network: path } = settings;
  if (path === undefined) return loneSpec(files, "classic", settings);
  const description = describeFile(files, path);
  if (!description.host) {
    throw new InputError(`${path}: no link leads to the host. Name one as host.`);
  }
  const hasPrograms = description.devices.some(
    (device) => device.kind === "processor" && device.program !== undefined,
  );
  const unknown: Program = { kind: "bootable", path, model: "classic", bytes: new Uint8Array() };
  return networkSpec(files, description, hasPrograms ? undefined : unknown, settings);
}

function checkSpec({ plan, bootable, settings }: SystemSpec, isAlone: boolean): void {
  const { workers = 1, boot } = settings;
  const refuse = (reason: string) => new InputError(`${plan.path}: ${reason}`);
  if (!(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)) {
    throw new InputError(`Give from 1 to ${MAX_WORKERS} workers.`);
  }
  if (boot !== undefined && !isAlone) {
    throw new InputError(`${setting("boot")} is for a lone transputer. Leave it out.`);
  }
  if (countProcessors(plan) === 0) throw refuse("there is no processor to run. Add one to nodes.");
  const megabytes = plan.devices.reduce(
    (sum, device) => sum + (device.kind === "processor" ? device.memoryBytes / MEGABYTE : 0),
    0,
  );
  checkLimit(plan.path, "megabytes of memory", Math.ceil(megabytes));
  if (bootable && !plan.host) throw refuse("no link leads to the host. Name the one that boots.");
  if (!bootable && plan.programs.length === 0) {
    throw refuse(
      `no node has a program. Give them some, or run a bootable with this ${setting("network")}.`,
    );
  }
}
