import { expect, it } from "vitest";
import { MemoryConsole } from "../../src/base/memory-console.js";

it("keeps 256M of a stream, and refuses more", () => {
  const console = new MemoryConsole();
  console.write("stdout", new Uint8Array(256 << 20));
  console.write("stderr", Uint8Array.of(1));
  console.write("stderr", Uint8Array.of(2, 3));
  expect(() => console.write("stdout", Uint8Array.of(4))).toThrow("stdout has reached 256M");
  expect(console.written("stderr")).toEqual(Uint8Array.of(1, 2, 3));
});
