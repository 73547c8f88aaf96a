/** The kinds of value that a description of state is made from: see `state.ts`. */

import { equalBytes } from "./bytes.js";
import type { Digest } from "./digest.js";
import { asRecord, errorAt, loadAt, record, StateError } from "./state.js";
import type { Data, Fields, Kind, Stateful } from "./state.js";

function hashNumber(value: unknown, digest: Digest): void {
  digest.add(Number(value));
}

function simple<Value>(
  expected: string,
  fits: (saved: unknown) => boolean,
  hash: Kind<Value>["hash"] = hashNumber,
): Kind<Value> {
  return {
    save: (value) => value,
    load(saved) {
      if (!fits(saved)) throw new StateError(`should be ${expected}`);
      return saved as Value;
    },
    hash,
  };
}

export function integer(least: number, most: number): Kind<number> {
  return simple(
    `a whole number from ${least} to ${most}`,
    (saved) => Number.isInteger(saved) && (saved as number) >= least && (saved as number) <= most,
  );
}

export const BYTE = integer(0, 0xff);
/** Thirty-two bits, with a sign or without. */
export const WORD = integer(-(2 ** 31), 2 ** 32 - 1);
export const COUNT = integer(0, Number.MAX_SAFE_INTEGER);
export const NUMBER = simple<number>("a finite number", Number.isFinite);
/** In cycles or nanoseconds. Infinity is never. */
export const TIME = simple<number>("a time", (saved) => typeof saved === "number" && saved >= 0);
export const FLAG = simple<boolean>("true or false", (saved) => typeof saved === "boolean");

export const TEXT = simple<string>(
  "text",
  (saved) => typeof saved === "string",
  (text, digest) => {
    digest.add(text.length);
    for (let at = 0; at < text.length; at++) digest.add(text.charCodeAt(at));
  },
);

/** Of any length. */
export const BYTES: Kind<Uint8Array> = {
  save(bytes, earlier: Uint8Array | undefined) {
    return earlier && equalBytes(bytes, earlier) ? earlier : new Uint8Array(bytes);
  },
  load(saved) {
    if (!(saved instanceof Uint8Array)) throw new StateError("should be bytes");
    return new Uint8Array(saved);
  },
  hash(bytes, digest) {
    digest.add(bytes.length);
    digest.addWords(Int32Array.from(bytes));
  },
};

/** A part that has its own description. */
export const PART: Kind<Stateful> = {
  save: (part, earlier) => part.description.save(part, earlier),
  load: (saved, part) => part.description.load(saved, part) as Stateful,
  hash: (part, digest) => part.description.hash(part, digest),
};

/** Saved, but left out of the hash: it depends on the engine, an observer, or where a run paused. */
export function unhashed<Value>(kind: Kind<Value>): Kind<Value> {
  return {
    save: (value, earlier) => kind.save(value, earlier),
    load: (saved, present) => kind.load(saved, present),
    hash() {},
  };
}

/** A value that is stored in another form. `fromStored` may throw a `StateError`. */
export function converted<Value, Stored>(
  kind: Kind<Stored>,
  toStored: (value: Value) => Stored,
  fromStored: (stored: Stored, present: Value) => Value,
): Kind<Value> {
  return {
    save: (value, earlier) => kind.save(toStored(value), earlier),
    load: (saved, present) => fromStored(kind.load(saved, undefined as Stored), present),
    hash: (value, digest) => kind.hash(toStored(value), digest),
  };
}

/** Adds a rule that a loaded value must keep. */
export function checked<Value>(
  kind: Kind<Value>,
  expected: string,
  fits: (value: Value) => boolean,
): Kind<Value> {
  return {
    save: (value, earlier) => kind.save(value, earlier),
    load(saved, present) {
      const value = kind.load(saved, present);
      if (!fits(value)) throw new StateError(`should be ${expected}`);
      return value;
    },
    hash: (value, digest) => kind.hash(value, digest),
  };
}

export function oneOf<const Value extends string>(...values: readonly Value[]): Kind<Value> {
  return simple(
    `one of: ${values.join(", ")}`,
    (saved) => values.includes(saved as Value),
    (value, digest) => digest.add(values.indexOf(value)),
  );
}

/** The members of an enum, by their stored names. */
export function choice<Value>(byName: Readonly<Record<string, Value>>): Kind<Value> {
  const names = Object.keys(byName);
  const values = Object.values(byName);
  return converted(
    oneOf(...names),
    (value) => names[values.indexOf(value)],
    (name) => byName[name],
  );
}

