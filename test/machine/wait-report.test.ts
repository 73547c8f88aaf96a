import { describe, expect, it } from "vitest";
import { hex } from "../../src/chip/words.js";
import { run } from "../support/run.js";

const MAIN = "the low-priority process with workspace #80004000";
const OTHER = "the low-priority process with workspace #80008100";
const CHANNEL = "the channel at #80008000";
const NONE = ["No waiting process was found: all may have stopped or ended."];

const EMPTY = "mint; ldc DATA; stnl 0; mint; ldc DATA; stnl 1";
const SPAWN = "ldc DATA + 256; startp other";
/** A plain pointer to the workspace, such as a static link, and a copy of the descriptor. */
const COPIES = "ldlp 0; stl 8; ldlp 0; adc 1; stl 9";

/** The lines of the report. The address of the label `here` is given by name. */
function waits(source, model = "t9000") {
  const { machine, label, stop } = run(`${EMPTY}; ${source}`, { model });
  expect(stop).toBe("idle");
  const lines = machine.describeWaits().replaceAll(hex(label("here")), "here");
  return lines.split("\n").map((line) => line.trim());
}

describe.each(["t800", "t9000"])("the report of a deadlock on a %s", (model) => {
  it.each([
    ["ldlp 2; ldc DATA; ldc 4; here: in", `to input from ${CHANNEL}`],
    ["ldc DATA; stl 3; ldl 3; ldl 4; adc 1; here: outword", `to output to ${CHANNEL}`],
    ["ldc 2; ldc DATA - 8; wsub; ldlp 2; rev; ldc 4; here: out", `to output to ${CHANNEL}`],
    ["ldlp 2; mint; ldnlp 6; ldc 4; here: in", "to input from link 2 in"],
    ["mint; ldc 0; not; here: outbyte", "to output to link 0 out"],
    ["ldlp 2; mint; ldnlp 8; ldc 0; here: in", "to input from event 0"],
  ])("finds the channel of %s, among copies", (source, text) => {
    expect(waits(`${COPIES}; ${source}`, model)).toEqual([`${MAIN} waits at here ${text}`]);
  });

  it("gives an ALT one line", () => {
    const source = "ldlp 0; stl 8; alt; ldc DATA; ldc 1; enbc; mint; ldnlp 4; ldc 1; enbc";
    expect(waits(`${source}; here: altwt`, model)).toEqual([
      `${MAIN} waits at here in an ALT on link 0 in and ${CHANNEL}`,
    ]);
  });

  it("leaves out a process that once waited, and has ended", () => {
    const source = `${COPIES}; ${SPAWN}; ldlp 2; ldc DATA; ldc 4; here: in
      ldc 2; stl 5; ldlp 4; endp
      other: ldc DATA; ldc 1; outword`;
    expect(waits(source, model)).toEqual(NONE);
  });

  it("leaves out a process that has ended, when another waits on its channel", () => {
    const source = `ldlp 0; stl 8; ${SPAWN}; ldlp 2; ldc DATA; ldc 4; in; ldc 2; stl 5; ldlp 4; endp
      other: ldc DATA; ldc 1; outword; ldc DATA; ldc 2; here: outword`;
    expect(waits(source, model)).toEqual([`${OTHER} waits at here to output to ${CHANNEL}`]);
  });

  it("is doubtful where the code does not show the channel", () => {
    expect(waits("ldlp 0; stl 8; ldc ~DATA; not; ldc 1; here: outword", model)).toEqual([
      `${MAIN} may be waiting at here to output to ${CHANNEL}`,
    ]);
  });

  it("lists twenty, and counts the rest", () => {
    const source = `.repeat 23, i; ldc DATA + 256 + 64 * i; startp other; .endrepeat; stopp
      other: mint; stl 1; ldlp 1; ldc 0; here: outword`;
    expect(waits(source, model).slice(20)).toEqual(["and 3 more"]);
  });
});

describe("the report of a deadlock on a T9000", () => {
  it("finds all who wait on a semaphore", () => {
    expect(waits(`ldc 0; ldc DATA; stnl 0; ${SPAWN}; other: ldc DATA; here: wait`).sort()).toEqual(
      [MAIN, OTHER].map((process) => `${process} waits at here on the semaphore at #80008000`),
    );
  });

  it("finds a server that waits for a client", () => {
    expect(waits("ldlp 2; ldc DATA; here: grant")).toEqual([
      `${MAIN} waits at here for a client of the resource at #80008000`,
    ]);
  });
});

it("names a process whose timer has been turned off", () => {
  const source = `ldlp -20; startp off; ldc 10; tin; stopp
    off: timerdisablel`;
  expect(run(source, { model: "t805" }).machine.describeWaits()).toContain(
    "waits for its timer, which `timerdisablel` has turned off",
  );
});
