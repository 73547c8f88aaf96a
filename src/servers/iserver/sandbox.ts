/**
 * Turns a guest's file names into host paths, and keeps them inside the permitted directories.
 *
 * Names are followed a part at a time, as the kernel would, so that the path which is checked is
 * the one which is opened: it holds no `..` and no symbolic link.
 */
import { lstatSync, readdirSync, readlinkSync, realpathSync, statSync, type Stats } from "node:fs";
import { dirname, join, parse, sep } from "node:path";
import { InputError } from "../../base/input-error.js";
import { Refusal } from "./refusal.js";

/** As on Linux. More links than this in one name are taken for a loop. */
const MAX_LINKS = 40;

/** `unlink` is the right to remove or rename, which acts on a link and not on its target. */
export type Access = "read" | "write" | "unlink";

export class Sandbox {
  readonly root: string;
  private readonly readable: string[];
  private readonly readableFiles = new Set<string | undefined>();

  /** The guest may do anything in `root`, and read in `allowed`. */
  constructor(root: string, allowed: readonly string[] = []) {
    this.root = realDirectory(root);
    this.readable = [this.root, ...allowed.map(realDirectory)];
  }

  /** Lets the guest read a directory or file that it would call `name`, if there is one. */
  allowIfPresent(name: string): void {
    const path = follow(this.root, name, true);
    const found = path === undefined ? undefined : inspect(path);
    if (path !== undefined && found?.isDirectory()) this.readable.push(path);
    else if (found?.isFile()) this.readableFiles.add(path);
  }

  /** The host's path for a file, which need not exist yet. */
  resolve(name: string, access: Access): string {
    const path = name === "" ? undefined : follow(this.root, name, access !== "unlink");
    if (path === undefined) throw new Refusal();
    const permitted = access === "read" ? this.readable : [this.root];
    if (permitted.some((directory) => isInside(path, directory))) return path;
    if (access === "read" && this.readableFiles.has(path)) return path;
    if (permitted.includes(path)) throw new Refusal();
    const [verb, cure] =
      access === "read" ? ["read", "--allow DIR permits more"] : ["change", "--root DIR moves it"];
    throw new Refusal(
      `the guest may not ${verb} ${JSON.stringify(name)}, which is outside its directory (${cure})`,
    );
  }
}

function realDirectory(path: string): string {
  if (inspect(path, statSync)?.isDirectory()) return realpathSync.native(path);
  throw new InputError(`${path}: there is no such directory.`);
}

function isInside(path: string, directory: string): boolean {
  return path.startsWith(directory.endsWith(sep) ? directory : directory + sep);
}

function inspect(path: string, stat = lstatSync): Stats | undefined {
  try {
    return stat(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Where a name leads from `start`. Only its last part may be missing. */
function follow(start: string, name: string, followLastLink: boolean): string | undefined {
  if (name.includes("\0")) return undefined;
  let path = start;
  const parts: string[] = [];
  const prepend = (route: string): void => {
    const { root } = parse(route);
    if (root !== "") path = root;
    const steps = route.slice(root.length).replaceAll(sep, "/").split("/");
    parts.unshift(...steps.filter((part) => part !== "" && part !== "."));
  };
  prepend(name.replaceAll("\\", "/"));

  let links = 0;
  for (let part = parts.shift(); part !== undefined; part = parts.shift()) {
    if (part === "..") {
      path = dirname(path);
      continue;
    }
    const [entry, stats] = findEntry(path, part);
    const isLast = parts.length === 0;
    if (stats?.isSymbolicLink() && (followLastLink || !isLast)) {
      if (++links > MAX_LINKS) return undefined;
      prepend(readlinkSync(entry));
    } else if (isLast || stats?.isDirectory()) path = entry;
    else return undefined;
  }
  return path;
}

/** DOS ignored letter case, so its programs and archives seldom agree on it. An exact match wins. */
function findEntry(directory: string, name: string): [path: string, stats: Stats | undefined] {
  const exact = join(directory, name);
  const stats = inspect(exact);
  if (stats) return [exact, stats];
  const folded = name.toLowerCase();
  const match = listDirectory(directory).find((entry) => entry.toLowerCase() === folded);
  if (match === undefined) return [exact, undefined];
  return [join(directory, match), inspect(join(directory, match))];
}

function listDirectory(directory: string): string[] {
  try {
    return readdirSync(directory).sort();
  } catch {
    return [];
  }
}

/** Finds a file that the user, not a guest, named in the DOS manner. */
export function findDosFile(name: string): string | undefined {
  const path = follow(process.cwd(), name, true);
  return path !== undefined && inspect(path) ? path : undefined;
}