/** A value that comes and goes. */
export function optional<Value>(kind: Kind<Value>): Kind<Value | undefined> {
  return {
    save: (value, earlier) => (value === undefined ? undefined : kind.save(value, earlier)),
    load: (saved, present) =>
      saved === undefined ? undefined : kind.load(saved, present as Value),
    hash(value, digest) {
      digest.add(Number(value !== undefined));
      if (value !== undefined) kind.hash(value, digest);
    },
  };
}

/** A part that is there or not as the system was built. */
export function ifFitted<Value>(kind: Kind<Value>): Kind<Value | undefined> {
  return {
    ...optional(kind),
    load(saved, present) {
      if (present !== undefined) return kind.load(saved, present);
      if (saved !== undefined) throw new StateError("is for a part that this system lacks");
      return undefined;
    },
  };
}

function sequence<Item>(kindAt: (index: number) => Kind<Item>) {
  return {
    save(items: ArrayLike<Item>, earlier: readonly unknown[] | undefined): readonly unknown[] {
      const saved = [];
      let isSame = earlier?.length === items.length;
      for (let index = 0; index < items.length; index++) {
        saved.push(kindAt(index).save(items[index], earlier?.[index]));
        isSame &&= saved[index] === earlier?.[index];
      }
      return isSame && earlier ? earlier : saved;
    },
    hash(items: ArrayLike<Item>, digest: Digest): void {
      digest.add(items.length);
      for (let index = 0; index < items.length; index++) {
        const kind = kindAt(index);
        // Most items are numbers, and V8 can inline this call.
        if (kind.hash === hashNumber) hashNumber(items[index], digest);
        else kind.hash(items[index], digest);
      }
    },
  };
}

export function asList(saved: unknown, least: number, most = least): readonly unknown[] {
  if (!Array.isArray(saved)) throw new StateError("should be a list");
  if (saved.length >= least && saved.length <= most) return saved;
  const length = least === most ? most : `at most ${most}`;
  throw new StateError(`should have ${length} items, not ${saved.length}`);
}

/** An array that grows and shrinks. It and its items are made anew. */
export function list<Item>(kind: Kind<Item>, most = Infinity): Kind<readonly Item[]> {
  return {
    ...sequence(() => kind),
    load: (saved) => asList(saved, 0, most).map((item, index) => loadAt(index, kind, item)),
  };
}

/** An array or typed array whose length is fixed as it is built. It is loaded in place. */
export function each<Item>(kind: Kind<Item>): Kind<ArrayLike<Item>> {
  return {
    ...sequence(() => kind),
    load(saved, items) {
      asList(saved, items.length).forEach((item, index) => {
        (items as Record<number, unknown>)[index] = loadAt(index, kind, item, items[index]);
      });
      return items;
    },
  };
}

export function pair<First, Second>(
  first: Kind<First>,
  second: Kind<Second>,
): Kind<readonly [First, Second]> {
  return {
    ...sequence<unknown>((index) => (index === 0 ? first : second)),
    load(saved) {
      const items = asList(saved, 2);
      return [loadAt(0, first, items[0]), loadAt(1, second, items[1])];
    },
  };
}

/** It is made anew, in the same order. */
export function mapOf<Key, Value>(
  key: Kind<Key>,
  value: Kind<Value>,
): Kind<ReadonlyMap<Key, Value>> {
  return converted(
    list(pair(key, value)),
    (map: ReadonlyMap<Key, Value>) => [...map],
    (entries) => new Map(entries),
  );
}

/** Records that are told apart by `kind`, which is stored as it is. */
export function union<Value extends { readonly kind: string }>(tables: {
  readonly [Tag in NoInfer<Value>["kind"]]: Fields<NoInfer<Value> & { readonly kind: Tag }>;
}): Kind<Value> {
  const tags = oneOf(...Object.keys(tables));
  const variants: Record<string, Kind<Value>> = {};
  for (const [kind, table] of Object.entries(tables)) {
    variants[kind] = record(table as Fields<Value>, { kind });
  }
  return {
    save: (value, earlier: Data | undefined) =>
      variants[value.kind].save(value, earlier?.kind === value.kind ? earlier : undefined),
    load(saved, present) {
      const data = asRecord(saved);
      if (!Object.hasOwn(data, "kind")) throw errorAt("kind", "is missing");
      return variants[loadAt("kind", tags, data.kind)].load(data, present);
    },
    hash(value, digest) {
      tags.hash(value.kind, digest);
      variants[value.kind].hash(value, digest);
    },
  };
}
