/**
 * Copies the state out of a graph of objects, and back in. The objects that exist when the graph is
 * built are fixed: they keep their identity, so that wiring and closures stay good, and only their
 * contents are copied. Objects that come later are copied whole. Functions are never state.
 */

import { copyPages, isSame, PAGE_BYTES, windowsOn, type Pages } from "./pages.js";

export type Class = abstract new (...parameters: never[]) => object;

export interface Rules {
  /** Fields that are wiring, a cache or the host's own affair. What they lead to is left alone. */
  readonly notState: readonly (readonly [Class, readonly string[]])[];
  /** The classes whose objects come and go, by their names in a file. They are never fixed. */
  readonly transient: Readonly<Record<string, Class>>;
}

/**
 * The items of an array or set, a map's or a record's keys and values in turn, or a typed array's
 * pages. A value is a primitive, a fixed object or a `Copy`.
 */
export type Contents = readonly unknown[];

export class Copy {
  contents: Contents = [];
  constructor(readonly prototype: object) {}
}

/** The contents of each fixed object. Images share whatever is the same. */
export type Image = readonly Contents[];

export interface Fixed {
  readonly index: number;
  readonly object: object;
  /** Where it was first found: by name in a record, or else by place in the contents. */
  readonly parent: Fixed | undefined;
  readonly key: string | number;
  readonly ignored: ReadonlySet<string>;
  /** A typed array's own bytes. */
  readonly windows: Pages | undefined;
}

/** Told that a page of a fixed array, at this offset, is about to be replaced by another. */
export type PageListener = (array: object, offset: number, page: Uint8Array) => void;

const NO_NAMES: ReadonlySet<string> = new Set();

export class StateGraph {
  readonly fixed: Fixed[] = [];
  /** Two views of the same bytes are one fixed object. */
  readonly byObject = new Map<unknown, Fixed>();
  /** The state as it was built. */
  readonly initial: Image;
  private latest: Image | undefined;
  private readonly views = new Map<ArrayBufferLike, Map<string, Fixed>>();
  private readonly ignoredByClass = new Map<unknown, ReadonlySet<string>>();

  constructor(
    root: object,
    readonly rules: Rules,
  ) {
    this.fix(root, undefined, "");
    for (const parent of this.fixed) {
      if (parent.windows) continue;
      const hasNames = isRecord(parent.object);
      contentsOf(parent.object, parent.ignored).forEach((value, place, contents) => {
        if (isObject(value))
          this.fix(value, parent, hasNames ? String(contents[place - 1]) : place);
      });
    }
    this.initial = this.capture();
  }

  capture(): Image {
    const copies = new Map<object, Copy>();
    const freeze = (value: unknown): unknown => {
      if (!isObject(value) || this.byObject.has(value)) return value;
      const copy = copies.get(value) ?? new Copy(Object.getPrototypeOf(value) as object);
      copies.set(value, copy);
      return copy;
    };
    const image = this.fixed.map(({ object, ignored, windows }, index) => {
      const earlier = this.latest?.[index];
      if (windows) return copyPages(windows, earlier as Pages | undefined);
      const contents = contentsOf(object, ignored).map(freeze);
      return earlier && haveSameItems(earlier, contents) ? earlier : contents;
    });
    for (const [object, copy] of copies) {
      copy.contents = ArrayBuffer.isView(object)
        ? copyPages(windowsOn(object))
        : contentsOf(object, NO_NAMES).map(freeze);
    }
    return (this.latest = image);
  }

  restore(image: Image, beforeReplacing: PageListener): void {
    const objects = new Map<Copy, object>();
    const thaw = (value: unknown): unknown => {
      if (!(value instanceof Copy)) return value;
      const object = objects.get(value) ?? create(value);
      objects.set(value, object);
      return object;
    };
    this.fixed.forEach(({ object, ignored, windows }, index) => {
      if (!windows) return fill(object, image[index].map(thaw), ignored);
      (image[index] as Pages).forEach((page, number) => {
        if (isSame(page, windows[number])) return;
        beforeReplacing(object, number * PAGE_BYTES, page);
        windows[number].set(page);
      });
    });
    for (const [{ contents }, object] of objects) {
      if (!ArrayBuffer.isView(object)) fill(object, contents.map(thaw), NO_NAMES);
    }
    this.latest = image;
  }

