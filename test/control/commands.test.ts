/** The control commands (§8.4) and the gross states that allow them (table 8.7). */
import { describe, expect, it } from "vitest";
import { NOT_PROCESS } from "../../src/chip/words.js";
import { ErrorCode } from "../../src/control/protocol.js";
import { ENGINES } from "../support/run.js";
import { assembleAt, CODE, Controller, DATA, OVERFLOW, rom, ROM_WPTR } from "./controller.js";
import { SPIN, WPTR } from "./controller.js";

const started = (engine?) => new Controller(engine).start();

describe("messages", () => {
  const bytes = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

  // The codes, the order of fields and the identity 300 are guesses.
  it("have low bytes first, and are handshaken with the code's top bit inverted (§8.4)", () => {
    const { link } = new Controller();
    for (const [command, handshake] of [
      ["3412 10 cdab", "cdab 90 00"],
      ["3412 00", "cdab 80 00 2c010000"],
      ["3412 75 00100080 78563412", "cdab f5 00"],
      ["3412 74 00100080", "cdab f4 00 78563412"],
      ["3412 74 01100080", "cdab f4 01 00000000"],
      ["3412 10 0100", "0100 90 00"],
    ]) {
      link.receive(bytes(command));
      expect(Buffer.from(link.take())).toEqual(bytes(handshake));
    }
  });
});

describe("commands (§8.4)", () => {
  it("CPoke and CPeek reach a register, and fail where there is none", () => {
    const chip = started();
    expect(chip.cpoke("DSLinkPLL", 10)).toBe(true);
    expect(chip.cpeek("DSLinkPLL")).toBe(10);
    expect(chip.send("CPeek", 0x1007)).toBe(false);
    expect(chip.send("CPoke", 0x1007, 1)).toBe(false);
  });

  it.each([DATA + 2, 0])("Peek, Poke and Run fail at the address %d, and nothing else", (bad) => {
    const chip = started();
    for (const name of ["Peek", "Poke", "Run"]) expect(chip.send(name, bad, CODE)).toBe(false);
    expect(chip.state).toBe("Ready");
    expect(chip.errors()).toEqual([]);
  });

  it("BootData fills memory in sequence, and drops what is past the length", () => {
    const chip = started();
    chip.send("Boot", 24, DATA);
    chip.send("BootData", 1, 2, 3, 4);
    expect(chip.state).toBe("Booting");
    chip.send("BootData", 5, 6, 7, 8);
    expect(chip.state).toBe("Ready");
    expect(chip.words(DATA, 8)).toEqual([1, 2, 3, 4, 5, 6, 0, 0]);
  });

  it("Boot needs whole words, and with none leaves the chip Ready (a guess)", () => {
    const chip = started();
    expect(chip.send("Boot", 6, DATA)).toBe(false);
    expect(chip.send("Boot", 8, DATA + 1)).toBe(false);
    expect(chip.send("Boot", 0, DATA)).toBe(true);
    expect(chip.state).toBe("Ready");
  });

  it("BootData fails where there is no memory, and Reboot where there is no ROM", () => {
    const chip = started();
    chip.send("Boot", 16, 0);
    expect(chip.send("BootData", 1, 2, 3, 4)).toBe(false);
    expect(chip.send("Reboot")).toBe(false);
  });

  it("nothing runs until Run", () => {
    const chip = started();
    expect(chip.wait()).toBe("idle");
    expect(chip.machine.instructions).toBe(0);
    expect(chip.machine.describeWaits()).toContain("waiting to be booted");
  });
});

