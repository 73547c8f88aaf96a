/** Assembly source files (`.tasm`), and the search for the files that they include. */

import { assemble, type Assembly } from "./assemble.js";
import type { IncludeReader, SourceFile } from "./expander.js";
import { MAX_SOURCE_BYTES } from "./limits.js";
import type { FileSystem, SystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { findFile } from "../formats/find-file.js";
import { decodeText } from "../formats/text.js";

function readSource(files: FileSystem, path: string): SourceFile {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  const status = files.stat(path);
  if (!status) throw refuse("there is no such file. Check its name and folder.");
  if (status.kind !== "file") {
    throw refuse("this is not an ordinary file. Name a file of assembly source.");
  }
  if (status.size > MAX_SOURCE_BYTES) {
    throw refuse(`a source file may hold at most ${MAX_SOURCE_BYTES} bytes. Is it the right file?`);
  }
  let bytes: Uint8Array;
  try {
    bytes = files.read(path);
  } catch (error) {
    const { code } = error as SystemError;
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
function includeReader(files: FileSystem, main: SourceFile): IncludeReader {
  const { paths } = files;
  const sources = new Map([[files.realPath(main.fileName), main]]);
  return (written, from) => {
    const shipped = paths.join(files.packageFolder, "programs", "include");
    const path = findFile(files, written, [paths.dirname(from), shipped]);
    if (path === undefined) return undefined;
    const identity = files.realPath(path);
    const file = sources.get(identity) ?? readSource(files, path);
    sources.set(identity, file);
    return file;
  };
}

/** Includes are sought beside the file that names them, and then in `programs/include`. */
export function assembleFile(files: FileSystem, path: string): Assembly {
  const source = readSource(files, path);
  const assembly = assemble(source.text, {
    fileName: path,
    readInclude: includeReader(files, source),
  });
  if (assembly.code.length === 0) {
    throw new InputError(`${path}: the file holds no instructions or data. Is it the right file?`);
  }
  return assembly;
}
