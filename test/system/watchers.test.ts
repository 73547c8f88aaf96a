/** Whatever watches a network sees only what stands, and nothing that was run ahead and undone. */
import { describe, expect, it } from "vitest";
import { Profiler } from "../../src/analysis/profiler.js";
import { toSpeedscope } from "../../src/analysis/speedscope.js";
import { symbolsOfNode } from "../../src/analysis/symbols.js";
import { Tracer } from "../../src/analysis/tracer.js";
import { EAGER } from "../support/run.js";
import { start } from "../support/system.js";
import { busyNetwork, DEVICE, MESSAGES } from "./busy-network.js";
import { range } from "./support.js";

/** `watch` is given the system before the run, and gives the means to look afterwards. */
async function observe(path, options, watch) {
  const { session, system } = await start(path, {}, { jitTuning: EAGER, ...options });
  const look = watch(system);
  expect((await session.run()).outcome).toBe("exit");
  return look();
}

describe.each([undefined, { seed: 1 }])("with slicing %o", (slicing) => {
  async function expectAsStepped(path, options, watch) {
    const stepped = await observe(path, { ...options, slicing: "step" }, watch);
    expect(await observe(path, { ...options, slicing }, watch)).toEqual(stepped);
    return stepped;
  }

  it("a profile is that of the reference", async () => {
    const profile = await expectAsStepped(busyNetwork(), {}, ({ nodes, spec }) => {
      const profilers = nodes.map(({ machine }) => new Profiler(machine));
      const finish = (node, index) => ({
        name: node.name,
        profile: profilers[index].finish(),
        symbols: symbolsOfNode(spec, node),
      });
      return () => toSpeedscope(nodes.map(finish), "net");
    });
    expect(profile).toContain("count");
  });

  it("a timeline is that of the reference", async () => {
    const [root] = await expectAsStepped(
      busyNetwork(),
      { timeline: true },
      (system) => () => system.summaries.map(({ tracked }) => tracked),
    );
    expect(root.messages.filter(([link]) => link === 2)).toHaveLength(MESSAGES);
  });

  it("a trace is that of the reference, in order of time", async () => {
    const lines = await expectAsStepped(busyNetwork(), {}, ({ nodes, spec }) => {
      const written = [];
      for (const node of nodes) {
        const write = (line) => written.push(line);
        new Tracer(node.machine, symbolsOfNode(spec, node), write, node.name);
      }
      return () => written;
    });
    expect(lines.filter((line) => line.includes("<heard>"))).toHaveLength(MESSAGES);
  });

  it("a device has each access once, at the reference's cycle", async () => {
    const each = "ldc BUFFER; ldnl 0; ldc DEVICE; stnl 0";
    const step = "ldl 1; ldc 63; and; eqc 0; cj work; ldc DEVICE; ldnl 1; stl 2";
    const accesses = await expectAsStepped(busyNetwork(each, step), {}, ({ devices, nodes }) => {
      const { machine, name } = nodes[1];
      const made = [];
      const device = {
        read: () => made.push({ cycle: machine.cycles }),
        write: (_, value) => made.push({ cycle: machine.cycles, value }),
        save: () => new Uint8Array(),
        load() {},
      };
      devices.map(machine, { node: name, address: DEVICE, bytes: 8, device });
      return () => made;
    });
    const written = accesses.flatMap(({ value }) => value ?? []);
    expect(written).toEqual(range(MESSAGES).map((index) => index + 1));
    expect(accesses.length).toBeGreaterThan(MESSAGES);
  });
});
