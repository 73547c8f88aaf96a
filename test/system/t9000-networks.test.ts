import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { hashState, saveState } from "../../src/base/state.js";
import { assemble } from "../../src/asm/assemble.js";
import { utf8Text } from "../../src/base/bytes.js";
import { MODELS } from "../../src/cpu/models.js";
import { layOutAssembly } from "../../src/system/boot/loader.js";
import { findFaultOrigin } from "../../src/system/boot/boot-time.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";
import { DATA, ENGINES } from "../support/run.js";
import { range } from "./support.js";
import { runNetwork, withHarness } from "./t9000-support.js";

async function runFile(path: string, settings = {}) {
  const { session, console } = await start(path, { workers: 1, ...settings }, { hashes: false });
  const ending = await session.run();
  return {
    ...ending,
    nanoseconds: session.system.now,
    output: utf8Text(console.written("stdout")),
  };
}

it("CLink0 starts itself (§8.3.1), and CLink1 is started where the chain goes on", () => {
  const text =
    "nodes: { n: { count: 2, program: a.tasm } }\ncables: ['n[0].link[1] <-> n[1].link[1]']";
  const { machine } = runNetwork(text, { "a.tasm": "stopp" });
  const status = (node, link) => machine(node).cpu.configuration.get(`${link}Status`);
  // LinkStarted and TokenReceived (table 13.7).
  expect(status("n[0]", "CLink0")).toBe(0x22);
  expect(status("n[0]", "CLink1")).toBe(0x22);
  expect(status("n[1]", "CLink0")).toBe(0x22);
  expect(status("n[1]", "CLink1")).toBe(0);
});

describe("the examples", () => {
  const example = (name) => `programs/networks/${name}.yaml`;

  it("ping-pong", async () => {
    const { status, output } = await runFile(example("ping-pong"));
    expect(status).toBe(0);
    expect(output).toMatch(/^1000 round trips/);
  });

  it("ring", async () => {
    const laps = [1, 2, 3].map((lap) => `Lap ${lap}: the token is ${(lap * 7 * 8) / 2}\n`);
    expect(await runFile(example("ring"))).toMatchObject({ status: 0, output: laps.join("") });
  });

  it("deadlock, once the numbers are equal", async () => {
    const { outcome, output } = await runFile(example("deadlock"));
    expect(outcome).toBe("deadlock");
    expect(output.split("\n").at(-2)).toBe("12 and 12");
  });

  it("farm", async () => {
    const rows = 6;
    const text = readFileSync(example("farm"), "utf8")
      .replace(/size: \d+/, "size: 5")
      .replace(/rows: \d+/, `rows: ${rows}`)
      .replace(/\w+\.tasm/g, (name) => JSON.stringify(resolve("programs/networks", name)));
    const path = scratch({ "farm.yaml": text });
    expect(await runFile(path("farm.yaml"), { root: path("") })).toMatchObject({ status: 0 });
    const stepsLeft = (pixel) => {
      const [cx, cy] = [((pixel % 512) * 3) / 512 - 2.25, ((pixel >> 9) / rows) * 2.25 - 1.125];
      let [x, y, left] = [0, 0, 255];
      for (; left > 0 && x * x + y * y < 4; left--) [x, y] = [x * x - y * y + cx, 2 * x * y + cy];
      return left;
    };
    const file = readFileSync(path("mandelbrot.bmp"));
    expect(file.readInt32LE(2)).toBe(file.length);
    expect(file.readInt32LE(22)).toBe(rows);
    expect([...file.subarray(file.readInt32LE(10))]).toEqual(range(512 * rows).map(stepsLeft));
  });
});

