/**
 * Turns a guest's file names into host paths, and keeps them inside the permitted directories.
 *
 * Names are followed a part at a time, as the kernel would, so that the path which is checked is
 * the one which is opened: it holds no `..` and no symbolic link.
 */
import type { FileStatus, FileSystem } from "../../base/file-system.js";
import { refuse } from "../../base/input-error.js";
import { setting } from "../../base/setting.js";
import { hostIdentity, type HostIdentity } from "./host-identity.js";
import { Refusal, Result } from "./protocol.js";

/** As on Linux. More links than this in one name are taken for a loop. */
const MAX_LINKS = 40;

/** To `unlink` is to remove, rename or replace a file. That acts on a link, and not on its target. */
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
    readonly identity: HostIdentity = hostIdentity(undefined),
  ) {
    this.root = realDirectory(files, root);
    this.readable = [this.root, ...allowed.map((path) => realDirectory(files, path))];
  }

  /** Lets the guest read a directory or file that it would call `name`, if there is one. */
  allowIfPresent(name: string): void {
    const path = follow(this.files, this.root, name, "read", this.identity);
    const found = path === undefined ? undefined : this.files.lstat(path);
    if (path !== undefined && found?.kind === "directory") this.readable.push(path);
    else if (found?.kind === "file") this.readableFiles.add(path);
  }

  /** What the guest may not read does not exist. */
  exists(name: string): boolean {
    const path = follow(this.files, this.root, name, "read", this.identity);
    if (path === undefined || !this.files.lstat(path)) return false;
    return this.readable.includes(path) || this.permits(path, "read");
  }

  /** The host's path for a file, which need not exist yet. */
  resolve(name: string, access: Access): string {
    if (name === "") throw new Refusal();
    const path = follow(this.files, this.root, name, access, this.identity);
    if (path === undefined) throw new Refusal(Result.NoFile);
    if (this.permits(path, access)) return path;
    if (this.directoriesFor(access).includes(path)) throw new Refusal();
    const [verb, cure] =
      access === "read"
        ? ["read", `${setting("allow", "DIR")} permits more`]
        : ["change", `${setting("root", "DIR")} moves it`];
    throw new Refusal(
      Result.Failure,
      `the guest may not ${verb} ${JSON.stringify(name)}, which is outside its directory (${cure})`,
    );
  }

  private permits(path: string, access: Access): boolean {
    if (access === "read" && this.readableFiles.has(path)) return true;
    return this.directoriesFor(access).some((directory) => isInside(this.files, path, directory));
  }

  private directoriesFor(access: Access): readonly string[] {
    return access === "read" ? this.readable : [this.root];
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
  access: Access,
  { takesDosNames }: HostIdentity,
): string | undefined {
  if (name.includes("\0")) return undefined;
  const followsLastLink = access !== "unlink";
  const { paths } = files;
  let path = start;
  const parts: string[] = [];
  const prepend = (route: string): void => {
    const { root } = paths.parse(route);
    if (root !== "") path = root;
    const steps = route.slice(root.length).replaceAll(paths.sep, "/").split("/");
    parts.unshift(...steps.filter((part) => part !== "" && part !== "."));
  };
  prepend(takesDosNames ? name.replaceAll("\\", "/") : name);

  let links = 0;
  for (let part = parts.shift(); part !== undefined; part = parts.shift()) {
    if (part === "..") {
      path = paths.dirname(path);
      continue;
    }
    const isLast = parts.length === 0;
    const [entry, status] = findEntry(files, path, part, takesDosNames);
    if (status?.kind === "link" && (followsLastLink || !isLast)) {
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
  ignoresCase: boolean,
): [path: string, status?: FileStatus] {
  const exact = files.paths.join(directory, name);
  const status = files.lstat(exact);
  if (status || !ignoresCase) return [exact, status];
  const folded = foldCase(name);
  const match = files.list(directory).find((entry) => foldCase(entry) === folded);
  if (match === undefined) return [exact];
  const path = files.paths.join(directory, match);
  return [path, files.lstat(path)];
}

/** Only ASCII: what other bytes stand for depends on a code page that we do not know. */
function foldCase(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Finds a file that the user, not a guest, named in the DOS manner. */
export function findDosFile(files: FileSystem, name: string): string | undefined {
  const path = follow(files, files.realPath("."), name, "read", hostIdentity("dos"));
  return path !== undefined && files.lstat(path) ? path : undefined;
}
