import { describe, expect, it } from "vitest";
import { C104 } from "../../src/control/c104.js";
import { EOP } from "../../src/links/ds/tokens.js";
import { Bench, range } from "../system/support.js";

// The numbers are part of what is checked, so they are not imported. A link's own registers are
// those of §13.6. We lack the data sheet for the others, which are as in docs/links.md.
const LINK_0 = 0x8000;
const EVERY_LINK = 0xff00;
const ROUTING_0 = 0x4000;
const EVERY_ROUTING = 0x7f00;
const LinkRegister = { Mode: 1, Command: 2 };
const LinkMode = { SpeedSelect: 4, LocalizeError: 8 };
const START_LINK = 2;
const RoutingRegister = {
  PacketMode: 1,
  PacketCommand: 2,
  RandomBase: 3,
  RandomRange: 4,
  Interval0: 0x10,
};
const PacketMode = { TwoByteHeader: 1, Randomize: 2, Delete: 4, Grouped: 8 };
const RESET_ROUTING = 1;
const INTERVAL_LINK_SHIFT = 16;
const INTERVAL_DISCARD = 1 << 24;
/** An error's code is one of these plus the number of the link. */
const ErrorCode = { InvalidHeader: 0x20, ShortHeader: 0x40, NothingLeft: 0x60, Link: 0x80 };

const STARTED = 50_000;
const routingAddress = (link, register) => ROUTING_0 + (link << 8) + register;
const packetMode = (link, bits) => [routingAddress(link, RoutingRegister.PacketMode), bits];
const localizeErrors = (link) => [
  LINK_0 + (link << 8) + LinkRegister.Mode,
  LinkMode.SpeedSelect | LinkMode.LocalizeError,
];
const intervalAddress = (index) => EVERY_ROUTING + RoutingRegister.Interval0 + index;
const interval = (index, top, link) => [
  intervalAddress(index),
  top | (link << INTERVAL_LINK_SHIFT),
];
/** Headers 0–9 go to link 0, 10–19 to link 1, and so on up to link 3. */
const TENS = range(4).map((link) => interval(link, 10 * link + 9, link));

function rig(writes = [], prepare = () => {}) {
  const bench = new Bench();
  const chip = new C104().configure([
    [EVERY_LINK + LinkRegister.Mode, LinkMode.SpeedSelect],
    ...TENS,
    ...writes,
    [EVERY_LINK + LinkRegister.Command, START_LINK],
  ]);
  const probes = range(4).map((link) => bench.probe(chip, link));
  prepare(chip, probes);
  bench.run(STARTED);
  return { bench, chip, probes, errors: () => chip.unit.errors };
}

