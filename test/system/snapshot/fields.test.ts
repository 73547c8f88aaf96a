/** Alters every field that a file can hold, each in several ways. */
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { loadState, saveState, StateError } from "../../../src/base/state.js";
import { readSavedRunFile } from "../../../src/formats/saved-run-file.js";
import { nodeFiles } from "../../../src/platform/node-platform.js";
import { convertSavedRun } from "../../../src/system/snapshot/format-1/saved-run.js";
import { convertSession } from "../../../src/system/snapshot/format-1/session.js";
import { SavedRun } from "../../../src/system/snapshot/saved-run.js";
import { openSession } from "../../../src/system/open-system.js";
import { open, PROGRAMS } from "./support.js";

const FIXTURES = "test/compatibility";

function filesOf(format) {
  const folder = `${FIXTURES}/format-${format}`;
  const names = readdirSync(folder).filter((name) => /\.t9(snap|rec)$/.test(name));
  return names.map((name) => `${folder}/${name}`);
}

/** Each sort of record once: `seen` holds those that have been given. */
function* recordsIn(value, seen, path = []) {
  if (typeof value !== "object" || value instanceof Uint8Array || value instanceof Map) return;
  const sort = `${value.section} ${Object.keys(value)}`;
  if (!Array.isArray(value) && !seen.has(sort)) {
    seen.add(sort);
    yield { record: value, path };
  }
  for (const [key, inner] of Object.entries(value)) yield* recordsIn(inner, seen, [...path, key]);
}

/** The path of the field at which loading fails while a record is altered. */
function refusalOf(load, record, alter) {
  const before = { ...record };
  alter();
  try {
    load();
    return "accepted";
  } catch (error) {
    if (!(error instanceof StateError)) throw error;
    return error.path.join(".");
  } finally {
    for (const key of Object.keys(record)) Reflect.deleteProperty(record, key);
    Object.assign(record, before);
  }
}

function rename(record, key) {
  record[`${key}X`] = record[key];
  Reflect.deleteProperty(record, key);
}

/** Gives the number of fields. */
function alterEveryField(data, load, seen) {
  let fields = 0;
  for (const { record, path } of recordsIn(data, seen)) {
    const expectRefusal = (key, alter) =>
      expect(refusalOf(load, record, alter)).toBe([...path, key].join("."));
    expectRefusal("extra", () => (record.extra = 0));
    for (const key of Object.keys(record)) {
      expectRefusal(key, () => Reflect.deleteProperty(record, key));
      expectRefusal(key, () => rename(record, key));
      // A snapshot's state is checked later, against its system.
      if (key !== "state") expectRefusal(key, () => (record[key] = new Map()));
      fields++;
    }
  }
  return fields;
}

describe("a missing, renamed, extra or mistyped field of format 2 is refused by name", () => {
  it("in the recipe, the host's side and the recording", () => {
    const seen = new Set();
    let fields = 0;
    for (const file of filesOf(2)) {
      const { data } = readSavedRunFile(nodeFiles, file);
      if (data.snapshot) data.snapshot.state = 0;
      fields += alterEveryField(data, () => loadState(new SavedRun(), data), seen);
    }
    expect(fields).toBeGreaterThan(150);
  });

  it("in the state", async () => {
    const seen = new Set();
    let fields = 0;
    for (const file of filesOf(2).filter((name) => name.endsWith(".t9snap"))) {
      const { session } = await open(file, { root: PROGRAMS });
      const state = structuredClone(saveState(session));
      fields += alterEveryField(state, () => loadState(session, state), seen);
      session.server.close();
    }
    expect(fields).toBeGreaterThan(600);
  });
});

describe("a renamed field of format 1 is refused", () => {
  it("in the recipe, the host's side and the recording", () => {
    const seen = new Set();
    let fields = 0;
    for (const file of filesOf(1)) {
      const { data } = readSavedRunFile(nodeFiles, file);
      if (data.snapshot) data.snapshot.objects = [];
      const load = () => loadState(new SavedRun(), convertSavedRun(data));
      for (const { record, path } of recordsIn(data, seen)) {
        for (const key of Object.keys(record)) {
          const refusal = refusalOf(load, record, () => rename(record, key));
          expect(refusal, [...path, key].join(".")).not.toBe("accepted");
          fields++;
        }
      }
    }
    expect(fields).toBeGreaterThan(150);
  });

  it("in the objects", async () => {
    const seen = new Set();
    for (const file of filesOf(1).filter((name) => name.endsWith(".t9snap"))) {
      const { session, console, files } = await open(file, { root: PROGRAMS });
      const { spec } = session.system;
      session.server.close();
      const fresh = openSession(spec, { files, console, clock: session.clock, variables: {} });
      const { objects } = readSavedRunFile(nodeFiles, file).data.snapshot;
      const convert = () => convertSession(objects, spec, saveState(fresh));
      for (const object of objects) {
        const { path, kind, contents = [] } = object;
        const place = path?.replace(/\d+/g, "").split("/").slice(-2) ?? kind;
        const isRecord = kind !== "Set" && typeof contents[0] === "string";
        if (path && !seen.has(`${place}`)) {
          seen.add(`${place}`);
          expect(refusalOf(convert, object, () => (object.path += "X"))).toBe(`${path}X`);
        }
        for (let at = 0; isRecord && at < contents.length; at += 2) {
          const field = `${place} ${contents[at].replace(/\d+/, "")}`;
          if (seen.has(field)) continue;
          seen.add(field);
          const renamed = contents.with(at, `${contents[at]}X`);
          const refusal = refusalOf(convert, object, () => (object.contents = renamed));
          expect(refusal, field).not.toBe("accepted");
        }
      }
    }
    expect(seen.size).toBeGreaterThan(300);
  });
});
