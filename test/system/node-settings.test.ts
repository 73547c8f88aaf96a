/** Boards, levels of timing and devices, on any node. */
import { describe, expect, it } from "vitest";
import { InputError, open, runFile } from "../../src/index.js";

/** Each node sweeps 64K of memory. The root returns when the other has finished too. */
const SWEEP = `ajw -4; ldc 0; stl 0; ldc 4096; stl 1
  again: ldl 0; ldc 16; prod; ldl 6; bsub; ldnl 0; stl 2; ldlp 0; lend again`;
const FILES = {
  "root.tasm": `.param input done; .param memory free
    ${SWEEP}; ldlp 2; ldl 5; ldc 4; in; ajw 4; ret`,
  "other.tasm": `.param output done; .param memory free
    ${SWEEP}; ldl 5; ldc 1; outword; stopp`,
  "slow.yaml": "version: 1\nbanks: [{ kind: sram, address: 0x80000000, size: 256K, cas: 9 }]",
};

function pair(root = {}, other = {}, more = {}) {
  return {
    version: 1,
    nodes: { root: { program: "root.tasm", ...root }, other: { program: "other.tasm", ...other } },
    host: "root",
    cables: ["root.link[1] <-> other.link[1]"],
    channels: ["other.done -> root.done"],
    ...more,
  };
}

async function busyCycles(network, options = {}) {
  const { nodes, status } = await runFile(network, { files: FILES, ...options });
  expect(status).toBe(0);
  return nodes.map(({ cycles, idleCycles }) => cycles - idleCycles);
}

describe("a node's board and timing", () => {
  it("slow that node alone", async () => {
    const [fastRoot, fastOther] = await busyCycles(pair());
    const [root, cached] = await busyCycles(pair({}, { timing: "cycle" }));
    const [, slow] = await busyCycles(pair({}, { timing: "cycle", board: "slow.yaml" }));
    expect(root).toBe(fastRoot);
    // Each of the 4096 lines misses, and its first word takes 1 + cas cycles.
    expect(cached - fastOther).toBeGreaterThanOrEqual(4096 * 3);
    expect(slow - fastOther).toBeGreaterThanOrEqual(4096 * 10);
  });

  it("give it the board's memory", async () => {
    const { nodes } = await runFile(pair({}, { board: "slow.yaml" }), { files: FILES });
    expect(nodes.map(({ memoryBytes }) => memoryBytes)).toEqual([8 << 20, 256 << 10]);
  });

  it("may come from the defaults, or from the options, which overrule the node", async () => {
    const keys = { timing: "cycle", board: "dram" };
    const expected = await busyCycles(pair(keys, keys));
    expect(await busyCycles(pair({}, {}, { defaults: keys }))).toEqual(expected);
    expect(await busyCycles(pair({ timing: "fast", board: "sram" }), keys)).toEqual(expected);
    expect(await busyCycles(pair(keys, keys), { workers: 2 })).toEqual(expected);
  });

  it.each([
    [pair({}, { cpu: "t805", board: "dram" }), {}, /nodes.other.board: .* other is a classic/],
    [pair({}, { cpu: "t805", timing: "cycle" }), {}, /nodes.other.timing: .* is a classic/],
    [pair({}, { board: "absent.yaml" }), {}, /nodes.other.board: .*no such board/],
    [pair({}, { timing: "exact" }), {}, /nodes.other.timing/],
    [pair(), { cpu: "t805", board: "dram" }, /options.board needs a T9000/],
    [pair(), { boot: "rom" }, /options.boot is for a lone transputer/],
  ])("are refused where they cannot work: %#", async (network, options, message) => {
    await expect(runFile(network, { files: FILES, ...options })).rejects.toThrow(message);
  });
});

describe("a device on a node", () => {
  const ADDRESS = 0x40000000;
  const files = {
    "root.tasm": ".param input done; ldlp -8; ldl 1; ldc 4; in; ret",
    "other.tasm": `.param output done; ajw -4; ldc 0; stl 0; ldc 100; stl 1
      again: ldl 0; ldc ${ADDRESS}; devsw; ldlp 0; lend again
      ldl 5; ldc 1; outword; stopp`,
  };
  /** It adds up what is written to it. */
  function adder() {
    const device = {
      total: 0,
      write: (_offset, value) => (device.total += value),
      save: () => new TextEncoder().encode(String(device.total)),
      load: (state) => (device.total = Number(new TextDecoder().decode(state))),
    };
    return { device, devices: [{ node: "other", address: ADDRESS, bytes: 4, device }] };
  }

  it("is given that node's accesses", async () => {
    const { device, devices } = adder();
    expect((await runFile(pair(), { files, devices, workers: 2 })).status).toBe(0);
    expect(device.total).toBe(4950);
  });

  it("goes back with the run, and is saved in a snapshot", async () => {
    const { device, devices } = adder();
    const simulation = await open(pair(), { files, devices });
    const other = simulation.node("other");
    const atLoop = [{ on: "execute", address: other.addressOf("again"), node: other }];
    for (let turn = 0; turn <= 10; turn++) await simulation.run(atLoop);
    expect(device.total).toBe(45);
    await simulation.runBack(atLoop);
    expect(device.total).toBe(36);
    simulation.save("a.t9snap");

    const saved = { "a.t9snap": simulation.files["a.t9snap"] };
    const again = adder();
    expect((await runFile("a.t9snap", { files: saved, devices: again.devices })).status).toBe(0);
    expect(again.device.total).toBe(4950);
    const without = runFile("a.t9snap", { files: saved });
    await expect(without).rejects.toThrow(/a.t9snap: .*4 bytes at #40000000 of other/);
    const forgetful = [{ ...again.devices[0], device: { write() {} } }];
    const unloaded = runFile("a.t9snap", { files: saved, devices: forgetful });
    await expect(unloaded).rejects.toThrow("The device at #40000000 has saved state");
  });

  it.each([
    [{ node: "nobody" }, /no node "nobody"/],
    [{ address: 0x80000000 }, /would hide RAM/],
    [{ device: { read: () => 0, save: () => new Uint8Array() } }, /both a save and a load/],
    [{ size: 4 }, /cannot have "size"/],
  ])("is refused with %o", async (change, message) => {
    const result = runFile(pair(), { files, devices: [{ ...adder().devices[0], ...change }] });
    await expect(result).rejects.toThrow(InputError);
    await expect(result).rejects.toThrow(message);
  });
});
