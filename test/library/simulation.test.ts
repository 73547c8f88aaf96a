import { expect, test } from "vitest";
import { InputError, open, runFile } from "../../src/index.js";
import { scratch } from "../support/scratch.js";

const SMALL = { memoryBytes: 0x20000, date: "1994-04-11" };
const HELLO = "programs/hello.tasm";
const CELL = 0x80010000;

const file = (name: string, text: string) => scratch({ [name]: text })(name);
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();
const wrong = (value: unknown) => value as never;

test("a simulation ends as a run does, and so does its snapshot", async () => {
  const simulation = await open(HELLO, SMALL);
  const [chip] = simulation.nodes;
  const breakpoint = { on: "execute", address: chip.addressOf("print_number") } as const;
  const pause = await simulation.run([breakpoint]);
  expect(pause.reason === "breakpoint" && pause.breakpoint === breakpoint && pause.node).toBe(chip);
  // `call` has put Areg above the return address.
  expect(chip.readWord(chip.registers.wptr + 4)).toBe(42);
  const snapshot = scratch({})("hello.t9snap");
  simulation.save(snapshot);

  const { stateHash, stdout } = await runFile(HELLO, SMALL);
  for (const each of [simulation, await open(snapshot)]) {
    expect(await each.run()).toEqual({ reason: "ended", ending: { outcome: "exit", status: 0 } });
    expect(each.stateHash()).toBe(stateHash);
  }
  expect(text(simulation.stdout)).toBe(text(stdout));
  expect(await simulation.runBack()).toEqual({ reason: "start" });
  expect(chip.instructions).toBe(0);
  expect(simulation.ending).toBeUndefined();
});

test("a changed register changes what is printed", async () => {
  const simulation = await open(HELLO, SMALL);
  const [chip] = simulation.nodes;
  await simulation.run([{ on: "execute", address: chip.addressOf("print_number") }]);
  await chip.step(-2);
  chip.setRegisters({ areg: 9 });
  await simulation.run();
  expect(text(simulation.stdout)).toContain("is 54.");
});

test("writes are found both ways, and a run can be interrupted", async () => {
  const source = "again: ldc #80010000; ldnl 0; adc 1; ldc #80010000; stnl 0; j again";
  const simulation = await open(file("count.tasm", source), SMALL);
  const [chip] = simulation.nodes;
  const watch = [{ on: "write", address: CELL }] as const;
  chip.writeWord(CELL, 100);
  for (let round = 0; round < 3; round++) await simulation.run(watch);
  expect(chip.readWord(CELL)).toBe(103);
  await simulation.runBack(watch);
  expect(chip.readWord(CELL)).toBe(102);
  await chip.goToCycle(5000);
  expect(chip.cycles - 5000).toBeOneOf([0, 1, 2, 3, 4]);

  const running = simulation.run();
  expect(() => chip.writeWord(CELL, 0)).toThrow(/is moving/);
  await expect(chip.step()).rejects.toThrow(/is moving/);
  simulation.interrupt();
  expect(await running).toEqual({ reason: "interrupted" });
  simulation.close();
  await expect(simulation.run()).rejects.toThrow(/is closed/);
});

test("bad arguments are refused", async () => {
  const simulation = await open(HELLO, SMALL);
  const [chip] = simulation.nodes;
  const cases: [() => unknown, RegExp][] = [
    [() => runFile(wrong(undefined)), /path must be a path/],
    [() => runFile("missing.btl"), /no such file/],
    [() => runFile(HELLO, wrong(null)), /options must be an object/],
    [() => runFile(HELLO, wrong({ args: "-v" })), /options.args must be an array of strings/],
    [() => runFile(HELLO, wrong({ env: { A: 1 } })), /options.env must be/],
    [() => runFile(HELLO, wrong({ allowSystem: "no" })), /true or false/],
    [() => runFile(HELLO, { maxCycles: NaN }), /options.maxCycles must be/],
    [() => runFile(file("a.occ", "SKIP"), { toolset: scratch({})("absent") }), /absent/],
    [() => open(HELLO, wrong({ workers: 2 })), /cannot have "workers"/],
    [() => simulation.node("root"), /no node "root"/],
    [() => simulation.run(wrong({ on: "execute" })), /must be an array/],
    [() => simulation.run(wrong([{ on: "execute" }])), /breakpoint.address must be/],
    [() => simulation.run(wrong([{ address: 0 }])), /breakpoint.on must be/],
    [() => simulation.run(wrong([{ on: "read", address: CELL, node: 0 }])), /simulation's nodes/],
    [() => simulation.run([{ on: "write", address: 0 }]), /no RAM to watch/],
    [() => chip.step(0.5), /count must be/],
    [() => chip.goToCycle(-1), /cycle must be/],
    [() => simulation.save(scratch({})("absent/a.t9snap")), /absent/],
  ];
  for (const [call, message] of cases) {
    const outcome = Promise.resolve().then(call);
    await expect(outcome).rejects.toThrow(InputError);
    await expect(outcome).rejects.toThrow(message);
  }
  expect(await chip.step()).toEqual({ reason: "arrived" });
  expect(chip.instructions).toBe(1);
});
