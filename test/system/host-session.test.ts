/** Whole runs against the iserver: what the user is told, and what the host's memory may hold. */
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { open, runFile, type RunOptions } from "../../src/index.js";
import { body, counted, exchange, int16, int32 } from "../servers/packets.js";
import { scratch } from "../support/scratch.js";
import { open as openSession, run } from "./snapshot/support.js";

const create = (name: string) => exchange(body(10, counted(name), 1, 2));
const write = (id: number, text: string) => exchange(body(13, int32(id), counted(text)));
const UNSERVED = `${exchange(body(50))} ${exchange(body(50))} ${exchange(body(90))} ret`;
const WARNINGS = [
  expect.stringMatching(/request 50 \(MSDOS/),
  expect.stringMatching(/request 90 /),
];

function runSource(source: string, options: RunOptions = {}) {
  return runFile("a.tasm", { cpu: "t800", files: { "a.tasm": source }, ...options });
}

describe("a request that is not served", () => {
  it("is among the library's warnings", async () => {
    expect((await runSource(UNSERVED)).warnings).toEqual(WARNINGS);
  });

  it("is not warned of again when the debugger goes over it again", async () => {
    const simulation = await open("a.tasm", { files: { "a.tasm": UNSERVED } });
    await simulation.run();
    await simulation.runBack();
    await simulation.run();
    expect(simulation.warnings).toEqual(WARNINGS);
  });

  it("is warned of once in a replay", async () => {
    const at = scratch({ "a.tasm": UNSERVED });
    await run(at("a.tasm"), { record: at("a.t9rec") });
    expect((await run(at("a.t9rec"))).notices).toEqual(WARNINGS);
  });
});

describe("a program that speaks raw bytes", () => {
  it.each([
    ["text", "mint; ldc 'H'; outbyte; mint; ldc 'i'; outbyte; ret"],
    ["one byte", "mint; ldc 'A'; outbyte; stopp"],
    ["a small word", "mint; ldc 42; outword; stopp"],
    ["nothing until it has read", "ldlp 0; mint; ldnlp 4; ldc 1; in; ret"],
  ])("is sent to the raw server, if it says %s", async (_, source) => {
    const { message } = await runSource(source);
    expect(message).toContain('options.server = "raw"');
    expect(message).not.toContain("malformed");
  });

  it("is not confused with one that goes wrong later", async () => {
    const { message } = await runSource(`${write(1, "x")} mint; ldc 0; outword; stopp`);
    expect(message).toContain("malformed");
  });
});

describe("files in memory", () => {
  it("keep apart names that are not UTF-8", async () => {
    const source = `${create("n\x84")} ${create("n\x94")} ${write(3, "a")} ${write(4, "b")} ret`;
    const { files = {} } = await runSource(source);
    expect(files["n\udc84"]).toEqual(Uint8Array.of(97));
    expect(files["n\udc94"]).toEqual(Uint8Array.of(98));
  });

  it.each([
    [900 << 20, "No space left on device"],
    [0x7fffffff, "File too large"],
  ])("refuse a write at %i, and both the guest and the user are told", async (position, reason) => {
    const seek = exchange(body(17, int32(3), int32(position), int32(1)));
    const flush = exchange(body(16, int32(3)));
    const source = `${create("big")} ${seek} ${write(3, "x")} ${flush}
      ldl 3; lb; eqc 129; cj untold
      ${write(1, "told")}
      untold: ret`;
    const { stdout, status, message } = await runSource(source);
    expect(String(stdout)).toBe("told");
    expect(status).toBe(4);
    expect(message).toContain(`big is incomplete: ${reason}`);
  });
});

describe("a saved run", () => {
  it("keeps its host, and a record that is half written", async () => {
    const put = (text: string, offset: number, writes: number) =>
      exchange(body(28, int32(3), int32(4), int16(2), int32(offset), writes, counted(text)));
    const at = scratch({
      "a.tasm": `${exchange(body(26, counted("f"), 3, 2, 0, 0, int32(8)))} ${put("ab", 0, 0)}
        ldtimer; adc 100; tin
        ${put("cd", 2, 1)} ret`,
    });
    const root = at(".");
    await run(at("a.tasm"), { root, hostOs: "dos", maxCycles: 50_000, save: at("a.t9snap") });
    await run(at("a.t9snap"), { root });
    expect(readFileSync(at("f"), "latin1")).toBe("abcd\r\n");
  });

  it("stops when its recording has filled the memory allowed", async () => {
    const at = scratch({ "a.tasm": `again: ${exchange(body(42))} ${exchange(body(33))} j again` });
    const { session } = await openSession(at("a.tasm"));
    session.record(10_000);
    const { status, message } = await session.run();
    expect(status).toBe(6);
    expect(message).toContain("the recording has reached its limit");
  });
});
