/**
 * Each part describes its state once, as a table of fields: the property, the name under which it
 * is stored, and its kind. Files, checkpoints and the state hash all come from that table.
 * `state-kinds.ts` has the kinds of value.
 */

import { Digest } from "./digest.js";

/** How one type of value is saved, loaded and hashed. */
export interface Kind<Value> {
  /**
   * Gives plain data, which is never changed afterwards. It shares what it can with `earlier`,
   * which is what an earlier call gave for the same place.
   */
  save(value: Value, earlier: unknown): unknown;
  /** Checks the data. Gives a new value, or else `present` with new contents. */
  load(saved: unknown, present: Value): Value;
  hash(value: Value, digest: Digest): void;
}

export type Description = Kind<unknown>;

export interface Stateful {
  readonly description: Description;
}

/** With `earlier`, this is a checkpoint that costs only as much memory as has changed. */
export function saveState(part: Stateful, earlier?: unknown): unknown {
  return part.description.save(part, earlier);
}

/** After a `StateError` the part is half loaded, and must be thrown away. */
export function loadState(part: Stateful, saved: unknown): void {
  part.description.load(saved, part);
}

export function hashState(...parts: Stateful[]): string {
  const digest = new Digest();
  for (const part of parts) part.description.hash(part, digest);
  return digest.toString();
}

/** Saved data that does not fit its description. The message completes "The field …". */
export class StateError extends Error {
  readonly path: (string | number)[] = [];
}

/** Loads one field or item, and adds its name to the path of any error. */
export function loadAt<Value>(
  place: string | number,
  kind: Kind<Value>,
  saved: unknown,
  present?: Value,
): Value {
  try {
    return kind.load(saved, present as Value);
  } catch (error) {
    if (error instanceof StateError) error.path.unshift(place);
    throw error;
  }
}

/** The kind must take every value that the property can have. */
type Field<Value> = readonly [
  storedName: string,
  kind: { readonly save: (value: Value, earlier: never) => unknown },
];

/**
 * By property. A table in place of a field describes an inner object, whose fields are stored
 * beside the others. The property `this` stands for the object itself.
 */
export type Fields<Owner> = {
  readonly [Key in keyof Owner]?: Entry<Owner[Key]>;
} & { readonly this?: Field<Owner> };

/** The second half keeps a field of the wrong kind from passing as a table. */
type Entry<Value> = Field<Value> | (Fields<Value> & { readonly concat?: never });

interface NoSuchProperty {
  readonly noSuchProperty: true;
}

/** As `Owner[Key]`, but it reaches private properties too. No kind fits one that is not there. */
type Member<Owner, Key extends string> = Key extends "this"
  ? Owner
  : (Owner & Record<string, NoSuchProperty>)[Key];

type ClassFields<Owner, Keys extends string> = {
  readonly [Key in Keys]: Entry<Member<Owner, Key>>;
};

export type Data = Record<string, unknown>;

interface Slot {
  /** The properties that lead to the inner object, if it is in one. */
  readonly within: readonly string[];
  readonly key: string;
  readonly name: string;
  readonly kind: Kind<unknown>;
}

/** An object that keeps its identity. Fields are loaded in the order of the table. */
class Table implements Kind<Data> {
  private flattened: readonly Slot[] | undefined;

  /** `marks` are stored beside the fields, and are the caller's to check. */
  constructor(
    private readonly table: object,
    private readonly marks: Data = {},
  ) {}

  save(object: Data, earlier: Data | undefined): Data {
    let saved = earlier ?? { ...this.marks };
    for (const slot of this.slots) {
      const before = earlier?.[slot.name];
      const value = slot.kind.save(valueIn(object, slot), before);
      if (earlier && value === before) continue;
      if (saved === earlier) saved = { ...earlier };
      saved[slot.name] = value;
    }
    return saved;
  }

  load(saved: unknown, object: Data): Data {
    const data = asRecord(saved);
    this.checkNames(data);
    for (const slot of this.slots) {
      const present = valueIn(object, slot);
      const value = loadAt(slot.name, slot.kind, data[slot.name], present);
      if (value !== present) ownerIn(object, slot)[slot.key] = value;
    }
    return object;
  }

  hash(object: Data, digest: Digest): void {
    for (const slot of this.slots) slot.kind.hash(valueIn(object, slot), digest);
  }

