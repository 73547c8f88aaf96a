/** A second server, with no framing, which speaks before the guest does. */
import { spawnSync } from "node:child_process";
import { describe, expect, inject, it } from "vitest";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { runFile } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";
import { boot, say } from "./raw-link-support.js";

/** Outputs each pair of bytes the other way round. */
const SWAP = `ajw -2
  again: ldlp 0; ldl 3; ldc 2; in; ldlp 0; lb; stl 1
  ldl 4; ldlp 0; adc 1; lb; outbyte; ldl 4; ldl 1; outbyte; j again`;

describe.each(["t805", "t9000"])("the raw server, with a %s", (cpu) => {
  const run = (source, options) =>
    runFile("a.tasm", { files: { "a.tasm": source }, cpu, server: "raw", ...options });

  it("joins the link to stdin and stdout, and ends when the guest can do no more", async () => {
    const { stdout, outcome, status } = await run(SWAP, { stdin: "abcdef" });
    expect(String(stdout)).toBe("badcfe");
    expect({ outcome, status }).toEqual({ outcome: "exit", status: 0 });
  });

  it("feeds a guest that is never idle", async () => {
    const busy = `ldc spin - here; ldlp -100; startp\nhere: ${SWAP}\nspin: j spin`;
    const { stdout, outcome } = await run(busy, { stdin: "ab", maxCycles: 2e6 });
    expect(String(stdout)).toBe("ba");
    expect(outcome).toBe("limit");
  });

  it("shows what other processes print while nothing is typed at a terminal", async () => {
    const ticker = "ldtimer; adc 100; tin; mint; ldc '.'; outbyte; j tick";
    const at = scratch({
      "a.tasm": `ldc tick - here; ldlp -100; startp\nhere: ${SWAP}\ntick: ${ticker}`,
    });
    const terminal = Object.assign(new MemoryConsole(), {
      isInteractive: true,
      read: () => undefined,
    });
    // A tick comes every 101 periods of 64 µs.
    const settings = { cpu, server: "raw", clockMHz: 20, maxCycles: 20 * 64 * 550 };
    const { session } = await start(at("a.tasm"), settings, {}, terminal);
    expect((await session.run()).outcome).toBe("limit");
    expect(String.fromCharCode(...terminal.written("stdout"))).toBe(".....");
  });

  it("can boot a chip from stdin", async () => {
    const files = { "a.btl": Uint8Array.from(boot("start")) };
    const stdin = Uint8Array.from(boot(`mint; sthf; mint; stlf; ${say("ldc 'A'")}`));
    const { stdout } = await runFile("a.btl", { files, cpu: "t805", server: "raw", stdin });
    expect([...stdout]).toEqual([65, 0, 0, 0]);
  });

  it("is recorded and replayed, and saved and resumed", () => {
    const at = scratch({ "a.tasm": SWAP });
    const t9000 = (line, input = "") => {
      const command = [inject("t9000"), "run", ...line.split(" ")];
      return spawnSync(process.execPath, command, { cwd: at("."), input, encoding: "utf8" }).stdout;
    };
    const start = `a.tasm --cpu ${cpu} --server raw`;
    expect(t9000(`${start} --record a.t9rec`, "abcdef")).toBe("badcfe");
    expect(t9000("a.t9rec")).toBe("badcfe");
    const before = t9000(`${start} --max-cycles 900 --save a.t9snap`, "abcdefghij");
    expect(before.length).toBeLessThan(10);
    expect(before + t9000("a.t9snap")).toBe("badcfehgji");
  });
});
