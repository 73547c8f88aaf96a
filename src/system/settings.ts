/**
 * What a user may set for a run. The command line, the library's checks and a saved run's recipe
 * all come from the one table here.
 */

import { MODELS, type ModelName } from "../cpu/models.js";

export interface Settings {
  readonly cpu?: ModelName;
  readonly memoryBytes?: number;
  readonly clockMHz?: number;
  readonly engine?: "jit" | "interpreter";
  readonly timing?: "fast" | "cycle";
  readonly board?: string;
  readonly timedAs?: "t9000";
  readonly boot?: "rom" | "control";
  readonly network?: string;
  readonly workers?: number;
  readonly quantum?: number;
  readonly toolset?: string;
  readonly server?: "iserver" | "raw";
  readonly hostOs?: "unix" | "dos";
  readonly root?: string;
  readonly allow?: readonly string[];
  readonly allowSystem?: boolean;
  readonly env?: Readonly<Record<string, string>>;
  readonly date?: string;
  readonly maxCycles?: number;
  readonly args?: readonly string[];
  /** As iserver's `-se`: look at the Error flag at each request and now and then, and stop if it is set. */
  readonly stopOnError?: boolean;
  /** iserver's whole command line, its name included. */
  readonly serverWords?: readonly string[];
  /** How much memory iserver's `-sa` keeps a copy of, before booting overwrites it. */
  readonly coreBytes?: number;
}

export type ValueType =
  | "size"
  | "megahertz"
  | "cycles"
  | "number"
  | "path"
  | "search path"
  | "paths"
  | "text"
  | "words"
  | "variables"
  | "switch";

interface Declaration {
  /** A list is of the choices. */
  readonly type: ValueType | readonly string[];
  /** What to call its value, and what it does. One with no help is not an option of a command. */
  readonly value?: string;
  readonly help?: string;
}

function option(type: Declaration["type"], value: string, help: string): Declaration {
  return { type, value, help };
}

/** A bare chip takes only these. */
export const CHIP_SETTINGS = {
  cpu: option(Object.keys(MODELS), "model", "the chip (default: to suit the file)"),
  memoryBytes: option(
    "size",
    "size",
    "external memory, as 512K or 4M (default: 2M; 8M on a T9000)",
  ),
  clockMHz: option("megahertz", "mhz", "processor clock (default: 20; 50 on a T9000)"),
  engine: option(["jit", "interpreter"], "engine", "how to execute (default: jit)"),
  timing: option(["fast", "cycle"], "level", "cycle adds a T9000's caches (default: fast)"),
  board: option("path", "file", "a T9000's external memory: a YAML file, sram or dram"),
  timedAs: option(["t9000"], "chip", "time classic code as a T9000 would run it"),
};

export const RUN_SETTINGS = {
  boot: option(["rom", "control"], "way", "boot a T9000 by ROM or control link"),
  network: option("path", "file", "wiring for a bootable (default: the .map beside it)"),
  workers: option("number", "n", "host threads for a network (default: more once they help)"),
  quantum: option("number", "us", "has no effect: networks are always exact"),
  toolset: option(
    "search path",
    "path",
    "the INMOS tools, for occam or C source (default: T9000_TOOLSET)",
  ),
  server: option(
    ["iserver", "raw"],
    "name",
    "raw joins the link to stdin and stdout (default: iserver)",
  ),
  hostOs: option(
    ["unix", "dos"],
    "name",
    "the host that iserver claims to be (default: Unix, reading DOS's files too)",
  ),
  root: option("path", "dir", "the guest's directory (default: the current one)"),
  allow: option("paths", "dir", "another directory that the guest may read; repeatable"),
  allowSystem: { type: "switch", help: "let the guest run any command on the host" },
  env: option("variables", "name=value", "a variable for the guest; repeatable"),
  date: option("text", "iso", "the guest's starting date (default: now)"),
  maxCycles: option("cycles", "n", "stop after this many cycles"),
  args: { type: "words" },
} as const;

export const SETTINGS: Readonly<Record<keyof Settings, Declaration>> = {
  ...CHIP_SETTINGS,
  ...RUN_SETTINGS,
  // Only iserver's own flags give these.
  stopOnError: { type: "switch" },
  serverWords: { type: "words" },
  coreBytes: { type: "number" },
};

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof Settings)[];

/** These make a run what it is, so a saved run keeps them. It gives no permission and sets no limit. */
export const SAVED_SETTINGS: readonly (keyof Settings)[] = [
  "cpu",
  "memoryBytes",
  "clockMHz",
  "timing",
  "board",
  "timedAs",
  "boot",
  "network",
  "server",
  "hostOs",
  "date",
  "args",
  "stopOnError",
];