  private get slots(): readonly Slot[] {
    this.flattened ??= flatten(this.table, []);
    return this.flattened;
  }

  private checkNames(data: Data): void {
    const { slots, marks } = this;
    const missing = slots.find(({ name }) => !Object.hasOwn(data, name));
    if (missing) throw errorAt(missing.name, "is missing");
    const names = Object.keys(data);
    if (names.length === slots.length + Object.keys(marks).length) return;
    for (const name of names) {
      const isKnown = Object.hasOwn(marks, name) || slots.some((slot) => slot.name === name);
      if (!isKnown) throw errorAt(name, "is unknown");
    }
  }
}

function flatten(table: object, within: readonly string[]): Slot[] {
  return Object.entries(table).flatMap(([key, entry]: [string, Field<unknown> | object]) =>
    Array.isArray(entry)
      ? { within, key, name: entry[0] as string, kind: entry[1] as Kind<unknown> }
      : flatten(entry, [...within, key]),
  );
}

function ownerIn(object: Data, { within }: Slot): Data {
  let owner = object;
  for (const key of within) owner = owner[key] as Data;
  return owner;
}

function valueIn(object: Data, slot: Slot): unknown {
  const owner = ownerIn(object, slot);
  return slot.key === "this" ? owner : owner[slot.key];
}

export function asRecord(saved: unknown): Data {
  if (typeof saved === "object" && saved?.constructor === Object) return saved as Data;
  throw new StateError("should be a record");
}

export function errorAt(place: string | number, message: string): StateError {
  const error = new StateError(message);
  error.path.push(place);
  return error;
}

/** For an `upgrade`. */
export function without(saved: Data, name: string): Data {
  return Object.fromEntries(Object.entries(saved).filter(([key]) => key !== name));
}

/** For an `upgrade`. A field that is absent, or is no record, is left for the loader to judge. */
export function changeField(saved: Data, name: string, change: (field: Data) => Data): Data {
  const field = saved[name];
  return field?.constructor === Object ? { ...saved, [name]: change(field as Data) } : saved;
}

/** Likewise, for each record in a list. */
export function changeItems(saved: Data, name: string, change: (item: Data) => Data): Data {
  const field = saved[name];
  if (!Array.isArray(field)) return saved;
  const items = field.map((item: unknown) =>
    item?.constructor === Object ? change(item as Data) : item,
  );
  return { ...saved, [name]: items };
}

export interface SectionOptions<Owner> {
  /** Works out again whatever follows from the state. It may throw a `StateError`. */
  afterLoad?(part: Owner): void;
  /** Turns the fields of an earlier version of the section into those of this one. */
  upgrade?(saved: Data, version: number): Data;
}

/** Describes a class. A change to its stored fields needs a new version, and an `upgrade`. */
export function section<Owner, Keys extends string>(
  _class: { readonly prototype: Owner },
  name: string,
  version: number,
  classFields: ClassFields<NoInfer<Owner>, Keys>,
  { afterLoad, upgrade }: SectionOptions<NoInfer<Owner>> = {},
): Description {
  const table = new Table(classFields, { section: name, version });
  return {
    save: (part: Data, earlier: Data | undefined) => table.save(part, earlier),
    hash: (part: Data, digest) => table.hash(part, digest),
    load(saved, part) {
      let data = asRecord(saved);
      if (data.section !== name) throw errorAt("section", `should be "${name}"`);
      if (upgrade && typeof data.version === "number" && data.version < version) {
        data = { ...upgrade(data, data.version), version };
      } else if (data.version !== version) {
        throw errorAt("version", `should be ${version}, unless a later release wrote it`);
      }
      table.load(data, part as Data);
      afterLoad?.(part as Owner);
      return part;
    },
  };
}

/** A plain object that is part of the wiring, and so is loaded in place. */
export function fields<Owner>(table: Fields<NoInfer<Owner>>): Kind<Owner> {
  return new Table(table) as Kind<unknown> as Kind<Owner>;
}

/** A plain object that comes and goes, and so is made anew. */
export function record<Value>(table: Fields<NoInfer<Value>>, marks?: Data): Kind<Value> {
  const inner = new Table(table, marks);
  return {
    save: (value, earlier: Data | undefined) => inner.save(value as Data, earlier),
    load: (saved) => inner.load(saved, { ...marks }) as Value,
    hash: (value, digest) => inner.hash(value as Data, digest),
  };
}
