/** What the library's functions take. Each option is that of `t9000 run`, with the same default. */

import type { DeviceMapping } from "./transputer.js";

/** `classic` runs the code of any chip from the T400 to the T805. */
export type CpuName =
  "t9000" | "classic" | "t805" | "t801" | "t800" | "t426" | "t425" | "t414" | "t400";

export interface ChipOptions {
  readonly cpu?: CpuName;
  readonly memoryBytes?: number;
  readonly clockMHz?: number;
  readonly engine?: "jit" | "interpreter";
  /** `cycle` adds the T9000's caches and memory interface to the time. */
  readonly timing?: "fast" | "cycle";
  /** Times a classic chip's code with the T9000's pipeline and caches: an estimate. */
  readonly timedAs?: "t9000";
  /** A board file, or the name of one that is shipped: `sram` or `dram`. */
  readonly board?: string;
}

export interface OpenOptions extends ChipOptions {
  /** Takes a T9000 program in by a ROM or by the control link, and not straight into memory. */
  readonly boot?: "rom" | "control";
  /** The INMOS toolset that builds occam or C source: a directory or an archive. */
  readonly toolset?: string;
  /** The wiring for a bootable that loads many processors. */
  readonly network?: string;
  /** Has no effect: networks are always exact. */
  readonly quantum?: number;
  /** `raw` joins the link to `stdin` and `stdout`, with no protocol. */
  readonly server?: "iserver" | "raw";
  /** The host that the iserver claims to be. By default it is Unix, but reads DOS's files too. */
  readonly hostOs?: "unix" | "dos";
  /** By name: all the files that there are, in place of the disk. The guest's are among them. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  readonly devices?: readonly DeviceMapping[];
  /** The guest's directory. */
  readonly root?: string;
  /** Further directories that the guest may read. */
  readonly allow?: readonly string[];
  /** Lets the guest run any command on the host. */
  readonly allowSystem?: boolean;
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** The guest's starting date, in ISO 8601. */
  readonly date?: string;
  /** All of the guest's input, as if piped. */
  readonly stdin?: string | Uint8Array;
  readonly maxCycles?: number;
}

export interface RunOptions extends OpenOptions {
  /** How many host threads run a network. The results are the same for any number. */
  readonly workers?: number;
}
