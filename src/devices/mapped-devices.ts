/**
 * Devices in the address spaces of a system's chips. They lie outside RAM, where compiled code
 * leaves every access to the interpreter, so each is made once, in order, and at the same cycle on
 * both engines.
 */

import { InputError } from "../base/input-error.js";
import { record, section, type Description } from "../base/state.js";
import { BYTES, converted, COUNT, list, TEXT, WORD } from "../base/state-kinds.js";
import { printable } from "../base/text.js";
import { EMPTY_BUS, MemoryError, type Bus, type Width } from "../chip/memory.js";
import { hex, MOST_NEG } from "../chip/words.js";
import type { Machine } from "../machine/machine.js";

export interface MappedDevice {
  read(offset: number, width: Width): number;
  write(offset: number, value: number, width: Width): void;
  /** All that it holds, in a form of its own. */
  save(): Uint8Array;
  load(state: Uint8Array): void;
}

interface MappedRange {
  readonly node: string;
  readonly address: number;
  readonly bytes: number;
}

interface Mapping extends MappedRange {
  readonly device: MappedDevice;
}

interface SavedDevice extends MappedRange {
  readonly state: Uint8Array;
}

export class MappedDevices {
  readonly description: Description = MAPPED_DEVICES;
  /** While this is clear no device answers, so that looking at memory disturbs none. */
  isLive = false;
  private readonly mappings: Mapping[] = [];
  private readonly buses = new Map<Machine, DeviceBus>();

  map(machine: Machine, mapping: Mapping): void {
    const bus = this.buses.get(machine) ?? new DeviceBus(machine, this);
    bus.map(mapping);
    this.buses.set(machine, bus);
    this.mappings.push(mapping);
  }

  /** To be called after a ROM is fitted, which on a classic board replaces the bus. */
  reconnect(machine: Machine): void {
    this.buses.get(machine)?.connect();
  }

  save(): SavedDevice[] {
    return this.mappings.map(({ device, ...place }) => ({ ...place, state: device.save() }));
  }

  /** A device is code, which no file holds, so the same ones must have been mapped again. */
  load(saved: readonly SavedDevice[]): this {
    const describe = (places: readonly MappedRange[]): string =>
      places
        .map(({ node, address, bytes }) => `${bytes} bytes at ${hex(address)} of ${node}`)
        .join(", ") || "none";
    const [wanted, present] = [describe(saved), describe(this.mappings)];
    if (wanted !== present) {
      throw new InputError(
        `The run was saved with these devices: ${printable(wanted)}. It now has these: ${present}. ` +
          `Resume it through the library, with the same devices in the same order.`,
      );
    }
    this.mappings.forEach(({ device }, index) => device.load(saved[index].state));
    return this;
  }
}

const SAVED_DEVICE = record<SavedDevice>({
  node: ["node", TEXT],
  address: ["address", WORD],
  bytes: ["bytes", COUNT],
  state: ["state", BYTES],
});

const MAPPED_DEVICES = section(MappedDevices, "devices", 1, {
  this: [
    "devices",
    converted(
      list(SAVED_DEVICE),
      (devices: MappedDevices) => devices.save(),
      (saved, devices) => devices.load(saved),
    ),
  ],
});

/** Stands in front of a board's own bus. */
class DeviceBus implements Bus {
  readonly hasDevices = true;
  private readonly mappings: Mapping[] = [];
  private board = EMPTY_BUS;

  constructor(
    private readonly machine: Machine,
    private readonly owner: { readonly isLive: boolean },
  ) {}

  map(mapping: Mapping): void {
    const { memoryBytes, model } = this.machine;
    const { address: start, bytes } = mapping;
    const end = start + bytes;
    const ramEnd = MOST_NEG + memoryBytes + model.onChipBytes;
    const refuse = (reason: string) => new InputError(`A device at ${hex(start)} ${reason}.`);
    if ((start | bytes) & 3) throw refuse("must take whole words. Give multiples of 4");
    if (start < ramEnd) throw refuse(`would hide RAM. Put it at ${hex(ramEnd)} or above, or at 0`);
    if (end > 2 ** 31) throw refuse("would pass the top of memory, #7FFFFFFF. Make it smaller");
    const other = this.mappings.find((one) => start < one.address + one.bytes && end > one.address);
    if (other) throw refuse(`would overlap the one at ${hex(other.address)}. Move it`);
    this.mappings.push(mapping);
    this.connect();
  }

  connect(): void {
    const { memory, engine } = this.machine;
    if (memory.bus !== this) {
      this.board = memory.bus;
      memory.bus = this;
    }
    engine.blocks.clear();
  }

  claims(address: number): boolean {
    return this.mappingAt(address) !== undefined;
  }

  offsetOf(address: number): number {
    return this.claims(address) ? -1 : (this.board.offsetOf?.(address) ?? -1);
  }

  load(address: number, width: Width): number {
    const mapping = this.mappingAt(address);
    if (!mapping) return this.board.load(address, width);
    if (!this.owner.isLive) throw new MemoryError(address, "read");
    if (this.strays()) return 0;
    return narrow(mapping.device.read(address - mapping.address, width), width);
  }

  store(address: number, width: Width, value: number): void {
    const mapping = this.mappingAt(address);
    if (!mapping) return this.board.store(address, width, value);
    if (!this.owner.isLive) throw new MemoryError(address, "write");
    if (this.strays()) return;
    mapping.device.write(address - mapping.address, narrow(value, width), width);
  }

  /** An access cannot be undone, so a processor that is ahead must come back to make it. */
  private strays(): boolean {
    const { cpu } = this.machine;
    if (cpu.isSpeculating) cpu.stray();
    return cpu.isSpeculating;
  }

  private mappingAt(address: number): Mapping | undefined {
    return this.mappings.find((one) => address >= one.address && address < one.address + one.bytes);
  }
}

function narrow(value: number, width: Width): number {
  return width === 4 ? value | 0 : value & ((1 << (8 * width)) - 1);
}
