import { describe, expect, it } from "vitest";
import { Outlet } from "../../src/chip/part.js";
import { C100, C100_PINS } from "../../src/control/c100.js";
import { C100_CLINK0, C100_OS_LINK0 } from "../../src/links/c100/converters.js";
import { bootOrders, Controller, daisyChain } from "../../src/control/controller.js";
import { Command, commandMessage } from "../../src/control/protocol.js";
import { C101 } from "../../src/links/c101.js";
import { EOM, EOP } from "../../src/links/ds/tokens.js";
import { OsLink } from "../../src/links/os-link.js";
import { Pin } from "../../src/links/os-port.js";
import { Bench, range } from "../system/support.js";

/** A classic chip's link, which takes bytes until it has `wanted`, and its pins. */
class Classic {
  ports = 2;
  outlet = new Outlet();
  link = new OsLink(this.outlet, 0, 20);
  state = { now: 0, bytes: [], wanted: Infinity, pins: [] };

  get due() {
    return this.link.dueAfter(this.state.now);
  }

  receive(port, signal) {
    if (port === 0) this.link.receive(signal);
    else this.state.pins.push(signal.a);
    this.advance(signal.time);
  }

  advance(now) {
    this.link.fill(this.state.bytes, this.state.wanted, (this.state.now = now));
  }
}

function rig(mode, pair = 1) {
  const [bench, chip, classic] = [new Bench(), new C100(mode), new Classic()];
  const host = new C101(new Controller(daisyChain([1])));
  bench.connect(classic, 0, chip, C100_OS_LINK0 + pair);
  bench.connect(classic, 1, chip, C100_PINS);
  bench.connect(host, 0, chip, C100_CLINK0);
  const probe = bench.probe(chip, pair);
  bench.run();
  const order = (...orders) => {
    host.driver.replies.length = 0;
    host.driver.submit(1, orders);
    bench.wake(host);
    bench.run();
    return host.driver.replies.map(({ value }) => value);
  };
  const codes = () => host.driver.errors.map(({ code }) => code);
  return { bench, chip, classic, probe, order, codes };
}

describe("a C100's byte streams", () => {
  it("acknowledge a message only when its last byte has been taken", () => {
    const { bench, classic, probe } = rig(2);
    classic.state.wanted = 34;
    bench.send(probe, [0, ...range(32)], EOP);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [0], end: EOP }]);
    bench.send(probe, [0, 32, 33, 34]);
    expect(bench.packets(probe)).toEqual([]);
    classic.state.wanted = 35;
    classic.advance(bench.now);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [0], end: EOP }]);
    expect(classic.state.bytes).toEqual(range(35));
  });

  it("announce an unsolicited byte, and then send what is asked for", () => {
    const { bench, classic, probe } = rig(2);
    classic.link.send(range(40), bench.now);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [0], end: EOM }]);
    bench.send(probe, [1, 40, 0, 0, 0]);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [0, ...range(32)], end: EOP }]);
    bench.send(probe, [0], EOP);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [0, ...range(40).slice(32)], end: EOM }]);
  });
});

describe("a C100's packets", () => {
  it("gain a count and padding, and lose the count", () => {
    const { bench, classic, probe } = rig(3);
    bench.send(probe, [5, 6]);
    bench.send(probe, range(8), EOP);
    classic.link.send([0x82, 1, 2, 1, 3], bench.now);
    const expected = [
      { bytes: [1, 2], end: EOM },
      { bytes: [3], end: EOP },
    ];
    expect(bench.packets(probe)).toMatchObject(expected);
    expect(classic.state.bytes).toEqual([0x82, 5, 6, 0, 0, 0, 0, 0, 8, ...range(8)]);
  });

  it("are reported if too long or empty", () => {
    const { bench, classic, probe, codes } = rig(1);
    bench.send(probe, range(35));
    bench.run();
    classic.link.send([0], bench.now);
    bench.run();
    expect(codes()).toEqual([0x11, 0x21]);
  });
});

