/** Puts together a machine, a program and a server, ready to run. */
import { basename } from "node:path";
import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { MOST_NEG } from "../chip/words.js";
import { modelFor, type ModelName } from "../cpu/models.js";
import { readBoard } from "../formats/board.js";
import { beginsLikeBootstrap } from "../formats/bootable.js";
import type { Program } from "../formats/program.js";
import { checkBootWords, checkResetJump } from "../formats/rom.js";
import type { Board } from "../machine/board.js";
import { type LinkEnd, Machine } from "../machine/machine.js";
import { nodeFiles, nodePlatform } from "../platform/node-platform.js";
import { bootByControlLink, bootFromRom, loadDirectly, makeRom } from "./boot/boot.js";
import type { Console } from "../base/console.js";
import {
  commandLine,
  guestVariables,
  readablePaths,
  startDate,
} from "../servers/iserver/environment.js";
import type { Environment } from "../servers/iserver/environment.js";
import { layOutAssembly, layOutUnit, tooBig } from "./boot/loader.js";
import { Sandbox } from "../servers/iserver/sandbox.js";
import { Server } from "../servers/iserver/server.js";
import { Session } from "./session.js";

/** The options of `t9000 run`, with the same defaults. */
export interface Settings {
  readonly cpu?: ModelName;
  readonly memoryBytes?: number;
  readonly clockMHz?: number;
  readonly engine?: "jit" | "interpreter";
  /** Times a classic chip's code with the T9000's pipeline and caches: an estimate. */
  readonly timedAs?: "t9000";
  /** `cycle` adds the T9000's caches and memory interface to the time. */
  readonly timing?: "fast" | "cycle";
  /** A board file, or the name of one that is shipped: `sram` or `dram`. */
  readonly board?: string;
  /** Takes a T9000 program in by a ROM or by the control link, and not straight into memory. */
  readonly boot?: "rom" | "control";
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
  readonly maxCycles?: number;
  /** The wiring for a bootable that loads many processors. */
  readonly network?: string;
  /** Directories and archives of the INMOS tools, listed as in PATH, for occam or C source. */
  readonly toolset?: string;
  /** How many host threads run a network. The results are the same for any number. */
  readonly workers?: number;
  /** The microseconds by which a busy processor of a network may be late to notice a link. */
  readonly quantum?: number;
}

/** What only iserver's own flags ask for, and what a saved run brings in place of the host's. */
export interface IserverSettings {
  /** The server's whole command line, its name included. */
  readonly words?: readonly string[];
  readonly stopOnError?: boolean;
  /** How much memory to keep a copy of, before booting overwrites it. */
  readonly coreBytes?: number;
  readonly files?: FileSystem;
  readonly savedBoard?: Board;
  readonly savedEnvironment?: Environment;
}

export interface Launched {
  readonly machine: Machine;
  readonly session: Session;
}

export function launch(
  program: Program,
  console: Console,
  settings: Settings & IserverSettings,
): Launched {
  const { maxCycles, stopOnError } = settings;
  const machine = makeMachine(settings.cpu ?? program.model, settings);
  const server = makeServer(machine, program, console, settings);
  const link = machine.attach(0);
  load(machine, link, program, settings);

  const bootFile = program.kind === "bootable" ? program.path : undefined;
  const isBootFileOdd = program.kind === "bootable" && !beginsLikeBootstrap(program.bytes);
  const limits = { maxCycles, stopOnError, bootFile, isBootFileOdd };
  return { machine, session: new Session({ machine, link, server, console, ...limits }) };
}

export function makeMachine(name: ModelName, settings: Settings & IserverSettings): Machine {
  const { memoryBytes, engine, timedAs, timing } = settings;
  const model = modelFor(name, timedAs);
  if (!model.isPipelined && (timing === "cycle" || settings.board !== undefined)) {
    throw new InputError(
      `${timing === "cycle" ? "--timing cycle" : "--board"} needs a T9000's caches and memory ` +
        `interface, and the chip is "${name}". Leave it out, or add --timed-as t9000.`,
    );
  }
  const { clockMHz = model.defaultClockMHz } = settings;
  const board =
    settings.savedBoard ??
    (settings.board === undefined
      ? undefined
      : readBoard(nodeFiles, settings.board, { clockMHz, memoryBytes }));
  return new Machine({ model: name, memoryBytes, board, clockMHz, engine, timedAs, timing });
}

function load(machine: Machine, link: LinkEnd, program: Program, { boot }: Settings): void {
  const { path, kind } = program;
  const { model, memoryBytes } = machine;
  if (boot !== undefined && boot !== kind) {
    const refuse = (reason: string) => new InputError(`${path}: ${reason}. Leave out --boot.`);
    if (kind === "bootable" || kind === "rom") throw refuse("this file boots in its own way");
    if (!model.isT9000) throw refuse(`--boot is for a T9000, and the chip is "${model.name}"`);
  }

  if (kind === "bootable") {
    const { length } = program.bytes;
    if (length > memoryBytes + model.onChipBytes) throw tooBig(path, length, memoryBytes);
    return link.send(program.bytes);
  }
  if (kind === "rom") {
    if (model.isT9000) checkBootWords(path, program.bytes, memoryBytes);
    else checkResetJump(path, program.bytes);
    return bootFromRom(machine, program.bytes);
  }
  const layout =
    kind === "unit"
      ? layOutUnit(machine, path, program.unit)
      : layOutAssembly(machine, path, program.assembly);
  if (boot === "rom") bootFromRom(machine, makeRom(path, layout, machine.board));
  else if (boot === "control") bootByControlLink(machine, link, layout);
  else loadDirectly(machine, layout);
}

export function makeServer(
  machine: Machine,
  program: Pick<Program, "path">,
  console: Console,
  settings: Settings & IserverSettings,
): Server {
  const { root = ".", allow, allowSystem, args = [], env = {}, coreBytes } = settings;
  // A C program finds its own name after -sb. Without its folder, a run is the same anywhere.
  const { words = ["iserver", "-sb", basename(program.path), ...args] } = settings;
  const platform = nodePlatform(console);
  const variables = guestVariables(platform.variables, machine.memoryBytes, env);
  const environment = settings.savedEnvironment ?? {
    wholeCommand: commandLine(words),
    guestCommand: commandLine(args),
    variables,
    date: startDate(platform.clock, settings.date),
  };
  const sandbox = new Sandbox(settings.files ?? nodeFiles, root, allow);
  for (const directory of readablePaths(variables)) sandbox.allowIfPresent(directory);
  const core = coreBytes
    ? machine.memory.read(MOST_NEG, Math.min(coreBytes, machine.memoryBytes)).slice()
    : undefined;
  return new Server({
    console,
    sandbox,
    environment,
    allowSystem,
    runCommand: platform.runCommand,
    core,
  });
}
