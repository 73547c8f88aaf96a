/** The guest's open files, and what it may do to files by name. */
import { isSystemError, type OpenMode } from "../../base/file-system.js";
import { MEGABYTE } from "../../base/size.js";
import { BufferedFile } from "./buffered-file.js";
import { FileStream, type FileMode } from "./file-stream.js";
import { Refusal, Result } from "./protocol.js";
import { newRecordState, RecordFile, type RecordLayout, type RecordState } from "./record-file.js";
import type { Sandbox } from "./sandbox.js";
import type { StreamError } from "./stream.js";
import { needsConversion, TextStream } from "./text-stream.js";

/** OPEN's modes, which are C's r, w, a, r+, w+ and a+. */
const OPEN_MODES = new Map<number, OpenMode>([
  [1, { reads: true }],
  [2, { writes: true, creates: true, truncates: true }],
  [3, { writes: true, creates: true, appends: true }],
  [4, { reads: true, writes: true }],
  [5, { reads: true, writes: true, creates: true, truncates: true }],
  [6, { reads: true, writes: true, creates: true, appends: true }],
]);

/** 0, 1 and 2 are the standard streams. */
const FIRST_FILE_ID = 3;
/** Leaves the emulator some descriptors under the smallest usual limit, 256. */
export const MAX_OPEN_FILES = 200;
/** The longest records of all the open files, together. The host holds one of each. */
export const MAX_RECORD_BYTES = 4 * MEGABYTE;

/** An open file, as a snapshot holds it. */
export interface OpenFile extends FileMode {
  readonly id: number;
  /** From the guest's directory, if it is inside. */
  readonly name: string;
  /** Whether its line ends are converted. */
  readonly isText: boolean;
  readonly offset: number;
  readonly halfLineEnd?: number;
  readonly atEnd: boolean;
  readonly error?: StreamError;
  readonly records?: RecordState;
}

export class Files {
  private readonly open = new Map<number, FileStream>();
  private readonly recordFiles = new Map<number, RecordFile>();
  /** The ids of files that could not be opened again, which the guest takes to be in use. */
  private readonly missing = new Set<number>();
  /** A message for each file that could not be written in full. */
  private readonly losses = new Set<string>();
  /** Whether any file has been open twice at once, so that buffers could hide its changes. */
  private hasSharedFile = false;

  constructor(private readonly sandbox: Sandbox) {}

  /** Returns the new stream's id. */
  openFile(name: string, mode: number, isText: boolean): number {
    const stream = this.openStream(name, openMode(mode), (file, fileMode) => {
      return isText && needsConversion(file, fileMode, this.sandbox.identity);
    });
    if (stream instanceof TextStream && stream.mode.appends) stream.dropEndMark();
    if (stream.mode.appends) stream.offset = stream.endOffset();
    let id = FIRST_FILE_ID;
    while (this.open.has(id) || this.missing.has(id)) id++;
    this.open.set(id, stream);
    return id;
  }

  openRecordFile(name: string, mode: number, layout: RecordLayout, maxRecordBytes: number): number {
    const { reads } = openMode(mode);
    if (name === "") throw new Refusal();
    this.checkRoomForRecords(maxRecordBytes);
    let id: number;
    try {
      id = this.openFile(name, mode, layout === "formatted");
    } catch (error) {
      if (isSystemError(error)) throw new Refusal(Result.NoFile);
      if (!(error instanceof Refusal) || error.result !== Result.Failure) throw error;
      throw new Refusal(Result.NoFile, error.notice);
    }
    const stream = this.stream(id);
    // Unlike OPEN, OPENREC leaves a file in mode a+ at its start.
    if (reads) stream.offset = 0;
    this.recordFiles.set(id, new RecordFile(stream, newRecordState(layout, maxRecordBytes)));
    return id;
  }

  get state(): OpenFile[] {
    const inside = this.sandbox.root + this.sandbox.files.paths.sep;
    return [...this.open].map(([id, stream]) => {
      const { path, mode, offset, atEnd, error } = stream;
      const name = path.startsWith(inside) ? path.slice(inside.length) : path;
      const isText = stream instanceof TextStream;
      const halfLineEnd = isText ? stream.halfLineEnd : undefined;
      const records = this.recordFiles.get(id)?.save();
      return { id, name, ...mode, isText, offset, halfLineEnd, atEnd, error, records };
    });
  }

  /**
   * Has just these files open, if the sandbox permits. None is created or truncated. Returns the
   * names of those that could not be opened.
   */
  reopen(files: readonly OpenFile[]): string[] {
    // An unfinished record belongs to the state that is being left.
    this.recordFiles.clear();
    this.closeAll();
    this.missing.clear();
    return files.flatMap((saved) => {
      const { id, name, reads, writes, appends, records } = saved;
      try {
        if (records) this.checkRoomForRecords(records.maxRecordBytes);
        const stream = this.openStream(name, { reads, writes, appends }, () => saved.isText);
        stream.offset = saved.offset;
        if (stream instanceof TextStream) stream.halfLineEnd = saved.halfLineEnd;
        stream.atEnd = saved.atEnd;
        stream.file.error = saved.error;
        this.open.set(id, stream);
        if (records) this.recordFiles.set(id, new RecordFile(stream, records));
        return [];
      } catch (error) {
        if (!(error instanceof Refusal || isSystemError(error))) throw error;
        this.missing.add(id);
        return [name];
      }
    });
  }

