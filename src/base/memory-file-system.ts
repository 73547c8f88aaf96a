/** Files in memory, with POSIX paths and no links. */

import { utf8Bytes } from "./bytes.js";
import type { FileHandle, FileStatus, FileSystem, OpenMode, SystemError } from "./file-system.js";
import { basename, POSIX_PATHS } from "./paths.js";
import { SHIPPED_FILES } from "./shipped-files.js";

const CURRENT_DIRECTORY = "/home";
const CAPACITY_BYTES = 1024 * 1024 * 1024;
/** What may be added through handles. A guest that writes without end finds the disk full. */
const GROWTH_BYTES = 128 * 1024 * 1024;
/** What a file is charged besides its contents, so that empty ones fill the disk too. */
const ENTRY_BYTES = 4096;

/** Linux's numbers, which a guest can ask for. */
const ERRORS = {
  ENOENT: [2, "no such file or directory"],
  ENOTDIR: [20, "not a directory"],
  EISDIR: [21, "illegal operation on a directory"],
  EINVAL: [22, "invalid argument"],
  ENOSPC: [28, "no space left on device"],
} as const;

type MemoryDirectory = Map<string, MemoryDirectory | MemoryFile>;

interface MemoryFile {
  /** All zeros from `size` on. */
  bytes: Uint8Array;
  size: number;
  /** Its name and its open handles. Its space is freed when the last has gone. */
  references: number;
  /** How much of its space was added through handles. */
  grownBytes: number;
}

export class MemoryFileSystem implements FileSystem {
  readonly paths = POSIX_PATHS;
  readonly packageFolder = "/t9000";
  private readonly root: MemoryDirectory = new Map();
  private usedBytes = 0;
  private grownBytes = 0;

  /** Directories are made as the names need them. A name that ends in `/` is a directory's. */
  constructor(
    contents: Readonly<Record<string, string | Uint8Array>> = {},
    private readonly capacityBytes = CAPACITY_BYTES,
  ) {
    this.add(`${CURRENT_DIRECTORY}/`, "");
    for (const [name, text] of Object.entries(SHIPPED_FILES)) {
      this.add(`${this.packageFolder}/${name}`, text);
    }
    for (const [path, content] of Object.entries(contents)) this.add(path, content);
  }

  /** A copy of every file but the emulator's own. Those in the current directory have relative names. */
  contents(): Record<string, Uint8Array> {
    const found: [string, Uint8Array][] = [];
    const visit = (directory: MemoryDirectory, prefix: string): void => {
      for (const [name, entry] of directory) {
        const path = prefix + name;
        if (!(entry instanceof Map)) found.push([path, entry.bytes.slice(0, entry.size)]);
        else if (path === CURRENT_DIRECTORY) visit(entry, "");
        else if (path !== this.packageFolder) visit(entry, `${path}/`);
      }
    };
    visit(this.root, "/");
    return Object.fromEntries(found);
  }

  stat(path: string): FileStatus | undefined {
    const entry = this.find(path);
    if (entry instanceof Map) return { kind: "directory", size: 0 };
    return entry && { kind: "file", size: entry.size };
  }

  lstat(path: string): FileStatus | undefined {
    return this.stat(path);
  }

  list(directory: string): string[] {
    const entry = this.find(directory);
    return entry instanceof Map ? [...entry.keys()].sort() : [];
  }

  realPath(path: string): string {
    if (!this.find(path)) throw systemError("ENOENT", "realpath");
    return absolute(path);
  }

  readLink(path: string): string {
    throw systemError(this.find(path) ? "EINVAL" : "ENOENT", "readlink");
  }

  read(path: string): Uint8Array {
    const { bytes, size } = this.fileAt(path, "open");
    return bytes.slice(0, size);
  }

  write(path: string, bytes: Uint8Array): void {
    this.checkWritable(path);
    this.charge(ENTRY_BYTES + bytes.length);
    this.link(path, {
      bytes: new Uint8Array(bytes),
      size: bytes.length,
      references: 0,
      grownBytes: 0,
    });
  }

  checkWritable(path: string): void {
    this.parentOf(path);
    if (this.find(path) instanceof Map) throw systemError("EISDIR", "open");
  }

  open(path: string, mode: OpenMode): FileHandle | undefined {
    if (this.find(path) instanceof Map && !mode.writes) return undefined;
    if (mode.creates && !this.find(path)) this.create(path);
    const file = this.fileAt(path, "open");
    if (mode.truncates) this.resize(file, 0);
    file.references++;
    return {
      size: () => file.size,
      read(into, position) {
        const part = file.bytes.subarray(position, Math.min(file.size, position + into.length));
        into.set(part);
        return part.length;
      },
      write: (bytes, position) => this.writeAt(file, bytes, mode.appends ? file.size : position),
      truncate: (size) => this.resize(file, size),
      close: () => this.release(file),
    };
  }

