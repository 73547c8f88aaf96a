/** One T9000, with a probe on link 1 that plays the far end a packet at a time. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { addressOf } from "../../src/chip/configuration.js";
import { MICROSECOND } from "../../src/chip/part.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { FULL_SPEED_MODE } from "../../src/links/ds/registers.js";
import { EOM, EOP } from "../../src/links/ds/tokens.js";
import { Layout } from "../../src/system/layout.js";
import { planOf } from "../network/support.js";
import { Bench, range } from "../system/support.js";
import { at, logOf, withHarness } from "../system/t9000-support.js";
import { DATA, ORIGIN, WORKSPACE } from "../support/run.js";

const [FROM, TO] = [DATA + 0x2000, DATA + 0x4000];
const REGISTERS = {
  ...{ MemStart: at(0x400), MinInvalidChannel: at(0x60), ExternalRCBase: at(0x100) },
  ...{ VCPLink1Mode: 0, VCPLink1MaxHeader: 3 },
  ...{ DSLinkPLL: 10, Link1Mode: FULL_SPEED_MODE, Link1Command: 2 },
};

/** Virtual link v has the channels IN + 8v and OUT + 8v, and sends with the header #10 + v. */
const SET_UP = `IN = MINT + #40; OUT = IN + 4
  .repeat 4, v
    ldc MINT + #200 + 32 * v; ldc IN + 8 * v; initvlcb; put MINT + #124 + 8 * v, MINT
    ldc -1; ldc 1; ldc IN + 8 * v; sethdr; put X, #10 + v; ldc X; ldc 1; ldc IN + 8 * v; writehdr
    ldc 1; ldc IN + 8 * v; setchmode; ldc 1; ldc OUT + 8 * v; setchmode
  .endrepeat`;
const command = (bits) => `ldc ${bits}; ldc #0804; stconf`;
const START = command(2);
const send = (bytes, v = 0) => `ldc FROM; ldc OUT + 8 * ${v}; ldc ${bytes}; out`;
const take = (bytes, v = 0) => `ldc TO; ldc IN + 8 * ${v}; ldc ${bytes}; in`;

function rig(source, { registers = {}, timing = "fast", ...settings } = {}) {
  // A second node makes this one run as a network's do. It is not made.
  const plan = planOf(`version: 1\nnodes: { node: { count: 2, memory: 64K, timing: ${timing} } }`);
  const spec = { plan, isNetwork: true, settings: { engine: "interpreter", ...settings } };
  const part = new Layout(spec).makers[0]();
  const { machine } = part;
  const { memory, cpu } = machine;
  machine.memorySystem.setUp();
  for (const [name, value] of Object.entries({ ...REGISTERS, ...registers })) {
    cpu.configuration.write(addressOf(name), value, "control unit");
  }
  const { code, entry } = assemble(withHarness(`${SET_UP}\n${source}`), { origin: ORIGIN });
  memory.write(ORIGIN, code);
  memory.write(FROM, Uint8Array.from(range(256)));
  machine.startProcess({ iptr: ORIGIN + entry, wptr: WORKSPACE });
  const bench = new Bench();
  const probe = bench.probe(part, 1);
  /** Runs for a time, and gives the packets that have come, each as its bytes and then its end. */
  const run = (microseconds = 50) => {
    bench.run(bench.now + microseconds * MICROSECOND);
    return probe.driver.state.packets.splice(0).map(({ bytes, end }) => [...bytes, end]);
  };
  const reply = (bytes, end, microseconds?) => (bench.send(probe, bytes, end), run(microseconds));
  const received = (length) => [...memory.read(TO, length)];
  return { machine, run, reply, received, log: () => logOf(machine), cpu };
}

