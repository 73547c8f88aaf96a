import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { nodePlatform } from "../../../src/platform/node-platform.js";
import { openTarget } from "../../../src/debugger/target/debug-target.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { runFile } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { body, exchange, counted, int32 } from "../../servers/packets.js";
import { open, openSource, SMALL } from "./support.js";

const append = (text) => exchange(body(13, int32(3), counted(text)));
const getKey = () => exchange(body(30));

describe("the host", () => {
  it("is not asked twice", async () => {
    const { target, at, output } = await openSource(
      `start: ${exchange(body(10, counted("log"), 1, 3))} ${append("once")}
       ${exchange(body(15, int32(1), counted("hello")))} ret`,
    );
    for (let pass = 0; pass < 2; pass++) {
      await target.run("forward", []);
      expect(await target.run("backward", [])).toEqual({ reason: "start" });
    }
    expect(output()).toBe("hello\n");
    expect(readFileSync(at("log"), "latin1")).toBe("once");
  });

  it("is put back by an edit: its files, and the input that was read later", async () => {
    const { target, at, label, cpu } = await openSource(
      `start: ${exchange(body(10, counted("out"), 1, 2))} ${append("a")} ${getKey()}
       middle: ${append("b")} ${getKey()} ${exchange(body(11, int32(3)))} ${getKey()}
       ldl 3; adc 1; lb; last: ret`,
      {},
      "xyz",
    );
    const stopAt = (name) => [{ kind: "address", address: label(name) }];
    await target.run("forward", []);
    await target.run("backward", stopAt("middle"));
    target.edit(() =>
      cpu.memory.store(label("middle") + findLetter(cpu, label("middle")), 1, 0x42),
    );
    await target.run("forward", stopAt("last"));
    expect(String.fromCharCode(cpu.areg)).toBe("z");
    expect(readFileSync(at("out"), "latin1")).toBe("aB");
  });

  it("holds a reply as long as it was held for a person", async () => {
    const at = scratch({ "a.tasm": `${getKey()} ldtimer; stl 4; ret` });
    const console = Object.assign(new MemoryConsole(), { isInteractive: true });
    let waits = 0;
    console.waitForInput = () => new Promise((resolve) => setTimeout(resolve, 2, waits++));
    console.read = () => (waits === 3 ? Uint8Array.of(waits++) : undefined);
    const target = await openTarget(at("a.tasm"), SMALL, nodePlatform(console));
    await target.run("forward", []);
    const [hash, { cycles }] = [target.system.stateHash(), target.nodes[0].machine];
    // Three waits of at least a millisecond, at 50 MHz.
    expect(cycles).toBeGreaterThan(150_000);
    await target.run("backward", []);
    await target.run("forward", []);
    expect(target.system.stateHash()).toBe(hash);
  });
});

function findLetter({ memory }, address) {
  return Buffer.from(memory.read(address, 100)).indexOf("\x01\0b") + 2;
}

describe("an edit", () => {
  it("is met again by a run from before it", async () => {
    const { target, cpu, label } = await openSource(
      "start: ldc 1; here: adc 1; adc 1; adc 1; last: ret",
    );
    const last = [{ kind: "address", address: label("last") }];
    await target.run("forward", last);
    expect(cpu.areg).toBe(4);
    await target.step(0, -2);
    target.edit(() => (cpu.areg = 100));
    await target.step(0, -1);
    expect(cpu.iptr).toEqual(label("here"));
    expect(cpu.areg).toBe(1);
    await target.run("forward", last);
    expect(cpu.areg).toBe(102);
    await target.step(0, -1);
    expect(cpu.areg).toBe(101);
  });
});

describe("history", () => {
  const SIEVE = "programs/sieve.tasm";

  it.each([
    { checkpoints: 6, imageBytes: Infinity },
    { checkpoints: Infinity, imageBytes: 200_000 },
  ])(
    "is thinned to $checkpoints checkpoints and $imageBytes bytes",
    async (limits) => {
      const { target } = await open(SIEVE, {}, "", { ...limits, logBytes: Infinity });
      const { history } = target.executor;
      const hashes = [];
      for (let stretch = 0; stretch < 25; stretch++) {
        hashes.push(target.system.stateHash());
        await target.step(0, 10_000);
        target.executor.mark();
        expect(history.checkpoints.length).toBeLessThanOrEqual(limits.checkpoints);
        expect(history.bytes).toBeLessThanOrEqual(limits.imageBytes);
      }
      for (const stretches of [1, 9, 15]) {
        await target.step(0, -10_000 * stretches);
        expect(target.system.stateHash()).toBe(hashes.splice(-stretches)[0]);
      }
    },
    60_000,
  );

  it("begins later once the host's replies fill their room", async () => {
    const limits = { checkpoints: 100, imageBytes: Infinity, logBytes: 4000 };
    const requests = Array.from({ length: 20 }, (_, n) => exchange(body(n % 2 ? 42 : 33)));
    const { target, cpu, at } = await openSource(`start: ${requests.join("")} ret`, {}, "", limits);
    while ((await target.step(0, 16)).reason === "arrived") target.executor.mark();
    await target.run("backward", []);
    expect(cpu.instructions).toBeGreaterThan(100);
    await target.run("forward", []);
    expect(target.system.stateHash()).toBe((await runFile(at("a.tasm"), SMALL)).stateHash);
  });
});
