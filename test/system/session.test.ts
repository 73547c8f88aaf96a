import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import type { Console } from "../../src/base/console.js";
import { runFile, type RunOptions } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";
import { body, exchange, counted, int32 } from "../servers/packets.js";

const GETKEY = body(30);
const POLLKEY = body(31);
const puts = (text: string) => exchange(body(15, int32(1), counted(text)));
const SLEEP_10_MS = "ldtimer; adc 156; tin";

/** Asks for keys until it is given a full stop, and then returns. */
function keyReader(request: Uint8Array, between = ""): string {
  return `again: ${between}\n ${exchange(request)}
    ldl 3; lb; eqc 0; cj again
    ldl 3; adc 1; lb; eqc '.'; cj again
    ret`;
}

async function run(source: string | Uint8Array, options: RunOptions = {}) {
  const name = typeof source === "string" ? "a.tasm" : "a.btl";
  const at = scratch({ [name]: source });
  const result = await runFile(at(name), { root: at("."), ...options });
  return { ...result, at, text: Buffer.from(result.stdout).toString() };
}

/** Runs with input that arrives in parts, each after a delay. */
async function runWithLateInput(
  source: string,
  parts: string[],
  delay: number,
  isInteractive: boolean,
) {
  const at = scratch({ "a.tasm": source });
  let due = Date.now() + delay;
  const console: Console = {
    isInteractive,
    read() {
      if (Date.now() < due) return undefined;
      due = Date.now() + delay;
      const part = parts.shift();
      return part === undefined ? null : Buffer.from(part);
    },
    waitForInput: (milliseconds) => sleep(Math.min(milliseconds, Math.max(0, due - Date.now()))),
    setInputMode() {},
    write() {},
    flush: () => true,
    notify() {},
  };
  const { system, session } = await start(at("a.tasm"), { cpu: "t805" }, {}, console);
  const { status } = await session.run();
  return { status, seconds: system.seconds, hash: system.stateHash() };
}

describe.each(["t9000", "t414"] as const)("an assembled program on a %s", (cpu) => {
  it("exits with status 0 when it returns", async () => {
    expect(await run(`${puts("hi")}\n ret`, { cpu })).toMatchObject({
      outcome: "exit",
      status: 0,
      text: "hi\n",
    });
  });

  it("is given the host's channels, and free memory up to the top", async () => {
    const source = `
      ldl 1; eqc #80000010; cj bad
      ldl 2; eqc #80000000; cj bad
      ldl 4; ldl 3; wsub; eqc #80100000; cj bad
      ret
      bad: stopp`;
    expect(await run(source, { cpu, memoryBytes: 1 << 20 })).toMatchObject({ status: 0 });
  });

  it("is refused if it does not fit", async () => {
    await expect(run(".workspace 300000\n ret", { cpu, memoryBytes: 1 << 20 })).rejects.toThrow(
      "options.memoryBytes",
    );
  });
});

describe("how a run ends", () => {
  it.each([
    { source: exchange(body(35, int32(3))), outcome: "exit", status: 3 },
    { source: "sethalterr; seterr; ret", outcome: "error", status: 3 },
    { source: "ldl 3; ldl 1; ldc 1; in", outcome: "deadlock", status: 5 },
    { source: "spin: j spin", outcome: "limit", status: 6 },
    { source: "ldl 2; ldc 2; outword; ret", outcome: "error", status: 4 },
    { source: "ldl 2; ldc 6; outword; stopp", outcome: "error", status: 4 },
  ])("$outcome with status $status", async ({ source, ...expected }) => {
    expect(await run(source, { cpu: "t800", maxCycles: 1e6 })).toMatchObject(expected);
  });

  it("leaves unclosed files complete", async () => {
    const source = `${exchange(body(10, counted("out"), 1, 2))} ${exchange(body(13, int32(3), counted("kept")))} stopp`;
    const { at, status } = await run(source);
    expect(status).toBe(5);
    expect(readFileSync(at("out"), "utf8")).toBe("kept");
  });

  it("knows a truncated bootable by its waiting for more", async () => {
    // ldlp 4; mint; ldnlp 4; ldc 8; in
    const code = [0xb8, 0x14, 0x24, 0xf2, 0x54, 0x48, 0xf7];
    const result = await run(Uint8Array.of(code.length, ...code, 1, 2, 3));
    expect(result).toMatchObject({ status: 4, message: expect.stringContaining("truncated") });
  });

  it("gives up on bytes that neither look nor behave like a bootable", async () => {
    // j -2, with three bytes that it never inputs
    const result = await run(Uint8Array.of(2, 0x60, 0x0e, 1, 2, 3));
    expect(result).toMatchObject({ status: 4, message: expect.stringContaining("3 of its bytes") });
  });

  it.each([
    ["waits for a key", keyReader(GETKEY)],
    ["prompts and waits", keyReader(GETKEY, puts("well?"))],
    ["polls", keyReader(POLLKEY, SLEEP_10_MS)],
    ["polls flat out", keyReader(POLLKEY)],
  ])("stops a guest that %s after the input has ended", async (_, source) => {
    const result = await run(source, { stdin: "abc" });
    expect(result).toMatchObject({
      status: 5,
      message: expect.stringContaining("input has ended"),
    });
  });

  it("takes a process that jumps to itself for idleness", async () => {
    const idle = "ldc idle - started; ldlp -100; startp; started: j main; idle: j idle; main:";
    const source = `${idle}\n${keyReader(POLLKEY, "ldtimer; adc 2000; tin")}`;
    expect(await run(source, { cpu: "t414", clockMHz: 1, maxCycles: 30e6 })).toMatchObject({
      status: 5,
    });
  });

  it("lets a working guest poll after the input has ended", async () => {
    const work = "ldc 5000; stl 6; work: ldl 6; adc -1; stl 6; ldl 6; eqc 0; cj work";
    const result = await run(keyReader(POLLKEY, work), {
      cpu: "t800",
      clockMHz: 1,
      maxCycles: 30e6,
    });
    expect(result.outcome).toBe("limit");
  });
});

describe.each([
  ["waits", keyReader(GETKEY)],
  ["polls", keyReader(POLLKEY, SLEEP_10_MS)],
])("a guest that %s for keys", (_, source) => {
  it("cannot tell how piped input was split or delayed", async () => {
    const whole = await runWithLateInput(source, ["ab\r\ncd."], 0, false);
    expect(whole.status).toBe(0);
    expect(await runWithLateInput(source, ["a", "b\r", "\nc", "d."], 25, false)).toEqual(whole);
  });

  it("keeps time with the wall clock on a terminal", async () => {
    const started = Date.now();
    const { status, seconds } = await runWithLateInput(source, ["."], 400, true);
    expect(status).toBe(0);
    expect(seconds).toBeGreaterThan(0.05);
    expect(seconds).toBeLessThan((Date.now() - started) / 1000 + 0.1);
  });
});