describe.each(ENGINES)("the processor, on the %s", (engine) => {
  it("is started by Run at high priority, with the null trap handler (§8.5.4)", () => {
    const chip = started(engine);
    chip.run("ldpri; stl 8; ldth; stl 9; ldlp 0; stl 10");
    expect(chip.words(WPTR + 32, 3)).toEqual([0, NOT_PROCESS, WPTR]);
    chip.send("Reset", 3);
    expect(chip.cpeek("InitialWptr")).toBe(WPTR);
    expect(chip.cpeek("InitialIptr")).toBe(CODE);
  });

  it("is started by Reboot from the top two words of store (§8.4)", () => {
    const chip = started(engine);
    chip.machine.memorySystem.fitRom(rom("ldlp 0; ldc DATA; stnl 0; stopp"));
    chip.send("Reboot");
    chip.wait();
    expect(chip.words(DATA, 1)).toEqual([ROM_WPTR]);
  });

  it("goes on after Stop to a timeslicing point, for reason 16 (§8.5.4; a guess)", () => {
    const chip = started(engine);
    const { code } = assembleAt(CODE, "ldc 1; stl 8; j on; nop; on: ldc 2; stl 8; stopp");
    chip.machine.memory.write(CODE, code);
    chip.send("Run", WPTR, CODE);
    chip.send("Stop");
    expect(chip.wait()).toBe("halted");
    expect(chip.state).toBe("Stopping");
    expect(chip.errors()).toEqual([]);
    chip.send("Reset", 3);
    expect(chip.send("Peek", WPTR + 32)).toBe(1);
    expect(chip.cpeek("Reason")).toBe(16);
  });

  it("wakes no process after Stop (§8.5.4)", () => {
    const chip = started(engine);
    chip.run("ldtimer; adc 100; tin; ldc 1; stl 8");
    chip.send("Stop");
    expect(chip.wait(1e6)).toBe("halted");
    expect(chip.words(WPTR + 32, 1)).toEqual([0]);
  });

  it("hands its last state to the next program (§8.5.4)", () => {
    const chip = started(engine);
    const label = chip.run("mint; cause: adc -1; next:");
    chip.send("Reset", 3);
    chip.run("", DATA);
    // The status #80, the reason 0 and the error type 6 are guesses.
    const expected = [WPTR, label("next"), 0x80, NOT_PROCESS, 0, 6, label("cause")];
    expect(chip.words(DATA, 7)).toEqual(expected);
  });
});

describe("gross states (table 8.7)", () => {
  const OPERANDS = {
    ...{ Start: [1], Identify: [], RecoverError: [], Reset: [3], Stop: [], Reboot: [] },
    ...{ CPeek: [0x1005], CPoke: [0x1005, 1], Peek: [DATA], Poke: [DATA, 1] },
    ...{ Boot: [16, DATA], BootData: [1, 2, 3, 4], Run: [WPTR, CODE] },
  };
  const BASIC = "Start Identify RecoverError Reset>Ready";
  const ACCESS = "CPeek CPoke Peek Poke Reboot>Running";
  const VALID = {
    Ready: `${BASIC} ${ACCESS} Boot>Booting Run>Running`,
    Booting: `${BASIC} ${ACCESS} BootData>Ready`,
    Running: `${BASIC} Stop>Stopping`,
    Stopping: `${BASIC} Stop`,
    Error: BASIC,
  };

  function reach(state, { standAlone = false } = {}) {
    const chip = started();
    chip.machine.memorySystem.fitRom(rom(SPIN));
    if (standAlone) chip.cpoke("ModeStatus", 2);
    if (state === "Booting") chip.send("Boot", 16, DATA);
    else if (state !== "Ready") chip.run(state === "Error" ? OVERFLOW : SPIN);
    if (state === "Stopping") chip.send("Stop");
    expect(chip.state).toBe(state);
    return chip;
  }

  it("Initial is left only by Start", () => {
    const chip = new Controller();
    for (const [name, operands] of Object.entries(OPERANDS)) {
      if (name !== "Start") chip.post(name, ...operands);
      expect(chip.state).toBe("Initial");
      expect(chip.link.take()).toBeUndefined();
    }
    expect(chip.start().state).toBe("Ready");
  });

  it.each(Object.entries(VALID))("%s takes %s, and fails the rest", (state, valid) => {
    const taken = Object.entries(OPERANDS).flatMap(([name, operands]) => {
      const chip = reach(state);
      const succeeded = chip.send(name, ...operands) !== false;
      if (!succeeded) expect(chip.state).toBe(state);
      const moved = chip.state !== state || name === "Reset";
      return succeeded ? [moved ? `${name}>${chip.state}` : name] : [];
    });
    expect(taken.sort()).toEqual(valid.split(" ").sort());
  });

  describe.each(["Ready", "Booting", "Running", "Stopping"])("from %s", (state) => {
    it.each([
      ["a chip error", "Error", false],
      ["a stand-alone error", "Running", true],
    ])("%s leads to %s", (_, next, standAlone) => {
      const chip = reach(state, { standAlone });
      chip.machine.control.signalError(ErrorCode.Vcp, { kind: "endless queue" });
      expect(chip.state).toBe(next);
    });
  });
});
