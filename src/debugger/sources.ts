/** The lines of source files, each read once, and the names that they give to a workspace's words. */

import type { Symbols } from "../analysis/symbols.js";
import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { entry } from "../base/lists.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeText } from "../formats/text.js";
import type { AddressSpace } from "../machine/inspect.js";
import { codeFrom } from "./inspect/backtrace.js";

const TAB_WIDTH = 8;
/** An image names its own sources, and they might be anything. */
const SOURCE_NAME = /\.(tasm|inc)$/i;
const LOCAL_ACCESS = /\b(?:ldl|stl|ldlp)\s+(@?[a-z_][\w.]*)/gi;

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

  /** By word from Wptr: what the source calls each in the code that comes next. */
  namesOfLocals(space: AddressSpace, iptr: number, symbols: Symbols): Map<number, string> {
    const names = new Map<number, string>();
    if (!symbols.lineAt(iptr)) return names;
    const constants = new Map<string, number>();
    for (const [name, value] of symbols.constants) constants.set(name.toLowerCase(), value);
    for (const [{ address, operation, operand }, bytes] of codeFrom(space, iptr)) {
      const source = /^(ldl|stl|ldlp)$/.test(operation?.mnemonic ?? "") && symbols.lineAt(address);
      const word = operand + bytes / 4;
      if (!source || names.has(word)) continue;
      const owner = symbols.nameAt(address)?.replace(/[@+].*/, "");
      const valueOf = (name: string) =>
        constants.get((name.startsWith("@") ? owner + name : name).toLowerCase());
      const text = this.linesOf(source.file)[source.line - 1] ?? "";
      const match = [...text.matchAll(LOCAL_ACCESS)].find(([, name]) => valueOf(name) === operand);
      if (match) names.set(word, match[1]);
    }
    return names;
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
