import { format } from "prettier";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { readImage, writeImage } from "../../src/formats/image.js";
import { jsonSchemaOf } from "../../src/formats/yaml.js";
import { networkSchema } from "../../src/formats/network/file-schema.js";
import { frameOf } from "../../src/network/frame.js";
import { protocolsClash, readHeading } from "../../src/network/parameters.js";
import { valueArgument } from "../../src/network/planning/values.js";
import { cablesOf, farm, planOf, processor } from "./support.js";

const channelsOf = (node) => node.arguments.flatMap((one) => one.channels ?? one.channel ?? []);

function pair(a: string, b: string, rest = "cables: ['a.link[1] <-> b.link[2]']"): string {
  return `version: 1
defaults: { program: relay.tasm }
nodes:
  a: { cpu: ${a} }
  b: { cpu: ${b} }
channels:
  - a.right -> b.left
  - b.right -> a.left
${rest}`;
}

describe("the network file", () => {
  it("has a current schema (vitest -u rewrites it)", async () => {
    const text = await format(JSON.stringify(jsonSchemaOf(networkSchema())), {
      parser: "json",
      printWidth: 100,
    });
    await expect(text).toMatchFileSnapshot("../../schemas/network.schema.json");
  });

  it("gives each pair of opposite channels one virtual link", () => {
    const plan = planOf(farm(3, "{ kind: switch }"));
    const [farmer, worker] = [processor(plan, "farmer"), processor(plan, "worker[2]")];
    expect(farmer.virtualLinks.map(({ header }) => header.join())).toEqual(["1,0", "2,0", "3,0"]);
    expect(farmer.linkModes).toEqual(["bytes", "packets", "unused", "unused"]);
    expect(worker.virtualLinks).toEqual([
      { link: 1, header: [0, 2], peer: { device: 0, virtualLink: 2 } },
    ]);
    const words = frameOf(worker, { data: 0, free: 0, freeWords: 0 }).words;
    expect(words).toEqual([0x80000040 | 0, 0x80000044 | 0, 20]);
    expect(channelsOf(farmer)[2].address).toBe(0x80000054 | 0);
    expect(plan.programs).toHaveLength(2);
    expect(plan.controlChain).toEqual([0, 1, 2, 3, 4]);
  });

  it("lengthens headers for 1,024 nodes", () => {
    const plan = planOf(farm(1023));
    expect(processor(plan, "farmer").headerBytes).toBe(2);
    expect(processor(plan, "farmer").virtualLinks[1022].header).toEqual([0xff, 3, 0]);
    expect(processor(plan, "worker[1022]").virtualLinks[0].header).toEqual([0, 0, 0xfe, 3]);
  });

  it("spreads virtual links over a node's links, leaving the host its own", () => {
    const plan = planOf(farm(6).replace("farmer.tasm", "farmer.tasm, links: 4"));
    const { virtualLinks } = processor(plan, "farmer");
    expect(virtualLinks.map(({ link }) => link)).toEqual([1, 2, 3, 1, 2, 3]);
  });

  it("needs no label between T9000s cabled together", () => {
    const { virtualLinks } = processor(planOf(pair("t9000", "t9000")), "b");
    expect(virtualLinks).toEqual([{ link: 2, header: [0], peer: { device: 0, virtualLink: 0 } }]);
  });

  it("binds classic chips to whole links", () => {
    const plan = planOf(pair("T805", "t425"));
    const addresses = channelsOf(processor(plan, "b")).map(({ address }) => address >>> 0);
    expect(addresses).toEqual([0x80000018, 0x80000008]);
    expect(plan).toMatchObject({ cables: [{ kind: "os", speed: 20 }], controlChain: [] });
  });

  it("gives a T400 two links", () => {
    expect(planOf(pair("t400", "t801")).devices).toMatchObject([
      { model: "t400" },
      { model: "t801" },
    ]);
    expect(() => planOf(pair("t426", "t400"))).toThrow(
      "b, a T400, has links 0 to 1, and no link 2.",
    );
  });

  it("puts a C100 between a T9000 and a classic chip", () => {
    const plan = planOf(pair("t9000", "t805", "cables: ['a.link[1] <-> b.link[2] at 10']"));
    expect(plan.devices[2].kind).toBe("c100");
    expect(cablesOf(plan)).toEqual(["0:1 2:0 100", "1:2 2:4 10"]);
    expect(processor(plan, "a").linkModes[1]).toBe("bytes");
    expect(channelsOf(processor(plan, "a"))).toMatchObject([{ kind: "link" }, { link: 1 }]);
    expect(plan.controlChain).toEqual([0, 2]);
  });

  it("lays out internal channels, arrays and memory", () => {
    const source = ".param input a[]; .param output b, c; .param value t[]; .param memory m; ret";
    const text = `version: 1
nodes: { one: { program: p.tasm, values: { T: [7, 2 * 4] } } }
channels: ['host -> one.a[0]', 'one.b -> one.a[1]', one.c -> none]`;
    const node = processor(planOf(text, { "p.tasm": source }), "one");
    const { data, words } = frameOf(node, { data: 100, free: 200, freeWords: 9 });
    expect(words).toEqual([108, 2, 100, 104, 116, 2, 200, 9]);
    const empty = 0x80000000;
    expect([...new Uint32Array(data.buffer)]).toEqual([empty, empty, 0x80000010, 100, 7, 8]);
  });

  it("binds fs and ts of a compiled PROC to the host", () => {
    const program = JSON.stringify(`${import.meta.dirname}/../../programs/samples/alts.lku`);
    const plan = planOf(`version: 1\nnodes: { a: { program: ${program} } }\nhost: a.link[3]`);
    expect(processor(plan, "a").arguments).toMatchObject([
      { name: "fs", channel: { kind: "host", address: 0x8000001c | 0 } },
      { name: "ts", channel: { kind: "host", address: 0x8000000c | 0 } },
      { kind: "memory" },
    ]);
  });

  it("replicates in two dimensions, with a condition", () => {
    const plan = planOf(`version: 1
nodes: { c: { count: [2, 3] } }
cables: ['c[i][j].link[1] <-> c[i][(j - 1) % 3].link[2] at 50 for i in 0..1, j in 0..2 if i != j']`);
    expect(cablesOf(plan)).toEqual(["0:2 1:1 50", "1:2 2:1 50", "3:1 5:2 50", "4:2 5:1 50"]);
  });

  it("keeps settings and sorts faults", () => {
    const plan = planOf(`${farm(1)}dsLinkSpeed: 40
localizeErrors: true
vcpTiming: gamma
faults:
  - { at: 1.5ms, halt: "worker[0]" }
  - { at: 20 us, cut: "farmer.link[1]" }`);
    expect(plan.faults).toEqual([
      { kind: "cut", port: { device: 0, link: 1 }, nanoseconds: 20_000 },
      { kind: "halt", device: 1, nanoseconds: 1_500_000 },
    ]);
    // 10 × 8 / 2, with SpeedSelect, LocalizeError and DisableDATs.
    expect(plan.devices[1].writes.flat()).toEqual([0x1005, 8, 0x8101, 0x1d, 0x8102, 2]);
    expect(plan.vcpTiming).toBe("gamma");
  });

  it.each([
    ["worker[i].jobs", "wroker[i].jobs", /net:9:5: there is no node 'wroker\[0\]'.*'worker'/],
    ["0..n-1", "0..n", /net:9:5: there is no node 'worker\[4\]'.*to worker\[3\]/],
    ["0..n-1", "0..n-2", /net:5:3: the channel worker\[3\].jobs is unbound/],
    ["farmer.jobs[i]", "farmer.jobs[2 * i]", /net:4:3: the channel farmer.jobs\[1\] is unbound/],
    ["farmer.jobs[i]", "farmer.jobs[0]", /net:9:5: farmer.jobs\[0\] is bound twice/],
    ["farmer.jobs[i]", "farmer.jobs", /net:9:5: farmer.jobs is an array/],
    ["farmer.jobs[i]", "farmer.job[i]", /net:9:5: .* no parameter 'job'. Did you mean 'jobs'/],
    ["farmer.jobs[i]", "farmer.results[i]", /net:9:5: farmer.results is an input/],
    ["worker.tasm", "absent.tasm", /net:5:23: .*absent.tasm: there is no such file/],
    [", values: { id: 10 * i }", "", /net:5:3: worker\[0\].id has no value/],
    ["10 * i", "10 / i", /net:5:\d+: this divides by zero/],
    ["10 * i", "0.5", /net:5:\d+: id takes whole numbers/],
    ["10 * i", `"${"(".repeat(99)}"`, /net:5:\d+: .*nest at most/],
    ["host: farmer", "cables: ['farmer.link[1] <-> farmer.link[2]']", /net:7:.*used twice.*net:6/],
    ["host: farmer", "cables: ['farmer.link[4] <-> farmer.link[2]']", /net:7:.*no link 4/],
    ["host: farmer", "cables: ['farmer.link[3] <-> farmer.link[2] at 80']", /cannot make 80/],
    ["host: farmer", "faults: [{ at: 1ms, cut: 'farmer.link[3]' }]", /net:7:.*has no cable/],
    ["topology: { kind: clos }", "", /net:9:5: no cable or switch joins farmer to worker\[0\]/],
    ["worker.tasm", "worker.occ", /net:5:23: .*worker.occ is a source file. Run t9000 build/],
    ["count: n,", "count: n, cpu: t805,", /net:9:5: .*worker\[0\], a classic chip, cannot use a/],
    ["kind: clos", "kind: clos, size: [2]", /net:6:.*has no size/],
    ["n: 4", "n: 1000000000", /net:5:3: .*at most 4096/],
    ["0..n-1", "0..1 << 40", /net:9:5: .*at most 1000000 steps/],
    ["version: 1", "version: 2", /net:1:1: .*reads version 1/],
  ])("reports %s changed to %s", (from, to, message) => {
    expect(() => planOf(farm(4).replace(from, to))).toThrow(message);
  });
});

