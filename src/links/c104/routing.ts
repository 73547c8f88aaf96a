/**
 * The routing registers of one C104 link, and the choice that they make. The set of registers is
 * INMOS's, but we lack the data sheet, so their addresses and bits are guesses.
 */

export const C104_LINKS = 32;
export const INTERVALS = 36;

/** Link n's registers are at this plus #100 times n. */
export const ROUTING0 = 0x4000;

export enum RoutingRegister {
  PacketMode = 0x01,
  PacketCommand = 0x02,
  RandomBase = 0x03,
  RandomRange = 0x04,
  RandomSeed = 0x05,
  Interval0 = 0x10,
}

export enum PacketMode {
  TwoByteHeader = 1,
  Randomize = 2,
  Delete = 4,
  /** In the same group as the link before. */
  Grouped = 8,
}

export enum IntervalBit {
  /** The highest header that it covers. */
  Top = 0xffff,
  Link = 0x1f_0000,
  Discard = 0x100_0000,
  Invalid = 0x200_0000,
}

export const INTERVAL_LINK_SHIFT = 16;

const UNUSED_INTERVAL = IntervalBit.Invalid | IntervalBit.Top;
const REGISTERS = RoutingRegister.Interval0 + INTERVALS;

/** Indexed by register. The seed's place holds the generator, whose low half reads as the seed. */
export function createRouting(): Int32Array {
  return resetRouting(new Int32Array(REGISTERS));
}

export function resetRouting(routing: Int32Array): Int32Array {
  return routing.fill(0).fill(UNUSED_INTERVAL, RoutingRegister.Interval0);
}

export function readRouting(routing: Int32Array, register: number): number | undefined {
  const mask = maskOf(register);
  return mask === 0 ? undefined : routing[register] & mask;
}

export function writeRouting(routing: Int32Array, register: number, value: number): boolean {
  const mask = maskOf(register);
  if (mask !== 0) routing[register] = value & mask;
  return mask !== 0;
}

/** The first interval that reaches the header. */
export function intervalOf(routing: Int32Array, header: number): number {
  for (let register: number = RoutingRegister.Interval0; register < REGISTERS; register++) {
    if ((routing[register] & IntervalBit.Top) >= header) return routing[register];
  }
  return UNUSED_INTERVAL;
}

/** A guess: a linear congruential generator, of which the top half is used. */
export function randomHeader(routing: Int32Array): number {
  const next = (Math.imul(routing[RoutingRegister.RandomSeed], 1_664_525) + 1_013_904_223) | 0;
  routing[RoutingRegister.RandomSeed] = next;
  const range = Math.max(routing[RoutingRegister.RandomRange], 1);
  return routing[RoutingRegister.RandomBase] + ((next >>> 16) % range);
}

function maskOf(register: number): number {
  if (register === RoutingRegister.PacketMode) return 0xf;
  if (register >= RoutingRegister.RandomBase && register <= RoutingRegister.RandomSeed) {
    return 0xffff;
  }
  const isInterval = register >= RoutingRegister.Interval0 && register < REGISTERS;
  return isInterval ? UNUSED_INTERVAL | IntervalBit.Link | IntervalBit.Discard : 0;
}
