/** A T9000 behind a C100 in mode 0, which together pass for a classic chip (C100 §1.2.2, §1.6.1). */
import { describe, expect, it, vi } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { Command } from "../../src/control/protocol.js";
import { runFile } from "../../src/index.js";
import { cablesOf, planOf } from "../network/support.js";
import { boot, peek, poke, say, word } from "../servers/raw-link-support.js";
import { boardOf, BUFFER } from "./reset-support.js";

const MEM_START = 0x80000070 | 0;
/** Where the ROM leaves the words of §8.5.4. */
const OLD_WDESC = 0x80000054 | 0;

const lone = () => boardOf({ a: { c100: true } });

function analyse({ board, exchange }) {
  board.raiseAnalyse();
  exchange([], 10_000);
  board.reset();
}

describe("its ROM", () => {
  it("pokes and peeks", () => {
    expect(lone().exchange([...poke(BUFFER, 42), ...peek(BUFFER)])).toEqual(word(42));
  });

  it("runs code at MemStart and low priority, with Wptr just after it", () => {
    const message = boot(`${say("ldpri")} ${say("ldlp -16")} ${say("ldc 0; ldpi")}`);
    const received = lone().exchange(message);
    expect(received.slice(0, 4)).toEqual(word(1));
    expect(received.slice(4, 8)).toEqual(word((MEM_START + message[0] + 3) & ~3));
    expect(received.slice(9)).toEqual(word(MEM_START).slice(1));
  });

  it.each([0, 1, 2, 3])("is booted by a classic chip on link %d, which Creg names", (link) => {
    const { code } = assemble(
      "ajw 16; stl 1; stl 1; stl 1; ldl 1; ldnlp -4; ldl 1; outword; stopp",
    );
    const sends = [code.length, ...code].map((byte) => `output 1, ${byte}`).join("\n");
    const nodes = { a: { cpu: "t805", source: `${sends}; input 1, 4, 0` }, b: { c100: true } };
    const { exchange, machine } = boardOf(nodes, [`a.link[1] <-> b.link[${link}] at 10`]);
    exchange();
    expect(machine("a").memory.loadWord(BUFFER)).toBe((0x80000010 + 4 * link) | 0);
  });
});

describe("its pins", () => {
  const SPIN = boot("again: j again");

  it("send Start at power-on, Stop at AnalyseIn, Reset 3 at TReset, and then Reboot", () => {
    const rig = lone();
    const obey = vi.spyOn(rig.machine("a").control, "obey");
    rig.exchange(SPIN, 500);
    analyse(rig);
    expect(obey.mock.calls).toEqual([
      [Command.Start, [0]],
      [Command.Stop, []],
      [Command.Reset, [3]],
      [Command.Reboot, []],
    ]);
  });

  it("keep memory through Reset, and let it be booted again", () => {
    const { board, exchange } = lone();
    exchange([...poke(BUFFER, 42), ...SPIN], 500);
    board.reset();
    expect(exchange([...peek(BUFFER), ...boot(say("ldc 7"))])).toEqual([...word(42), ...word(7)]);
  });

  it("leave the process that Analyse stopped to be peeked, and in Breg", () => {
    const rig = lone();
    const wdesc = ((MEM_START + SPIN[0] + 3) & ~3) + 4 * 16 + 1;
    rig.exchange(SPIN, 500);
    analyse(rig);
    const received = rig.exchange([...peek(OLD_WDESC), ...boot(say("ldl 2"))]);
    expect(received).toEqual([...word(wdesc), ...word(wdesc)]);
  });

  it("keep a process in its channel word after Stop, though its message ends (§8.5.4)", () => {
    const { board, exchange, machine, text } = boardOf({
      a: { c100: true, source: "input 0, 1, 0" },
    });
    exchange();
    board.raiseAnalyse();
    exchange();
    exchange([65]);
    expect(text("a")).toBe("A");
    expect(machine("a").memory.loadWord(0x80000010 | 0)).toBe(BUFFER - 256);
  });

  it.each([
    { pulse: analyse, value: 1 },
    { pulse: ({ board }) => board.reset(), value: 0 },
  ])("show an error, after which testpranal gives $value", ({ pulse, value }) => {
    const rig = lone();
    rig.exchange(boot("ldc 1; ldc 0; div"));
    expect(rig.board.errorPin).toBe(true);
    pulse(rig);
    expect(rig.board.errorPin).toBe(false);
    expect(rig.exchange(boot(say("testpranal")))).toEqual(word(value));
  });
});

