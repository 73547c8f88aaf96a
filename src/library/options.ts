/** The kind of each option. Whatever uses one checks the rest, as it does for the command. */

import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../chip/memory.js";
import { CHIP_SETTINGS, RUN_SETTINGS, SETTING_NAMES, SETTINGS } from "../system/settings.js";
import type { ValueType } from "../system/settings.js";
import type { ChipOptions, OpenOptions, RunOptions } from "./api/options.js";
import { BOOLEAN, kind, listOf, NUMBER, oneOf, PATH, RECORD, recordOf } from "./arguments.js";
import {
  STRING,
  TEXT_OR_BYTES,
  wholeNumber,
  type FieldKinds,
  type ArgumentKind,
} from "./arguments.js";

const KINDS: Readonly<Record<ValueType, ArgumentKind<unknown>>> = {
  size: wholeNumber(MIN_MEMORY_BYTES, MAX_MEMORY_BYTES),
  megahertz: NUMBER,
  cycles: wholeNumber(1),
  number: NUMBER,
  path: PATH,
  "search path": PATH,
  paths: listOf("an array of paths", PATH),
  text: STRING,
  words: listOf("an array of strings", STRING),
  variables: recordOf("an object whose values are strings", STRING),
  switch: BOOLEAN,
};

function settingsOf(group: object): Record<string, ArgumentKind<unknown>> {
  const kinds: Record<string, ArgumentKind<unknown>> = {};
  for (const name of SETTING_NAMES) {
    const { type } = SETTINGS[name];
    if (name in group) kinds[name] = typeof type === "string" ? KINDS[type] : oneOf(...type);
  }
  return kinds;
}

export const CHIP_OPTIONS = settingsOf(CHIP_SETTINGS) as FieldKinds<ChipOptions>;

const { workers, ...runSettings } = settingsOf(RUN_SETTINGS);

export const OPEN_OPTIONS = {
  ...CHIP_OPTIONS,
  ...runSettings,
  stdin: TEXT_OR_BYTES,
  files: recordOf("an object whose values are strings or Uint8Arrays", TEXT_OR_BYTES),
  devices: listOf("an array of objects", RECORD),
} as unknown as FieldKinds<OpenOptions>;

export const RUN_OPTIONS = { ...OPEN_OPTIONS, workers } as FieldKinds<RunOptions>;

export const SOURCE = kind<string | object>(
  "a path or a network",
  (value) => PATH.accepts(value) || RECORD.accepts(value),
);
