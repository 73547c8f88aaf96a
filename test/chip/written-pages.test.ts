/** A chip with an undo log hashes only the pages that it has written. A lone chip reads them all. */
import { describe, expect, it } from "vitest";
import { hashState, loadState, saveState } from "../../src/base/state.js";
import { PAGE_BYTES } from "../../src/base/state-pages.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { ENGINES, load } from "../support/run.js";

const MEMORY_BYTES = 1 << 22;
const FAR = MOST_NEG + 8 * PAGE_BYTES;

/** Runs some code 60 times, with an address in word 1 that is three pages higher each time. */
function sweep(body, options) {
  const source = `ldc ${FAR}; stl 1; ldc 0; stl 2; ldc 60; stl 3
    again: ${body}; ldl 1; adc ${3 * PAGE_BYTES}; stl 1; ldlp 2; lend again`;
  const { machine } = load(source, { memoryBytes: MEMORY_BYTES, ...options });
  machine.run(1_000_000);
  return machine;
}

describe.each(ENGINES)("on the %s", (engine) => {
  it.each([
    { what: "a word", body: "ldc 7; ldl 1; stnl 0" },
    { what: "a byte", body: "ldc 7; ldl 1; adc -1; sb" },
    { what: "a double across two pages", body: "ldlp 1; fpldnldb; ldl 1; adc -4; fpstnldb" },
    { what: "a move across two pages", body: "ldlp -200; ldl 1; adc -400; ldc 816; move" },
    { what: "a call", body: "ldl 1; adc 8; gajw; call back; back: ldl 1; gajw" },
  ])("the hash sees $what", ({ body }) => {
    const tracked = sweep(body, { engine, canUndo: true });
    expect(hashState(tracked.memory)).toBe(hashState(sweep(body, { engine }).memory));
  });
});

it("loading fills pages that were never written, and empties those that were", () => {
  const lower = sweep("ldc 7; ldl 1; stnl -1", {});
  const upper = sweep(`ldc 9; ldl 1; stnl ${PAGE_BYTES / 4 + 100}`, { canUndo: true });
  loadState(upper.memory, saveState(lower.memory));
  expect(Buffer.compare(upper.memory.bytes, lower.memory.bytes)).toBe(0);
  expect(hashState(upper.memory)).toBe(hashState(lower.memory));
});

it("counts only the pages near what was written", () => {
  const written = sweep("ldc 7; ldl 1; stnl 0", { canUndo: true }).memory.undoLog.writtenPages();
  // One page has the reserved words, and the next has the workspace and the code.
  expect(written.reduce((sum, flag) => sum + flag)).toBe(60 + 2);
});
