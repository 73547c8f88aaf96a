/**
 * A format-1 file's recipe and recording, as version 1 of a saved run. Unknown fields are passed on
 * for the loader to refuse. A snapshot's objects are left for `session.ts`.
 */

import { basename } from "../../../base/paths.js";
import { asList } from "../../../base/state-kinds.js";
import { asRecord, errorAt, type Data } from "../../../base/state.js";
import { stored } from "./ds-links.js";

const SETTINGS =
  "cpu memoryBytes clockMHz timedAs timing boot quantum board network date args stopOnError";

export function convertSavedRun(data: unknown): Data {
  const { recipe, snapshot, recording, ...others } = asRecord(data);
  return stored("saved run", {
    ...others,
    recipe: convertRecipe(recipe),
    snapshot: ifPresent(snapshot, convertSnapshot),
    recording: ifPresent(recording, (old) => ({ ...filled(old, "lastCycle"), timingModel: 1 })),
  });
}

/** Format 1 left out some optional fields, which format 2 holds as undefined. */
function filled(old: unknown, optionalFields: string): Data {
  const absent = Object.fromEntries(optionalFields.split(" ").map((name) => [name, undefined]));
  return { ...absent, ...asRecord(old) };
}

function recordAt(place: string, old: unknown): Data {
  if (old === undefined) throw errorAt(place, "is missing");
  return asRecord(old);
}

function ifPresent(old: unknown, convert: (old: unknown) => unknown): unknown {
  return old === undefined ? undefined : convert(old);
}

function listOf(old: unknown, convert: (item: unknown) => unknown): unknown[] {
  return asList(old, 0, Infinity).map(convert);
}

function pairsOf(map: unknown): unknown {
  return map instanceof Map ? [...map] : map;
}

function convertSnapshot(old: unknown): Data {
  const { objects, server, ...others } = asRecord(old);
  return { ...others, state: objects, host: filled(recordAt("snapshot.server", server), "input") };
}

function convertRecipe(old: unknown): Data {
  const { target, board, environment, ...others } = recordAt("recipe", old);
  const settings = filled(recordAt("recipe.settings", others.settings), `${SETTINGS} server`);
  const isNetwork = recordAt("recipe.target", target).kind === "network";
  if ((settings.board !== undefined) !== (board !== undefined && !isNetwork)) {
    throw errorAt("recipe.board", "should be there just if a lone chip was given one");
  }
  const { variables } = recordAt("recipe.environment", environment);
  return {
    ...others,
    ...(isNetwork ? convertNetwork(target, settings) : convertLoneChip(target, settings, board)),
    isNetwork,
    settings,
    environment: { ...asRecord(environment), variables: pairsOf(variables) },
  };
}

function convertLoneChip(target: unknown, settings: Data, board: unknown): Data {
  const program = convertProgram(target);
  const processor = {
    kind: "processor",
    name: basename(String(program.path)),
    model: settings.cpu,
    clockMHz: settings.clockMHz,
    memoryBytes: settings.memoryBytes,
    board: ifPresent(board, convertBoard),
    timing: settings.timing,
    program: 0,
    linkModes: ["bytes", "unused", "unused", "unused"],
    CPokes: [],
    arguments: [],
    virtualLinks: [],
    headerBytes: 1,
    internalChannels: 0,
  };
  const plan = {
    path: program.path,
    devices: [processor],
    cables: [],
    host: { device: 0, link: 0 },
    controlChain: [],
    terminals: [],
    programs: [program],
    faults: [],
    warnings: [],
    localizeErrors: false,
    vcpTiming: "ideal",
  };
  return { plan, bootable: program.kind === "bootable" ? program : undefined };
}

function convertNetwork(target: unknown, { timing }: Data): Data {
  const network = asRecord(target);
  for (const name of Object.keys(network)) {
    if (["kind", "path", "bootable", "plan"].includes(name)) continue;
    throw errorAt(`recipe.target.${name}`, "is unknown");
  }
  const plan = filled(network.plan, "host");
  const devices = listOf(plan.devices, (device) => convertDevice(device, timing));
  return {
    plan: { ...plan, devices, programs: listOf(plan.programs, convertProgram) },
    bootable: ifPresent(network.bootable, convertProgram),
  };
}

function convertDevice(old: unknown, timing: unknown): Data {
  const { writes, ...others } = asRecord(old);
  const device = { ...others, CPokes: writes };
  if (others.kind === "c104") return filled(device, "position");
  if (others.kind !== "processor") return device;
  return {
    ...filled(device, "program board"),
    timing,
    arguments: listOf(others.arguments, (argument) =>
      asRecord(argument).kind === "data" ? filled(argument, "openLength") : argument,
    ),
  };
}

function convertProgram(old: unknown): Data {
  const { doubt, ...others } = asRecord(old);
  const program = { ...others, hint: doubt };
  if (others.kind === "unit") return { ...program, unit: filled(others.unit, "descriptor") };
  if (others.kind !== "assembly") return program;
  const assembly = filled(others.assembly, "cpu workspace origin parameters");
  const labels = pairsOf(assembly.labels);
  return { ...program, assembly: { ...assembly, labels, constants: pairsOf(assembly.constants) } };
}

function convertBoard(old: unknown): Data {
  const { parts, ...others } = filled(old, "refresh bootRom registers");
  const optionalFields = "ras precharge busRelease waitStates pageBytes image";
  return { ...others, banks: listOf(parts, (bank) => filled(bank, optionalFields)) };
}
