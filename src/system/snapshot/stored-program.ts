/** The stored form of a program, with its symbols, and of a board. */

import { BYTES, checked, COUNT, FLAG, integer, list, mapOf } from "../../base/state-kinds.js";
import { NUMBER, oneOf, optional, pair, TEXT, union, WORD } from "../../base/state-kinds.js";
import { record } from "../../base/state.js";
import { CONFIGURATION_REGISTERS } from "../../chip/configuration-registers.js";
import { MAX_MEMORY_BYTES } from "../../chip/memory.js";
import { MODELS, type ModelName } from "../../cpu/models.js";
import { PARAMETER_KINDS, type Assembly } from "../../formats/assembly.js";
import type { Program } from "../../formats/program.js";
import type { LinkedUnit } from "../../formats/tcoff.js";
import type { Board } from "../../machine/board.js";
import { PORT_BITS } from "../../pmi/fields.js";

export const MODEL = oneOf(...(Object.keys(MODELS) as ModelName[]));
export const MEMORY_BYTES = integer(0, MAX_MEMORY_BYTES);

const LINE = record<Assembly["lines"][number]>({
  offset: ["offset", COUNT],
  file: ["file", TEXT],
  line: ["line", COUNT],
});

const PARAMETER = record<NonNullable<Assembly["parameters"]>[number]>({
  name: ["name", TEXT],
  kind: ["kind", oneOf(...PARAMETER_KINDS)],
  isArray: ["isArray", FLAG],
});

const ASSEMBLY = record<Assembly>({
  code: ["code", BYTES],
  entry: ["entry", WORD],
  labels: ["labels", mapOf(TEXT, NUMBER)],
  constants: ["constants", mapOf(TEXT, NUMBER)],
  lines: ["lines", list(LINE)],
  cpu: ["cpu", optional(TEXT)],
  workspace: ["workspace", optional(WORD)],
  origin: ["origin", optional(WORD)],
  parameters: ["parameters", optional(list(PARAMETER))],
});

const DESCRIPTOR = record<NonNullable<LinkedUnit["descriptor"]>>({
  workspaceWords: ["workspaceWords", WORD],
  vectorWords: ["vectorWords", WORD],
  heading: ["heading", TEXT],
});

const UNIT = record<LinkedUnit>({
  code: ["code", BYTES],
  entry: ["entry", WORD],
  symbols: ["symbols", list(pair(TEXT, NUMBER))],
  mayBeForT9000: ["mayBeForT9000", FLAG],
  haltsOnError: ["haltsOnError", FLAG],
  descriptor: ["descriptor", optional(DESCRIPTOR)],
});

const OF_ANY_PROGRAM = {
  path: ["path", TEXT],
  model: ["model", MODEL],
  hint: ["hint", optional(TEXT)],
} as const;

export const PROGRAM = union<Program>({
  bootable: { ...OF_ANY_PROGRAM, bytes: ["bytes", BYTES] },
  rom: { ...OF_ANY_PROGRAM, bytes: ["bytes", BYTES] },
  unit: { ...OF_ANY_PROGRAM, unit: ["unit", UNIT] },
  assembly: { ...OF_ANY_PROGRAM, assembly: ["assembly", ASSEMBLY] },
});

const PORT_WIDTH = checked(COUNT, "a port's width", (bits) => PORT_BITS.some((is) => is === bits));

const BANK = record<Board["parts"][number]>({
  kind: ["kind", oneOf("sram", "dram", "rom", "device")],
  address: ["address", WORD],
  bytes: ["bytes", MEMORY_BYTES],
  width: ["width", PORT_WIDTH],
  isCached: ["isCached", FLAG],
  cas: ["cas", COUNT],
  ras: ["ras", optional(COUNT)],
  precharge: ["precharge", optional(COUNT)],
  busRelease: ["busRelease", optional(COUNT)],
  waitStates: ["waitStates", optional(COUNT)],
  pageBytes: ["pageBytes", optional(COUNT)],
  image: ["image", optional(BYTES)],
});

const REFRESH = record<NonNullable<Board["refresh"]>>({
  interval: ["interval", COUNT],
  cycles: ["cycles", COUNT],
});

const REGISTER = oneOf(...CONFIGURATION_REGISTERS.map(({ name }) => name));

export const BOARD = record<Board>({
  parts: ["banks", checked(list(BANK, 4), "at least one bank", ({ length }) => length > 0)],
  cache: ["cache", oneOf("none", "half", "all")],
  refresh: ["refresh", optional(REFRESH)],
  bootRom: ["bootRom", optional(BYTES)],
  registers: ["registers", optional(list(pair(REGISTER, WORD)))],
});
