/**
 * A file that a command writes. An ordinary file is replaced whole or not at all. A device, a pipe
 * or the command's own stdout is only added to.
 */
import { constants, existsSync, openSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { OutputError } from "../base/console.js";
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { cannotWrite } from "../base/system-errors.js";
import { type Destination, findDestination } from "../platform/destination.js";
import { hostPath } from "../platform/host-paths.js";
import { nodeClock } from "../platform/node-platform.js";
import { flushOutput, OutputStream } from "../platform/process-output.js";
import { Replacement } from "../platform/replacement.js";
import { holdingSignals } from "./signals.js";

const BUFFERED_CHARACTERS = 1 << 16;
const READER_POLL_MILLISECONDS = 20;
/** Programs, sources and descriptions. A run reads many that its command line does not name. */
const INPUT_NAME = /\.(tasm|inc|timg|rom|btl|lku|occ|[ch]|ya?ml|ndl|map)$/i;

export class OutputFile {
  /** Why some of it was not written. */
  failure: OutputError | undefined;
  /** Whether it grows throughout a run, so that the user may want to watch it. */
  isFollowed = false;
  private pending = "";
  /** It is made at the first write, so that a command that is killed before then leaves nothing. */
  private replacement: Replacement | undefined;

  private constructor(
    readonly path: string,
    private readonly subject: string,
    /** A stream, or the path of the file to replace. */
    private readonly target: OutputStream | string,
  ) {}

  /** To be called before the work, so that a mistyped name wastes none. `what` is for messages. */
  static async open(path: string, what: string): Promise<OutputFile> {
    const subject = `${path}: the ${what}`;
    try {
      const destination = findDestination(path);
      if (destination.kind !== "file") {
        const stream = new OutputStream(subject, await openStream(path, destination));
        return new OutputFile(path, subject, stream);
      }
      new Replacement(destination.path).close();
      return new OutputFile(path, subject, destination.path);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new InputError(cannotWrite(subject, error.code));
    }
  }

  write(content: string | Uint8Array): void {
    if (typeof content === "string") {
      this.pending += content;
      if (this.pending.length >= BUFFERED_CHARACTERS) this.flush();
    } else {
      this.flush();
      this.send(content);
    }
  }

  flush(): void {
    if (this.pending !== "") this.send(Buffer.from(this.pending));
    this.pending = "";
  }

  /** If nothing was written, or not all could be, a file is as it was. */
  close(): void {
    this.flush();
    this.attempt(() => this.replacement?.commit());
    this.replacement?.close();
  }

  private send(bytes: Uint8Array): void {
    const { target } = this;
    this.attempt(() => {
      if (typeof target === "string") {
        if (!this.replacement) {
          this.replacement = new Replacement(target);
          if (this.isFollowed) this.replacement.showEarly();
        }
        this.replacement.write(bytes);
      } else {
        target.write(bytes);
        flushOutput();
        this.failure = target.takeFailure();
      }
    });
  }

  private attempt(write: () => void): void {
    try {
      if (!this.failure) write();
    } catch (error) {
      if (!isSystemError(error)) throw error;
      this.failure = new OutputError(cannotWrite(this.subject, error.code), false);
    }
  }
}

/** Writes a command's product. */
export async function writeFile(path: string, content: Uint8Array | string): Promise<void> {
  const file = await OutputFile.open(path, "file");
  holdingSignals(() => {
    file.write(content);
    file.close();
  });
  if (file.failure) throw file.failure;
}

/** A named pipe can be opened only once it has a reader. Signals are heard meanwhile. */
async function openStream(path: string, destination: Destination): Promise<number> {
  if (destination.kind === "descriptor") return destination.descriptor;
  for (;;) {
    try {
      return openSync(hostPath(path), constants.O_WRONLY | constants.O_NONBLOCK);
    } catch (error) {
      const lacksReader = isSystemError(error) && error.code === "ENXIO";
      if (destination.kind !== "pipe" || !lacksReader) throw error;
    }
    await nodeClock.sleep(READER_POLL_MILLISECONDS);
  }
}

/** An output may not overwrite any of the files `inUse`. */
export function checkOutputName(path: string, inUse: readonly string[]): void {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  if (path === "-") throw refuse("name a file, or /dev/stdout.");
  if (isAmong(path, inUse)) {
    throw refuse("the run uses this file already. Name another.");
  }
  if (INPUT_NAME.test(path) && existsSync(hostPath(path))) {
    throw refuse("that would overwrite a program or a description. Name another file.");
  }
}

/** Whether it is one of those files, by any name. */
export function isAmong(path: string, others: readonly string[]): boolean {
  return [...new Set(others)].some((other) => isSameFile(path, other));
}

/** Outputs may share a stream. */
function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths
    .map(hostPath)
    .map((path) => (existsSync(path) ? statSync(path, { bigint: true }) : undefined));
  if (!a && !b) return resolve(paths[0]) === resolve(paths[1]);
  const isSame = a?.isFile() === true && a.ino === b?.ino && a.dev === b.dev;
  return isSame && paths.some((path) => !isStream(path));
}

function isStream(path: string): boolean {
  return findDestination(path).kind !== "file";
}
