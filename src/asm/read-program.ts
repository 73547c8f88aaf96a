import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeProgram, type Program } from "../formats/program.js";
import { assembleFile } from "./assemble-file.js";

/** Reads any kind of file that one chip can run, and assembles it if it is source. */
export function readProgram(
  files: FileSystem,
  path: string,
  bytes = readBinaryFile(files, path),
): Program {
  return decodeProgram(path, bytes, () => assembleFile(files, path));
}
