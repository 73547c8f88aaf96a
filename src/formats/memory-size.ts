import { KILOBYTE, MEGABYTE, readSize } from "../base/size.js";
import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../chip/memory.js";

/** Completes "Give a size …". */
export const MEMORY_SIZES = `from ${MIN_MEMORY_BYTES / KILOBYTE}K to ${MAX_MEMORY_BYTES / MEGABYTE}M, such as 4M`;

/** Undefined unless a chip may have that much. */
export function readMemorySize(text: string): number | undefined {
  const bytes = readSize(text);
  const fits = bytes >= MIN_MEMORY_BYTES && bytes <= MAX_MEMORY_BYTES && bytes % 4 === 0;
  return fits ? bytes : undefined;
}