describe("output (§11.2.1)", () => {
  it.each([0, 1, 32, 33, 64, 70])("sends %i bytes a packet at a time", (length) => {
    const { run, reply, log } = rig(`${START}; ${send(length)}; say 1`);
    let packets = run();
    for (let sent = 0; sent === 0 || sent < length; sent += 32) {
      const data = range(length).slice(sent, sent + 32);
      expect(packets).toEqual([[0x10, ...data, sent + 32 < length ? EOP : EOM]]);
      expect(log()).toEqual([]);
      packets = reply([0], EOP);
    }
    expect(packets).toEqual([]);
    expect(log()).toEqual([1]);
  });

  it("serves high priority first, and alternates acknowledges with data (§11.2.3)", () => {
    const { run, reply } = rig(`${START}; ldc 2; tin; ${command(0)}
      spawn P, data0; spawn Q, data1; spawn R, ack0; spawn R - #100, ack1; yield
      spawn_high R - #200, data2; ${START}; stopp
      data0: ${send(1, 0)}; stopp; data1: ${send(1, 1)}; stopp; data2: ${send(1, 2)}; stopp
      ack0: ${take(1, 0)}; stopp; ack1: ${take(1, 1)}`);
    expect(reply([0, 7], EOM)).toEqual([]);
    expect(reply([1, 7], EOM)).toEqual([]);
    expect(run(300)).toEqual([
      [0x12, 0, EOM],
      [0x10, EOP],
      [0x10, 0, EOM],
      [0x11, EOP],
      [0x11, 0, EOM],
    ]);
  });

  it("holds a deactivated channel's packet until it is activated (§11.3.1)", () => {
    const { run } = rig(`${START}; ldc 0; ldc OUT; setchmode; spawn P, later; ${send(1)}; stopp
      later: ldc 1; tin; ldc 1; ldc OUT; setchmode`);
    expect(run(100)).toEqual([]);
    expect(run(100)).toEqual([[0x10, 0, EOM]]);
  });

  it("stops once what was sent is acknowledged, and is then ready again", () => {
    const { run, reply, log } = rig(`${START}; spawn P, sender; ldc 0; tin
      ldc OUT; stopch; say 1; ${send(1)}; stopp; sender: ${send(70)}; say 9`);
    expect(run(200)).toHaveLength(1);
    expect(log()).toEqual([]);
    expect(reply([0], EOP)).toEqual([[0x10, 0, EOM]]);
    expect(log()).toEqual([1]);
  });
});

describe("input (§11.3)", () => {
  it("acknowledges a packet as it begins, if a process is ready", () => {
    const { run, reply, received, log } = rig(`${START}; ${take(33)}; say 1`);
    run();
    // The packet takes 3.34 µs.
    expect(reply([0, ...range(32)], EOP, 1)).toEqual([[0x10, EOP]]);
    expect(run()).toEqual([]);
    expect(log()).toEqual([]);
    expect(reply([0, 32], EOM)).toEqual([[0x10, EOP]]);
    expect(received(34)).toEqual([...range(33), 0]);
    expect(log()).toEqual([1]);
  });

  it("buffers a packet, unacknowledged, until there is an input", () => {
    const { run, reply, received, log } = rig(
      `${START}; ldc 1; tin; ldc IN + 8; readbfr; call note3; ${take(3, 1)}`,
    );
    expect(reply([1, 5, 6, 7], EOM, 100)).toEqual([]);
    expect(run(100)).toEqual([[0x11, EOP]]);
    expect(received(3)).toEqual([5, 6, 7]);
    expect(log()).toEqual([1, 3, at(0x220)]);
  });

  it.each([
    [[], 0, [0, 0, 0]],
    [[1, 2], 2, [1, 2, 0]],
    [[1, 2, 3], -1, [1, 2, 0]],
  ])("tells vin of 2 bytes the length of %j (§11.9)", (data, length, stored) => {
    const { reply, received, log } = rig(`${START}; ldc TO; ldc IN; ldc 2; vin; ldl -4; call note`);
    reply([0, ...data], EOM);
    expect(log()).toEqual([length]);
    expect(received(3)).toEqual(stored);
  });

  it("readies an ALT, and leaves the acknowledge to the input", () => {
    const { run, reply, log } = rig(`${START}; alt; ldc IN; ldc 1; enbc; ldc IN + 8; ldc 1; enbc
      altwt; ldc IN; ldc 1; ldc 0; disc; call note; ldc IN + 8; ldc 1; ldc 0; disc; call note
      ldc 2; tin; ${take(1, 1)}; show TO`);
    run();
    expect(reply([1, 42], EOM)).toEqual([]);
    expect(log()).toEqual([0, 1]);
    expect(run(200)).toEqual([[0x11, EOP]]);
    expect(log()).toEqual([0, 1, 42]);
  });

  it("claims a resource, in order of arrival (§11.4)", () => {
    const { run, reply, log } = rig(`${START}; put Z, MINT; put Z + 4, MINT
      .repeat 3, v; ldc 20 + v; ldc Z; ldc IN + 8 * v; mkrc; .endrepeat
      ldc Y; ldc Z; grant; show Y; ldc 4; tin
      .repeat 2; ldc Y; ldc Z; grant; show Y; .endrepeat`);
    run();
    for (const v of [1, 2, 0]) reply([v, 0], EOM);
    run(300);
    expect(log()).toEqual([21, 22, 20]);
  });

  it("acknowledges and drops packets while it is stopping", () => {
    const { reply, run } = rig(`${START}; ldc IN; stopch`);
    run();
    for (const end of [EOP, EOM]) expect(reply([0, ...range(32)], end)).toEqual([[0x10, EOP]]);
  });

  it("takes HdrOffset from a two-byte header (§11.7.4)", () => {
    const registers = { VCPLink1Mode: 4, VCPLink1MaxHeader: 0x1237, VCPLink1HdrOffset: 0x1234 };
    const { reply, received } = rig(`${START}; ${take(1, 2)}`, { registers });
    expect(reply([0x36, 0x12, 9], EOM)).toEqual([[0x12, EOP]]);
    expect(received(1)).toEqual([9]);
  });
});

