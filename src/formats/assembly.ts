/** Assembly source files (`.tasm`), and the search for the files that they include. */

import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { assemble, type Assembly } from "../asm/assemble.js";
import type { IncludeReader, SourceFile } from "../asm/expander.js";
import { MAX_SOURCE_BYTES } from "../asm/limits.js";
import { InputError } from "../base/input-error.js";
import { findFile, leadsToFile } from "./find-file.js";
import { decodeText } from "./text.js";

/** This module lies two folders down in the sources, but one in the bundle. */
export function packageFolder(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && folder !== dirname(folder)) {
    folder = dirname(folder);
  }
  return folder;
}

function readSource(path: string): SourceFile {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  if (!existsSync(path)) throw refuse("there is no such file. Check its name and folder.");
  if (!leadsToFile(path))
    throw refuse("this is not an ordinary file. Name a file of assembly source.");
  if (statSync(path).size > MAX_SOURCE_BYTES) {
    throw refuse(`a source file may hold at most ${MAX_SOURCE_BYTES} bytes. Is it the right file?`);
  }
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw refuse(`the file cannot be read (${code}). Check its permissions.`);
  }
  const text = decodeText(bytes);
  const zero = text.indexOf("\0");
  if (zero >= 0) {
    const line = text.slice(0, zero).split("\n").length;
    throw refuse(
      `line ${line} holds a zero byte, which source text cannot. ` +
        `Remove it, or if this is a binary file, list it with 't9000 disasm'.`,
    );
  }
  return { fileName: path, text };
}

/** A file keeps the name that first reached it, so that it is included once by any route. */
function includeReader(main: SourceFile): IncludeReader {
  const files = new Map([[realpathSync(main.fileName), main]]);
  return (written, from) => {
    const path = findFile(written, [dirname(from), join(packageFolder(), "programs", "include")]);
    if (path === undefined) return undefined;
    const identity = realpathSync(path);
    const file = files.get(identity) ?? readSource(path);
    files.set(identity, file);
    return file;
  };
}

/** Includes are sought beside the file that names them, and then in `programs/include`. */
export function assembleFile(path: string): Assembly {
  const source = readSource(path);
  const assembly = assemble(source.text, { fileName: path, readInclude: includeReader(source) });
  if (assembly.code.length === 0) {
    throw new InputError(`${path}: the file holds no instructions or data. Is it the right file?`);
  }
  return assembly;
}
