/**
 * What a user may set for a run. The command line, the library's checks and a saved run's recipe
 * all come from the one table here.
 */

import { MODELS, type ModelName } from "../cpu/models.js";

export const SERVER_NAMES = ["iserver", "raw"] as const;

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
  readonly server?: (typeof SERVER_NAMES)[number];
  readonly root?: string;
  readonly allow?: readonly string[];
  readonly allowSystem?: boolean;
  readonly env?: Readonly<Record<string, string>>;
  readonly date?: string;
  readonly maxCycles?: number;
  readonly args?: readonly string[];
  /** As iserver's `-se`: look at the Error flag now and then, and stop if it is set. */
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

export interface SettingDeclaration {
  /** A list is of the choices. */
  readonly type: ValueType | readonly string[];
  /** A bare chip takes those of `chip`, and a run takes them all. Only iserver's flags give the last. */
  readonly of: "chip" | "run" | "iserver";
  /** Whether it makes a run what it is, so that a saved run keeps it. */
  readonly isSaved?: boolean;
  /** What to call its value, and what it does. One with no help is not an option of a command. */
  readonly value?: string;
  readonly help?: string;
}

export const SETTINGS: Readonly<Record<keyof Settings, SettingDeclaration>> = {
  cpu: {
    type: Object.keys(MODELS),
    of: "chip",
    isSaved: true,
    value: "model",
    help: "the chip (default: to suit the file)",
  },
  memoryBytes: {
    type: "size",
    of: "chip",
    isSaved: true,
    value: "size",
    help: "external memory, as 512K or 4M (default: 2M; 8M on a T9000)",
  },
  clockMHz: {
    type: "megahertz",
    of: "chip",
    isSaved: true,
    value: "mhz",
    help: "processor clock (default: 20; 50 on a T9000)",
  },
  engine: {
    type: ["jit", "interpreter"],
    of: "chip",
    value: "engine",
    help: "how to execute (default: jit)",
  },
  timing: {
    type: ["fast", "cycle"],
    of: "chip",
    isSaved: true,
    value: "level",
    help: "cycle adds a T9000's caches (default: fast)",
  },
  board: {
    type: "path",
    of: "chip",
    isSaved: true,
    value: "file",
    help: "a T9000's external memory: a YAML file, sram or dram",
  },
  timedAs: {
    type: ["t9000"],
    of: "chip",
    isSaved: true,
    value: "chip",
    help: "time classic code as a T9000 would run it",
  },
  boot: {
    type: ["rom", "control"],
    of: "run",
    isSaved: true,
    value: "way",
    help: "boot a T9000 by ROM or control link",
  },
  network: {
    type: "path",
    of: "run",
    isSaved: true,
    value: "file",
    help: "wiring for a bootable (default: the .map beside it)",
  },
  workers: {
    type: "number",
    of: "run",
    value: "n",
    help: "host threads for a network (default: from cores and nodes)",
  },
  quantum: {
    type: "number",
    of: "run",
    isSaved: true,
    value: "us",
    help: "how late a busy node may notice a link (default: 16384)",
  },
  toolset: {
    type: "search path",
    of: "run",
    value: "path",
    help: "the INMOS tools, for occam or C source (default: T9000_TOOLSET)",
  },
  server: {
    type: SERVER_NAMES,
    of: "run",
    isSaved: true,
    value: "name",
    help: "raw joins the link to stdin and stdout (default: iserver)",
  },
  root: {
    type: "path",
    of: "run",
    value: "dir",
    help: "the guest's directory (default: the current one)",
  },
  allow: {
    type: "paths",
    of: "run",
    value: "dir",
    help: "another directory that the guest may read; repeatable",
  },
  allowSystem: { type: "switch", of: "run", help: "let the guest run any command on the host" },
  env: {
    type: "variables",
    of: "run",
    value: "name=value",
    help: "a variable for the guest; repeatable",
  },
  date: {
    type: "text",
    of: "run",
    isSaved: true,
    value: "iso",
    help: "the guest's starting date (default: now)",
  },
  maxCycles: { type: "cycles", of: "run", value: "n", help: "stop after this many cycles" },
  args: { type: "words", of: "run", isSaved: true },
  stopOnError: { type: "switch", of: "iserver", isSaved: true },
  serverWords: { type: "words", of: "iserver" },
  coreBytes: { type: "number", of: "iserver" },
};

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof Settings)[];
