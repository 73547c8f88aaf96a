/** The process's stdout and stderr, buffered in one queue so that their order is kept. */
import { writeSync } from "node:fs";
import { OutputError, type OutputName } from "../base/console.js";
import { isSystemError } from "../base/file-system.js";

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;
const CHUNK_BYTES = 8 * 1024;
/** Every pipe holds this much, so that writing no more cannot block. */
const SMALLEST_PIPE_BYTES = 4096;

interface Chunk {
  readonly output: OutputName;
  readonly bytes: Buffer;
  start: number;
  end: number;
}

export class ProcessOutput {
  private queue: Chunk[] = [];
  private total = 0;

  write(output: OutputName, bytes: Uint8Array): void {
    let chunk = this.queue.at(-1);
    if (chunk?.output !== output || chunk.end + bytes.length > chunk.bytes.length) {
      const size = Math.max(CHUNK_BYTES, bytes.length);
      chunk = { output, bytes: Buffer.allocUnsafe(size), start: 0, end: 0 };
      this.queue.push(chunk);
    }
    chunk.bytes.set(bytes, chunk.end);
    chunk.end += bytes.length;
    this.total += bytes.length;
  }

  /** False if a pipe is full. */
  flush(): boolean {
    while (this.queue.length > 0) {
      if (!this.send(this.queue[0])) return false;
      this.queue.shift();
    }
    return true;
  }

  private send(chunk: Chunk): boolean {
    const { output, bytes, end } = chunk;
    // A blocked write would hold off signals. Node's stream makes a pipe non-blocking, but takes
    // milliseconds to set up, so a short run goes without.
    const descriptor = this.total > SMALLEST_PIPE_BYTES ? process[output].fd : DESCRIPTORS[output];
    try {
      while (chunk.start < end) {
        chunk.start += writeSync(descriptor, bytes, chunk.start, end - chunk.start);
      }
      return true;
    } catch (error) {
      if (!isSystemError(error)) throw error;
      if (error.code === "EAGAIN") return false;
      this.queue = this.queue.filter((other) => other.output !== output);
      if (error.code === "EPIPE" || error.code === "ECONNRESET") {
        throw new OutputError(`the pipe on ${output} was closed by its reader`, true);
      }
      throw new OutputError(`${output} cannot be written: ${error.message}`, false);
    }
  }
}
