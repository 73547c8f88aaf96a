import { describe, expect, it } from "vitest";
import { C101 } from "../../src/links/c101.js";
import { T9000_LINK } from "../../src/links/ds/link.js";
import { FULL_SPEED_MODE, LinkCommand, LinkMode } from "../../src/links/ds/registers.js";
import { LinkRegister, LinkStatus, speedOf } from "../../src/links/ds/registers.js";
import { encode, EOM, EOP, FCT, findParityError, NUL } from "../../src/links/ds/tokens.js";
import { Messenger } from "../support/messenger.js";
import { Bench, range } from "../system/support.js";

const { LinkError, LinkStarted, ParityError, DiscError, TokenReceived } = LinkStatus;
const UP = LinkStarted | TokenReceived;
const LOCALIZED = FULL_SPEED_MODE | LinkMode.LocalizeError;
const STARTED = 50_000;

function pair(mode = FULL_SPEED_MODE, faults = () => {}) {
  const bench = new Bench();
  const near = bench.probe(undefined, 0, mode);
  const far = bench.probe(near, 0, mode);
  faults(near.link, far.link);
  bench.run(STARTED);
  const command = (end, bits) => {
    end.link.write(LinkRegister.Command, bits, bench.now);
    bench.wake(end);
  };
  return { bench, near, far, command };
}

describe("tokens", () => {
  const bits = encode([FCT, ...NUL, 0x01, EOP]);

  it("have odd parity over the flag and the payload before", () => {
    expect(bits.join("")).toBe("0100 01110100 1010000000 1101".replaceAll(" ", ""));
    expect(encode([EOM]).join("")).toBe("0110");
    expect(findParityError(bits)).toBeUndefined();
  });

  it.each([
    { bit: 12, seenAfter: 14 },
    { bit: 13, seenAfter: 14 },
    { bit: 14, seenAfter: 24 },
  ])("show a fault in bit $bit after $seenAfter", ({ bit, seenAfter }) => {
    expect(findParityError(bits.with(bit, bits[bit] ^ 1))).toBe(seenAfter);
  });
});

describe("a DS-Link", () => {
  it("has the speeds of table 13.3", () => {
    expect(range(4).map((divide) => speedOf(4 + divide, 10))).toEqual([100, 50, 25, 12.5]);
    expect(speedOf(7, 14)).toBe(17.5);
    expect(speedOf(5, 20)).toBe(100);
    expect(speedOf(3, 20)).toBe(10);
  });

  it.each([
    { mode: 4, bitTime: 10 },
    { mode: 6, bitTime: 40 },
    { mode: 0, bitTime: 100 },
  ])("takes 10 bits a byte and 4 for the terminator in mode $mode", ({ mode, bitTime }) => {
    const { bench, near, far } = pair(mode);
    bench.send(near, range(33));
    const [from, until] = [10, 334].map((bits) => STARTED + bits * bitTime);
    expect(bench.packets(far)).toEqual([{ bytes: range(33), end: EOM, from, until }]);
    expect(near.link.output.use).toMatchObject({ bytesSent: 33, packets: 1 });
  });

  it("sends only what it has credit for, and loses nothing", () => {
    const { bench, near, far } = pair();
    far.driver.state.isTaking = false;
    bench.send(near, range(100));
    bench.run();
    expect(near.link.output.use.bytesSent).toBe(16);
    far.driver.state.isTaking = true;
    bench.send(far, [1]);
    expect(bench.bytes(far)).toEqual([range(100)]);
  });

  it.each([
    { directions: 1, rate: 3200 / 335 },
    { directions: 2, rate: 6400 / 366 },
  ])("carries $rate MB/s in $directions directions", ({ directions, rate }) => {
    const bench = new Bench();
    const headers = range(8).map((link) => [link]);
    const ends = range(2).map(() => new C101(new Messenger(headers, 1), 4, T9000_LINK));
    for (const { driver } of ends.slice(0, directions)) {
      for (const link of range(8)) driver.send(link, new Uint8Array(8000));
    }
    bench.connect(ends[0], 0, ends[1], 0);
    bench.run();
    expect((directions * 64_000 * 1000) / bench.now / rate).toBeCloseTo(1, 2);
  });

  it("waits without error for a far end that starts late", () => {
    const bench = new Bench();
    const near = bench.probe();
    const far = bench.probe(near);
    far.link.reset(0);
    bench.send(near, [7]);
    bench.run(1e6);
    expect(near.link.status).toBe(LinkStarted);
    expect(far.link.status).toBe(TokenReceived);
    far.link.start(bench.now);
    bench.wake(far);
    expect(bench.bytes(far)).toEqual([[7]]);
  });
});

describe("errors on a DS-Link", () => {
  const corrupt = (near) => near.schedule({ kind: "corrupt", at: STARTED + 1050 });
  const cut = (...ends) => ends.forEach((end) => end.schedule({ kind: "cut", at: STARTED + 1050 }));

  it("halt both ends after bad parity, until both are restarted", () => {
    const { bench, near, far, command } = pair(FULL_SPEED_MODE, corrupt);
    bench.send(near, range(33));
    expect(bench.packets(far)).toMatchObject([{ bytes: range(10), end: EOP }]);
    expect(far.link.status).toBe(LinkError | ParityError | TokenReceived);
    expect(near.link.status).toBe(LinkError | DiscError | TokenReceived);
    expect(near.link.takeError()).toBe(true);
    expect(far.link.takeError()).toBe(true);
    for (const bits of [LinkCommand.ResetLink, LinkCommand.StartLink]) {
      for (const end of [near, far]) command(end, bits);
    }
    bench.send(near, range(40));
    expect(bench.bytes(far)).toEqual([range(40)]);
    expect(near.link.status).toBe(UP);
    expect(far.link.status).toBe(UP);
  });

  it("cost only the packet in flight when localized", () => {
    const { bench, near, far } = pair(LOCALIZED, corrupt);
    bench.send(near, range(33));
    bench.send(near, range(50));
    expect(bench.bytes(far)).toEqual([range(10), range(50)]);
    expect(near.link.status).toBe(UP);
    expect(far.link.status).toBe(UP);
    expect(near.link.takeError()).toBe(false);
    expect(far.link.takeError()).toBe(false);
  });

  it.each([
    { mode: FULL_SPEED_MODE, status: LinkError | DiscError | TokenReceived },
    { mode: LOCALIZED, status: LinkStarted },
  ])("show a cut cable at both ends in mode $mode", ({ mode, status }) => {
    const { bench, near, far } = pair(mode, cut);
    bench.send(near, range(33));
    const until = STARTED + 1050 + 1600;
    expect(bench.packets(far)).toMatchObject([{ bytes: range(10), end: EOP, until }]);
    expect(near.link.status).toBe(status);
    expect(far.link.status).toBe(status);
  });

  it("do not come at the end that resets its output, which has still seen a token (table 13.7)", () => {
    const { bench, near, command } = pair();
    command(near, LinkCommand.ResetOutput);
    bench.run();
    expect(near.link.status).toBe(LinkStatus.ResetOutputComplete | TokenReceived);
  });

  it.each([
    { bits: LinkCommand.WrongParity, cause: ParityError },
    { bits: LinkCommand.ResetLink, cause: DiscError },
    { bits: LinkCommand.ResetOutput, cause: DiscError },
  ])("follow from command $bits", ({ bits, cause }) => {
    const { bench, near, far, command } = pair();
    command(near, bits);
    bench.run();
    expect(far.link.status).toBe(LinkError | cause | TokenReceived);
  });
});
