/** Copies of typed arrays, in pages that are shared for as long as they stay the same. */

export const PAGE_BYTES = 16 * 1024;
export const ZERO_PAGE = new Uint8Array(PAGE_BYTES);

/** The last may be short. None is ever changed. */
export type Pages = readonly Uint8Array[];

/** Views of an array's own bytes, a page each. */
export function windowsOn({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array[] {
  return Array.from({ length: Math.ceil(byteLength / PAGE_BYTES) }, (_, page) => {
    const start = page * PAGE_BYTES;
    return new Uint8Array(buffer, byteOffset + start, Math.min(PAGE_BYTES, byteLength - start));
  });
}

/** Gives back `earlier` itself if nothing has changed. */
export function copyPages(windows: Pages, earlier?: Pages): Pages {
  const pages = windows.map((window, index) => {
    const page = earlier?.[index] ?? ZERO_PAGE;
    return isSame(window, page) ? page : window.slice();
  });
  return earlier?.every((page, index) => page === pages[index]) ? earlier : pages;
}

export function isSame(one: Uint8Array, other: Uint8Array): boolean {
  return Buffer.compare(one, other) === 0;
}
