/** RAM as saved state: a list of pages, which checkpoints share for as long as they stay the same. */

import { asList } from "./state-kinds.js";
import { errorAt, type Kind } from "./state.js";

export const PAGE_SHIFT = 14;
export const PAGE_BYTES = 1 << PAGE_SHIFT;

/** Undefined for a page of zeros. The last may be short. */
type Page = Uint8Array | undefined;

const ZEROS = new Uint8Array(PAGE_BYTES);
const VALUE_BYTES = 8;

let areEqual = haveSameWords;

/** Most of a checkpoint's time goes in comparing pages, which a host may do ten times faster. */
export function comparePagesWith(native: (one: Uint8Array, other: Uint8Array) => boolean): void {
  areEqual = native;
}

/**
 * The bytes must be whole, aligned words. `beforeReplacing` is told of each page that loading is
 * about to change. `writtenIn` may give a flag for each page, which is 0 only if that has never been
 * written. Such a page is not read, for even that makes the host map it.
 */
export function pages<Owner>(
  bytesOf: (owner: Owner) => Uint8Array,
  beforeReplacing?: (owner: Owner, offset: number, page: Uint8Array) => void,
  writtenIn?: (owner: Owner) => Uint8Array | undefined,
): Kind<Owner> {
  return {
    save(owner, earlier: readonly Page[] | undefined) {
      const saved = windowsOn(bytesOf(owner), writtenIn?.(owner)).map((window, index) => {
        if (!window) return undefined;
        const before = earlier?.[index];
        if (holds(window, before)) return before;
        return before && holds(window, undefined) ? undefined : window.slice();
      });
      return earlier?.every((page, index) => page === saved[index]) ? earlier : saved;
    },
    load(saved, owner) {
      const all = bytesOf(owner);
      const windows = windowsOn(all, writtenIn?.(owner));
      asList(saved, windows.length).forEach((stored, index) => {
        if (stored === undefined && !windows[index]) return;
        const window = windowOn(all, index);
        const page = asPage(stored, index, window.length);
        if (holds(window, page)) return;
        const bytes = page ?? ZEROS.subarray(0, window.length);
        beforeReplacing?.(owner, index * PAGE_BYTES, bytes);
        window.set(bytes);
      });
      return owner;
    },
    hash(owner, digest) {
      windowsOn(bytesOf(owner), writtenIn?.(owner)).forEach((window, index) => {
        if (!window || holds(window, undefined)) return;
        digest.add(index);
        digest.addWords(wordsOf(window));
      });
    },
  };
}

/** About how much memory one checkpoint does not share with another. */
export function bytesApart(saved: unknown, other: unknown): number {
  if (saved === other || typeof saved !== "object" || saved === null) return 0;
  if (saved instanceof Uint8Array) return saved.length;
  let bytes = 0;
  for (const [key, value] of Array.isArray(saved) ? saved.entries() : Object.entries(saved)) {
    bytes += VALUE_BYTES + bytesApart(value, (other as Record<string, unknown> | undefined)?.[key]);
  }
  return bytes;
}

function asPage(stored: unknown, index: number, length: number): Page {
  if (stored === undefined) return undefined;
  if (!(stored instanceof Uint8Array) || stored.length !== length) {
    throw errorAt(index, `should be ${length} bytes`);
  }
  return stored.byteOffset % 4 === 0 ? stored : stored.slice();
}

function windowsOn(bytes: Uint8Array, written: Uint8Array | undefined): Page[] {
  const windows: Page[] = [];
  for (let index = 0; index * PAGE_BYTES < bytes.length; index++) {
    windows.push(written?.[index] === 0 ? undefined : windowOn(bytes, index));
  }
  return windows;
}

function windowOn(bytes: Uint8Array, index: number): Uint8Array {
  return bytes.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES);
}

function wordsOf({ buffer, byteOffset, length }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length / 4);
}

function holds(window: Uint8Array, page: Page): boolean {
  const isShort = window.length < PAGE_BYTES;
  return areEqual(window, page ?? (isShort ? ZEROS.subarray(0, window.length) : ZEROS));
}

function haveSameWords(one: Uint8Array, other: Uint8Array): boolean {
  const words = wordsOf(one);
  const others = wordsOf(other);
  for (let at = 0; at < words.length; at++) if (words[at] !== others[at]) return false;
  return true;
}
