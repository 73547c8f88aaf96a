/** The regions of a P-process, and its logical addresses (§5.2). */

import { Reg } from "../chip/registers.js";

/** The permissions that an access needs, as they lie in a region descriptor. */
export enum Permission {
  Read = 0,
  Write = 1,
  Execute = 2,
  /** Marks an access by a device instruction, and a region that allows no other. */
  Device = 8,
}

const AT_TOP = 4;
const FLAG_BITS = 0xf;
const QUARTER = 1 << 30;
const MIN_REGION_BYTES = 256;

/** The size of a region. The null descriptor, and any that is not valid, gives 0. */
export function regionBytes(descriptor: number): number {
  const address = descriptor & ~FLAG_BITS;
  const bytes = (address & -address) << 1;
  return bytes >= MIN_REGION_BYTES ? bytes : 0;
}

/** The lowest logical address of a region. */
export function regionStart(region: number, descriptor: number): number {
  return (region << 30) | (descriptor & AT_TOP ? QUARTER - regionBytes(descriptor) : 0);
}

/** The physical address of that lowest address. */
export function regionBase(descriptor: number): number {
  return descriptor & -regionBytes(descriptor);
}

export function permits(descriptor: number, access: number): boolean {
  const missing = access & ~descriptor & (Permission.Write | Permission.Execute);
  return missing === 0 && (descriptor & ~access & Permission.Device) === 0;
}

/** The physical address, or undefined for an access violation. */
export function translate(reg: Int32Array, address: number, access: number): number | undefined {
  const region = address >>> 30;
  const descriptor = reg[Reg.Region + region];
  const within = (address - regionStart(region, descriptor)) >>> 0;
  if (within >= regionBytes(descriptor) || !permits(descriptor, access)) return undefined;
  return regionBase(descriptor) | within;
}