  stream(id: number): FileStream {
    const stream = this.open.get(id);
    if (!stream) throw new Refusal(Result.BadId);
    // Otherwise what a guest reads would depend on when the host last chose to flush.
    if (this.hasSharedFile) this.settle(stream.path, stream);
    return stream;
  }

  /** Undefined unless OPENREC opened it. */
  records(id: number): RecordFile | undefined {
    return this.recordFiles.get(id);
  }

  close(id: number): boolean {
    if (this.missing.delete(id)) return false;
    const { path, file } = this.stream(id);
    this.recordFiles.get(id)?.writeUnfinishedRecord();
    this.recordFiles.delete(id);
    this.open.delete(id);
    if (file.close()) return true;
    if (this.losses.size < MAX_OPEN_FILES) this.losses.add(`${path} is incomplete: ${file.loss}`);
    return false;
  }

  exists(name: string): boolean {
    if (name === "") throw new Refusal();
    return this.sandbox.exists(name);
  }

  remove(name: string): void {
    const { sandbox } = this;
    const path = sandbox.resolve(name, "unlink");
    if (!sandbox.files.lstat(path)) throw new Refusal(Result.NoFile);
    sandbox.files.remove(path);
  }

  rename(from: string, to: string): void {
    const { sandbox } = this;
    const { files, identity } = sandbox;
    const source = sandbox.resolve(from, "unlink");
    const target = sandbox.resolve(to, "unlink");
    if (files.lstat(source)?.kind === "directory") throw new Refusal();
    if (!identity.renameReplaces && files.lstat(target)) throw new Refusal();
    files.rename(source, target);
    for (const stream of this.open.values()) if (stream.path === source) stream.path = target;
  }

  flush(): void {
    for (const { file } of this.open.values()) file.writeOut();
  }

  /** Empties every buffer, before a host command reads or changes the files. */
  forget(): void {
    for (const { file } of this.open.values()) file.forget();
  }

  /** Returns a message for each file that could not be written in full. */
  closeAll(): string[] {
    for (const id of this.open.keys()) this.close(id);
    return [...this.losses];
  }

  private openStream(
    name: string,
    mode: OpenMode,
    isConverted: (file: BufferedFile, mode: FileMode) => boolean,
  ): FileStream {
    if (this.open.size >= MAX_OPEN_FILES) {
      const notice = `the guest may not have more than ${MAX_OPEN_FILES} files open`;
      throw new Refusal(Result.NoResource, notice);
    }
    const { sandbox } = this;
    const { reads = false, writes = false, appends = false } = mode;
    const path = sandbox.resolve(name, writes ? "write" : "read");
    if (this.settle(path)) this.hasSharedFile = true;
    const file = this.openBuffered(path, mode);
    const fileMode = { reads, writes, appends };
    return isConverted(file, fileMode)
      ? new TextStream(path, file, fileMode, sandbox.identity, this.followTail)
      : new FileStream(path, file, fileMode);
  }

  /** Even a text file that is only written is read by us, to count its line ends. */
  private openBuffered(path: string, mode: OpenMode): BufferedFile {
    const { files } = this.sandbox;
    let handle;
    try {
      handle = files.open(path, { ...mode, reads: true });
    } catch (error) {
      if (mode.reads || !isSystemError(error)) throw error;
      handle = files.open(path, mode);
    }
    if (!handle) throw new Refusal();
    return new BufferedFile(handle);
  }

  private checkRoomForRecords(bytes: number): void {
    let total = bytes;
    for (const { maxRecordBytes } of this.recordFiles.values()) total += maxRecordBytes;
    if (bytes >= 0 && total <= MAX_RECORD_BYTES) return;
    const most = `${MAX_RECORD_BYTES / MEGABYTE}M`;
    throw new Refusal(
      Result.NoResource,
      `the longest records of the guest's open files may not add up to more than ${most}`,
    );
  }

  /** The other streams on a file keep their places in its text. */
  private readonly followTail = (writer: FileStream, offset: number, distance: number): void => {
    for (const stream of this.open.values()) {
      const isMoved = stream !== writer && stream.path === writer.path && stream.offset >= offset;
      if (isMoved) stream.offset += distance;
    }
  };

  /** Empties the buffers of the other streams on a file, and says whether there are any. */
  private settle(path: string, except?: FileStream): boolean {
    const others = [...this.open.values()].filter((s) => s.path === path && s !== except);
    for (const { file } of others) file.forget();
    return others.length > 0;
  }
}

function openMode(mode: number): OpenMode {
  const found = OPEN_MODES.get(mode);
  if (!found) throw new Refusal();
  return found;
}