describe("its links", () => {
  it("send RecoverError after an error on CLink0", () => {
    const rig = boardOf({ a: { c100: true, source: "delay 200; ldc 1; ldc #FD02; stconf" } });
    const obey = vi.spyOn(rig.machine("a").control, "obey");
    rig.exchange();
    expect(obey.mock.calls.map(([command]) => command)).toEqual([
      Command.Start,
      Command.RecoverError,
    ]);
  });

  it("start again after resetch", () => {
    const source = "output 0, 1; reset_input 0; reset_output 0; output 0, 2";
    expect(boardOf({ a: { c100: true, source } }).exchange()).toEqual([1, 2]);
  });

  it.each([
    { keys: { c100: true }, reset: "reset_input 0" },
    { keys: { c100: true }, reset: "reset_output 0" },
    { keys: { cpu: "t9000" }, reset: "reset_input 0" },
    { keys: { cpu: "t805" }, reset: "reset_input 0" },
  ])("lose no byte that the host is offering at $reset, with $keys", ({ keys, reset }) => {
    const source = `input 0, 3, 0; delay 300; ${reset}; input 0, 3, 3`;
    const { exchange, text } = boardOf({ a: { ...keys, source } });
    exchange([...Buffer.from("abcdefghi")]);
    expect(text("a")).toBe("abcdef");
  });

  it.each([{ cpu: "t414" }, { cpu: "t9000" }, { c100: true }])("carry bytes from %o", (keys) => {
    const nodes = {
      a: { c100: true, source: "input 2, 5, 0" },
      b: { ...keys, source: `output 3, "hello"` },
    };
    const { exchange, text } = boardOf(nodes, ["a.link[2] <-> b.link[3]"]);
    exchange();
    expect(text("a")).toBe("hello");
  });
});

describe("in a network file", () => {
  it("it runs a program for the host", async () => {
    const nodes = { a: { c100: true, program: "programs/hello.tasm" } };
    const { stdout } = await runFile({ version: 1, nodes, host: "a" });
    expect(String(stdout)).toContain("Six times seven is 42.");
  });

  it("it is outside the control chain, and a channel has a whole link", () => {
    const plan = planOf(`version: 1
defaults: { program: relay.tasm }
nodes: { a: { c100: true }, b: {} }
cables: ["a.link[1] <-> b.link[2]"]
channels: [a.right -> b.left, b.right -> a.left]`);
    expect(plan.controlChain.map((device) => plan.devices[device].name)).toEqual(["b", "c100[1]"]);
    expect(plan.devices[0].arguments[0].channel).toMatchObject({ kind: "link", link: 1 });
  });

  it.each([
    { cable: "a.link[0] <-> b.link[1]", words: "link 0 of a is used twice" },
    { cable: "a.link[4] <-> b.link[1]", words: "no link 4" },
    { cable: "a.link[1] <-> s.link[1]", words: "link 1 of a is an OS-Link" },
  ])("$cable is refused", ({ cable, words }) => {
    const text = `version: 1
nodes: { a: { c100: true }, b: { cpu: t805 } }
switches: { s: {} }
host: a
cables: ["${cable}"]`;
    expect(() => planOf(text)).toThrow(words);
  });
});

describe("in NDL", () => {
  const ndl = (last: string) => `NODE fast, adaptor, old :
NETWORK mixed
  DO
    SET fast (type := "T9000")
    SET old (type := "T805")
    SET adaptor (type, mode := "C100", 0)
    DO i = 0 FOR 4
      CONNECT adaptor[ds.link][i] TO fast[link][i]
    CONNECT HOST TO adaptor[link][1]
    CONNECT adaptor[link][2] TO old[link][0]
    ${last}
:`;
  const CONTROL = "CONNECT adaptor[control.up] TO fast[control.up]";

  it("its CLink0 is cabled to the T9000's, and neither is in the control chain", () => {
    const plan = planOf(ndl(CONTROL));
    expect(plan.controlChain).toEqual([]);
    expect(plan.host).toEqual({ device: 0, link: 1 });
    expect(cablesOf(plan)).toEqual(["0:0 1:0 50", "0:2 1:2 50", "0:3 1:3 50", "1:6 2:0 20"]);
  });

  it.each([
    { text: ndl("SKIP"), words: "Connect its control.up to a T9000's" },
    { text: ndl(CONTROL).replace("fast[link][i]", "fast[link][3 - i]"), words: "the same link" },
    { text: ndl(CONTROL.replace("fast", "old")), words: "the same link" },
    { text: ndl(CONTROL).replace('"C100", 0', '"C100", 2'), words: "Only a C100 in mode 0" },
  ])("a mistake is refused with: $words", ({ text, words }) => {
    expect(() => planOf(text)).toThrow(words);
  });
});
