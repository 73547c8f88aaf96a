/** The host's own files. */
import * as fs from "node:fs";
import paths from "node:path";
import { fileURLToPath } from "node:url";
import { textOfBytes } from "../base/byte-text.js";
import type { FileStatus, FileSystem, OpenMode } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { findDestination } from "./destination.js";
import { hostPath, readLink, realPath } from "./host-paths.js";
import { Replacement } from "./replacement.js";

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } =
  fs.constants;

export const nodeFiles: FileSystem = {
  paths,

  /** This module lies two folders down in the sources, but one in the bundle. */
  get packageFolder() {
    let folder = paths.dirname(fileURLToPath(import.meta.url));
    while (!fs.existsSync(paths.join(folder, "package.json")) && folder !== paths.dirname(folder)) {
      folder = paths.dirname(folder);
    }
    return folder;
  },

  stat: (path) => statusOf(path, fs.statSync),
  lstat: (path) => statusOf(path, fs.lstatSync),
  realPath,
  readLink,
  remove: (path) => fs.unlinkSync(hostPath(path)),
  rename: (from, to) => fs.renameSync(hostPath(from), hostPath(to)),
  checkWritable: (path) => replace(path).close(),

  list(directory) {
    try {
      return fs.readdirSync(hostPath(directory), "buffer").map(textOfBytes).sort();
    } catch {
      return [];
    }
  },

  read(path) {
    // Without O_NONBLOCK, opening a named pipe would wait for its other end.
    const descriptor = fs.openSync(hostPath(path), O_RDONLY | O_NONBLOCK);
    try {
      return fs.readFileSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  },

  write(path, bytes) {
    const replacement = replace(path);
    try {
      replacement.write(bytes);
      replacement.commit();
    } finally {
      replacement.close();
    }
  },

  open(path, mode) {
    const descriptor = fs.openSync(hostPath(path), flagsFor(mode));
    if (!fs.fstatSync(descriptor).isFile()) {
      fs.closeSync(descriptor);
      return undefined;
    }
    return {
      size: () => fs.fstatSync(descriptor).size,
      read: (into, position) => fs.readSync(descriptor, into, 0, into.length, position),
      write(bytes, position) {
        for (let done = 0; done < bytes.length;) {
          const at = mode.appends ? null : position + done;
          done += fs.writeSync(descriptor, bytes, done, bytes.length - done, at);
        }
      },
      truncate: (size) => fs.ftruncateSync(descriptor, size),
      close: () => fs.closeSync(descriptor),
    };
  },
};

function statusOf(path: string, stat: typeof fs.statSync): FileStatus | undefined {
  try {
    const stats = stat(hostPath(path), { throwIfNoEntry: false });
    return stats && { kind: kindOf(stats), size: stats.size };
  } catch {
    return undefined;
  }
}

function kindOf(stats: fs.Stats): FileStatus["kind"] {
  if (stats.isFile()) return "file";
  if (stats.isDirectory()) return "directory";
  return stats.isSymbolicLink() ? "link" : "other";
}

function replace(path: string): Replacement {
  const destination = findDestination(path);
  if (destination.kind !== "file") refuse(path, "this is not an ordinary file. Name another.");
  return new Replacement(destination.path);
}

function flagsFor({ reads, writes, appends, creates, truncates }: OpenMode): number {
  let flags = O_NOFOLLOW | O_NONBLOCK;
  if (writes) flags |= reads ? O_RDWR : O_WRONLY;
  if (appends) flags |= O_APPEND;
  if (creates) flags |= O_CREAT;
  if (truncates) flags |= O_TRUNC;
  return flags;
}
