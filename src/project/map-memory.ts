/** A `.map` gives no memory sizes, but its addresses show when a node needs more than the usual. */

import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeText } from "../formats/text.js";

const HEADING = /^\s*memory map for .*processor (\d+)/im;
/** A region's start, end and length. */
const REGION = /#8[0-9a-f]{7}\s+#8([0-9a-f]{7})\s+\d+/gi;

/** By the name of the node: the least power of two that holds all that is mapped. */
export function memoryShownBy(files: FileSystem, path: string): Map<string, number> {
  const pieces = decodeText(readBinaryFile(files, path)).split(HEADING);
  const sizes = new Map<string, number>();
  for (let at = 1; at < pieces.length; at += 2) {
    const ends = Array.from(pieces[at + 1].matchAll(REGION), ([, end]) => parseInt(end, 16));
    const top = ends.reduce((most, end) => Math.max(most, end), 1);
    sizes.set(`node[${Number(pieces[at])}]`, 2 ** Math.ceil(Math.log2(top)));
  }
  return sizes;
}
