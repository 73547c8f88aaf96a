/** A ROM at the top of the address space: a T9000's boot bank (§10.5.1), or a classic board's. */

import { MemoryError, type Bus, type Width } from "./memory.js";

export const BOOT_BANK_BASE = 0x7f000000;
export const BOOT_BANK_BYTES = 0x1000000;

/** Where a T9000 finds its first process (§8.4), and where a classic chip begins. */
export const BOOT_IPTR = 0x7ffffff8;
export const BOOT_WPTR = 0x7ffffffc;
export const CLASSIC_RESET_CODE = 0x7ffffffe;

/** A guess: the part of a ROM outside its image reads as an erased EPROM does. */
export const ERASED = 0xff;

/** The address of an image's first byte, when its last is at the top of store. */
export function romBase(bytes: number): number {
  return 2 ** 31 - bytes;
}

export function readRom(image: Uint8Array, offset: number, width: Width): number {
  let value = 0;
  for (let byte = width - 1; byte >= 0; byte--) {
    value = (value << 8) | (image[offset + byte] ?? ERASED);
  }
  return value;
}

export class BootBank implements Bus {
  constructor(private readonly image: Uint8Array) {}

  load(address: number, width: Width): number {
    if (address < BOOT_BANK_BASE) throw new MemoryError(address, "read");
    return readRom(this.image, address - romBase(this.image.length), width);
  }

  /** The bank is read-only, yet all of its addresses are legal, so a write does nothing. */
  store(address: number): void {
    if (address < BOOT_BANK_BASE) throw new MemoryError(address, "write");
  }
}