describe("states and errors (§11.8, §11.9)", () => {
  it("stalls packets and queues requests until Start", () => {
    const { run, reply } = rig(`spawn P, sender; spawn Q, taker; ldc 1; tin; ${START}; stopp
      sender: ${send(1)}; stopp; taker: ${take(32, 1)}`);
    expect(reply([1, ...range(32)], EOM, 100)).toEqual([]);
    expect(run(100).sort()).toEqual([
      [0x10, 0, EOM],
      [0x11, EOP],
    ]);
  });

  it.each([
    [2, 6],
    [2, 4],
    [4, 2],
  ])("deactivates the channels that it comes to after commands %d and %d (§11.7.1)", (one, two) => {
    const { run, log, reply, cpu } = rig(`${command(one)}; ${command(two)}; spawn P, sender; yield
      ldc OUT; ldchstatus; call note; stopp; sender: ${send(1)}`);
    expect(run()).toEqual([]);
    expect(log()).toEqual([MOST_NEG]);
    // A VCP that was only waiting would stall the packet, and not see that it is bad.
    reply([4, 0], EOM);
    expect(cpu.configuration.get("VCPStatus")).toBe(0x4_0011);
  });

  it("empties its queues at Reset", () => {
    // Reset stops the link too (§13.7.2). Here it has yet to be started, so the probe sees nothing.
    const { run } = rig(
      `spawn P, sender; yield; ${command(1)}; ${command(0)}; ${START}
      ldc 2; ldc #8102; stconf
      ldc 0; tin; ldc OUT; resetch; ${send(2)}; stopp; sender: ${send(1)}`,
      { registers: { Link1Command: 0 } },
    );
    expect(run(200)).toEqual([[0x10, 0, 1, EOM]]);
  });

  describe.each([
    ["out of range", [4, 0], EOM, 0x4_0011],
    ["within its header", [], EOM, 0x13],
    ["too short", [2, ...range(31)], EOP, 0x2_0015],
    ["too long", [3, ...range(33)], EOM, 0x3_0017],
  ])("a packet that is %s", (words, bytes, end, status) => {
    it("halts the processor, and the VCP then discards", () => {
      const { reply, cpu, machine } = rig(`${START}; ${take(1)}`);
      reply(bytes, end);
      expect(cpu.configuration.get("VCPStatus")).toBe(status);
      expect(cpu.configuration.get("ErrorCode")).toBe(2);
      expect(machine.describeHalt()).toContain(words);
      expect(reply([0, 1], EOM)).toEqual([]);
    });

    it("is only recorded if errors are localized, and only the first is", () => {
      const { reply, cpu, log } = rig(`${START}; ${take(1)}; show TO`, {
        registers: { VCPLink1Mode: 2 },
      });
      reply(bytes, end);
      reply([9], EOM);
      reply([0, 1], EOM);
      expect(cpu.configuration.get("VCPStatus")).toBe(status);
      expect(log()).toEqual([1]);
    });
  });

  it("reports a message that runs off the end of memory as the PMI's error", () => {
    const { run, cpu } = rig(`${START}; ldc MINT + #FFFF; ldc OUT; ldc 2; out`);
    run();
    expect(["ErrorCode", "ErrorAddress"].map((name) => cpu.configuration.get(name))).toEqual([
      3,
      at(0x10000),
    ]);
  });

  it("survives any damage to its VLCBs", () => {
    const word = fc.oneof(fc.integer(), fc.integer({ min: at(0), max: at(0x4000) }), fc.nat(3));
    const damage = fc.array(fc.tuple(fc.nat(31), word, fc.nat(3), fc.boolean()), {
      minLength: 30,
      size: "max",
      maxLength: 30,
    });
    const busy = (v) => `spawn P - #80 * ${v}, sender${v}; spawn Q - #80 * ${v}, taker${v}`;
    const loops = (v) =>
      `sender${v}: ${send(70, v)}; j sender${v}; taker${v}: ${take(64, v)}; j taker${v}`;
    const source = [...range(4).map(busy), "yield", START, "stopp", ...range(4).map(loops)].join(
      "\n",
    );
    let packets = 0;
    const survives = fc.property(damage, (steps) => {
      const { machine, run, reply } = rig(source);
      run(12);
      for (const [index, value, v, isAcknowledge] of steps) {
        machine.memory.storeWord(at(0x40 + 4 * index), value);
        packets += reply(isAcknowledge ? [v] : [v, ...range(32)], EOP, 5).length;
      }
      machine.describeHalt();
    });
    fc.assert(survives, { seed: 1, numRuns: 25 });
    expect(packets).toBeGreaterThan(100);
  });
});

