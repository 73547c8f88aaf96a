/**
 * Format 1 stores a run as the differences from the objects of release a43f620 as they were built.
 * It is a list. An item with a `path` changes the built object that the path leads to, and one with
 * a `kind` is an object that was made later. `{ object: n }` refers to item n.
 */

import { asList } from "../../../base/state-kinds.js";
import { PAGE_BYTES } from "../../../base/state-pages.js";
import { asRecord, errorAt, type Data } from "../../../base/state.js";

/** Stands for an array that is too large to make: RAM, or a table that follows from the rest. */
export class PagedArray {
  /** Undefined if the array is as it was built. A page of zeros is undefined too. */
  pages: readonly unknown[] | undefined = undefined;
}

const TYPED_ARRAYS = new Map<unknown, new (buffer: ArrayBuffer) => ArrayBufferView>([
  ["Buffer", Uint8Array],
  ["Uint8Array", Uint8Array],
  ["Int32Array", Int32Array],
  ["Float64Array", Float64Array],
]);

/** Far more than the queues of any run hold. */
const MAX_MADE_BYTES = 256 * 1024 * 1024;

/** The fields of each sort of record that was made as a run went on. */
const MADE_RECORDS = [
  "signal time port earlier later",
  "time kind a b length bytes",
  "bytes end from until",
  "cause wdesc eptr",
  "reason type completed address",
  "kind",
  "kind trap",
  "kind address access channel",
  "kind what",
  "number base mask rasBits portBytes isCacheable ras cas precharge release",
  "interval cycles",
  "data acknowledges lastServed length",
  "front back length",
  "pointer left awaitsAcknowledge",
  "pointer left owesCount owesAcknowledge isReady isEnabled",
  "label order value",
  "label code at",
  "cycles idleCycles",
  "outcome status message",
].map((names) => names.split(" "));

/** Fields that such a record may lack. */
const OPTIONAL_FIELDS = ["address", "channel", "message"];

interface Item {
  readonly name: string;
  readonly stored: Data;
  readonly object: object;
}

/** Makes the objects under `root` what they were when the run was saved. */
export function applyChanges(root: object, changes: unknown): void {
  const budget = { bytes: MAX_MADE_BYTES };
  // Paths lead through the objects as built, so all are followed before any is changed.
  const items = asList(changes, 0, Infinity).map((change, index): Item => {
    const stored = asRecord(change);
    const { path, kind, contents, pages, ...others } = stored;
    const name = typeof path === "string" ? path : `object ${index}`;
    for (const other of Object.keys(others)) throw errorAt(`${name}/${other}`, "is unknown");
    if (typeof path === "string") return { name, stored, object: follow(root, path) };
    if (!(contents ?? pages)) throw errorAt(name, "has no contents");
    return { name, stored, object: make(name, kind, pages, budget) };
  });
  const referred = new Set(items.flatMap(({ stored }) => referencesIn(stored.contents)));
  items.forEach((item, index) => {
    // An object that is as it was built is listed only so that another can refer to it.
    if (item.stored.contents ?? item.stored.pages) fill(item, items);
    else if (!referred.has(index)) throw errorAt(item.name, "has no contents");
  });
}

function referencesIn(contents: unknown): unknown[] {
  return Array.isArray(contents) ? contents.map((value?: Data) => value?.object) : [];
}

function follow(root: object, path: string): object {
  let object = root;
  for (const key of path.split("/").slice(1)) {
    const inner: unknown = Object.hasOwn(object, key) ? (object as Data)[key] : undefined;
    if (typeof inner !== "object" || inner === null) throw errorAt(path, "is unknown");
    object = inner;
  }
  return object;
}

function make(name: string, kind: unknown, pages: unknown, budget: { bytes: number }): object {
  if (kind === "Object" || kind === "Letter" || kind === "Signal") return {};
  if (kind === "Array") return [];
  if (kind === "Set") return new Set();
  const TypedArray = TYPED_ARRAYS.get(kind);
  if (!TypedArray) throw errorAt(name, "is of an unknown kind");
  const length = lengthOf(name, pages);
  budget.bytes -= length;
  if (budget.bytes < 0) throw errorAt(name, "is too long");
  return new TypedArray(new ArrayBuffer(length));
}