describe("seeded random traffic", () => {
  const TOPOLOGIES = [
    "{ kind: switch }",
    "{ kind: tree, perSwitch: 2, fanout: 2 }",
    "{ kind: clos, perSwitch: 2 }",
    "{ kind: clos, perSwitch: 2, routing: universal }",
    "{ kind: torus, size: [4, 2], perSwitch: 2 }",
    "{ kind: hypercube, dimensions: 3, perSwitch: 2 }",
  ];
  const MESSAGES = 4;
  const SLOT = 128;
  const DAWDLE = ".macro dawdle n; ldc n; stl 3; @again: ldlp 2; lend @again; .endmacro";
  const TO = DATA + 0x4000;

  /** Each end of each channel is a process of either priority. A slot holds a length, then data. */
  function traffic(seed: number) {
    const random = (below) => ((seed = Math.imul(seed, 1103515245) + 12345) >>> 8) % below;
    const nodes = 3 + random(4);
    const sources = range(nodes).map(() => ({ start: [], rest: [] }));
    const add = (node, parameter, body) => {
      const { start, rest } = sources[node];
      const [wptr, name] = [`WORKSPACE - ${0x80 * start.length}`, parameter.split(" ")[1]];
      start.push(`ldl ${name}; ldc ${wptr}; stnl 1; ldpi run_${name}; ldc ${wptr}; stnl -1
        mint; ldc ${wptr}; stnl -3; ldc ${wptr} + ${random(2)}; runp`);
      rest.push(`.param ${parameter}; run_${name}: ${body.join("\n")}\nstopp`);
    };
    const channels = range(14).map((c) => {
      const from = random(nodes);
      const to = (from + 1 + random(nodes - 1)) % nodes;
      const messages = range(MESSAGES).map(() => range(random(110)).map(() => random(256)));
      const pause = () => (random(3) ? "" : `dawdle ${random(200) + 1}`);
      const slot = (m) => TO + SLOT * (MESSAGES * c + m);
      add(
        from,
        `output c${c}`,
        messages.map(
          (data, m) =>
            `${pause()}; ldpi @m${m}; ldl 1; ldc ${data.length}; vout; j @n${m}
         @m${m}: .byte ${[...data, 0]}; @n${m}:`,
        ),
      );
      add(
        to,
        `input c${c}`,
        messages.map(
          (_, m) =>
            `${pause()}; ${random(2) ? "" : "alt; ldl 1; ldc 1; enbc; altwt; ldl 1; ldc 1; ldc 0; disc"}
         ldc ${slot(m) + 4}; ldl 1; ldc ${SLOT - 4}; vin; ldcnt; ldc ${slot(m)}; stnl 0`,
        ),
      );
      return { from, to, messages, slot };
    });
    const files = Object.fromEntries(
      sources.map(({ start, rest }, n) => [
        `n${n}.tasm`,
        withHarness([DAWDLE, ...start, "stopp", ...rest].join("\n")),
      ]),
    );
    const node = (n) =>
      `  n${n}: { program: n${n}.tasm, links: ${1 + random(2)}, clock: ${20 + random(31)} }`;
    const channel = ({ from, to }, c) => `  - n${from}.c${c} -> n${to}.c${c}`;
    const lines = ["nodes:", ...range(nodes).map(node), "channels:", ...channels.map(channel)];
    return {
      text: `${lines.join("\n")}\nvcpTiming: ${random(2) ? "ideal" : "gamma"}`,
      files,
      channels,
    };
  }

  it.each(TOPOLOGIES.map((topology, seed) => [topology, seed]))(
    "arrives whole over %s",
    (topology, seed) => {
      const { text, files, channels } = traffic(seed + 1);
      const timing = seed % 2 ? "cycle" : "fast";
      const [one, other] = ENGINES.map((engine) => {
        const { shard, machine } = runNetwork(`${text}\ntopology: ${topology}`, files, {
          engine,
          timing,
        });
        for (const { to, messages, slot } of channels) {
          const { memory } = machine(`n${to}`);
          const got = messages.map((_, m) => [
            ...memory.read(slot(m) + 4, memory.loadWord(slot(m))),
          ]);
          expect(got).toEqual(messages);
        }
        return [...shard.processors.values()].map(({ machine }) => [
          machine.cycles,
          hashState(machine),
        ]);
      });
      expect(one).toEqual(other);
    },
  );
});

