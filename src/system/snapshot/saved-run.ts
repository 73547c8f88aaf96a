/** What a snapshot or a recording holds. It names no directory and gives no permission. */

import { existsSync, statSync } from "node:fs";
import { z } from "zod";
import { InputError } from "../../base/input-error.js";
import { MODELS, type ModelName } from "../../cpu/models.js";
import { readBinaryFile } from "../../formats/binary-file.js";
import type { Program } from "../../formats/program.js";
import { damaged, readSavedRunFile } from "../../formats/saved-run-file.js";
import { isSavedRun } from "../../formats/saved-run-mark.js";
import { nodeFiles } from "../../platform/node-platform.js";
import { MAX_OPEN_FILES } from "../../servers/iserver/files.js";
import type { Board } from "../../machine/board.js";
import { LIMITS } from "../../formats/network/limits.js";
import type { Plan } from "../../network/plan.js";

const count = z.int().nonnegative();
const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array);
const model = z.enum(Object.keys(MODELS) as ModelName[]);
const numbers = z.map(z.string(), z.number());

/** Checks what others will trust. Building the machine tries the rest. */
function resembling<Shape>(schema: z.ZodType) {
  return z.custom<Shape>((value) => schema.safeParse(value).success);
}

const assembly = z.object({
  code: bytes,
  labels: numbers,
  constants: numbers,
  lines: z.array(z.object({ offset: count, file: z.string(), line: count })),
});
const unit = z.object({ code: bytes, symbols: z.array(z.tuple([z.string(), z.number()])) });
const program = resembling<Program>(
  z
    .object({ path: z.string(), model, doubt: z.string().optional() })
    .and(
      z.discriminatedUnion("kind", [
        z.object({ kind: z.enum(["bootable", "rom"]), bytes }),
        z.object({ kind: z.literal("unit"), unit }),
        z.object({ kind: z.literal("assembly"), assembly }),
      ]),
    ),
);
const plan = resembling<Plan>(
  z.object({
    devices: z.array(z.object({ name: z.string() })).max(LIMITS.devices),
    programs: z.array(program),
    warnings: z.array(z.string()),
  }),
);

/** The options that made the run what it is. `board` and `network` are only names. */
const settings = z
  .object({
    cpu: model,
    memoryBytes: count,
    clockMHz: z.number(),
    timedAs: z.literal("t9000"),
    timing: z.enum(["fast", "cycle"]),
    boot: z.enum(["rom", "control"]),
    quantum: z.number(),
    board: z.string(),
    network: z.string(),
    date: z.string(),
    args: z.array(z.string()).readonly(),
    stopOnError: z.boolean(),
  })
  .partial();

export const FIXED_SETTINGS = settings.keyof().options;

const recipe = z.object({
  target: z.union([
    program,
    z.object({ kind: z.literal("network"), path: z.string(), bootable: program.optional(), plan }),
  ]),
  settings,
  board: resembling<Board>(z.object({ parts: z.array(z.object({})).max(4) })).optional(),
  environment: z.object({
    wholeCommand: z.string(),
    guestCommand: z.string(),
    variables: z.map(z.string(), z.string()).readonly(),
    date: z.object({ utcMilliseconds: z.number(), zoneMinutes: z.number() }),
  }),
});

const value = z.union([
  z.custom<number>((number) => typeof number === "number"),
  z.string(),
  z.boolean(),
  z.undefined(),
  z.object({ object: count }),
]);
const storedObject = z.object({
  path: z.string().optional(),
  kind: z.string().optional(),
  contents: z.array(value).readonly().optional(),
  pages: z.array(bytes.optional()).readonly().optional(),
});

const flag = z.boolean();
const openFile = z.object({
  ...{ id: count, name: z.string(), position: count },
  ...{ reads: flag, writes: flag, appends: flag, isText: flag, atEnd: flag },
});
const snapshot = z.object({
  objects: z.array(storedObject),
  server: z.object({
    files: z.array(openFile).max(MAX_OPEN_FILES).readonly(),
    atEnd: flag,
    afterCr: flag,
    input: bytes.optional(),
  }),
});

const answer = z.union([
  z.object({ kind: z.literal("reply"), packet: bytes }),
  z.object({ kind: z.literal("input ended"), packet: bytes }),
  z.object({ kind: z.literal("exit"), status: count.max(255) }),
]);
const recording = z.object({
  replies: z.array(z.object({ tag: count, answer, heldUntil: count, count: count.min(1) })),
  /** Present if the run was stopped from outside. */
  lastCycle: count.optional(),
});

/** A recording begins at its snapshot, or else at the start. */
const savedRun = z.object({
  recipe,
  snapshot: snapshot.optional(),
  recording: recording.optional(),
});

export type SavedRun = z.infer<typeof savedRun>;
export type Recipe = SavedRun["recipe"];

export function readSavedRun(path: string): SavedRun {
  const { data, error } = savedRun.safeParse(readSavedRunFile(path));
  if (data) return data;
  throw damaged(path, `${JSON.stringify(error.issues[0].path.join("."))} is not as it should be`);
}

/** A slip at the prompt must not cost a source file, or the guest's data. */
export function checkReplaceable(path: string): void {
  const status = existsSync(path) ? statSync(path) : undefined;
  if (!status?.isFile() || status.size === 0 || isSavedRun(path, readBinaryFile(nodeFiles, path)))
    return;
  throw new InputError(`${path}: this file is not a snapshot, so it is kept. Name another.`);
}