describe("a C104", () => {
  it("routes by interval, in under a microsecond", () => {
    const { bench, probes } = rig();
    for (const header of [19, 20, 10, 9]) bench.send(probes[0], [header, 99]);
    const [first, second] = bench.packets(probes[1]);
    expect(first.bytes[0]).toBe(19);
    expect(second.bytes[0]).toBe(10);
    expect(first.from - (STARTED + 100)).toBeGreaterThan(700);
    expect(first.from - (STARTED + 100)).toBeLessThan(1000);
    expect(bench.bytes(probes[2])).toEqual([[20, 99]]);
    expect(bench.bytes(probes[0])).toEqual([[9, 99]]);
  });

  describe("with a packet that meets no other", () => {
    /** The first packet makes room for an FCT, which has to be sent as its header arrives. */
    function sendSecondPacket() {
      const { bench, probes } = rig();
      bench.send(probes[0], [10, 99]);
      bench.packets(probes[1]);
      const { now, events } = bench;
      bench.send(probes[0], [10, 99]);
      const [{ until }] = bench.packets(probes[1]);
      return { time: until - now, events: bench.events - events };
    }

    it("adds the time of its header, 700 ns to route it and 33 ns to cross", () => {
      expect(sendSecondPacket().time).toBe(100 + 700 + 33 + 240);
    });

    it("has one event, beside one for the sender and two for the receiver", () => {
      expect(sendSecondPacket().events).toBe(4);
    });
  });

  it("reads two-byte headers low byte first, and deletes them", () => {
    const { bench, probes } = rig([
      packetMode(0, PacketMode.TwoByteHeader),
      packetMode(2, PacketMode.Delete),
      interval(4, 0x102, 2),
    ]);
    bench.send(probes[0], [2, 1, 7, 8]);
    expect(bench.bytes(probes[2])).toEqual([[7, 8]]);
  });

  it("blocks what is behind a blocked packet, having taken up to 70 tokens", () => {
    const { bench, probes } = rig();
    probes[1].driver.state.isTaking = false;
    bench.send(probes[0], [10, ...range(200)]);
    bench.send(probes[0], [20]);
    expect(bench.bytes(probes[2])).toEqual([]);
    const held = probes[0].link.output.use.bytesSent - probes[1].link.input.buffer.count;
    expect(held).toBeGreaterThan(62);
    expect(held).toBeLessThanOrEqual(70);
    probes[1].driver.state.isTaking = true;
    bench.send(probes[1], [0]);
    expect(bench.bytes(probes[2])).toEqual([[20]]);
  });

  it("serves rival inputs in turn", () => {
    const { bench, probes } = rig();
    for (const input of [2, 2, 1, 1, 0, 0]) bench.send(probes[input], [30, input, ...range(60)]);
    expect(bench.bytes(probes[3]).map((bytes) => bytes[1])).toEqual([0, 1, 2, 0, 1, 2]);
  });

  it("spreads packets over a group, and passes over a dead link", () => {
    const rival = (rigged) => {
      for (const input of [0, 1]) rigged.bench.send(rigged.probes[input], [20, ...range(60)]);
      return [2, 3].map((link) => rigged.bench.bytes(rigged.probes[link]).length);
    };
    expect(rival(rig([packetMode(3, PacketMode.Grouped)]))).toEqual([1, 1]);
    const cut = (chip, probes) => probes[2].link.schedule({ kind: "cut", at: 20_000 });
    expect(rival(rig([packetMode(3, PacketMode.Grouped), localizeErrors(2)], cut))).toEqual([0, 2]);
  });

  it("adds random headers, and discards those that name it", () => {
    const random = [
      packetMode(0, PacketMode.Randomize),
      [routingAddress(0, RoutingRegister.RandomBase), 39],
      [routingAddress(0, RoutingRegister.RandomRange), 2],
      [intervalAddress(4), 40 | INTERVAL_DISCARD],
    ];
    const { bench, probes } = rig(random);
    for (let count = 0; count < 100; count++) bench.send(probes[0], [10, 5]);
    const [direct, diverted] = [1, 3].map((link) => bench.bytes(probes[link]).map(String));
    expect(new Set(direct)).toEqual(new Set(["10,5"]));
    expect(new Set(diverted)).toEqual(new Set(["39,10,5"]));
    expect(direct.length + diverted.length).toBe(100);
    expect(Math.abs(direct.length - 50)).toBeLessThan(20);
  });

  it.each([
    { bytes: [40, 0, ...range(100)], code: ErrorCode.InvalidHeader + 1 },
    { bytes: [20], code: ErrorCode.ShortHeader + 1 },
    { bytes: [20, 0], code: ErrorCode.NothingLeft + 1 },
  ])("drops a bad packet with error $code, and carries on", ({ bytes, code }) => {
    const { bench, probes, errors } = rig([
      packetMode(1, PacketMode.TwoByteHeader),
      packetMode(2, PacketMode.Delete),
    ]);
    bench.send(probes[1], bytes);
    bench.send(probes[1], [20, 0, 6]);
    expect(bench.bytes(probes[2])).toEqual([[6]]);
    expect(errors()).toEqual([code]);
  });

  it.each([
    { writes: [], codes: [ErrorCode.Link] },
    { writes: [localizeErrors(0)], codes: [] },
  ])("closes a packet whose input fails, and reports $codes", ({ writes, codes }) => {
    const cut = (chip, probes) => probes[0].link.schedule({ kind: "cut", at: STARTED + 550 });
    const { bench, probes, errors } = rig(writes, cut);
    bench.send(probes[0], [10, ...range(30)]);
    bench.send(probes[2], [11]);
    const expected = [{ bytes: [10, 0, 1, 2, 3], end: EOP }, { bytes: [11] }];
    expect(bench.packets(probes[1])).toMatchObject(expected);
    expect(errors()).toEqual(codes);
  });

  it("swallows the rest of a packet whose output fails", () => {
    const fault = (chip) => chip.schedule(1, { kind: "corrupt", at: STARTED + 3000 });
    const { bench, probes, errors } = rig([], fault);
    bench.send(probes[0], [10, ...range(250)]);
    bench.send(probes[0], [20]);
    expect(bench.bytes(probes[2])).toEqual([[20]]);
    expect(errors()).toEqual([ErrorCode.Link + 1]);
  });

  it("frees a route when its input's routing logic is reset", () => {
    const { bench, chip, probes } = rig();
    probes[0].driver.state.toSend.push([[10, 1, 2]]);
    bench.wake(probes[0]);
    bench.send(probes[2], [11]);
    expect(bench.bytes(probes[1])).toEqual([]);
    chip.write(routingAddress(0, RoutingRegister.PacketCommand), RESET_ROUTING, bench.now);
    bench.wake(chip);
    expect(bench.bytes(probes[1])).toEqual([[10, 1, 2], [11]]);
  });
});
