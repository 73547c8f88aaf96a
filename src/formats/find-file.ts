/** Finds a file that another names, as DOS would: in any letter case, with either kind of slash. */
import { type FileSystem, isFile } from "../base/file-system.js";

/** Longer than any path that a host accepts. */
const LONGEST_PATH = 4096;

/** The exact name is preferred, and is what is given back if there is no such file. */
export function pathFrom(files: FileSystem, folder: string, written: string): string {
  const { paths } = files;
  const name = written.replaceAll("\\", "/");
  const { root } = paths.parse(name);
  const exact = root ? name : paths.join(folder, name);
  if (isFile(files, exact) || name.length > LONGEST_PATH) return exact;
  let path = root || folder;
  for (const part of paths.join(name).slice(root.length).split(paths.sep)) {
    const names = part === ".." ? [part] : files.list(path);
    const alike = names.find((other) => other.toLowerCase() === part.toLowerCase());
    if (alike === undefined) return exact;
    path = paths.join(path, names.includes(part) ? part : alike);
  }
  return isFile(files, path) ? path : exact;
}

/** In the first of the folders that has it. */
export function findFile(
  files: FileSystem,
  written: string,
  folders: readonly string[],
): string | undefined {
  for (const folder of folders) {
    const path = pathFrom(files, folder, written);
    if (isFile(files, path)) return path;
  }
  return undefined;
}
