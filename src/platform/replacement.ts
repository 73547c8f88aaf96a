/** New contents for an ordinary file. They are written beside it, and take its place when whole. */
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { isSystemError } from "../base/file-system.js";
import { hostPath } from "./host-paths.js";

const COPY_BYTES = 1 << 20;
const PERMISSIONS = 0o777;
/** The file may be written, but its folder may not; or it is a mount point, as in a container. */
const CANNOT_RENAME = ["EACCES", "EPERM", "EROFS", "EBUSY", "EXDEV"];

let temporaries = 0;

export class Replacement {
  private readonly path: string | Buffer;
  private temporary: string | Buffer = "";
  private readonly descriptor: number;
  private readonly isNew: boolean;
  private state: "apart" | "shown" | "committed" = "apart";

  /** Changes nothing yet. `path` must not be a symbolic link. */
  constructor(path: string) {
    this.path = hostPath(path);
    const old = fs.statSync(this.path, { throwIfNoEntry: false });
    this.isNew = old === undefined;
    if (old) fs.accessSync(this.path, fs.constants.W_OK);
    try {
      this.descriptor = this.openIn(dirname(path), old);
    } catch (error) {
      if (!old || !forbidsRenaming(error)) throw error;
      this.descriptor = this.openIn(tmpdir(), old);
    }
  }

  write(bytes: Uint8Array): void {
    fs.writeFileSync(this.descriptor, bytes);
  }

  /** If there are no old contents to keep, lets the new ones be read as they are written. */
  showEarly(): void {
    if (fs.statSync(this.path, { throwIfNoEntry: false })?.size) return;
    if (this.tryRename()) this.state = "shown";
  }

  commit(): void {
    fs.fsyncSync(this.descriptor);
    if (this.state === "apart" && !this.tryRename()) this.overwrite();
    this.state = "committed";
  }

  /** Unless it has been committed, the file is as it was. */
  close(): void {
    if (this.state === "shown") {
      if (this.isNew) fs.rmSync(this.path, { force: true });
      else fs.ftruncateSync(this.descriptor);
    }
    fs.closeSync(this.descriptor);
    fs.rmSync(this.temporary, { force: true });
  }

  private tryRename(): boolean {
    try {
      fs.renameSync(this.temporary, this.path);
      return true;
    } catch (error) {
      if (!forbidsRenaming(error)) throw error;
      return false;
    }
  }

  private openIn(folder: string, old: fs.Stats | undefined): number {
    temporaries++;
    // The time sets it apart from one that a killed process of the same number left.
    const name = `.t9000-${process.pid}-${Date.now()}-${temporaries}.tmp`;
    this.temporary = hostPath(join(folder, name));
    const descriptor = fs.openSync(this.temporary, "wx+", old && old.mode & PERMISSIONS);
    if (old) keepAttributes(descriptor, old);
    return descriptor;
  }

  /** The part beyond the old end goes first, so that a full disk leaves the old contents. */
  private overwrite(): void {
    const { size } = fs.fstatSync(this.descriptor);
    const target = fs.openSync(this.path, "r+");
    try {
      const oldSize = fs.fstatSync(target).size;
      try {
        this.copy(target, oldSize, size);
      } catch (error) {
        fs.ftruncateSync(target, oldSize);
        throw error;
      }
      this.copy(target, 0, Math.min(oldSize, size));
      fs.ftruncateSync(target, size);
    } finally {
      fs.closeSync(target);
    }
  }

  private copy(target: number, start: number, end: number): void {
    const bytes = Buffer.allocUnsafe(COPY_BYTES);
    for (let at = start; at < end;) {
      const length = fs.readSync(this.descriptor, bytes, 0, Math.min(COPY_BYTES, end - at), at);
      at += fs.writeSync(target, bytes, 0, length, at);
    }
  }
}

function forbidsRenaming(error: unknown): boolean {
  return isSystemError(error) && CANNOT_RENAME.includes(error.code);
}

/** Not every disk has these, and only root may give a file away. */
function keepAttributes(descriptor: number, { mode, uid, gid }: fs.Stats): void {
  try {
    fs.fchmodSync(descriptor, mode & PERMISSIONS);
    fs.fchownSync(descriptor, uid, gid);
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}
