/** The guest's open files, and what it may do to files by name. */
import { isSystemError, type OpenMode } from "../../base/file-system.js";
import { FileStream, type FileMode } from "./file-stream.js";
import { Refusal } from "./protocol.js";
import type { Sandbox } from "./sandbox.js";
import { SeekOrigin } from "./stream.js";

/** OPEN's modes, which are C's r, w, a, r+, w+ and a+. */
const OPEN_MODES = new Map<number, OpenMode>([
  [1, { reads: true }],
  [2, { writes: true, creates: true, truncates: true }],
  [3, { writes: true, creates: true, appends: true }],
  [4, { reads: true, writes: true }],
  [5, { reads: true, writes: true, creates: true, truncates: true }],
  [6, { reads: true, writes: true, creates: true, appends: true }],
]);
const BINARY = 1;
const TEXT = 2;

/** 0, 1 and 2 are the standard streams. */
const FIRST_FILE_ID = 3;
/** Leaves the emulator some descriptors under the smallest usual limit, 256. */
export const MAX_OPEN_FILES = 200;

/** An open file, as a snapshot holds it. */
export interface OpenFile extends FileMode {
  readonly id: number;
  /** From the guest's directory, if it is inside. */
  readonly name: string;
  readonly position: number;
  readonly atEnd: boolean;
}

export class Files {
  private readonly open = new Map<number, FileStream>();
  /** The ids of files that could not be opened again, which the guest takes to be in use. */
  private readonly missing = new Set<number>();
  private readonly lostOnClosing: FileStream[] = [];
  /** Whether any file has been open twice at once, so that buffers could hide its changes. */
  private hasSharedFile = false;

  constructor(private readonly sandbox: Sandbox) {}

  /** Returns the new stream's id. */
  openFile(name: string, type: number, mode: number): number {
    const openMode = OPEN_MODES.get(mode);
    if (!openMode || (type !== BINARY && type !== TEXT)) throw new Refusal();
    let id = FIRST_FILE_ID;
    while (this.open.has(id) || this.missing.has(id)) id++;
    this.open.set(id, this.openStream(name, openMode, type === TEXT));
    return id;
  }

  get state(): OpenFile[] {
    const inside = this.sandbox.root + this.sandbox.files.paths.sep;
    return [...this.open].map(([id, stream]) => {
      const { path, mode, atEnd } = stream;
      const name = path.startsWith(inside) ? path.slice(inside.length) : path;
      return { id, name, ...mode, position: stream.tell(), atEnd };
    });
  }

  /**
   * Has just these files open, if the sandbox permits. None is created or truncated. Returns the
   * names of those that could not be opened.
   */
  reopen(files: readonly OpenFile[]): string[] {
    this.closeAll();
    this.missing.clear();
    return files.flatMap(({ id, name, reads, writes, appends, isText, position, atEnd }) => {
      try {
        const stream = this.openStream(name, { reads, writes, appends }, isText);
        stream.seek(position, SeekOrigin.Start);
        stream.atEnd = atEnd;
        this.open.set(id, stream);
        return [];
      } catch (error) {
        if (!(error instanceof Refusal || isSystemError(error))) throw error;
        this.missing.add(id);
        return [name];
      }
    });
  }

  private openStream(name: string, mode: OpenMode, isText: boolean): FileStream {
    if (this.open.size >= MAX_OPEN_FILES) {
      throw new Refusal(`the guest may not have more than ${MAX_OPEN_FILES} files open`);
    }
    const { reads = false, writes = false, appends = false } = mode;
    const path = this.sandbox.resolve(name, writes ? "write" : "read");
    if (this.settle(path)) this.hasSharedFile = true;
    const handle = this.sandbox.files.open(path, mode);
    if (!handle) throw new Refusal();
    return new FileStream(path, handle, { reads, writes, appends, isText });
  }

  stream(id: number): FileStream {
    const stream = this.open.get(id);
    if (!stream) throw new Refusal();
    // Otherwise what a guest reads would depend on when the host last chose to flush.
    if (this.hasSharedFile) this.settle(stream.path, stream);
    return stream;
  }

  close(id: number): boolean {
    if (this.missing.delete(id)) return false;
    const stream = this.stream(id);
    this.open.delete(id);
    if (stream.close()) return true;
    if (this.lostOnClosing.length < MAX_OPEN_FILES) this.lostOnClosing.push(stream);
    return false;
  }

  remove(name: string): void {
    this.sandbox.files.remove(this.sandbox.resolve(name, "unlink"));
  }

  rename(from: string, to: string): void {
    const source = this.sandbox.resolve(from, "unlink");
    const target = this.sandbox.resolve(to, "unlink");
    if (this.sandbox.files.lstat(source)?.kind === "directory") throw new Refusal();
    this.sandbox.files.rename(source, target);
    for (const stream of this.open.values()) if (stream.path === source) stream.path = target;
  }

  flush(): void {
    for (const stream of this.open.values()) stream.flush();
  }

  /** Empties every buffer, before a host command reads or changes the files. */
  forget(): void {
    for (const stream of this.open.values()) stream.forget();
  }

  /** Returns a message for each file that could not be written in full. */
  closeAll(): string[] {
    for (const id of this.open.keys()) this.close(id);
    return this.lostOnClosing.map(({ path, loss }) => `${path} is incomplete: ${loss}`);
  }

  /** Empties the buffers of the other streams on a file, and says whether there are any. */
  private settle(path: string, except?: FileStream): boolean {
    const others = [...this.open.values()].filter((s) => s.path === path && s !== except);
    for (const stream of others) stream.forget();
    return others.length > 0;
  }
}