describe("byte-stream mode (tables 11.5 and 11.6)", () => {
  const registers = { VCPLink1Mode: 1 };

  it("asks for a count, and acknowledges the data", () => {
    const { run, reply, received, log } = rig("ldc TO; ldc MINT + #14; ldc 258; in; say 1", {
      registers,
    });
    expect(run()).toEqual([[1, 2, 1, EOM]]);
    for (let n = 0; n < 8; n++) expect(reply([0, ...range(32)], EOP)).toEqual([[0, EOP]]);
    reply([0, 8, 9], EOM);
    expect(received(258).slice(254)).toEqual([30, 31, 8, 9]);
    expect(log()).toEqual([1]);
  });

  it("keeps a message's base in pw.Link and its limit in pw.Pointer (§11.5)", () => {
    const { run, machine } = rig("ldc TO; ldc MINT + #14; ldc 258; in", { registers });
    run();
    const slots = [-2, -4].map((slot) => machine.memory.loadWord(WORKSPACE + 4 * slot));
    expect(slots).toEqual([TO, TO + 258]);
  });

  it("readies an ALT at an unsolicited byte, and outputs under header 0", () => {
    const { run, reply, log } = rig(
      `alt; ldc MINT + #14; ldc 1; enbc; altwt; ldc MINT + #14; ldc 1; ldc 0; disc; call note
       ldc MINT + 4; ldc 7; outbyte; say 2`,
      { registers },
    );
    expect(run()).toEqual([]);
    expect(reply([0], EOM)).toEqual([[0, 7, EOM]]);
    expect(log()).toEqual([1]);
    expect(reply([0], EOP)).toEqual([]);
    expect(log()).toEqual([1, 2]);
  });
});

it("brings a message's lines into the cache under cycle timing (§9.3.2)", () => {
  const misses = (bytes) => {
    const source = `${START}; ${send(bytes)}; get FROM + 16; yield`;
    const { run, reply, machine } = rig(source, { timing: "cycle" });
    run();
    reply([0], EOP);
    return machine.memoryStatistics.read.misses;
  };
  expect(misses(16) - misses(32)).toBe(1);
});