function lengthOf(name: string, pages: unknown): number {
  if (!Array.isArray(pages)) throw errorAt(name, "should be pages of bytes");
  return pages.reduce((length: number, page: unknown, index) => {
    const isWhole = length === index * PAGE_BYTES;
    if (isWhole && page === undefined) return length + PAGE_BYTES;
    if (isWhole && page instanceof Uint8Array) return length + page.length;
    throw errorAt(name, "should be pages of bytes");
  }, 0);
}

function fill({ name, stored, object }: Item, items: readonly Item[]): void {
  const { path, contents, pages } = stored;
  if (object instanceof PagedArray || ArrayBuffer.isView(object)) {
    return fillBytes(name, object, pages);
  }
  if (!Array.isArray(contents)) throw errorAt(name, "should have a list of contents");
  const values = contents.map((value: unknown) => resolve(name, value, items));
  if (Array.isArray(object)) {
    object.length = 0;
    for (const value of values) object.push(value);
  } else if (object instanceof Set) {
    for (const value of values) object.add(value);
  } else if (object instanceof Map) {
    object.clear();
    for (const [key, value] of pairsOf(values)) object.set(key, value);
  } else if (path === undefined) fillMade(name, object as Data, values);
  else fillBuilt(name, object as Data, values);
}

function fillBytes(name: string, array: PagedArray | ArrayBufferView, pages: unknown): void {
  const length = lengthOf(name, pages);
  const list = pages as readonly (Uint8Array | undefined)[];
  if (array instanceof PagedArray) {
    array.pages = list;
    return;
  }
  if (length !== array.byteLength) throw errorAt(name, `should be ${array.byteLength} bytes`);
  const bytes = new Uint8Array(array.buffer).fill(0);
  list.forEach((page, index) => bytes.set(page ?? [], index * PAGE_BYTES));
}

function resolve(name: string, value: unknown, items: readonly Item[]): unknown {
  if (typeof value !== "object") return value;
  const { object: index } = value as Data;
  const item: Item | undefined = typeof index === "number" ? items[index] : undefined;
  if (!item) throw errorAt(name, "refers to an object that the file lacks");
  return item.object;
}

function fillBuilt(name: string, record: Data, values: readonly unknown[]): void {
  const isTable = Object.keys(record).every(isNumeral);
  for (const [key, value] of pairsOf(values)) {
    const field = String(key);
    if (!Object.hasOwn(record, field) && !(isTable && isNumeral(field))) {
      throw errorAt(`${name}/${field}`, "is unknown");
    }
    const before = record[field];
    if (before !== undefined && typeof value !== typeof before && !isCleared(before, value)) {
      throw errorAt(`${name}/${field}`, "is of the wrong type");
    }
    record[field] = value;
  }
}

function isCleared(before: unknown, value: unknown): boolean {
  return typeof before === "object" && value === undefined;
}

function fillMade(name: string, record: Data, values: readonly unknown[]): void {
  const pairs = pairsOf(values);
  const keys = pairs.map(([key]) => String(key));
  const fits = (fields: readonly string[]): boolean =>
    keys.every((key) => fields.includes(key)) &&
    fields.every((field) => keys.includes(field) || OPTIONAL_FIELDS.includes(field));
  if (!keys.every(isNumeral) && !MADE_RECORDS.some(fits)) {
    throw errorAt(name, `is an unknown record, of ${keys.slice(0, 12).join(", ")}`);
  }
  for (const [key, value] of pairs) record[String(key)] = value;
}

function pairsOf(values: readonly unknown[]): [unknown, unknown][] {
  const pairs: [unknown, unknown][] = [];
  for (let at = 0; at < values.length; at += 2) pairs.push([values[at], values[at + 1]]);
  return pairs;
}

function isNumeral(key: string): boolean {
  return /^-?\d+$/.test(key);
}