  private fix(object: object, parent: Fixed | undefined, key: string | number): void {
    const isTransient = Object.values(this.rules.transient).some((kind) => object instanceof kind);
    if (isTransient || this.byObject.has(object)) return;
    const windows = ArrayBuffer.isView(object) ? windowsOn(object) : undefined;
    const ignored = this.ignoredIn(object);
    const fixed = { index: this.fixed.length, object, parent, key, ignored, windows };
    const first = ArrayBuffer.isView(object) ? this.firstView(object, fixed) : fixed;
    this.byObject.set(object, first);
    if (first === fixed) this.fixed.push(fixed);
  }

  private firstView({ buffer, byteOffset, byteLength }: ArrayBufferView, fixed: Fixed): Fixed {
    const views = this.views.get(buffer) ?? new Map<string, Fixed>();
    const span = `${byteOffset}+${byteLength}`;
    const first = views.get(span) ?? fixed;
    this.views.set(buffer, views.set(span, first));
    return first;
  }

  private ignoredIn(object: object): ReadonlySet<string> {
    const { ignoredByClass, rules } = this;
    if (object.constructor === Object) {
      const fields = Object.entries(Object.getOwnPropertyDescriptors(object));
      const getters = fields.flatMap(([name, field]) => ("get" in field ? [name] : []));
      return getters.length > 0 ? new Set(getters) : NO_NAMES;
    }
    const ignored =
      ignoredByClass.get(object.constructor) ??
      new Set(rules.notState.flatMap(([kind, names]) => (object instanceof kind ? names : [])));
    ignoredByClass.set(object.constructor, ignored);
    return ignored;
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function isRecord(object: object): boolean {
  const isCollection = Array.isArray(object) || object instanceof Map || object instanceof Set;
  return !isCollection && !ArrayBuffer.isView(object);
}

function contentsOf(object: object, ignored: ReadonlySet<string>): unknown[] {
  if (Array.isArray(object) || object instanceof Set) return [...object];
  if (object instanceof Map) return [...object].flat();
  const contents: unknown[] = [];
  for (const name of Object.keys(object)) {
    if (ignored.has(name)) continue;
    const value: unknown = Reflect.get(object, name);
    if (typeof value !== "function") contents.push(name, value);
  }
  return contents;
}

function haveSameItems(one: Contents, other: Contents): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}

/** A typed array is complete. Anything else is empty. */
function create({ prototype, contents }: Copy): object {
  const { constructor } = prototype;
  if (!("BYTES_PER_ELEMENT" in constructor)) {
    const isCollection = constructor === Array || constructor === Map || constructor === Set;
    return (isCollection ? Reflect.construct(constructor, []) : Object.create(prototype)) as object;
  }
  const pages = contents as Pages;
  const bytes = new Uint8Array(pages.reduce((sum, { length }) => sum + length, 0));
  pages.forEach((page, index) => bytes.set(page, index * PAGE_BYTES));
  return prototype === Buffer.prototype
    ? Buffer.from(bytes.buffer)
    : (Reflect.construct(constructor, [bytes.buffer]) as object);
}

function fill(object: object, contents: Contents, ignored: ReadonlySet<string>): void {
  const present = contentsOf(object, ignored);
  if (haveSameItems(present, contents)) return;
  if (Array.isArray(object)) {
    object.length = 0;
    for (const item of contents) object.push(item);
  } else if (object instanceof Set) {
    object.clear();
    for (const item of contents) object.add(item);
  } else if (object instanceof Map) {
    object.clear();
    for (let at = 0; at < contents.length; at += 2) object.set(contents[at], contents[at + 1]);
  } else {
    for (let at = 0; at < present.length; at += 2) {
      if (present[at] !== contents[at]) Reflect.set(object, present[at] as string, undefined);
    }
    for (let at = 0; at < contents.length; at += 2) {
      Reflect.set(object, contents[at] as string, contents[at + 1]);
    }
  }
}
