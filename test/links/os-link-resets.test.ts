/** What is left of an OS-Link's traffic after `resetch`, `start` and Analyse. */
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { boot, peek, poke, say, word } from "../servers/raw-link-support.js";
import { boardOf, BUFFER, MACROS } from "./reset-support.js";

const TEXT = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
const CABLES = ["a.link[1] <-> b.link[1]", "a.link[2] <-> b.link[3]"];

function pair(a: string, b?: string, options = {}) {
  const nodes = { a: { cpu: "t805", source: a }, b: { cpu: "t805", source: b } };
  const rig = boardOf(nodes, CABLES, options);
  rig.exchange();
  return rig;
}

/** A byte takes 0.55 µs, so 20 µs are 36 bytes. Starting and waking the processes blurs that. */
function expectTwentyMicroseconds(text: string): void {
  expect(TEXT.startsWith(text)).toBe(true);
  expect(text.length).toBeGreaterThan(30);
  expect(text.length).toBeLessThan(42);
}

describe.each(["step", undefined])("a transfer that is cut short, with slicing %s", (slicing) => {
  const send = `sender: output 1, "${TEXT}"`;

  it.each(["reset_output 1", "start"])("has delivered what had left before %s", (cut) => {
    const rig = pair(`spawn sender, 512; delay 20; ${cut}; stopp; ${send}`, "input 1, 62, 0", {
      slicing,
    });
    expectTwentyMicroseconds(rig.text("b"));
  });

  it("gives each byte to one input, across resetch", () => {
    const b = `spawn reader, 512; delay 20; reset_input 1; input 1, 10, 128; stopp
      reader: input 1, 62, 0`;
    const rig = pair(send, b, { slicing });
    const first = rig.text("b");
    expectTwentyMicroseconds(first);
    expect(rig.text("b", 128)).toBe(TEXT.slice(first.length, first.length + 10));
  });

  it("does not spoil the next message, whenever its last byte is acknowledged", () => {
    for (let delay = 0; delay < 24; delay += 2) {
      const a = `spawn first, 512; delay 20; reset_output 1; output 1, "${TEXT}"; output 1, "!"; stopp
        first: output 1, "?"`;
      const pause = "ldc 0; ".repeat(4 * delay);
      const b = `delay 20; ${pause} input 1, 1, 0; delay 50; input 1, 63, 1`;
      expect(pair(a, b, { slicing }).text("b")).toMatch(new RegExp(`^\\??${TEXT}!$`));
    }
  });
});

describe("a byte that waits in a link", () => {
  it("outlasts its sender's resetch, though the rest of its message does not", () => {
    const a = `spawn sender, 512; delay 20; reset_output 1; stopp; sender: output 1, "xyz"`;
    expect(pair(a, "delay 100; input 1, 3, 0").text("b")).toBe("x");
  });

  it("is lost at the receiver's resetch, and its sender waits until it resets too", () => {
    const a = `spawn sender, 512; delay 100; reset_output 1; output 1, "new"; stopp
      sender: output 1, "old"`;
    expect(pair(a, "delay 20; reset_input 1; input 1, 3, 0").text("b")).toBe("new");
  });

  it("begins a peek that was sent while the chip ran, once it has executed start", () => {
    const a = `output 2, 1; ldc #80000008; ldc BUFFER; outword; input 2, 4, 0`;
    expect(pair(a, "ldc #64636261; ldc BUFFER; stnl 0; delay 100; start").text("a")).toBe("abcd");
  });

  it("is not acknowledged by a chip that has halted", () => {
    const a = `delay 50; output 1, "x"; ldc 'y'; ldc BUFFER; sb`;
    expect(pair(a, "delay 1; sethalterr; seterr; input 1, 1, 0").text("a")).toBe("");
  });
});

describe("after start", () => {
  /** Code that stores its Areg, Breg and Creg, and waits again. */
  const { code } = assemble(`${MACROS} ajw 8; stl 1; stl 2; stl 3
    ldlp 1; ldc BUFFER; ldc 12; move; start`);
  const send = (link: number) =>
    [code.length, ...code].map((byte) => `mint; ldnlp ${link}; ldc ${byte}; outbyte`).join("\n");
  const MEM_START = 0x80000070 | 0;

  it.each([
    { name: "Areg the old Iptr", offset: 0, value: MEM_START + code.length },
    { name: "Breg the old Wdesc", offset: 4, value: ((MEM_START + code.length + 3) & ~3) + 33 },
    { name: "Creg the link that booted it this time", offset: 8, value: 0x8000001c | 0 },
  ])("boot code finds in $name", ({ offset, value }) => {
    const rig = pair(`${send(1)}; ${send(2)}`);
    expect(rig.machine("b").memory.loadWord(BUFFER + offset)).toBe(value);
  });

  it("a chip is poked, peeked and booted by what was sent before", () => {
    const bytes = [
      ...boot("start"),
      ...poke(BUFFER, 42),
      ...peek(BUFFER),
      ...boot(`mint; sthf; mint; stlf; ${say("ldc 7")}`),
    ];
    expect(boardOf({ a: { cpu: "t805" } }).exchange(bytes)).toEqual([...word(42), ...word(7)]);
  });

  it("the host has what had left of a message", () => {
    const source = `spawn sender, 512; delay 20; start; sender: output 0, "${TEXT}"`;
    const received = boardOf({ a: { cpu: "t805", source } }).exchange();
    expectTwentyMicroseconds(String.fromCharCode(...received));
  });
});

describe("under Analyse (C100 §1.5.1)", () => {
  it("an output reads no more of its message, and its process stays in the channel word", () => {
    const source = "ldc BUFFER; mint; ldc 10000; out";
    const { board, exchange, machine } = boardOf({ a: { cpu: "t805", source } });
    exchange([], 100);
    board.raiseAnalyse();
    expect(exchange().length).toBeLessThanOrEqual(64);
    expect(machine("a").memory.loadWord(0x80000000 | 0)).toBe(BUFFER - 256);
  });
});
