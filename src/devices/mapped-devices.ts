/**
 * Devices in a chip's address space. They lie outside RAM, where compiled code leaves every access
 * to the interpreter, so each is made once, in order, and at the same cycle on both engines.
 */

import { InputError } from "../base/input-error.js";
import { EMPTY_BUS, MemoryError, type Bus, type Width } from "../chip/memory.js";
import { hex, MOST_NEG } from "../chip/words.js";
import type { Machine } from "../machine/machine.js";

export interface MappedDevice {
  read(offset: number, width: Width): number;
  write(offset: number, value: number, width: Width): void;
}

interface Window {
  readonly start: number;
  readonly end: number;
  readonly device: MappedDevice;
}

/** Stands in front of the board's own bus. */
export class MappedDevices implements Bus {
  /** While this is clear no device answers, so that looking at memory disturbs none. */
  isLive = false;
  private readonly windows: Window[] = [];
  private board = EMPTY_BUS;

  constructor(private readonly machine: Machine) {}

  map(start: number, bytes: number, device: MappedDevice): void {
    const { memoryBytes, model } = this.machine;
    const end = start + bytes;
    const ramEnd = MOST_NEG + memoryBytes + model.onChipBytes;
    const refuse = (reason: string) => new InputError(`A device at ${hex(start)} ${reason}.`);
    if ((start | bytes) & 3) throw refuse("must take whole words. Give multiples of 4");
    if (start < ramEnd) throw refuse(`would hide RAM. Put it at ${hex(ramEnd)} or above, or at 0`);
    if (end > 2 ** 31) throw refuse("would pass the top of memory, #7FFFFFFF. Make it smaller");
    const other = this.windows.find((window) => start < window.end && end > window.start);
    if (other) throw refuse(`would overlap the one at ${hex(other.start)}. Move it`);
    this.windows.push({ start, end, device });
    this.connect();
  }

  /** To be called again after a ROM is fitted, which on a classic board replaces the bus. */
  connect(): void {
    const { memory, engine } = this.machine;
    if (this.windows.length === 0) return;
    if (memory.bus !== this) [this.board, memory.bus] = [memory.bus, this];
    engine.blocks.clear();
  }

  claims(address: number): boolean {
    return this.windowAt(address) !== undefined;
  }

  offsetOf(address: number): number {
    return this.claims(address) ? -1 : (this.board.offsetOf?.(address) ?? -1);
  }

  load(address: number, width: Width): number {
    const window = this.windowAt(address);
    if (!window) return this.board.load(address, width);
    if (!this.isLive) throw new MemoryError(address, "read");
    return narrow(window.device.read(address - window.start, width), width);
  }

  store(address: number, width: Width, value: number): void {
    const window = this.windowAt(address);
    if (!window) return this.board.store(address, width, value);
    if (!this.isLive) throw new MemoryError(address, "write");
    window.device.write(address - window.start, narrow(value, width), width);
  }

  private windowAt(address: number): Window | undefined {
    return this.windows.find(({ start, end }) => address >= start && address < end);
  }
}

function narrow(value: number, width: Width): number {
  return width === 4 ? value | 0 : value & ((1 << (8 * width)) - 1);
}