describe("a C100's control unit", () => {
  it("pokes, peeks and boots along OSLink0, and then gives it up", () => {
    const { bench, classic, probe, order } = rig(2, 0);
    classic.link.send([0x78, 0x56, 0x34, 0x12], bench.now);
    expect(order([Command.Poke, 4, 9], [Command.Peek, 8])).toEqual([0x12345678]);
    expect(classic.state.bytes.splice(0)).toEqual([0, 4, 0, 0, 0, 9, 0, 0, 0, 1, 8, 0, 0, 0]);
    bench.send(probe, [0, 77]);
    const boot = bootOrders(0, Uint8Array.from(range(20)));
    expect(order(...boot, [Command.CPeek, 0x1006], [Command.Peek, 8])).toEqual([0x102, undefined]);
    expect(classic.state.bytes).toEqual([20, ...range(20), 77]);
  });

  it("drives Analyse and Reset", () => {
    const { classic, order } = rig(2);
    const orders = [[Command.Stop], [Command.Reset, 1], [Command.Reset, 3]];
    expect(order(...orders, [Command.CPoke, 0x1003, 0x60])).toEqual([undefined]);
    expect(classic.state.pins).toEqual([Pin.Analyse, Pin.Analyse | Pin.Reset, 0]);
  });

  it("lowers Analyse at Reset 2 (C100 table 1.12)", () => {
    const { classic, order } = rig(2);
    order([Command.Stop], [Command.Reset, 2]);
    expect(classic.state.pins).toEqual([Pin.Analyse, Pin.Reset]);
  });

  it.each([
    { level: 2, packets: 0 },
    { level: 3, packets: 1 },
  ])("keeps $packets half-gathered packets through Reset $level (C100 table 1.12)", (expected) => {
    const { bench, chip, classic, order } = rig(3);
    classic.link.send([0x82, 1], bench.now);
    bench.run();
    order([Command.Reset, expected.level]);
    classic.link.send([2], bench.now);
    bench.run();
    expect(chip.links[1].output.use.packets).toBe(expected.packets);
  });

  it.each([[[Command.Stop]], [[Command.Reset, 3]]])(
    "refuses Peek and Poke while %j holds a pin high (C100 §1.6.2)",
    (raise) => {
      const { classic, order } = rig(2, 0);
      expect(order(raise, [Command.Poke, 4, 9], [Command.Peek, 4])).toEqual([undefined, undefined]);
      expect(order([Command.CPoke, 0x1003, 0x60], [Command.Poke, 4, 9])).toEqual([]);
      expect(classic.state.bytes).toEqual([0, 4, 0, 0, 0, 9, 0, 0, 0]);
    },
  );

  it("boots only whole words, under 256 bytes, and is still Booting after Stop (C100 table 1.19)", () => {
    const { order } = rig(2, 0);
    const boots = [0, 6, 256, 252].map((length) => [Command.Boot, length, 0]);
    const failures = [undefined, undefined, undefined];
    expect(order(...boots, [Command.Stop], [Command.CPeek, 0x1006])).toEqual([...failures, 0x82]);
  });

  it("has write locks, and one address for all its data links (C100 table 1.13)", () => {
    const { order } = rig(3);
    order([Command.CPoke, 0xff01, 0x18], [Command.CPoke, 0xff04, 1], [Command.CPoke, 0xfe04, 1]);
    const peeks = [0x8001, 0x8301, 0x8204, 0xfd04, 0xfe04].map((at) => [Command.CPeek, at]);
    expect(order(...peeks)).toEqual([0x18, 0x18, 1, 0, 1]);
  });

  it("forgets half a packet at an error on its DS-Link (C100 §1.7.3)", () => {
    const { bench, chip, classic, probe, order } = rig(3);
    order([Command.CPoke, 0x8101, 8]);
    classic.link.send([0x85, 1], bench.now);
    bench.run();
    probe.link.reset(bench.now);
    probe.link.start(bench.now);
    bench.wake(probe);
    bench.run();
    classic.link.send([0x81, 7], bench.now);
    expect(chip.links[1].errors).toBe(1);
    expect(bench.packets(probe)).toMatchObject([{ bytes: [7] }]);
  });
});

describe("a C100 whose controller breaks in (C100 §1.5.2)", () => {
  /** The controller is a probe, which acknowledges each message. Gives those that come. */
  function bare() {
    const [bench, chip, classic] = [new Bench(), new C100(2), new Classic()];
    bench.connect(classic, 0, chip, C100_OS_LINK0);
    const probe = bench.probe(chip, C100_CLINK0, 0);
    const listen = () => {
      const messages = bench.packets(probe).filter(({ end }) => end === EOM);
      if (messages.length === 0) return [];
      bench.send(probe, [1, 0], EOP);
      return [messages[0].bytes.slice(2), ...listen()];
    };
    const send = (...order) => (bench.send(probe, [...commandMessage(1, ...order)]), listen());
    const sendBadCommand = () => (bench.send(probe, [1, 0, 0x55]), listen());
    send(Command.Start, 1);
    return { bench, classic, listen, send, sendBadCommand };
  }

  it.each([
    { order: [Command.RecoverError], status: 0 },
    { order: [Command.Reset, 1], status: 1 },
    { order: [Command.Reset, 3], status: 0 },
  ])("gives up a Peek at $order, whose answer may yet come", ({ order, status }) => {
    const { bench, classic, listen, send } = bare();
    expect(send(Command.Peek, 8)).toEqual([]);
    expect(send(...order)).toEqual([[order[0] ^ 0x80, status]]);
    classic.link.send([1, 2, 3, 4], bench.now);
    expect(listen()).toEqual([]);
  });

  it.each([2, 3])("waits no more for an error's handshake after Reset %d (table 1.12)", (level) => {
    const { send, sendBadCommand } = bare();
    for (let round = 0; round < 2; round++) {
      expect(sendBadCommand()).toEqual([[0xe0, 0xc0]]);
      expect(send(Command.Reset, level)).toEqual([[Command.Reset ^ 0x80, 0]]);
    }
    expect(send(Command.ErrorHandshake)).toEqual([]);
  });
});