  remove(path: string): void {
    this.release(this.fileAt(path, "unlink"));
    this.parentOf(path).delete(basename(absolute(path)));
  }

  rename(from: string, to: string): void {
    const file = this.fileAt(from, "rename");
    this.checkWritable(to);
    if (absolute(from) === absolute(to)) return;
    this.link(to, file);
    this.remove(from);
  }

  private add(path: string, content: string | Uint8Array): void {
    const isDirectory = path.endsWith("/");
    let directory = this.root;
    for (const name of stepsOf(path).slice(0, isDirectory ? undefined : -1)) {
      const entry = directory.get(name) ?? new Map();
      if (!(entry instanceof Map)) throw systemError("ENOTDIR", "mkdir");
      directory.set(name, entry);
      directory = entry;
    }
    if (!isDirectory) this.write(path, typeof content === "string" ? utf8Bytes(content) : content);
  }

  private find(path: string): MemoryDirectory | MemoryFile | undefined {
    let entry: MemoryDirectory | MemoryFile | undefined = path === "" ? undefined : this.root;
    for (const name of stepsOf(path)) entry = entry instanceof Map ? entry.get(name) : undefined;
    return entry;
  }

  private fileAt(path: string, syscall: string): MemoryFile {
    const entry = this.find(path);
    if (entry && !(entry instanceof Map)) return entry;
    throw systemError(entry ? "EISDIR" : "ENOENT", syscall);
  }

  private parentOf(path: string): MemoryDirectory {
    const entry = this.find(POSIX_PATHS.dirname(absolute(path)));
    if (entry instanceof Map) return entry;
    throw systemError(entry ? "ENOTDIR" : "ENOENT", "open");
  }

  private link(path: string, file: MemoryFile): void {
    if (this.find(path)) this.remove(path);
    this.parentOf(path).set(basename(absolute(path)), file);
    file.references++;
  }

  private release(file: MemoryFile): void {
    file.references--;
    if (file.references > 0) return;
    this.usedBytes -= ENTRY_BYTES + file.bytes.length;
    this.grownBytes -= file.grownBytes;
  }

  private get roomToGrow(): number {
    return Math.min(this.capacityBytes - this.usedBytes, GROWTH_BYTES - this.grownBytes);
  }

  private create(path: string): void {
    if (this.roomToGrow < ENTRY_BYTES) throw systemError("ENOSPC", "open");
    this.write(path, new Uint8Array());
    this.noteGrowth(this.fileAt(path, "open"), ENTRY_BYTES);
  }

  private noteGrowth(file: MemoryFile, bytes: number): void {
    file.grownBytes += bytes;
    this.grownBytes += bytes;
  }

  private resize(file: MemoryFile, size: number): void {
    this.reallocate(file, size);
    file.size = size;
  }

  private writeAt(file: MemoryFile, bytes: Uint8Array, position: number): void {
    const end = position + bytes.length;
    const { length } = file.bytes;
    if (end > length) {
      const doubled = Math.min(2 * length, length + this.roomToGrow);
      this.reallocate(file, Math.max(end, doubled));
    }
    file.bytes.set(bytes, position);
    file.size = Math.max(file.size, end);
  }

  private reallocate(file: MemoryFile, length: number): void {
    const growth = length - file.bytes.length;
    if (growth > this.roomToGrow) throw systemError("ENOSPC", "write");
    this.charge(growth);
    this.noteGrowth(file, Math.max(growth, -file.grownBytes));
    const bytes = new Uint8Array(length);
    bytes.set(file.bytes.subarray(0, Math.min(file.size, length)));
    file.bytes = bytes;
  }

  private charge(bytes: number): void {
    if (this.usedBytes + bytes > this.capacityBytes) throw systemError("ENOSPC", "write");
    this.usedBytes += bytes;
  }
}

function absolute(path: string): string {
  return POSIX_PATHS.join(path.startsWith("/") ? "" : CURRENT_DIRECTORY, path);
}

function stepsOf(path: string): string[] {
  return absolute(path).split("/").filter(Boolean);
}

function systemError(code: keyof typeof ERRORS, syscall: string): SystemError {
  const [errno, text] = ERRORS[code];
  return Object.assign(new Error(`${code}: ${text}, ${syscall}`), { code, errno: -errno, syscall });
}
