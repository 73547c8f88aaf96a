/** The ways to reset a T9000's DS-Link (§13.7.2), with a C100 and a classic chip beyond it. */
import { describe, expect, it } from "vitest";
import { C100 } from "../../src/control/c100.js";
import { packetAt } from "../../src/links/ds/packet-port.js";
import { LinkStatus } from "../../src/links/ds/registers.js";
import { EOP } from "../../src/links/ds/tokens.js";
import { ByteStream } from "../../src/links/vcp/byte-stream.js";
import { Machine } from "../../src/machine/machine.js";
import { boardOf, BUFFER } from "./reset-support.js";

const IS_UP = LinkStatus.LinkStarted | LinkStatus.TokenReceived;
const VCP_RESET = "ldc 1; ldc #0804; stconf; delay 10; ldc 0; ldc #0804; stconf";
const startLink = (link: number) => `ldc 2; ldc #8002 + 256 * ${link}; stconf`;
const storeStatus = (link: number) => `ldc #8003 + 256 * ${link}; ldconf; ldc BUFFER; stnl 0`;

/** The classic chip begins when the T9000 has been booted and sends it a byte. */
function converted(t9000: string, classic: string, options = {}) {
  const nodes = {
    a: { cpu: "t9000", source: `output 1, 0; ${t9000}` },
    b: { cpu: "t805", source: `input 1, 1, 200; ${classic}` },
  };
  const rig = boardOf(nodes, ["a.link[1] <-> b.link[1]"], options);
  const received = String.fromCharCode(...rig.exchange());
  const c100 = rig.board.guest.shard.parts.find((part) => part instanceof C100);
  return { ...rig, received, c100, status: rig.machine("a").memory.loadWord(BUFFER) };
}

describe("resetch on a byte stream", () => {
  it.each(["reset_input 1", "reset_output 1"])("is a disconnection to the far end: %s", (reset) => {
    expect(converted(reset, "").c100.links[0].errors).toBe(1);
  });

  it.each([
    { microseconds: 5, status: 0 },
    { microseconds: 30, status: IS_UP },
  ])("leaves the status $status after $microseconds µs", ({ microseconds, status }) => {
    const source = `reset_input 1; delay ${microseconds}; ${storeStatus(1)}`;
    expect(converted(source, "").status).toBe(status);
  });

  it("works though the link's write lock is set (§13.6)", () => {
    expect(converted("ldc 1; ldc #8104; stconf; reset_input 1", "").c100.links[0].errors).toBe(1);
  });

  it("empties the C100 of a message that was not taken (C100 §1.7.3)", () => {
    const a = `spawn sender, 512; delay 100; reset_output 1; output 1, "new"; stopp
      sender: output 1, "a message that is longer than one packet of 32 bytes"`;
    expect(converted(a, "delay 300; input 1, 20, 0").text("b")).toBe("new");
  });

  it("makes the C100 forget what an input had asked for", () => {
    const a = `spawn reader, 512; delay 50; reset_input 1; input 1, 2, 0; stopp
      reader: input 1, 100, 128`;
    expect(converted(a, `delay 200; output 1, "ok"`).text("a")).toBe("ok");
  });

  it("lets an input go on, when it is for the output and no packet is in transit", () => {
    const a = "spawn reader, 512; delay 50; reset_output 1; stopp; reader: input 1, 2, 0";
    expect(converted(a, `delay 200; output 1, "ok"`).text("a")).toBe("ok");
  });

  it.each([undefined, "step"])("may be repeated after any delay, with slicing %s", (slicing) => {
    const rounds = 40;
    const a = `.repeat ${rounds}, n
      reset_input 1; delay n; reset_output 1; delay (7 * n) % 31; reset_input 1
      output 1, 'A' + n; input 1, 1, n
    .endrepeat`;
    const b = `again: input 1, 1, 0; ldc BUFFER; mint; ldnlp 1; ldc 1; out; j again`;
    const expected = Array.from({ length: rounds }, (_, n) => String.fromCharCode(65 + n));
    expect(converted(a, b, { slicing }).text("a")).toBe(expected.join(""));
  });

  it("spares the host's link (a known departure)", () => {
    expect(converted(`reset_input 0; delay 5; ${storeStatus(0)}`, "").status).toBe(IS_UP);
  });
});

