/**
 * Turns a guest's file names into host paths, and keeps them inside the permitted directories.
 *
 * Names are followed a part at a time, as the kernel would, so that the path which is checked is
 * the one which is opened: it holds no `..` and no symbolic link.
 */
import type { FileStatus, FileSystem } from "../../base/file-system.js";
import { refuse } from "../../base/input-error.js";
import { setting } from "../../base/setting.js";
import { Refusal } from "./protocol.js";

/** As on Linux. More links than this in one name are taken for a loop. */
const MAX_LINKS = 40;

/** `unlink` is the right to remove or rename, which acts on a link and not on its target. */
export type Access = "read" | "write" | "unlink";

export class Sandbox {
  readonly root: string;
  private readonly readable: string[];
  private readonly readableFiles = new Set<string | undefined>();

  /** The guest may do anything in `root`, and read in `allowed`. */
  constructor(
    readonly files: FileSystem,
    root: string,
    allowed: readonly string[] = [],
  ) {
    this.root = realDirectory(files, root);
    this.readable = [this.root, ...allowed.map((path) => realDirectory(files, path))];
  }

  /** Lets the guest read a directory or file that it would call `name`, if there is one. */
  allowIfPresent(name: string): void {
    const path = follow(this.files, this.root, name, true);
    const found = path === undefined ? undefined : this.files.lstat(path);
    if (path !== undefined && found?.kind === "directory") this.readable.push(path);
    else if (found?.kind === "file") this.readableFiles.add(path);
  }

  /** The host's path for a file, which need not exist yet. */
  resolve(name: string, access: Access): string {
    const path = name === "" ? undefined : follow(this.files, this.root, name, access !== "unlink");
    if (path === undefined) throw new Refusal();
    const permitted = access === "read" ? this.readable : [this.root];
    if (permitted.some((directory) => isInside(this.files, path, directory))) return path;
    if (access === "read" && this.readableFiles.has(path)) return path;
    if (permitted.includes(path)) throw new Refusal();
    const [verb, cure] =
      access === "read"
        ? ["read", `${setting("allow", "DIR")} permits more`]
        : ["change", `${setting("root", "DIR")} moves it`];
    throw new Refusal(
      `the guest may not ${verb} ${JSON.stringify(name)}, which is outside its directory (${cure})`,
    );
  }
}

function realDirectory(files: FileSystem, path: string): string {
  if (files.stat(path)?.kind === "directory") return files.realPath(path);
  refuse(path, "there is no such directory.");
}

function isInside(files: FileSystem, path: string, directory: string): boolean {
  const { sep } = files.paths;
  return path.startsWith(directory.endsWith(sep) ? directory : directory + sep);
}

/** Where a name leads from `start`. Only its last part may be missing. */
function follow(
  files: FileSystem,
  start: string,
  name: string,
  followLastLink: boolean,
): string | undefined {
  if (name.includes("\0")) return undefined;
  const { paths } = files;
  let path = start;
  const parts: string[] = [];
  const prepend = (route: string): void => {
    const { root } = paths.parse(route);
    if (root !== "") path = root;
    const steps = route.slice(root.length).replaceAll(paths.sep, "/").split("/");
    parts.unshift(...steps.filter((part) => part !== "" && part !== "."));
  };
  prepend(name.replaceAll("\\", "/"));

  let links = 0;
  for (let part = parts.shift(); part !== undefined; part = parts.shift()) {
    if (part === "..") {
      path = paths.dirname(path);
      continue;
    }
    const [entry, status] = findEntry(files, path, part);
    const isLast = parts.length === 0;
    if (status?.kind === "link" && (followLastLink || !isLast)) {
      if (++links > MAX_LINKS) return undefined;
      prepend(files.readLink(entry));
    } else if (isLast || status?.kind === "directory") path = entry;
    else return undefined;
  }
  return path;
}

/** DOS ignored letter case, so its programs and archives seldom agree on it. An exact match wins. */
function findEntry(
  files: FileSystem,
  directory: string,
  name: string,
): [path: string, status?: FileStatus] {
  const exact = files.paths.join(directory, name);
  const status = files.lstat(exact);
  if (status) return [exact, status];
  const folded = name.toLowerCase();
  const match = files.list(directory).find((entry) => entry.toLowerCase() === folded);
  if (match === undefined) return [exact];
  const path = files.paths.join(directory, match);
  return [path, files.lstat(path)];
}

/** Finds a file that the user, not a guest, named in the DOS manner. */
export function findDosFile(files: FileSystem, name: string): string | undefined {
  const path = follow(files, files.realPath("."), name, true);
  return path !== undefined && files.lstat(path) ? path : undefined;
}