describe("parameters", () => {
  it("names the words of .param, and keeps them in an image", () => {
    const assembly = assemble(".param input a, B[]; .param memory m; .param value n; ret");
    const offsets = { a: 1, B: 2, "B.size": 3, m: 4, "m.size": 5, n: 6 };
    expect(Object.fromEntries(assembly.constants)).toEqual(offsets);
    expect(readImage("a", writeImage(assembly)).parameters).toEqual(assembly.parameters);
    expect(() => assemble(".param chan a")).toThrow(/1:8: expected input, output/);
  });

  it("reads a PROC heading", () => {
    const heading =
      "PROC p(CHAN OF INT in.a,\n[2]CHAN OF INT::[]BYTE b,\nVAL []BYTE s,\nINT v)\n" +
      "  SEQ\n    in.a?\n    b!\n:";
    expect(readHeading(heading, "here")).toMatchObject([
      { kind: "channel", name: "in.a", direction: "input" },
      { kind: "channel", name: "b", length: 2, direction: "output" },
      { kind: "value", name: "s", type: "BYTE", length: "open", isVariable: false },
      { kind: "value", name: "v", type: "INT", isVariable: true },
    ]);
    expect(() => readHeading("PROC p([][]INT m)", "here")).toThrow(/here: .*cannot be bound/);
  });

  it.each([
    ["INT", "REAL64", true],
    ["INT", "INT32", false],
    ["INT", "ANY", false],
    ["JOB", "TASK", false],
  ])("finds whether CHAN OF %s and CHAN OF %s clash", (one, other, clashes) => {
    const [a, b] = readHeading(`PROC p(CHAN OF ${one} a,\n[]CHAN OF ${other} b)`, "here");
    expect(protocolsClash(a.protocol, b.protocol)).toBe(clashes);
  });

  it("passes a REAL32 in a word and a REAL64 by address", () => {
    expect(valueArgument({ name: "r", type: "REAL32" }, 1.5, "").value).toBe(0x3fc00000);
    const { bytes } = valueArgument({ name: "r", type: "REAL64" }, 1.5, "");
    expect([...bytes]).toEqual([0, 0, 0, 0, 0, 0, 0xf8, 0x3f]);
  });
});
