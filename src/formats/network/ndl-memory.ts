/** The size of a node's memory, from NDL's `memory` or `memsize`. */
import { type Place, refuse } from "../../base/input-error.js";
import { KILOBYTE } from "../../base/size.js";
import { MIN_MEMORY_BYTES } from "../../chip/memory.js";
import { hex, MOST_NEG } from "../../chip/words.js";
import { isList, type NetworkValue, wholeNumberOf } from "./expression.js";
import { memorySize } from "./limits.js";

/** The flags of a block. SYSTEM and RESERVED tell the tools how they may use RAM. */
export const MEMORY_FLAGS = { RAM: 0, ROM: 1, SYSTEM: 2, RESERVED: 4 };
const ALL_FLAGS = 7;

/**
 * The value is a number of bytes, or blocks. Only RAM that runs on from MostNeg is emulated.
 * A line gives one warning, however many nodes and blocks it describes.
 */
export function memoryOf(
  value: NetworkValue,
  place: Place,
  warnings: Map<string, string>,
): number | undefined {
  if (!isList(value)) return emulatedSize(wholeNumberOf(value, place), place);
  const ram = value
    .map((block) => readBlock(block, place))
    .filter(({ flags }) => !(flags & MEMORY_FLAGS.ROM))
    .sort((a, b) => a.offset - b.offset);
  let end = 0;
  for (const { offset, length } of ram) {
    if (offset <= end) {
      end = Math.max(end, offset + length);
      continue;
    }
    if (warnings.has(place)) break;
    const block = `the memory at ${hex(offset + MOST_NEG)}`;
    const reason = `it does not run on from ${hex(MOST_NEG)}`;
    warnings.set(place, `${place}: ${block} is left out, with any more like it, since ${reason}.`);
  }
  return end > 0 ? emulatedSize(end, place) : undefined;
}

function readBlock(block: NetworkValue, place: Place) {
  const fields = isList(block) ? block.map((field) => wholeNumberOf(field, place)) : [];
  const [base, length, flags] = fields;
  if (fields.length !== 3 || length < 0 || flags < 0 || flags > ALL_FLAGS) {
    refuse(place, "memory is a list of [base, length, flags], as in [[#80000000, 8 * M, RAM]].");
  }
  return { offset: (base - MOST_NEG) >>> 0, length, flags };
}

/** In whole kilobytes. A node may be described with nothing but its chip's own RAM. */
function emulatedSize(bytes: number, place: Place): number {
  return memorySize(
    bytes > 0 ? Math.max(Math.ceil(bytes / KILOBYTE) * KILOBYTE, MIN_MEMORY_BYTES) : bytes,
    place,
  );
}
