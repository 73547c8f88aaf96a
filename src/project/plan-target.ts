/** Makes the plan for a run, in which the command line overrules the description. */

import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { MODELS } from "../cpu/models.js";
import { MEGABYTE } from "../base/size.js";
import type { Settings } from "../system/launch.js";
import type { DeviceDescription } from "../formats/network/description.js";
import { checkLimit } from "../formats/network/limits.js";
import { makePlan } from "../network/make-plan.js";
import type { Plan } from "../network/plan.js";
import { readDescription } from "../network/read.js";
import { memoryShownBy } from "./map-memory.js";
import { countProcessors } from "../system/threads/placement.js";
import type { NetworkTarget } from "./target.js";

export function planTarget(
  files: FileSystem,
  { path, bootable }: NetworkTarget,
  settings: Settings,
): Plan {
  const description = readDescription(files, path);
  const shown = memoryShownBy(files, path);
  const memoryFor = (name: string): number | undefined => {
    const bytes = shown.get(name) ?? 0;
    return bytes > MODELS.classic.defaultMemoryBytes ? bytes : undefined;
  };
  const adjust = (device: DeviceDescription): DeviceDescription =>
    device.kind !== "processor"
      ? device
      : {
          ...device,
          ...(bootable && { program: undefined, values: undefined }),
          model: settings.cpu ?? device.model ?? bootable?.model,
          clockMHz: settings.clockMHz ?? device.clockMHz,
          memoryBytes: settings.memoryBytes ?? device.memoryBytes ?? memoryFor(device.name),
        };
  const devices = description.devices.map(adjust);
  const plan = makePlan(files, { ...description, devices, ...(bootable && { channels: [] }) });
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  if (countProcessors(plan) === 0) throw refuse("there is no processor to run. Add one to nodes.");
  const megabytes = plan.devices.reduce(
    (sum, device) => sum + (device.kind === "processor" ? device.memoryBytes / MEGABYTE : 0),
    0,
  );
  checkLimit(path, "megabytes of memory", Math.ceil(megabytes));
  if (bootable && !plan.host) throw refuse("no link leads to the host. Name the one that boots.");
  if (!bootable && plan.programs.length === 0) {
    throw refuse("no node has a program. Give them some, or run a bootable with this --network.");
  }
  return plan;
}
