/** Errors (§8.5) and the levels of reset (§8.7). */
import { describe, expect, it } from "vitest";
import { NOT_PROCESS } from "../../src/chip/words.js";
import { bootFromRom } from "../../src/system/boot/boot.js";
import { bareChip } from "../support/system.js";
import { Controller, DATA, OVERFLOW, rom, ROM_WPTR, SPIN, WPTR } from "./controller.js";

const started = () => new Controller().start();
function startedWithHost() {
  const bare = bareChip({ memoryBytes: 0x4000 });
  return { chip: new Controller("interpreter", bare).start(), host: bare.system.openLink(0) };
}
const [COMMAND, PROTOCOL, CPU, PMI] = [0xc0, 0xc1, 0x01, 0x03];

describe("errors of the control link (§8.5)", () => {
  it.each([
    ["an unknown code", [0x34, 0x12, 0x55], COMMAND],
    ["a long message", [0x34, 0x12, 0x00, 0], PROTOCOL],
    ["a short message", [0x34, 0x12, 0x74, 0], PROTOCOL],
    ["an unexpected acknowledge", [0x34, 0x12], PROTOCOL],
    ["half a header", [0x34], PROTOCOL],
    ["another device's label (§8.3.1)", [0x35, 0x12, 0x00], PROTOCOL],
    ["a handshake for no error (a guess)", [0x34, 0x12, 0x60], PROTOCOL],
  ])("%s is reported, and the processor runs on (table 8.8)", (_, message, code) => {
    const chip = started();
    chip.run(SPIN);
    chip.link.receive(Uint8Array.from(message));
    expect(chip.errors()).toEqual([code]);
    expect(chip.wait()).toBe("limit");
    expect(chip.state).toBe("Running");
    chip.send("Reset", 3);
    expect(chip.cpeek("ErrorCode")).toBe(code);
    expect(chip.cpeek("ModeStatus")).toBe(0);
  });

  it("a first message that is not Start is reported after Start's handshake (§8.3.1)", () => {
    const chip = new Controller();
    chip.post("Identify");
    expect(chip.errors()).toEqual([]);
    expect(chip.send("Start", 1)).toBe(true);
    expect(chip.errors()).toEqual([COMMAND]);
  });

  it("the first two bytes are the label, whatever follows (§8.3.1)", () => {
    const chip = new Controller();
    chip.link.receive(Uint8Array.of(9, 9));
    chip.post("Start", 1);
    expect(chip.state).toBe("Initial");
  });

  it("a command is discarded while another is in progress (§8.3.2)", () => {
    const chip = started();
    chip.post("Poke", DATA, 1);
    chip.send("Poke", DATA, 2);
    expect(chip.errors()).toEqual([PROTOCOL]);
    expect(chip.send("Peek", DATA)).toBe(1);
  });

  it.each(["Reset", "RecoverError"])("%s may break in (§8.3.2)", (name) => {
    const chip = started();
    chip.post("Identify");
    expect(chip.send(name, 3)).toBe(true);
    expect(chip.errors()).toEqual([]);
  });
});

describe("the record of errors (§8.5.1)", () => {
  it("holds one of each, and sends them by priority (table 8.9)", () => {
    const codes = [0xc0, 0xc1, 0xc2, 0x80, 0x81, 0x82, 0x83, 0x01, 0x02, 0x03];
    const chip = started();
    for (const code of [...codes, ...codes].reverse()) chip.link.record(code);
    expect(chip.errors()).toEqual(codes);
  });

  it("waits for each handshake, and sends again after RecoverError (§8.5.3)", () => {
    const chip = started();
    chip.run(OVERFLOW);
    expect(chip.nextError()).toBe(CPU);
    expect(chip.nextError()).toBeUndefined();
    expect(chip.send("RecoverError")).toBe(true);
    expect(chip.errors()).toEqual([CPU]);
  });
});

// The numbers of the reasons are guesses.
describe("errors of the system (§3.10, §10.4.1, §10.5.2, table 8.8)", () => {
  it.each([
    ["an untrapped error", OVERFLOW, CPU, { Reason: 0 }],
    ["a breakpoint (a guess)", "j 0", CPU, { Reason: 2 }],
    ["a bad access", "ldc 64; ldnl 0", CPU, { Reason: 18, EmiBadAddress: 64, ErrorAddress: 64 }],
  ])("%s halts the processor and is reported", (_, source, code, registers) => {
    const chip = started();
    chip.run(source);
    expect(chip.state).toBe("Error");
    expect(chip.wait()).toBe("halted");
    expect(chip.errors()).toEqual([code]);
    chip.send("Reset", 3);
    const expected = { ...registers, ErrorCode: code, ModeStatus: 1 };
    for (const [name, value] of Object.entries(expected)) expect(chip.cpeek(name)).toBe(value);
  });

  it("a link's bad access halts the processor, and the PMI keeps its address", () => {
    const { chip } = startedWithHost();
    chip.run("ldc 64; mint; ldc 4; out");
    expect(chip.state).toBe("Error");
    const expected = { Reason: 17, ErrorAddress: 64, ErrorCode: PMI, ModeStatus: 1 };
    for (const [name, value] of Object.entries(expected)) {
      expect(chip.machine.cpu.configuration.get(name), name).toBe(value);
    }
  });

  it("a ROM hands over to a controller by an error (§8.6.2)", () => {
    const chip = new Controller();
    bootFromRom(chip.machine, rom("ldc 7; ldc DATA; stnl 0; ldc 5; causeerror"));
    expect(chip.wait()).toBe("halted");
    expect(chip.errors()).toEqual([]);
    expect(chip.start().errors()).toEqual([CPU]);
    chip.send("Reset", 3);
    expect(chip.send("Peek", DATA)).toBe(7);
  });
});

