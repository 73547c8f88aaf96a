/**
 * An image as plain data for a file. It lists only what differs from the graph as it was built, and
 * names objects by their paths, so a later release may add fields and change its wiring.
 */

import { isSame, PAGE_BYTES, ZERO_PAGE, type Pages } from "./pages.js";
import { Copy, isObject, isRecord } from "./state-graph.js";
import type { Contents, Fixed, Image, StateGraph } from "./state-graph.js";

/** An object is given by its place in the list. */
export type StoredValue = number | string | boolean | undefined | { readonly object: number };

/** A fixed object has a path, and a copy has a kind. One with no contents is as it was built. */
export interface StoredObject {
  readonly path?: string;
  readonly kind?: string;
  /** Of a fixed record, only the fields that have changed. */
  contents?: readonly StoredValue[];
  /** A typed array's. A page of zeros is left undefined. */
  pages?: readonly (Uint8Array | undefined)[];
}

const BUILT_IN = {
  ...{ Object, Array, Map, Set, Buffer, Uint8Array, Int8Array, Uint16Array, Int16Array },
  ...{ Uint32Array, Int32Array, Float64Array },
};

function kindsIn({ rules }: StateGraph): Map<string, object> {
  const kinds = Object.entries({ ...BUILT_IN, ...rules.transient });
  return new Map(kinds.map(([name, { prototype }]) => [name, prototype as object]));
}

export function storeImage(graph: StateGraph, image: Image): StoredObject[] {
  const kinds = new Map([...kindsIn(graph)].map(([name, prototype]) => [prototype, name]));
  const places = new Map<Fixed | Copy, number>();
  const store = (value: unknown): StoredValue => {
    if (!isObject(value)) return value as StoredValue;
    const key = value instanceof Copy ? value : (graph.byObject.get(value) as Fixed);
    if (!places.has(key)) places.set(key, places.size);
    return { object: places.get(key) as number };
  };
  const storeContents = (contents: Contents, isTyped: boolean) =>
    isTyped
      ? { pages: (contents as Pages).map((page) => (isSame(page, ZERO_PAGE) ? undefined : page)) }
      : { contents: contents.map(store) };

  const changes = graph.fixed.map((fixed) => changesTo(fixed, graph.initial, image));
  for (const { object, index } of graph.fixed) if (changes[index]) store(object);
  const stored: StoredObject[] = [];
  for (const key of places.keys()) {
    if (key instanceof Copy) {
      const kind = kinds.get(key.prototype);
      if (!kind) throw new TypeError(`${key.prototype.constructor.name} is not a transient class.`);
      stored.push({ kind, ...storeContents(key.contents, isTyped(key.prototype)) });
    } else {
      const changed = changes[key.index];
      stored.push({ path: pathOf(key), ...(changed && storeContents(changed, !!key.windows)) });
    }
  }
  return stored;
}

function changesTo({ index, object }: Fixed, initial: Image, image: Image): Contents | undefined {
  const [before, after] = [initial[index], image[index]];
  if (before === after) return undefined;
  if (!isRecord(object)) return after;
  const fields = fieldsOf(before);
  const changed = [...fieldsOf(after)].filter(([name, value]) => fields.get(name) !== value);
  return changed.length > 0 ? changed.flat() : undefined;
}

function pathOf({ parent, key }: Fixed): string {
  return parent ? `${pathOf(parent)}/${key}` : "";
}

/** Throws if the objects do not fit the graph, which is then unchanged. */
export function loadImage(graph: StateGraph, stored: readonly StoredObject[]): Image {
  const kinds = kindsIn(graph);
  const objects = stored.map(({ path, kind = "" }) =>
    path === undefined ? new Copy(need(kinds.get(kind), kind)) : find(graph, path),
  );
  const load = (value: StoredValue): unknown =>
    isObject(value) ? need(objects[value.object], `object ${value.object}`) : value;
  const image = [...graph.initial];
  stored.forEach(({ path, kind, contents, pages }, place) => {
    const object = objects[place];
    const name = path ?? kind ?? "";
    if (object instanceof Copy) {
      object.contents = isTyped(object.prototype)
        ? loadPages(need(pages, name), name)
        : checkNames(need(contents, name).map(load), object.prototype);
    } else if (contents ?? pages) {
      const fixed = graph.byObject.get(object) as Fixed;
      image[fixed.index] = fixed.windows
        ? loadPages(need(pages, name), name, fixed.windows)
        : merge(fixed, graph.initial[fixed.index], need(contents, name).map(load));
    }
  });
  return image;
}

function find({ initial, byObject, fixed: [root] }: StateGraph, path: string): object {
  let { object } = root;
  for (const key of path.split("/").slice(1)) {
    const contents = initial[need(byObject.get(object), path).index];
    const value = isRecord(object) ? fieldsOf(contents).get(key) : contents[Number(key)];
    object = need(byObject.has(value) ? (value as object) : undefined, path);
  }
  return object;
}

function loadPages(stored: NonNullable<StoredObject["pages"]>, name: string, fit?: Pages): Pages {
  const pages = stored.map((page) => page ?? ZERO_PAGE);
  const isWhole = fit
    ? fit.length === pages.length && fit.every(({ length }, at) => length === pages[at].length)
    : pages.slice(0, -1).every(({ length }) => length === PAGE_BYTES);
  return need(isWhole ? pages : undefined, name);
}

/** No method is hidden, no field that is not state is touched, and types stay the same. */
function merge(fixed: Fixed, initial: Contents, changes: Contents): Contents {
  const { object, ignored } = fixed;
  if (!isRecord(object)) return changes;
  const fields = fieldsOf(initial);
  for (const [name, value] of fieldsOf(changes)) {
    const before = fields.get(name);
    const isKnown = fields.has(name) || !(name in object || ignored.has(name));
    const isAlike = before === undefined || value === undefined || typeof before === typeof value;
    need(isKnown && isAlike ? name : undefined, `${pathOf(fixed)}/${name}`);
    fields.set(name, value);
  }
  return [...fields].flat();
}

/** No field may hide a method, or reach the prototype. */
function checkNames(contents: Contents, prototype: object): Contents {
  const isCollection = [Array, Map, Set].some((kind) => kind.prototype === prototype);
  if (isCollection) return contents;
  for (const name of fieldsOf(contents).keys()) need(name in prototype ? undefined : name, name);
  return contents;
}

function fieldsOf(contents: Contents): Map<string, unknown> {
  const fields = new Map<string, unknown>();
  for (let at = 0; at < contents.length; at += 2)
    fields.set(String(contents[at]), contents[at + 1]);
  return fields;
}

function isTyped({ constructor }: object): boolean {
  return "BYTES_PER_ELEMENT" in constructor;
}

function need<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new RangeError(`${JSON.stringify(what)} does not fit the machine`);
  return value;
}
