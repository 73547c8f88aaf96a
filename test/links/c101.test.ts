import { spawnSync } from "node:child_process";
import { describe, expect, inject, it } from "vitest";
import { EOM, EOP } from "../../src/links/ds/tokens.js";
import { Bench, range } from "../system/support.js";

describe("a C101 in loop-back", () => {
  function rig() {
    const bench = new Bench();
    const adaptor = bench.probe();
    const far = bench.probe(adaptor);
    adaptor.loopBack();
    return { bench, adaptor, far };
  }

  it("receives the packets that it sends, though they overfill its FIFOs", () => {
    const { bench, adaptor } = rig();
    bench.send(adaptor, range(200), EOP);
    bench.send(adaptor, [7], EOM);
    expect(bench.packets(adaptor)).toMatchObject([
      { bytes: range(200), end: EOP },
      { bytes: [7], end: EOM },
    ]);
  });

  it("neither hears its cable nor drives it (a guess)", () => {
    const { bench, adaptor, far } = rig();
    bench.send(far, [1]);
    expect(bench.packets(adaptor)).toEqual([]);
    expect(far.link.isHearing).toBe(false);
  });

  const link = (words: string[], input: Uint8Array) =>
    spawnSync(process.execPath, [inject("t9000"), "link", "--loopback", ...words], { input });

  it("gives a client of `t9000 link` its bytes back", () => {
    const input = Uint8Array.from(range(3000));
    expect([...link(["--cpu", "t9000"], input).stdout]).toEqual([...input]);
  });

  it("is refused where the host has an OS-Link", () => {
    expect(String(link([], new Uint8Array()).stderr)).toContain("--cpu t9000");
  });
});
