import { expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";

it("stops a bootable that runs into empty memory before its first request", async () => {
  const { code } = assemble("ajw 4; stl 1; stl 1; ldc #80010000; gcall");
  const path = scratch({ "a.btl": Uint8Array.of(code.length, ...code) })("a.btl");
  const { session } = await start(path);
  expect((await session.run()).message).toMatch(/run into empty memory.*16-bit transputer/);
});

it("lets a bootable sleep before its first request", async () => {
  const { code } = assemble(`ajw 8; stl 1; stl 1; mint; sthf; mint; stlf
    mint; mint; stnl 9; mint; mint; stnl 10; ldc 0; sttimer; ldc 20000; tin; stopp`);
  const path = scratch({ "a.btl": Uint8Array.of(code.length, ...code) })("a.btl");
  const { session } = await start(path);
  expect((await session.run()).outcome).toBe("deadlock");
});
