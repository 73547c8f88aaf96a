/** Memory as one process sees it, read without touching a device or changing any state. */

import type { Width } from "../../chip/memory.js";
import { instructionAt } from "../../cpu/flow.js";
import type { Groupable } from "../../cpu/grouper/grouper.js";
import { Permission, translate } from "../../cpu/protection.js";
import { peek } from "../../machine/inspect.js";
import type { Machine } from "../../machine/machine.js";

export class AddressSpace {
  constructor(
    readonly machine: Machine,
    /** For a P-process, registers that hold its regions. */
    private readonly regions?: Int32Array,
  ) {}

  /** NaN if the address leads nowhere. */
  physical(address: number): number {
    if (Number.isNaN(address)) return NaN;
    return this.regions
      ? (translate(this.regions, address | 0, Permission.Read) ?? NaN)
      : address | 0;
  }

  /** NaN where there is no memory. */
  read(address: number, width: Width = 4): number {
    return peek(this.machine.memory, this.physical(address), width);
  }

  readonly byteAt = (address: number): number => this.read(address, 1);

  instructionAt(address: number): Groupable | undefined {
    return Number.isNaN(this.byteAt(address)) ? undefined : instructionAt(this.byteAt, address);
  }
}

export function runningSpace(machine: Machine): AddressSpace {
  const { cpu } = machine;
  return new AddressSpace(machine, cpu.isProtected ? cpu.reg : undefined);
}