describe("faults (§13.5)", () => {
  /** The receiver logs how many words have come when none has for 10 ticks. */
  const files = {
    "sender.tasm": withHarness(`.param output words
      @again: ldl words; ldc 7; outword; sleep 1; j @again`),
    "receiver.tasm": withHarness(`.param input words
      @again: talt; ldl words; ldc 1; enbc; ldtimer; adc 10; dup; stl 2; ldc 1; enbt; taltwt
      ldl words; ldc 1; ldc 0; disc; ldl 2; ldc 1; ldc late - got; dist; altend
      got: ldc Z; ldl words; ldc 4; in; get Y; adc 1; ldc Y; stnl 0; j main
      late: show Y`),
  };
  const CABLED = "cables: ['a.link[1] <-> b.link[2]']";
  const run = (wiring, fault, localizeErrors) =>
    runNetwork(
      `nodes: { a: { program: sender.tasm }, b: { program: receiver.tasm } }
channels: [a.words -> b.words]\n${wiring}\nlocalizeErrors: ${localizeErrors}\nfaults: [{ ${fault} }]`,
      files,
      {},
      4000,
    );

  it("a cut cable halts both ends, which report it", () => {
    const { machine, controller } = run(CABLED, "at: 2ms, cut: 'a.link[1]'", false);
    expect(machine("a").describeHalt()).toContain("link 1 was disconnected");
    expect(machine("b").describeHalt()).toContain("link 2 was disconnected");
    expect(controller.failure).toMatch(/^a reported error #81: .* on link 1/);
  });

  it("a parity error halts one end, and the other then sees a disconnection", () => {
    const { machine } = run(CABLED, "at: 2ms, corrupt: 'a.link[1]'", false);
    expect(machine("b").describeHalt()).toContain("link 2 had a parity error");
    expect(machine("a").describeHalt()).toContain("link 1 was disconnected");
  });

  it("a localized cut is left for software to time out", () => {
    const { machine, controller, log } = run(CABLED, "at: 2ms, cut: 'a.link[1]'", true);
    expect(machine("a").cpu.halt).toBeUndefined();
    expect(machine("b").cpu.halt).toBeUndefined();
    expect(controller.failure).toBeUndefined();
    // A word goes every two ticks, from the end of booting.
    expect(log("b")).toEqual([Math.ceil((2e6 - controller.bootedAt) / 128_000)]);
  });

  it("a link restarts after a localized parity error", () => {
    const { machine, log, shard } = run(CABLED, "at: 2ms, corrupt: 'a.link[1]'", true);
    expect(machine("b").cpu.halt).toBeUndefined();
    expect(log("b")).toEqual([]);
    expect(saveState(shard.processors.get(1).links).vcp.links[2].port.link.errors).toBe(1);
  });

  it("a switch reports a fault on a link that no processor sees", () => {
    const wiring = "topology: { kind: clos, perSwitch: 1 }";
    const { controller, plan } = run(wiring, "at: 2ms, cut: 'switch[0].link[1]'", false);
    expect(plan.terminals.map(({ switchPort }) => switchPort.link)).toEqual([0, 0]);
    expect(controller.failure).toMatch(/^switch\[\d\] reported error #8/);
  });

  it("a switch's Error ends a run whose processors are still busy", async () => {
    const path = scratch({
      "spin.tasm": "again: j again",
      "net.yaml": `version: 1
nodes: { node: { count: 2, program: spin.tasm, memory: 64K } }
topology: { kind: clos, perSwitch: 1 }
faults: [{ at: 2ms, corrupt: 'switch[0].link[1]' }]`,
    });
    expect(await runFile(path("net.yaml"), { maxCycles: 1e7 })).toMatchObject({
      status: 3,
      message: expect.stringMatching(/^switch\[\d\] reported error #8.: a parity error/),
    });
  });

  const withFault = (fault) =>
    scratch({
      // 100 ticks of the low-priority clock are 6.4 ms.
      "wait.tasm": "ldtimer; adc 100; tin; ret",
      "net.yaml": `version: 1
nodes: { node: { count: 8, program: wait.tasm, memory: 64K } }
topology: { kind: switch }
faults: [{ ${fault} }]`,
    })("net.yaml");

  it("times count from when the programs have started", async () => {
    const endings = [];
    for (const at of ["0us", "150us", "6ms"]) {
      endings.push(await runFile(withFault(`at: ${at}, cut: 'node[3].link[1]'`), { workers: 1 }));
    }
    for (const { message } of endings)
      expect(message).toMatch(/disconnect[^]*as scheduled, the cable at node\[3\].1 was cut/);
    const [first, ...later] = endings.map(({ nanoseconds }) => nanoseconds / 1000);
    expect(later.map((time) => Math.round(time - first))).toEqual([150, 6000]);
  });

  it("the rehearsed boot takes as long as the real one", () => {
    const { spec, controller } = run("topology: { kind: switch }", "at: 1s, halt: a", false);
    expect(findFaultOrigin(spec)).toBe(controller.bootedAt);
  });

  it.each([
    ["7ms", [expect.stringMatching(/never struck:\n {2}halt node\[3\] at 7000 us$/)]],
    ["6ms", []],
  ])("a run of 6.4 ms warns of a fault at %s only if it is missed", async (at, warnings) => {
    const path = withFault(`at: ${at}, halt: 'node[3]'`);
    const { session, console } = await start(path, { workers: 1 }, { hashes: false });
    expect((await session.run()).outcome).toBe("exit");
    expect(console.notices).toEqual(warnings);
  });

  it("a deadlock gives an ALT one line, however many guards it has", async () => {
    const guards = range(5).map((n) => `ldl jobs; ldnl ${n}; ldc 1; enbc`);
    const path = scratch({
      "alt.tasm": `.param input jobs[]\nalt; ${guards.join("; ")}; altwt`,
      "mute.tasm": ".param output out\nstopp",
      "net.yaml": `version: 1
defaults: { memory: 64K }
nodes: { hub: { program: alt.tasm }, mute: { count: 5, program: mute.tasm } }
topology: { kind: switch }
channels: ["mute[i].out -> hub.jobs[i] for i in 0..4"]`,
    });
    expect((await runFile(path("net.yaml"))).message).toMatch(
      /Node hub:\n.* in an ALT on hub.jobs\[0\] \(mute\[0\].out\) and .* and 2 more\nNode mute/,
    );
  });

  it("a link that does not come up stops the boot", () => {
    const { controller, machine } = run(CABLED, "at: 0us, cut: 'a.link[1]'", false);
    expect(controller.failure).toBe("Link 1 of a did not come up while booting.");
    expect(machine("a").instructions).toBe(0);
  });
});

describe("booting", () => {
  it("gives more than 256 virtual links two-byte headers, and a long parameter list room", () => {
    const values = range(40).map((n) => `v${n}`);
    const files = {
      "a.tasm": withHarness(`.param output out[]; .param value ${values}
        ldl out; ldnl 299; ldl v39; outword`),
      "b.tasm": withHarness(".param input in[]; ldc Z; ldl in; ldnl 299; ldc 4; in; show Z"),
    };
    const text = `nodes:
  a: { program: a.tasm, memory: 128K, values: { ${values.map((name, n) => `${name}: ${n}`)} } }
  b: { program: b.tasm, memory: 128K }
topology: { kind: switch }
channels: ['a.out[i] -> b.in[i] for i in 0..299']`;
    const { log, plan } = runNetwork(text, files);
    expect(plan.devices[1].headerBytes).toBe(2);
    expect(log("b")).toEqual([39]);
  });

  it("joins a T9000 to a T805 through a C100", async () => {
    const path = scratch({
      "new.tasm": `.include "host.inc"; .param output there; .param input back
        ldpi text; ldl there; ldc 40; out; ajw -10; ldlp 0; ldl back + 10; ldc 40; in
        ldlp 0; ldc 40; call print_bytes; ajw 10; ret; text: .byte "${"abcd".repeat(10)}"`,
      "old.tasm": `.param input there; .param output back; ajw -11
        alt; ldl there + 11; ldc 1; enbc; altwt; ldl there + 11; ldc 1; ldc 0; disc
        ldlp 1; ldl there + 11; ldc 40; in; ldc 'X'; ldlp 10; sb; ldlp 1; ldl back + 11; ldc 40; out; stopp`,
      "net.yaml": `version: 1
nodes: { new: { program: new.tasm }, old: { program: old.tasm, cpu: t805 } }
host: new
cables: ['new.link[3] <-> old.link[0]']
channels: [new.there -> old.there, old.back -> new.back]`,
    });
    const output = `${"abcd".repeat(9)}Xbcd`;
    expect(await runFile(path("net.yaml"))).toMatchObject({ status: 0, output });
  });
});

describe("a program with parameters, run alone", () => {
  const board = { model: MODELS.t9000, memoryBytes: 0x10000 };
  const layOut = (source) => layOutAssembly(board, "a.tasm", assemble(`${source}; ret`));

  it("is refused if it needs more than the host", () => {
    expect(() => layOut(".param input fs, jobs")).toThrow(/a.tasm: .*"jobs".*network file/);
  });

  it("is given the host's channels in the order declared", () => {
    const [frame] = layOut(".param output TS; .param input fs").segments;
    expect([...frame.bytes.subarray(4)]).toEqual([0, 0, 0, 0x80, 0x10, 0, 0, 0x80]);
  });
});
