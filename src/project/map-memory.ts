/** A `.map` gives no memory sizes, but its addresses show when a node needs more than the usual. */

import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { parseCollectorMap } from "../formats/collector-map.js";
import { decodeText } from "../formats/text.js";

/** Anything higher is taken for a ROM or a device. */
const RAM_BYTES = 0x1000_0000;

/** By the name of the node: the least power of two that holds all that is mapped. */
export function memoryShownBy(files: FileSystem, path: string): Map<string, number> {
  const { processors } = parseCollectorMap(decodeText(readBinaryFile(files, path)).split("\n"));
  const sizes = new Map<string, number>();
  for (const { number, regions } of processors) {
    const inRam = regions.filter(({ offset, end }) => Math.max(offset, end) < RAM_BYTES);
    const top = inRam.reduce((most, { end }) => Math.max(most, end), 1);
    sizes.set(`node[${number}]`, 2 ** Math.ceil(Math.log2(top)));
  }
  return sizes;
}
