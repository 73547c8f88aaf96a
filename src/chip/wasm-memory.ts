/** Reserves a chip's Wasm memory. The host commits each page of it when that is first written. */

import { InputError } from "../base/input-error.js";
import { OUT_OF_MEMORY } from "../base/system-errors.js";

export const WASM_PAGE_BYTES = 0x10000;

/**
 * The versions of V8 that have this method do count a shared memory, but only at its initial size.
 * The earlier ones are slow to grow one, since they visit every other.
 */
const GROWS_FOR_FREE = "toResizableBuffer" in WebAssembly.Memory.prototype;

/** More than V8 lets be added outside its heap before it collects. */
const BALLAST_BYTES = 72 * 1024 * 1024;

/**
 * To be held by a system whose memories are shared. V8 counts it, though it is never touched, and
 * so frees the memories of the systems that came before.
 */
export function makeBallast(): ArrayBuffer {
  return new ArrayBuffer(BALLAST_BYTES);
}

/**
 * V8 counts the whole of an ordinary memory as in use, and collects its heap for every 64 MB of
 * them, so that making many takes quadratic time. It does not count a memory that is declared
 * `shared`, though no other thread sees it. It is also in no hurry to free one.
 */
export function reserveMemory(pages: number, shared: boolean): WebAssembly.Memory {
  try {
    const initial = shared && GROWS_FOR_FREE ? 0 : pages;
    const memory = new WebAssembly.Memory({ initial, maximum: pages, shared });
    if (initial < pages) memory.grow(pages);
    return memory;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(OUT_OF_MEMORY);
  }
}
