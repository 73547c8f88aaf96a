import type { Width } from "../chip/memory.js";
import { Cpu } from "../cpu/cpu.js";
import { Permission } from "../cpu/protection.js";

/** A processor whose plain RAM can shrink, and which tells the bus of a device instruction. */
export class BoardCpu extends Cpu {
  override setStatus(status: number): void {
    super.setStatus(status);
    this["plainWords"] = Math.min(this["plainWords"], this.memory.size / 4);
  }

  override load(address: number, width: Width, access = Permission.Read): number {
    if ((access & Permission.Device) === 0) return super.load(address, width, access);
    return this.asDevice(() => super.load(address, width, access));
  }

  override store(address: number, width: Width, value: number, access = Permission.Write): void {
    if ((access & Permission.Device) === 0) super.store(address, width, value, access);
    else this.asDevice(() => super.store(address, width, value, access));
  }

  private asDevice<Result>(access: () => Result): Result {
    this.memory.isDeviceAccess = true;
    try {
      return access();
    } finally {
      this.memory.isDeviceAccess = false;
    }
  }
}
