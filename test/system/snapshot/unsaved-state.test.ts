/**
 * These fail when a part gains a field that its description leaves out. Describe the field. If it
 * is not state, add it to one of the lists here.
 */
import { describe, expect, it } from "vitest";
import { loadState, saveState } from "../../../src/base/state.js";
import { open, runTo, SYSTEMS } from "./support.js";

/** Fixed as the system is built, or worked out again when it is loaded. */
const WIRING = fieldsOf({
  //WIRING
});

/** They may differ after loading, and no result depends on them. */
const CACHES_AND_SCRATCH = fieldsOf({
  //CACHES
});

/** What these lead to is not looked at: the recipe, the host's side, and decoded code. */
const BEYOND_STATE = fieldsOf({
  Session: "clock console environment log pacer",
  System: "spec clock link",
  Shard: "layout",
  Booter: "plan",
  Iserver: "handler stdin pacer options",
  Machine: "model board",
  MemorySystem: "board blocks",
  Memory: "wasm code",
  Cpu: "model",
  Configuration: "listeners resetValues",
  Interpreter: "blocks block",
  Jit: "blocks tuning gateway rewritten tiers",
  "System.nodes": "program",
  "System.root": "program",
});

function fieldsOf(byOwner) {
  const owners = Object.entries<string>(byOwner);
  return new Set(owners.flatMap(([owner, names]) => names.split(" ").map((n) => `${owner}.${n}`)));
}

function isObject(value) {
  return typeof value === "object" && value !== null;
}

/** The items of a collection, or undefined for any other value. */
function itemsOf(value) {
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  return Array.isArray(value) ? value : undefined;
}

/** Whether it holds only numbers and the like. An empty collection may come to. */
function isData(value) {
  return !isObject(value) || ArrayBuffer.isView(value) || itemsOf(value)?.every(isData) === true;
}

/** Every field that holds data, named by its class, or by the field that leads to its record. */
function dataFieldsIn(root) {
  const found = [];
  const seen = new Set();
  const visit = (object, via, path) => {
    if (isData(object) || seen.has(object)) return;
    seen.add(object);
    const items = itemsOf(object);
    if (items) return items.forEach((item, index) => visit(item, via, `${path}/${index}`));
    const owner = object.constructor === Object ? via : object.constructor.name;
    for (const [key, value] of Object.entries(object)) {
      const name = `${owner}.${key}`;
      if (key === "description" || typeof value === "function" || BEYOND_STATE.has(name)) continue;
      if (isData(value)) found.push({ object, key, value, name, path: `${path}/${key}` });
      else visit(value, name, `${path}/${key}`);
    }
  };
  visit(root, "", "");
  return found;
}

function namesOf(fields) {
  return [...new Set(fields.map(({ name }) => name))].sort();
}

/** Arrays are compared as text, which is much quicker than `toEqual`. */
function textOf(value) {
  if (ArrayBuffer.isView(value)) {
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("latin1");
  }
  return String(itemsOf(value) ?? value);
}

describe.each(SYSTEMS)("in $file $settings", ({ file, settings, midway }) => {
  it("saving reads every field that is not listed", async () => {
    const session = await runTo(file, settings, midway);
    const fields = dataFieldsIn(session);
    const read = new Set();
    for (const { object, key, value, name } of fields) {
      const get = () => {
        read.add(name);
        return value;
      };
      Object.defineProperty(object, key, { get });
    }
    saveState(session);
    const unread = namesOf(fields).filter((name) => !read.has(name));
    expect(unread.filter((name) => !WIRING.has(name) && !CACHES_AND_SCRATCH.has(name))).toEqual([]);
  });

  it("loading gives a new system every field but the caches", async () => {
    const source = await runTo(file, settings, midway);
    const { session: twin } = await open(file, { ...settings, maxCycles: midway });
    loadState(twin, saveState(source));
    const loaded = new Map(dataFieldsIn(twin).map(({ path, value }) => [path, textOf(value)]));
    const differing = dataFieldsIn(source).filter(
      ({ path, value }) => (loaded.get(path) ?? "undefined") !== textOf(value),
    );
    expect(namesOf(differing).filter((name) => !CACHES_AND_SCRATCH.has(name))).toEqual([]);
  });
});