describe("the VCP's Reset", () => {
  it.each([0, 1])("resets link %d, and leaves it so", (link) => {
    const { status } = converted(`${VCP_RESET}; delay 50; ${storeStatus(link)}`, "");
    expect(status & LinkStatus.LinkStarted).toBe(0);
  });

  it("lets the links be started again", () => {
    const a = `${VCP_RESET}; ${startLink(0)}; ${startLink(1)}; output 1, "b"; output 0, "host"`;
    const { text, received } = converted(a, "input 1, 1, 0");
    expect(text("b")).toBe("b");
    expect(received).toBe("host");
  });

  it("is a disconnection to another T9000", () => {
    const nodes = { a: { source: `delay 100; ${VCP_RESET}` }, b: { source: "delay 1" } };
    const { exchange, machine } = boardOf(nodes, ["a.link[1] <-> b.link[2]"]);
    exchange();
    expect(machine("b").describeHalt()).toContain("link 2 was disconnected");
  });

  it("leaves a lone chip its host (a guess)", () => {
    const source = `output 0, 1; ${VCP_RESET}; output 0, 2`;
    expect(boardOf({ a: { source } }).exchange()).toEqual([1, 2]);
  });
});

describe("an input that waits while its link is reset", () => {
  it.each([
    "ldc 0; mint; ldnlp 1; setchmode; delay 30; ldc 1; mint; ldnlp 1; setchmode",
    `ldc 1; ldc #8102; stconf; ${startLink(1)}`,
  ])("goes on after %s", (reset) => {
    const a = `spawn reader, 512; delay 50; ${reset}; stopp; reader: input 1, 2, 0`;
    expect(converted(a, `delay 200; output 1, "ok"`).text("a")).toBe("ok");
  });
});

describe("a link that is reset in the middle of a message (C100 §1.6.1)", () => {
  const TEXT = Array.from({ length: 100 }, (_, n) => String.fromCharCode(48 + (n % 43))).join("");
  /** More than the message, so that later bytes could fill a gap in it. */
  const SENDS = `output 1, "${TEXT}"; output 1, "${TEXT}"`;
  const DELAYS = Array.from({ length: 8 }, (_, n) => 1 + 9 * n);
  const resetLink = (link: number) =>
    `ldc 1; ldc #8002 + 256 * ${link}; stconf; ${startLink(link)}`;

  it.each(DELAYS)("leaves no gap in an input, after %d µs", (delay) => {
    const a = `spawn reader, 512; delay ${delay}; reset_output 1; stopp; reader: input 1, 100, 0`;
    const text = converted(a, SENDS).text("a");
    expect(text).toBe(TEXT.slice(0, text.length));
  });

  it.each(DELAYS)("leaves no gap in an output, after %d µs", (delay) => {
    const a = `spawn sender, 512; delay ${delay}; reset_input 1; stopp; sender: ${SENDS}`;
    const text = converted(a, "input 1, 100, 0").text("b");
    expect(text).toBe(TEXT.slice(0, text.length));
  });

  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "leaves no gap in an input from the host, after %d µs",
    (delay) => {
      const source = `delay 100; spawn reader, 512; delay ${delay}; ${resetLink(0)}; stopp
      reader: input 0, 100, 0`;
      const { exchange, text } = boardOf({ a: { source } });
      exchange([...Buffer.from(TEXT + TEXT)]);
      expect(text("a")).toBe(TEXT.slice(0, text("a").length));
    },
  );

  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "leaves no gap in an output to the host, after %d µs",
    (delay) => {
      const source = `delay 100; spawn sender, 512; delay ${delay}; ${resetLink(0)}; stopp
      sender: output 0, "${TEXT}"`;
      const received = String.fromCharCode(...boardOf({ a: { source } }).exchange());
      expect(received).toBe(TEXT.slice(0, received.length));
    },
  );

  describe("when the C100 had gathered part of an input", () => {
    const reader = "stopp; reader: input 1, 4, 0";
    const b = `output 1, "ab"; delay 400; output 1, "cdef"`;

    it.each(["reset_output 1", "reset_output 1; delay 100; reset_output 1", resetLink(1)])(
      "stops the input, after %s",
      (reset) => {
        expect(converted(`spawn reader, 512; delay 100; ${reset}; ${reader}`, b).text("a")).toBe(
          "",
        );
      },
    );

    it("lets the next input begin after resetch, and outlast another reset", () => {
      const a = `spawn reader, 512; delay 100; reset_output 1; delay 50; reset_input 1
        spawn reader, 512; delay 50; reset_output 1; ${reader}`;
      expect(converted(a, b).text("a")).toBe("cdef");
    });
  });

  it("lets an input go on between packets", () => {
    const a = "spawn reader, 512; delay 100; reset_output 1; stopp; reader: input 1, 100, 0";
    const b = `output 1, "${TEXT.slice(0, 32)}"; delay 200; output 1, "${TEXT.slice(32)}"`;
    expect(converted(a, b).text("a")).toBe(TEXT);
  });

  it("stops an output between packets, since the C100 acknowledges what it still holds", () => {
    const stream = new ByteStream(new Machine({ model: "t9000" }).control.virtualLinks, 1);
    stream.output(BUFFER, 64);
    stream.takePacket();
    stream.accept(packetAt(0, [0], EOP), 1);
    stream.noteLinkReset();
    expect(stream.takePacket()).toBeUndefined();
  });
});
