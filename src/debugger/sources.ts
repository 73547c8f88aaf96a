/** The lines of source files, each read once. */

import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { entry } from "../base/lists.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeText } from "../formats/text.js";

const TAB_WIDTH = 8;
/** An image names its own sources, and they might be anything. */
const SOURCE_NAME = /\.(tasm|inc)$/i;

function expandTabs(line: string): string {
  const pad = (text: string) => text + " ".repeat(TAB_WIDTH - (text.length % TAB_WIDTH));
  return line.split("\t").reduce((text, part) => pad(text) + part);
}

export class SourceCache {
  private readonly lines = new Map<string, readonly string[]>();

  constructor(private readonly files: FileSystem) {}

  /** Empty if the file is not there to be read. */
  linesOf(path: string): readonly string[] {
    return entry(this.lines, path, () => this.read(path));
  }

  private read(path: string): string[] {
    try {
      const text = SOURCE_NAME.test(path) ? decodeText(readBinaryFile(this.files, path)) : "";
      return text === "" ? [] : text.replace(/\n$/, "").split("\n").map(expandTabs);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return [];
    }
  }
}
