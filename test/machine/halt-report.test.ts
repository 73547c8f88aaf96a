import { describe, expect, it } from "vitest";
import { bootFromRom } from "../../src/system/boot/boot.js";
import { Controller, rom } from "../control/controller.js";
import { ENGINES, run } from "../support/run.js";
import { loadChip } from "../support/system.js";

describe.each(ENGINES)("the report of a halt on the %s", (engine) => {
  const report = (source, options = {}) =>
    run(source, { engine, ...options }).machine.describeHalt();

  it("names the error, the process, its address and the instructions around it", () => {
    expect(report("ldc 1; ldc 2; mint; adc -1; ldc 3").split("\n")).toEqual([
      "The processor halted: IntegerOverflow, and the process has no trap handler.",
      "It was at #80005004, in the low-priority process with workspace #80004000.",
      "    #80005000  ldc 1",
      "    #80005001  ldc 2",
      "    #80005002  mint",
      "  > #80005004  adc -1",
      "    #80005006  ldc 3",
      "    #80005007  stopp",
      "  Areg #7FFFFFFF  Breg #00000002  Creg #00000001",
    ]);
  });

  it.each([
    ["t9000", "j 0", "a breakpoint (j 0), and the process has no trap handler"],
    ["t9000", "syscall", "a Syscall trap"],
    ["t9000", "ldc 5; causeerror", "IntegerError from causeerror"],
    ["t9000", "ldc 1; fpentry", '`fpentry` is a T800 instruction: try `options.cpu = "t800"`'],
    ["t800", "gtu", '`gtu` is a T9000 instruction: try `options.cpu = "t9000"`'],
    ["t9000", "opr #1234", "No transputer has it"],
    ["t9000", "ldc 1; ldc 8; stnl 0", "a write to the unmapped address #00000008"],
    ["t9000", "ldc 8; gcall", "a jump to the unmapped address #00000008"],
    ["t800", "sethalterr; seterr", "the Error flag was set while HaltOnError was on"],
  ])("on a %s, explains %s", (model, source, text) => {
    expect(report(source, { model })).toContain(text);
  });

  it("lists the code before an error in ROM", () => {
    const { machine } = new Controller(engine);
    bootFromRom(machine, rom("nop; nop; ldc 1000; mint; adc -1"));
    machine.run(1e6);
    expect(machine.describeHalt()).toMatch(/04 {2}ldc 1000\n.*07 {2}mint\n {2}> #7FFFFF09 {2}adc/);
  });

  it("lists a P-process by its logical addresses, and names its supervisor", () => {
    const text = report(`ldc regions; ldc state; goprot
      .align; state: .word 0, 0, 0, 0, 0, #40000000 + (task - #80005000), 0, 0, 0, 0, 0
      regions: .word #00000080, #80005802, #80000000, #80000000
      task: ldc 4; ldnl 0`);
    expect(text).toContain("a P-process of the low-priority process with workspace #80004000");
    expect(text).toMatch(/#400000\w\w {2}ldc 4\n {2}> #400000\w\w {2}ldnl 0/);
  });
});

it("blames a link for its bad access, and not the process that was running", () => {
  const source = "ldc DATA; startp other; ldc 8; mint; ldc 99; out; other: j other";
  const { system, machine, runFor } = loadChip(source);
  system.openLink(0);
  runFor(10_000);
  expect(machine.describeHalt()).toMatch(
    /^[^\n]*VCP tried to read the unmapped address #00000008\.[^\n]*$/,
  );
});
