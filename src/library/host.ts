/** What the library gives a run in place of a terminal, and of a disk if the caller has none. */

import { isSystemError } from "../base/file-system.js";
import { MemoryConsole } from "../base/memory-console.js";
import { MemoryFileSystem } from "../base/memory-file-system.js";
import { InputError } from "../base/input-error.js";
import type { Platform } from "../base/platform.js";
import { nodePlatform } from "../platform/node-platform.js";
import type { Settings } from "../system/settings.js";
import type { System } from "../system/system.js";
import type { OpenOptions } from "./api/options.js";
import { check, PATH } from "./arguments.js";
import { mapDevices } from "./devices.js";

export class LibraryHost {
  readonly platform: Platform;
  readonly settings: Settings;
  readonly addDevices: ((system: System) => void) | undefined;
  private readonly console: MemoryConsole;
  private readonly memoryFiles: MemoryFileSystem | undefined;

  constructor({ stdin = "", files, devices, ...settings }: OpenOptions) {
    if (files && settings.allowSystem) {
      throw new InputError(
        "Host commands cannot see options.files. Leave out options.allowSystem.",
      );
    }
    this.settings = settings;
    this.console = new MemoryConsole(Buffer.from(stdin));
    this.memoryFiles = files && holdInMemory(files);
    const platform = nodePlatform(this.console);
    this.platform = this.memoryFiles
      ? { ...platform, files: this.memoryFiles, variables: {} }
      : platform;
    this.addDevices = devices?.length ? (system) => mapDevices(system, devices) : undefined;
  }

  /** A Buffer, whose `toString` gives the text. */
  written(output: "stdout" | "stderr"): Uint8Array {
    const { buffer, byteOffset, length } = this.console.written(output);
    return Buffer.from(buffer, byteOffset, length);
  }

  /** What the command would have told the user, such as that a request is not served. */
  get notices(): string[] {
    return [...this.console.notices];
  }

  get files(): Record<string, Uint8Array> | undefined {
    return this.memoryFiles?.contents();
  }
}

function holdInMemory(files: NonNullable<OpenOptions["files"]>): MemoryFileSystem {
  for (const name of Object.keys(files)) check("A name in options.files", name, PATH);
  try {
    return new MemoryFileSystem(files);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const isFull = error.code === "ENOSPC";
    const fault = isFull ? "may hold 1G at most" : "uses one name for a file and for a directory";
    throw new InputError(`options.files ${fault}.`);
  }
}
