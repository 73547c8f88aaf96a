import { describe, expect, it } from "vitest";
import { ErrorType } from "../../../src/cpu/errors.js";
import { open, openSource } from "./support.js";

/** Long enough to be compiled. It counts in word 1, and at the end writes word 2. */
const PASSES = 60_000;
const COUNTING = `
  start: ajw -8; ldc 0; stl 1; ldc 7; stl 3
  again: ldl 1; adc 1
  store: stl 1
         ldl 1; eqc ${PASSES}; cj again
  rare:  ldl 3
  last:  stl 2
         ajw 8; ret`;

async function counting(engine) {
  const opened = await openSource(COUNTING, { engine });
  const word = (offset) => opened.cpu.wptr + 4 * (offset - 8);
  const [counter, result, seven] = [word(1), word(2), word(3)];
  return {
    ...opened,
    counter,
    result,
    seven,
    count: () => opened.machine.memory.loadWord(counter),
  };
}

describe.each(["jit", "interpreter"])("on the %s", (engine) => {
  it("stops within code that is already hot, going either way", async () => {
    const { target, cpu, label, count } = await counting(engine);
    await target.step(0, 5 + 6 * 50_000);
    expect(count()).toBe(50_000);
    const stop = { kind: "address", address: label("store") };
    await target.run("forward", [stop]);
    expect(cpu.iptr).toEqual(label("store"));
    expect(cpu.areg).toBe(50_001);
    await target.run("forward", [stop]);
    expect(cpu.areg).toBe(50_002);
    await target.run("backward", [stop]);
    expect(cpu.areg).toBe(50_001);
    const pause = await target.run("backward", [{ ...stop, when: () => cpu.areg === 3 }]);
    expect(pause.reason).toBe("hit");
    expect(cpu.areg).toBe(3);
    expect(await target.step(0, -100, [stop])).toMatchObject({ reason: "hit" });
    expect(cpu.areg).toBe(2);
    expect(await target.step(0, -100)).toEqual({ reason: "start" });
    expect(cpu.instructions).toBe(0);
  });

  it("stops after a write, and going back before it", async () => {
    const { target, cpu, label, counter, count } = await counting(engine);
    await target.step(0, 5 + 6 * 50_000);
    const stop = { kind: "write", address: counter, bytes: 4 };
    const { hits } = await target.run("forward", [stop]);
    expect(hits[0].by.address).toBe(label("store"));
    expect(Buffer.from(hits[0].old).readInt32LE()).toBe(50_000);
    expect(count()).toBe(50_001);
    await target.run("backward", [stop]);
    expect(cpu.iptr).toEqual(label("store"));
    expect(count()).toBe(50_000);
    await target.run("backward", [stop]);
    expect(count()).toBe(49_999);
  });

  it("finds a read, and who last wrote a word", async () => {
    const { target, cpu, label, seven, result } = await counting(engine);
    const { hits } = await target.run("forward", [{ kind: "read", address: seven, bytes: 4 }]);
    expect(hits[0].by.address).toEqual(label("rare"));
    expect(cpu.iptr).toEqual(label("last"));
    expect(await target.lastWrite(0, result, 4)).toBeUndefined();
    await target.run("forward", []);
    const hash = target.system.stateHash();
    expect((await target.lastWrite(0, result, 4)).by.address).toBe(label("last"));
    expect((await target.lastWrite(0, seven + 1, 1)).by.address).toBe(label("again") - 1);
    expect(target.system.stateHash()).toBe(hash);
    expect(target.ending.outcome).toBe("exit");
  });
});

describe("events", () => {
  const OVERFLOW = "start: ldc 1; ldc #7FFFFFFF; culprit: add; after: ret";

  it.each(["error", "trap"])("stops at a T9000's %s, and ends at the halt", async (kind) => {
    const { target, cpu, label } = await openSource(OVERFLOW);
    const { hits } = await target.run("forward", [{ kind }]);
    expect(hits[0].trap.type).toBe(ErrorType.IntegerOverflow);
    expect(await target.run("forward", [])).toMatchObject({ node: 0, ending: { status: 3 } });
    await target.step(0, -1);
    expect(cpu.iptr).toEqual(label("culprit"));
    expect(cpu.halt).toBeUndefined();
  });

  it("stops when a classic chip's Error flag is set", async () => {
    const { target, cpu, label } = await openSource(OVERFLOW, { cpu: "t805" });
    await target.run("forward", [{ kind: "error" }]);
    expect(cpu.iptr).toBe(label("after"));
  });

  it("stops at a message on a channel, and at a context switch", async () => {
    const { target, cpu, label } = await openSource(`
      start: ajw -40; mint; stl 1
             ldc child - started; ldlp -20; startp
      started: ldlp 2; ldlp 1; ldc 4
      receive: in
      back:  ajw 40; ret
      child: ldlp 21; ldc 99
      send:  outword; stopp`);
    const message = { kind: "message", channel: cpu.wptr - 4 * 39 };
    const places = [];
    while ((await target.run("forward", [message, { kind: "switch" }])).reason === "hit") {
      places.push(cpu.iptr);
    }
    expect(places.slice(0, 4)).toEqual(["receive", "child", "send", "back"].map(label));
  });

  it("finds a write by a link, which has no instruction", async () => {
    const { target } = await open("programs/networks/deadlock.yaml");
    const { cpu } = target.nodes[1].machine;
    const isInput = ({ by }) => cpu.memory.load(by.address, 1) === 0xf7;
    await target.run("forward", [{ kind: "message", node: 1, when: isInput }]);
    const stop = { kind: "write", node: 1, address: cpu.creg, bytes: 4 };
    await target.run("forward", [{ ...stop, when: ({ by }) => !by }]);
    const hash = target.system.stateHash();
    expect(cpu.memory.loadWord(stop.address)).toBe(84 - 60);
    await target.step(1, 1);
    expect((await target.run("backward", [stop])).hits[0].by).toBeUndefined();
    expect(target.system.stateHash()).toBe(hash);
  }, 60_000);
});

describe("a motion", () => {
  it("lets timers run, and can be interrupted", async () => {
    const { target, cpu } = await openSource("start: j start");
    setTimeout(() => target.interrupt(), 30);
    expect(await target.run("forward", [])).toEqual({ reason: "interrupted" });
    const { instructions } = cpu;
    const stop = { kind: "instruction", when: () => (target.interrupt(), false) };
    expect(await target.run("backward", [stop])).toEqual({ reason: "interrupted" });
    expect(cpu.instructions).toBe(instructions);
  });
});
