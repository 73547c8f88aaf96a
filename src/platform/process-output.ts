/**
 * All that this process writes to stdout, stderr, pipes and devices. It goes through one queue, so
 * that its order is kept, and every write is checked. Node's own streams ignore a short write.
 */
import { writeSync } from "node:fs";
import { retryFlush, OutputError } from "../base/console.js";
import { isSystemError } from "../base/file-system.js";
import { cannotWrite } from "../base/system-errors.js";
import { nodeClock } from "./node-platform.js";

const CHUNK_BYTES = 8 * 1024;
/** Every pipe holds this much, so to write no more blocks only if another program has filled it. */
const SMALLEST_PIPE_BYTES = 4096;

interface Chunk {
  readonly stream: OutputStream;
  readonly bytes: Buffer;
  start: number;
  end: number;
}

let queue: Chunk[] = [];
let queuedBytes = 0;
let sentBytes = 0;
const streams: OutputStream[] = [];

export class OutputStream {
  private failure: OutputError | undefined;

  /** `subject` names it in messages. */
  constructor(
    private readonly subject: string,
    readonly descriptor: number,
  ) {
    streams.push(this);
  }

  write(bytes: Uint8Array): void {
    let chunk = queue.at(-1);
    if (chunk?.stream !== this || chunk.end + bytes.length > chunk.bytes.length) {
      const size = Math.max(CHUNK_BYTES, bytes.length);
      chunk = { stream: this, bytes: Buffer.allocUnsafe(size), start: 0, end: 0 };
      queue.push(chunk);
    }
    chunk.bytes.set(bytes, chunk.end);
    chunk.end += bytes.length;
    queuedBytes += bytes.length;
  }

  /** Why some output has been lost since the last call. The caller must tell the user. */
  takeFailure(): OutputError | undefined {
    const { failure } = this;
    this.failure = undefined;
    return failure;
  }

  check(): void {
    const failure = this.takeFailure();
    if (failure) throw failure;
  }

  /** Drops what is still queued for it. */
  fail(code: string): void {
    queue = queue.filter(({ stream }) => stream !== this);
    const isClosedPipe = code === "EPIPE" || code === "ECONNRESET";
    this.failure = new OutputError(cannotWrite(this.subject, code), isClosedPipe);
  }
}

export const STANDARD_OUTPUTS = {
  stdout: new OutputStream("stdout", 1),
  stderr: new OutputStream("stderr", 2),
};

/** False if a pipe is full. */
export function flushOutput(): boolean {
  while (queue.length > 0) {
    const [chunk] = queue;
    try {
      send(chunk);
      queue.shift();
    } catch (error) {
      if (!isSystemError(error)) throw error;
      if (error.code === "EAGAIN") return false;
      chunk.stream.fail(error.code);
    }
  }
  return true;
}

/** Waits until all has gone out. A reader that takes nothing for `patience` ms is given up on. */
export async function drainOutput(patience = Infinity): Promise<void> {
  while (!flushOutput()) {
    const before = sentBytes;
    const deadline = nodeClock.milliseconds() + patience;
    const isOver = () => sentBytes > before || nodeClock.milliseconds() > deadline;
    await retryFlush(flushOutput, nodeClock, isOver);
    if (sentBytes === before) queue.at(0)?.stream.fail("EAGAIN");
  }
}

/** The losses that nobody has taken. */
export function takeOutputFailures(): OutputError[] {
  return streams.flatMap((stream) => stream.takeFailure() ?? []);
}

function send(chunk: Chunk): void {
  const descriptor = nonBlocking(chunk.stream.descriptor);
  while (chunk.start < chunk.end) {
    const length = writeSync(descriptor, chunk.bytes, chunk.start, chunk.end - chunk.start);
    chunk.start += length;
    sentBytes += length;
  }
}

/**
 * A blocked write would hold off signals. Node's stream makes a pipe non-blocking, but takes
 * milliseconds to set up, so a short run goes without.
 */
function nonBlocking(descriptor: number): number {
  if (queuedBytes <= SMALLEST_PIPE_BYTES) return descriptor;
  if (descriptor === 1) return process.stdout.fd;
  return descriptor === 2 ? process.stderr.fd : descriptor;
}
