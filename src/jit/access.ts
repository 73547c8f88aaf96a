/** Compiles accesses to guest memory, with the guards that they need. */

import { CODE } from "../chip/code-map.js";
import { RAM_BASE } from "../chip/memory.js";
import { MOST_NEG } from "../chip/words.js";
import { Local } from "./function-builder.js";
import { journalAccess } from "./journalling.js";
import { Handover, REGION_SHIFT, RegionField } from "./layout.js";
import { constant, type Path, type StackValue } from "./path.js";
import { get, i32, int, plus, ZERO, type Code, type Load, type Store } from "./wasm/code.js";

/** A unit checks at most this much workspace on entry. */
const MAX_TOUCHED_BYTES = 1 << 16;

/** A place in RAM, as a WebAssembly load or store wants it. */
export interface RamPlace {
  readonly offset: number;
  readonly base: Code;
  /** Its distance from the frame, if it is in the workspace that was checked on entry. */
  readonly frameOffset?: number;
}

/** An address plus a constant. What is known about it is kept. */
export function displace(path: Path, address: StackValue, bytes: number): StackValue {
  if (address.constant !== undefined) return constant(address.constant + bytes);
  if (address.frameOffset !== undefined) return path.workspaceAddress(address.frameOffset + bytes);
  return (bytes | 0) === 0 ? address : path.compute(plus(address.code, bytes));
}

/** Guards an access of 1, 2, 4 or 8 bytes, or of 16 for `call`. */
export function locate(path: Path, address: StackValue, bytes: number, isStore: boolean): RamPlace {
  const { target, unit, isProtected, checksWorkspace } = path.builder;
  const { frameOffset, constant: known } = address;
  const alignment = Math.min(bytes, 4) - 1;
  const words = (bytes + 3) >> 2;

  if (frameOffset !== undefined && (frameOffset & alignment) === 0 && !checksWorkspace) {
    const isNear = Math.abs(frameOffset) < MAX_TOUCHED_BYTES;
    if (isNear && unit.touched.include(frameOffset & ~3, 4 * words, MAX_TOUCHED_BYTES)) {
      if (isStore && !unit.stored.include(frameOffset & ~3, 4 * words, 4 * CODE)) {
        path.guardStore(plus(get(Local.Frame), frameOffset), words);
      }
      return { offset: RAM_BASE + frameOffset, base: get(Local.Frame), frameOffset };
    }
  }
  const fixed = known === undefined || isProtected ? -1 : known ^ MOST_NEG;
  if (fixed >= 0 && fixed <= target.ramBytes - bytes && (fixed & alignment) === 0) {
    if (isStore) path.guardStore(int(fixed), words);
    return { offset: RAM_BASE + fixed, base: ZERO };
  }

  let base: Code;
  if (isProtected) {
    if (alignment > 0) path.guard(i32.and(address.code, int(alignment)));
    base = offsetOfSpan(path, address, int(bytes), isStore);
  } else {
    base = path.compute(plus(address.code, MOST_NEG)).code;
    path.guard(target.isOutside(base, bytes));
  }
  if (isStore) path.guardStore(base, words);
  return { offset: RAM_BASE, base };
}

/** The offset in RAM of some bytes, which must be few enough not to wrap a word. */
export function offsetOfSpan(path: Path, address: StackValue, bytes: Code, isStore: boolean): Code {
  if (!path.builder.isProtected) {
    const { code } = path.compute(plus(address.code, MOST_NEG));
    path.guard(i32.gtU(code, i32.sub(int(path.builder.target.ramBytes), bytes)));
    return code;
  }
  const region = path.compute(i32.shl(i32.shrU(address.code, int(30)), int(REGION_SHIFT)));
  const field = (name: RegionField): Code => i32.load(Handover.Regions + name, region.code);
  const within = path.compute(i32.sub(address.code, field(RegionField.Start))).code;
  const size = field(isStore ? RegionField.WritableBytes : RegionField.ReadableBytes);
  // An address below the start gives a negative number, and all else here is under 2^31.
  path.guard(i32.gtU(i32.or(i32.add(within, bytes), i32.and(within, int(MOST_NEG))), size));
  return path.compute(i32.add(within, field(RegionField.Offset))).code;
}

export function loadWord(path: Path, address: StackValue): StackValue {
  return loadPlace(path, locate(path, address, 4, false));
}

export function loadPlace(path: Path, place: RamPlace): StackValue {
  const { offset, base, frameOffset } = place;
  journalAccess(path, place, 4, false);
  const known = path.remembered.find((word) => word.offset === frameOffset);
  if (known) return known.value;
  const value = path.compute(i32.load(offset, base));
  if (frameOffset !== undefined) path.remember(frameOffset, value);
  return value;
}

/** The code that reads anything but a word. */
export function load(path: Path, address: StackValue, bytes: number, read: Load): Code {
  const place = locate(path, address, bytes, false);
  journalAccess(path, place, bytes, false);
  return read(place.offset, place.base);
}

export function within({ offset, base, frameOffset }: RamPlace, bytes: number): RamPlace {
  const moved = frameOffset === undefined ? undefined : frameOffset + bytes;
  return { offset: offset + bytes, base, frameOffset: moved };
}

/** No guard may follow a store until the next checkpoint. */
export function store(path: Path, place: RamPlace, bytes: number, write: Store, value: Code): void {
  path.settle();
  journalAccess(path, place, bytes, true);
  path.emit(write(place.offset, place.base, value));
  if (place.frameOffset === undefined) path.remembered = [];
  else path.forget(place.frameOffset, bytes);
  path.hasStored = true;
}

export function storePlace(path: Path, place: RamPlace, value: StackValue): void {
  store(path, place, 4, i32.store, value.code);
  if (place.frameOffset !== undefined) path.remember(place.frameOffset, value);
}

export function storeWord(path: Path, address: StackValue, value: StackValue): void {
  storePlace(path, locate(path, address, 4, true), value);
}
