/** A file of results. It is opened before the run, so that a mistyped name does not waste one. */
import { closeSync, constants, existsSync, fstatSync, ftruncateSync, openSync } from "node:fs";
import { lstatSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";

const BUFFERED_CHARACTERS = 1 << 16;
/** Programs, sources and descriptions. A run reads many that its command line does not name. */
const INPUT_NAME = /\.(tasm|inc|timg|rom|btl|lku|occ|[ch]|ya?ml|ndl|map)$/i;

export class OutputFile {
  /** Why some of it was not written. */
  failure: { readonly message: string; readonly isClosedPipe: boolean } | undefined;
  private readonly descriptor: number;
  private pending = "";
  /** Its old contents are kept until there are new ones, in case the command is refused. */
  private isStale: boolean;
  private readonly isNew: boolean;

  /** `what` names the contents, for messages. */
  constructor(
    readonly path: string,
    private readonly what: string,
  ) {
    try {
      this.isNew = !lstatSync(path, { throwIfNoEntry: false });
      this.descriptor = openSync(path, constants.O_WRONLY | constants.O_CREAT);
      this.isStale = fstatSync(this.descriptor).isFile();
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new InputError(`${this.explain(error.code)} Check its folder.`);
    }
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= BUFFERED_CHARACTERS) this.flush();
  }

  flush(): void {
    if (this.pending === "") return;
    try {
      if (this.isStale) ftruncateSync(this.descriptor);
      this.isStale = false;
      if (!this.failure) writeFileSync(this.descriptor, this.pending);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      this.failure = { message: this.explain(error.code), isClosedPipe: error.code === "EPIPE" };
    }
    this.pending = "";
  }

  /** If nothing was written, the file is as it was, or is not there. */
  close(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.isNew && this.isStale) rmSync(this.path, { force: true });
  }

  private explain(code: string | undefined): string {
    return `${this.path}: the ${this.what} cannot be written (${code}).`;
  }
}

/** An output may not overwrite any of the files `inUse`. */
export function checkOutputName(path: string, inUse: readonly string[]): void {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  if (path === "-") throw refuse("name a file, or /dev/stdout.");
  if (inUse.some((other) => isSameFile(path, other))) {
    throw refuse("the run uses this file already. Name another.");
  }
  if (INPUT_NAME.test(path) && existsSync(path)) {
    throw refuse("that would overwrite a program or a description. Name another file.");
  }
}

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  if (!a && !b) return resolve(paths[0]) === resolve(paths[1]);
  return a?.isFile() === true && a.ino === b?.ino && a.dev === b.dev;
}
