/** All that the emulator needs of the computer that it runs on. A front end supplies it. */

import type { Console } from "./console.js";
import type { FileSystem } from "./file-system.js";

/** The host's own time. It paces a run and dates it, and no result depends on it otherwise. */
export interface Clock {
  /** Since any fixed moment. */
  milliseconds(): number;
  date(): StartDate;
  sleep(milliseconds: number): Promise<void>;
  /** Calls `action` later, unless the function that it returns is called first. */
  schedule(milliseconds: number, action: () => void): () => void;
  /** Lets signals, keys and messages in. */
  yieldToEventLoop(): Promise<void>;
}

export interface StartDate {
  readonly utcMilliseconds: number;
  /** How far local time is ahead of UTC. */
  readonly zoneMinutes: number;
}

/** Threads that each run one task, by `runWorkerTask` of `system/threads/worker-task.ts`. */
export interface Workers {
  /** One for each task. It rejects if its thread dies. */
  readonly results: readonly Promise<unknown>[];
  destroy(): Promise<void>;
}

export interface Threads {
  readonly cores: number;
  spawnWorkers(tasks: readonly unknown[]): Promise<Workers>;
}

export interface Platform {
  readonly files: FileSystem;
  readonly console: Console;
  readonly clock: Clock;
  /** The host's environment variables. */
  readonly variables: Readonly<Record<string, string | undefined>>;
  /** Without it, every system runs in the caller's thread. */
  readonly threads?: Threads;
  /** The most bytes that a thread's JavaScript heap may hold. */
  heapLimit?(): number;
  /** Runs a shell command in a directory, and gives its exit code, or the signal that killed it, negated. */
  runCommand?(command: string, directory: string): number;
}
