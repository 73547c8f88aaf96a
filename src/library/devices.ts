/** Checks a caller's devices, and puts them on their nodes. */

import { InputError } from "../base/input-error.js";
import { hex } from "../chip/words.js";
import type { MappedDevice } from "../devices/mapped-devices.js";
import type { System, SystemNode } from "../system/system.js";
import type { Device, DeviceMapping } from "./api/transputer.js";
import { BYTES, check, checkFields, kind, STRING, wholeNumber, WORD } from "./arguments.js";
import type { FieldKinds } from "./arguments.js";

const DEVICE = kind<Device>("an object with a read or a write method", (value) => {
  const { read, write } = Object(value) as Device;
  const methods = [read, write].filter((method) => method !== undefined);
  return methods.length > 0 && methods.every((method) => typeof method === "function");
});

const MAPPING: FieldKinds<DeviceMapping> = {
  node: STRING,
  address: WORD,
  bytes: wholeNumber(4),
  device: DEVICE,
};

/** Runs one of a device's methods. It may keep an exception for later, and give undefined. */
type Caller = <Result>(method: () => Result) => Result | undefined;

export function mapDevices(system: System, mappings: readonly DeviceMapping[]): void {
  mappings.forEach((given, index) => {
    const mapping = checkFields(`options.devices[${index}]`, given, MAPPING);
    const methods = [mapping.device?.save, mapping.device?.load].filter(Boolean);
    if (methods.length === 1 || methods.some((method) => typeof method !== "function")) {
      throw new InputError("A device must have both a save and a load method, or neither.");
    }
    const { node: name = system.root.name } = mapping;
    const node = system.nodes.find((each) => each.name === name);
    if (node) return mapDevice(system, node, mapping, (method) => method());
    throw new InputError(
      `There is no node ${JSON.stringify(name)}. The first is "${system.nodes[0].name}".`,
    );
  });
}

export function mapDevice(
  { devices }: System,
  { name: node, machine }: SystemNode,
  mapping: DeviceMapping,
  call: Caller,
): void {
  const address = check("address", mapping.address, WORD) | 0;
  const bytes = check("bytes", mapping.bytes, MAPPING.bytes);
  const given = check("device", mapping.device, DEVICE);
  const read: MappedDevice["read"] = (offset, width) =>
    given.read ? check("What a device reads as", given.read(offset, width), WORD) : 0;
  const device: MappedDevice = {
    read: (offset, width) => call(() => read(offset, width)) ?? 0,
    write: (offset, value, width) => call(() => given.write?.(offset, value, width)),
    save: () => (given.save ? check("What a device saves", given.save(), BYTES) : new Uint8Array()),
    load(state) {
      if (given.load || state.length === 0) return given.load?.(state);
      throw new InputError(`The device at ${hex(address)} has saved state. Give it a load method.`);
    },
  };
  devices.map(machine, { node, address, bytes, device });
}