describe("stand-alone mode (§8.5.2)", () => {
  it("reboots from ROM after an error, unreported, and testpranal tells the ROM", () => {
    const chip = new Controller();
    const source = `testpranal; cj first; ldc #1005; ldconf; stl 7; ldc #1004; ldconf; stl 8; stopp
      first: ldc 2; ldc #1003; stconf; ldc 9; ldc #1005; stconf; ldc 5; causeerror`;
    bootFromRom(chip.machine, rom(source));
    expect(chip.start().wait(1e5)).toBe("idle");
    expect(chip.state).toBe("Running");
    expect(chip.errors()).toEqual([]);
    const [reason, type, , pll, errorCode] = chip.words(ROM_WPTR + 16, 5);
    expect(reason).toBe(12);
    expect(type).toBe(5);
    expect(pll).toBe(0);
    expect(errorCode).toBe(CPU);
  });

  it("halts if there is no ROM (a guess)", () => {
    const chip = started();
    chip.cpoke("ModeStatus", 2);
    chip.run(OVERFLOW);
    expect(chip.state).toBe("Error");
    expect(chip.errors()).toEqual([CPU]);
  });

  it.each([0x7fffff00, 0])("lets time pass if the ROM fails at once, at %d", (iptr) => {
    const chip = started();
    chip.machine.memorySystem.fitRom(rom("j 0", iptr));
    chip.cpoke("ModeStatus", 2);
    chip.send("Reboot");
    expect(chip.wait(100)).toBe("limit");
  });
});

describe("levels of reset (table 8.10)", () => {
  function reset(chip, level) {
    if (level > 0) return chip.send("Reset", level);
    chip.machine.reset();
    return chip.start();
  }

  it.each([
    { level: 0, pll: 0, lock: 0, errorSinceReset: 0, errors: [] },
    { level: 1, pll: 0, lock: 0, errorSinceReset: 0, errors: [] },
    { level: 2, pll: 9, lock: 0, errorSinceReset: 1, errors: [] },
    { level: 3, pll: 9, lock: 1, errorSinceReset: 1, errors: [CPU] },
  ])("level $level leaves memory, and %j", ({ level, ...expected }) => {
    const chip = started();
    chip.cpoke("DSLinkPLL", 9);
    chip.cpoke("PMIWriteLock", 1);
    chip.send("Poke", DATA, 5);
    chip.run(OVERFLOW);
    reset(chip, level);
    expect(chip.state).toBe("Ready");
    expect(chip.send("Peek", DATA)).toBe(5);
    expect({
      pll: chip.cpeek("DSLinkPLL"),
      lock: chip.cpeek("PMIWriteLock"),
      errorSinceReset: chip.cpeek("ModeStatus"),
      errors: chip.errors(),
    }).toEqual(expected);
  });

  it.each([0, 1, 2, 3])("only level 3 keeps the run queues and transfers: %d", (level) => {
    const { chip, host } = startedWithHost();
    chip.run(`ldc DATA; startp other; ldlp 8; mint; ldnlp 4; ldc 4; in
      other: ldc DATA + 65; runp; ${SPIN}`);
    reset(chip, level);
    expect(chip.wait(10_000)).toBe("idle");
    expect(host.guestIsInputting).toBe(level === 3);
    chip.run("mint; mint; ldc 1; swapqueue; stl 8");
    expect(chip.words(WPTR + 32, 1)).toEqual([level === 3 ? DATA + 64 : NOT_PROCESS]);
  });

  it("only level 0 forgets the label and the return header", () => {
    const chip = started();
    chip.machine.reset();
    expect(chip.state).toBe("Initial");
    chip.link.receive(Uint8Array.of(7, 0, 0x10, 8, 0));
    expect([...chip.link.take()]).toEqual([8, 0, 0x90, 0]);
  });

  it.each([1, 2, 3])("level %d waits no more for an error's handshake", (level) => {
    const chip = started();
    for (let round = 0; round < 2; round++) {
      chip.run(OVERFLOW);
      expect(chip.nextError()).toBe(CPU);
      expect(reset(chip, level)).toBe(true);
      expect(chip.errors()).toEqual([]);
    }
    chip.post("ErrorHandshake");
    expect(chip.errors()).toEqual([]);
  });

  it.each([0, 4])("the command fails for level %d (§8.4)", (level) => {
    const chip = started();
    chip.run(SPIN);
    expect(chip.send("Reset", level)).toBe(false);
    expect(chip.state).toBe("Running");
  });
});
