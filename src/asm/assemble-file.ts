/** Assembly source files (`.tasm`), and the search for the files that they include. */

import type { Assembly } from "../formats/assembly.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeProgram, type Program } from "../formats/program.js";
import { assemble } from "./assemble.js";
import type { IncludeReader, SourceFile } from "./expander.js";
import { MAX_SOURCE_BYTES } from "./limits.js";
import type { FileSystem, SystemError } from "../base/file-system.js";
import { utf8Bytes } from "../base/bytes.js";
import { InputError, refuse } from "../base/input-error.js";
import { kindOfFile, PLAIN_TEXT, refuseKind } from "../formats/file-kinds.js";
import { findFile } from "../formats/find-file.js";
import { decodeText } from "../formats/text.js";

const ASSEMBLY_NAME = /\.(tasm|inc|asm|s)$/i;

function readSource(files: FileSystem, path: string): SourceFile {
  const status = files.stat(path);
  if (!status) refuse(path, "there is no such file. Check its name and folder.");
  if (status.kind !== "file") {
    refuse(path, "this is not an ordinary file. Name a file of assembly source.");
  }
  if (status.size > MAX_SOURCE_BYTES) {
    refuse(path, `a source file may hold at most ${MAX_SOURCE_BYTES} bytes. Is it the right file?`);
  }
  let bytes: Uint8Array;
  try {
    bytes = files.read(path);
  } catch (error) {
    const { code } = error as SystemError;
    refuse(path, `the file cannot be read (${code}). Check its permissions.`);
  }
  const text = decodeText(bytes);
  if (text.includes("\0") && kindOfFile(path, bytes)) {
    refuseKind(path, bytes, "assembly source", "To list code, use 't9000 disasm'.");
  }
  const zero = text.indexOf("\0");
  if (zero >= 0) {
    const line = text.slice(0, zero).split("\n").length;
    refuse(
      path,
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

function checkNotOtherKind(path: string, bytes: Uint8Array): void {
  if (ASSEMBLY_NAME.test(path)) return;
  const { what = PLAIN_TEXT } = kindOfFile(path, bytes) ?? {};
  if (what === PLAIN_TEXT) return;
  refuseKind(path, bytes, "assembly source", "Name a .tasm file.");
}

/** Includes are sought beside the file that names them, and then in `programs/include`. */
export function assembleFile(files: FileSystem, path: string): Assembly {
  const source = readSource(files, path);
  let assembly: Assembly;
  try {
    assembly = assemble(source.text, { fileName: path, readInclude: includeReader(files, source) });
  } catch (error) {
    if (error instanceof InputError) checkNotOtherKind(path, utf8Bytes(source.text));
    throw error;
  }
  if (assembly.code.length === 0) {
    refuse(path, "the file holds no instructions or data. Is it the right file?");
  }
  return assembly;
}

/** Reads any kind of file that one chip can run, and assembles it if it is source. */
export function readProgram(
  files: FileSystem,
  path: string,
  bytes = readBinaryFile(files, path),
): Program {
  return decodeProgram(path, bytes, () => assembleFile(files, path));
}
