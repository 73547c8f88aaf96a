/** What a snapshot or a recording holds. It names no directory and gives no permission. */

import { BYTE, BYTES, checked, COUNT, FLAG, integer, list } from "../../base/state-kinds.js";
import { mapOf, NUMBER, oneOf, optional, TEXT, union } from "../../base/state-kinds.js";
import {
  changeField,
  changeItems,
  record,
  section,
  type Data,
  type Description,
  type Kind,
} from "../../base/state.js";
import type { FinalAnswer, HostState } from "../../servers/host-server.js";
import type { Environment } from "../../servers/iserver/environment.js";
import { MAX_OPEN_FILES, MAX_RECORD_BYTES, type OpenFile } from "../../servers/iserver/files.js";
import type { RecordState } from "../../servers/iserver/record-file.js";
import type { StreamError } from "../../servers/iserver/stream.js";
import type { Reply } from "../../servers/reply-log.js";
import { SAVED_SETTINGS, SETTINGS, type Settings } from "../settings.js";
import type { SystemSpec } from "../spec.js";
import { PLAN, upgradePlan } from "./stored-plan.js";
import { PROGRAM } from "./stored-program.js";

/** Add one for each release that changes the cycle at which anything happens. */
export const TIMING_MODEL = 4;

export type Recipe = SystemSpec & { readonly environment: Environment };

export interface Snapshot {
  /** The session's saved state. It can be checked only against a session that has been opened. */
  readonly state: unknown;
  readonly host: HostState;
}

export interface Recording {
  readonly timingModel: number;
  readonly replies: readonly Reply[];
  /** Where the run was stopped from outside, unless that was at a request. */
  readonly lastCycle?: number;
}

/** A recording begins at its snapshot, or else at the start. */
export class SavedRun {
  readonly description: Description = SAVED_RUN;
  recipe!: Recipe;
  snapshot: Snapshot | undefined = undefined;
  recording: Recording | undefined = undefined;
}

const AMOUNT = checked(NUMBER, "0 or more", (amount) => amount >= 0);

function kindOfSetting(name: keyof Settings): Kind<unknown> {
  const { type } = SETTINGS[name];
  if (typeof type !== "string") return oneOf(...type);
  if (type === "switch") return FLAG;
  if (type === "words") return list(TEXT);
  return type === "text" || type === "path" ? TEXT : AMOUNT;
}

/** They are stored under the names that the library gives them. A quantum has no effect. */
const STORED_SETTINGS = record<Settings>({
  ...Object.fromEntries(
    SAVED_SETTINGS.map((name) => [name, [name, optional(kindOfSetting(name))]]),
  ),
  quantum: ["quantum", optional(NUMBER)],
});

const START_DATE = record<Environment["date"]>({
  utcMilliseconds: ["utcMilliseconds", NUMBER],
  zoneMinutes: ["zoneMinutes", NUMBER],
});

const ENVIRONMENT = record<Environment>({
  wholeCommand: ["wholeCommand", TEXT],
  guestCommand: ["guestCommand", TEXT],
  variables: ["variables", mapOf(TEXT, TEXT)],
  date: ["date", START_DATE],
});

const RECIPE = record<Recipe>({
  plan: ["plan", PLAN],
  isNetwork: ["isNetwork", FLAG],
  bootable: ["bootable", optional(PROGRAM)],
  settings: ["settings", STORED_SETTINGS],
  environment: ["environment", ENVIRONMENT],
});

const STREAM_ERROR = record<StreamError>({ errno: ["errno", COUNT], text: ["text", TEXT] });

const RECORDS = record<RecordState>({
  layout: ["layout", oneOf("fixed", "formatted", "unformatted")],
  maxRecordBytes: ["maxRecordBytes", integer(0, MAX_RECORD_BYTES)],
  buffer: ["buffer", BYTES],
  recordBytes: ["recordBytes", integer(-1, 2 ** 31 - 1)],
  isDirty: ["isDirty", FLAG],
  recordCount: ["recordCount", COUNT],
  lastTransfer: ["lastTransfer", optional(oneOf("read", "write"))],
  isPastEnd: ["isPastEnd", FLAG],
});

const OPEN_FILE = record<OpenFile>({
  id: ["id", COUNT],
  name: ["name", TEXT],
  offset: ["position", COUNT],
  reads: ["reads", FLAG],
  writes: ["writes", FLAG],
  appends: ["appends", FLAG],
  isText: ["isText", FLAG],
  halfLineEnd: ["halfLineEnd", optional(COUNT)],
  atEnd: ["atEnd", FLAG],
  error: ["error", optional(STREAM_ERROR)],
  records: ["records", optional(RECORDS)],
});

const HOST = record<HostState>({
  files: ["files", list(OPEN_FILE, MAX_OPEN_FILES)],
  atEnd: ["atEnd", FLAG],
  afterCr: ["afterCr", FLAG],
  input: ["input", optional(BYTES)],
});

const AS_IT_IS: Kind<unknown> = { save: (data) => data, load: (data) => data, hash() {} };

const SNAPSHOT = record<Snapshot>({ state: ["state", AS_IT_IS], host: ["host", HOST] });

const ANSWER = union<FinalAnswer>({
  reply: { packet: ["packet", BYTES] },
  "input ended": { packet: ["packet", BYTES] },
  exit: { status: ["status", BYTE] },
});

const REPLY = record<Reply>({
  tag: ["tag", BYTE],
  answer: ["answer", ANSWER],
  heldUntil: ["heldUntil", COUNT],
  count: ["count", integer(1, Number.MAX_SAFE_INTEGER)],
});

const RECORDING = record<Recording>({
  timingModel: ["timingModel", COUNT],
  replies: ["replies", list(REPLY)],
  lastCycle: ["lastCycle", optional(AMOUNT)],
});

/** Version 1 had no choice of host, and no files of records, and did not keep a file's error. */
function upgrade(saved: Data): Data {
  const absent = { halfLineEnd: undefined, error: undefined, records: undefined };
  return changeField(changeField(saved, "recipe", upgradeRecipe), "snapshot", (snapshot) =>
    changeField(snapshot, "host", (host) =>
      changeItems(host, "files", (file) => ({ ...absent, ...file })),
    ),
  );
}

function upgradeRecipe(recipe: Data): Data {
  const withPlan = changeField(recipe, "plan", upgradePlan);
  return changeField(withPlan, "settings", (settings) => ({ hostOs: undefined, ...settings }));
}

const SAVED_RUN = section(
  SavedRun,
  "saved run",
  2,
  {
    recipe: ["recipe", RECIPE],
    snapshot: ["snapshot", optional(SNAPSHOT)],
    recording: ["recording", optional(RECORDING)],
  },
  { upgrade },
);
