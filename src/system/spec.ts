/** All that is needed to open a system. It is plain data, so it can be saved or sent to a worker. */

import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { basename } from "../base/paths.js";
import { setting } from "../base/setting.js";
import { modelFor, type ModelName } from "../cpu/models.js";
import { readBoard } from "../formats/board.js";
import type { Program } from "../formats/program.js";
import { mainMemoryBytes } from "../machine/board.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import type { Environment } from "../servers/iserver/environment.js";
import type { Settings } from "./settings.js";

export interface SystemSpec {
  /** The settings that describe hardware have been worked into it. */
  readonly plan: Plan;
  /** Whether the user described it as one. If so, reports and messages name its nodes. */
  readonly isNetwork: boolean;
  /** What the host sends down its link at the start. */
  readonly bootable?: Program;
  readonly settings: Settings;
  /** A saved run's, in place of what the host and the settings would give. */
  readonly environment?: Environment;
}

/** One chip, with the host on link 0. Without a program it waits to be booted. */
export function loneSpec(
  files: FileSystem,
  chip: Program | ModelName,
  settings: Settings,
): SystemSpec {
  const program = typeof chip === "string" ? undefined : chip;
  const name = settings.cpu ?? (typeof chip === "string" ? chip : chip.model);
  const model = modelFor(name, settings.timedAs);
  const { clockMHz = model.defaultClockMHz, memoryBytes, timing } = settings;
  if (!model.isPipelined && (timing === "cycle" || settings.board !== undefined)) {
    const given = timing === "cycle" ? setting("timing", "cycle") : setting("board");
    throw new InputError(
      `${given} needs a T9000's caches and memory interface, and the chip is "${name}". ` +
        `Leave it out, or add ${setting("timedAs", "t9000")}.`,
    );
  }
  const board =
    settings.board === undefined
      ? undefined
      : readBoard(files, settings.board, { clockMHz, memoryBytes });
  const processor: PlannedProcessor = {
    kind: "processor",
    name: program ? basename(program.path) : name,
    model: name,
    clockMHz,
    memoryBytes: board ? mainMemoryBytes(board) : (memoryBytes ?? model.defaultMemoryBytes),
    board,
    timing,
    program: program && 0,
    linkModes: ["bytes", "unused", "unused", "unused"],
    writes: [],
    arguments: [],
    virtualLinks: [],
    headerBytes: 1,
    internalChannels: 0,
  };
  const plan: Plan = {
    path: program?.path ?? name,
    devices: [processor],
    cables: [],
    host: { device: 0, link: 0 },
    controlChain: [],
    terminals: [],
    programs: program ? [program] : [],
    faults: [],
    warnings: [],
    localizeErrors: false,
    vcpTiming: "ideal",
  };
  const bootable = program?.kind === "bootable" ? program : undefined;
  return { plan, isNetwork: false, bootable, settings };
}

/** The processor nearest the host, or else the first. */
export function rootOf(plan: Plan): number {
  return plan.host?.device ?? plan.devices.findIndex(({ kind }) => kind === "processor");
}

export function countProcessors(plan: Plan): number {
  return plan.devices.filter(({ kind }) => kind === "processor").length;
}

/** Undefined for a node whose code comes from another node. */
export function programOf({ plan, bootable }: SystemSpec, device: number): Program | undefined {
  const { program } = plan.devices[device] as PlannedProcessor;
  if (program !== undefined) return plan.programs[program];
  return device === rootOf(plan) ? bootable : undefined;
}
