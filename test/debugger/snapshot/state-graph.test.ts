import { describe, expect, it } from "vitest";
import { nodeFiles } from "../../../src/platform/node-platform.js";
import { StateGraph } from "../../../src/system/snapshot/state-graph.js";
import { loadImage, storeImage } from "../../../src/system/snapshot/stored-state.js";
import { openSystem } from "../../../src/system/snapshot/saved-session.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { readTarget } from "../../../src/project/detect.js";

class Link {
  next: Link | undefined;
}

class Unit {
  count = 0;
  cache = 0;
  readonly words = new Int32Array(10_000);
  readonly seen = new Map();
  queue: unknown[] = [];
  declare later: Set<number> | undefined;
  readonly bump = () => this.count++;
}

function build() {
  const root = { one: new Unit(), other: new Unit() };
  const graph = new StateGraph(root, { notState: [[Unit, ["cache"]]], transient: { Link } });
  return { root, graph };
}

function change({ one, other }) {
  const ring = new Link();
  ring.next = ring;
  one.bump();
  one.words[9999] = -5;
  one.seen.set(1, other);
  one.queue = [ring, { bytes: Uint8Array.of(1, 2), due: Infinity }];
  one.later = new Set([3]);
}

function expectChanged({ one, other }) {
  expect([one.count, one.words[9999], one.later]).toEqual([1, -5, new Set([3])]);
  expect(one.seen.get(1)).toBe(other);
  expect(one.queue[0]).toBeInstanceOf(Link);
  expect(one.queue[0].next).toBe(one.queue[0]);
  expect(one.queue[1]).toEqual({ bytes: Uint8Array.of(1, 2), due: Infinity });
}

describe("a state graph", () => {
  it("goes back and forth, keeping its objects and leaving caches alone", () => {
    const { root, graph } = build();
    const { words } = root.one;
    change(root);
    const image = graph.capture();
    root.one.cache = 7;
    graph.restore(graph.initial, () => {});
    expect(root.one).toMatchObject({ count: 0, cache: 7, queue: [], later: undefined });
    graph.restore(image, () => {});
    expectChanged(root);
    expect(root.one.words).toBe(words);
  });

  it("carries its state to another that was built alike", () => {
    const [from, to] = [build(), build()];
    change(from.root);
    to.graph.restore(loadImage(to.graph, storeImage(from.graph, from.graph.capture())), () => {});
    expectChanged(to.root);
  });

  it.each([
    { path: "/one", contents: ["cache", 1] },
    { path: "/one", contents: ["bump", 1] },
    { path: "/one", contents: ["__proto__", { object: 0 }] },
    { path: "/one", contents: ["count", "text"] },
    { path: "/one", contents: ["queue", { object: 1 }] },
    { path: "/one/words", pages: [undefined] },
    { path: "/one/constructor", contents: [] },
    { kind: "Function", contents: [] },
    { kind: "Object", contents: ["__proto__", 1] },
  ])("refuses %j", (stored) => {
    expect(() => loadImage(build().graph, [stored])).toThrow(/does not fit/);
  });
});

describe("the rules", () => {
  /** Its fields, with every object that they lead to shown by kind alone. */
  const shallow = (object) =>
    Object.entries(object).map(([name, value]) => [
      name,
      Object(value) === value ? "object" : value,
    ]);

  it.each([
    { file: "programs/supervisor.tasm", settings: { timing: "cycle", boot: "control" } },
    { file: "programs/networks/ping-pong.yaml", settings: {} },
  ])(
    "leave out only what $file can do without",
    async ({ file, settings }) => {
      const open = (maxCycles) =>
        openSystem(
          readTarget(nodeFiles, file),
          new MemoryConsole(),
          { memoryBytes: 0x20000, ...settings, maxCycles },
          { hashes: false, snapshot: true },
        );
      const [source, twin] = [await open(150_000), await open(150_000)];
      while (!source.session.ending) await source.session.turn();
      const [from, to] = [source.state.graph, twin.state.graph];
      twin.state.restore(loadImage(to, storeImage(from, source.state.capture())));

      // Whatever differs is a field that changes as a machine runs, and was not copied.
      const differing = new Set();
      from.fixed.forEach(({ object, windows }, index) => {
        const theirs = new Map(windows ? [] : shallow(to.fixed[index].object));
        for (const [name, value] of windows ? [] : shallow(object)) {
          if (theirs.get(name) !== value) differing.add(name);
        }
      });
      differing.delete("deadline");
      expect([...differing]).toEqual([]);
    },
    60_000,
  );
});
