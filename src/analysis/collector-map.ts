/** The processes in the report of `icollect -p`, which lies beside a bootable. */

import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { InputError } from "../base/input-error.js";
import { parseCollectorMap } from "../formats/collector-map.js";
import { decodeText } from "../formats/text.js";
import { MOST_NEG } from "../chip/words.js";
import { Symbols } from "./symbols.js";

/** By the processor's number. */
export function symbolsInMap(text: string): Map<number, Symbols> {
  const symbols = new Map<number, Symbols>();
  for (const { number, entries, regions } of parseCollectorMap(text.split("\n")).processors) {
    symbols.set(number, new Symbols({ base: MOST_NEG, bytes: 2 ** 32, labels: entries, regions }));
  }
  return symbols;
}

/** Empty if there is no map that can be read: a program can be debugged without its names. */
export function readCollectorMap(files: FileSystem, bootable: string): Map<number, Symbols> {
  const stem = bootable.replace(/\.\w*$/, "");
  const path = [`${stem}.map`, `${stem}.MAP`].find((name) => files.stat(name));
  try {
    return symbolsInMap(path ? decodeText(readBinaryFile(files, path)) : "");
  } catch (error) {
    if (error instanceof InputError) return new Map();
    throw error;
  }
}
