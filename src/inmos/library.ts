/** Makes object files, libraries and linked units fit for the T9000. */
import { concatBytes, latin1Text } from "../base/bytes.js";
import { InputError, refuse } from "../base/input-error.js";
import { setting } from "../base/setting.js";
import { T9000_MARK } from "../formats/chip-evidence.js";
import { T805_INSTRUCTIONS } from "../formats/tcoff-marks.js";
import { ObjectModule, splitModules } from "./module.js";
import {
  fieldsOf,
  fileBytes,
  numberBytes,
  recordBytes,
  stringBytes,
  type TcoffRecord,
  withRecords,
  RecordTag,
} from "../formats/tcoff-records.js";
import { repairCompiled, translate } from "./translate.js";

/** The attributes of T805 code from the C compiler. The linker rejects the H1's. */
const T805_C_ATTRIBUTES = 0xbe052;
const POSITION_BYTES = 4;
/** A line of the linker's list: `LIB hostio.lib (0015092) 000140 000175 : so.open`. */
const LINKED_MODULE = /^LIB (\S+) *\((\d+)\) \d+ \d+ : (.*)$/gm;

export interface RefusedModule {
  /** The name of the module's source file. */
  readonly origin: string;
  /** Its occam routines, if it is in the error mode that programs are built in. */
  readonly routines: readonly string[];
  readonly reason: string;
}

export interface TranslatedLibrary {
  readonly bytes: Uint8Array;
  /** The modules that the T9000 cannot run, by their positions in `bytes`. */
  readonly refusals: ReadonlyMap<number, RefusedModule>;
}

export function adaptObject(path: string, bytes: Uint8Array): Uint8Array {
  return withRecords(path, bytes, (records) => {
    const runs = splitModules(records);
    for (const run of runs) {
      if (run[0].tag !== RecordTag.StartModule) continue;
      const module = new ObjectModule(run);
      const reason = repairCompiled(module);
      if (reason) refuse(path, `${reason}. Change it, or build with ${setting("cpu", "t805")}.`);
      if (!module.isOccam) relabel(run[0]);
    }
    return fileBytes(runs.flat());
  });
}

function relabel(header: TcoffRecord): void {
  const fields = fieldsOf(header.body);
  fields.number();
  fields.number();
  const labels = [T805_INSTRUCTIONS, T805_C_ATTRIBUTES].map(numberBytes);
  header.body = concatBytes([...labels, fields.rest()]);
}

/** The modules made from the files in `native` are T9000 code already. */
export function translateLibrary(
  name: string,
  bytes: Uint8Array,
  native: readonly string[] = [],
): TranslatedLibrary {
  return withRecords(name, bytes, (original) => {
    const refused = new Map<TcoffRecord, RefusedModule>();
    const records = splitModules(original).flatMap((run) => {
      const module = run[0].tag === RecordTag.StartModule ? new ObjectModule(run) : undefined;
      if (!module || module.is16Bit || native.includes(module.origin)) return run;
      const reason = translate(module);
      const routines = module.haltsOnError ? routinesOf(run) : [];
      if (reason) refused.set(run[0], { origin: module.origin, routines, reason });
      return run;
    });
    records.forEach(widenWorkspace);

    const moved = new Map<number | undefined, number>();
    const refusals = new Map<number, RefusedModule>();
    let position = 0;
    for (const record of records) {
      moved.set(record.position, position);
      const refusal = refused.get(record);
      if (refusal) refusals.set(position, refusal);
      position += recordBytes(record).length;
    }
    for (const { tag, body } of records) {
      if (tag !== RecordTag.IndexEntry) continue;
      const entry = new DataView(body.buffer, body.byteOffset, POSITION_BYTES);
      entry.setUint32(0, moved.get(entry.getUint32(0, true)) ?? 0, true);
    }
    return { bytes: fileBytes(records), refusals };
  });
}

function routinesOf(records: readonly TcoffRecord[]): string[] {
  return records
    .filter(({ tag }) => tag === RecordTag.Descriptor)
    .flatMap(({ body }) => /(?:PROC|FUNCTION) ([\w.]+)/.exec(latin1Text(body))?.[1] ?? []);
}

/** A library's modules with no index, and without those that were made from `origins`. */
export function modulesExcept(name: string, bytes: Uint8Array, origins: Set<string>): Uint8Array {
  return withRecords(name, bytes, (records) => {
    const kept = splitModules(records).filter(
      (run) => run[0].tag === RecordTag.StartModule && !origins.has(new ObjectModule(run).origin),
    );
    const marker = { tag: RecordTag.Linkable, body: new Uint8Array() };
    return fileBytes(kept.flatMap((run) => [marker, ...run]));
  });
}

/** A T9000 process keeps one more word below its workspace (table 3.2). Its callers must know. */
function widenWorkspace(record: TcoffRecord): void {
  const { tag, body } = record;
  if (tag !== RecordTag.Descriptor && tag !== RecordTag.IndexEntry) return;
  const fields = fieldsOf(body);
  if (tag === RecordTag.IndexEntry) fields.take(POSITION_BYTES);
  for (let count = tag === RecordTag.IndexEntry ? 3 : 2; count > 0; count--) fields.number();
  const before = body.subarray(0, fields.position);
  const descriptor = fields.string();
  if (descriptor.length === 0) return;
  const sizes = fieldsOf(descriptor);
  const words = sizes.number();
  // A negative size marks the descriptor of a module's origin.
  if (words < 0) return;
  const widened = concatBytes([numberBytes(words + 1), sizes.rest()]);
  record.body = concatBytes([before, stringBytes(widened), fields.rest()]);
}

/** Refuses a unit into which a refused module was linked, and marks any other as a T9000's. */
export function finishUnit(
  path: string,
  bytes: Uint8Array,
  libraries: ReadonlyMap<string, TranslatedLibrary>,
): Uint8Array {
  return withRecords(path, bytes, (records) => {
    const comments = records
      .filter(({ tag }) => tag === RecordTag.Comment)
      .map(({ body }) => latin1Text(body));
    const faults = [...comments.join("\n").matchAll(LINKED_MODULE)].flatMap(
      ([, library, position, symbol]) => {
        const refusal = libraries.get(library)?.refusals.get(Number(position));
        const routine = symbol.replace(/%\w*$/, "");
        return refusal ? [`  ${routine} (${refusal.origin} in ${library}): ${refusal.reason}`] : [];
      },
    );
    if (faults.length > 0) {
      throw new InputError(
        `${path}: the T9000 cannot run these library modules. Do without them, or build with ` +
          `${setting("cpu", "t805")}.\n${faults.join("\n")}`,
      );
    }
    const last = records.findLast(({ tag }) => tag === RecordTag.LoadText);
    if (last) last.body = stringBytes(concatBytes([fieldsOf(last.body).string(), T9000_MARK]));
    return fileBytes(records);
  });
}
