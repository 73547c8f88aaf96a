/** Links that carry plain bytes: a classic chip's, and a T9000's in byte-stream mode (§11.5). */
import { describe, expect, it } from "vitest";
import { ErrorType } from "../../src/cpu/errors.js";
import { ENGINES, run, WORKSPACE } from "../support/run.js";
import { loadChip } from "../support/system.js";

const input = (count, link = 0) => `ldc DATA; mint; ldnlp ${4 + link}; ldc ${count}; in`;
const output = (count, link = 0) => `ldc DATA; mint; ldnlp ${link}; ldc ${count}; out`;

function rig(source, options, link = 0) {
  const { system, machine, runFor } = loadChip(source, options);
  const host = system.openLink(link);
  /** Sends bytes, runs until nothing can happen, and gives what came back. */
  const exchange = (bytes) => {
    const received = [];
    host.send(Uint8Array.from(bytes));
    while (runFor(1e7) === "output") received.push(...host.take());
    return received;
  };
  return { machine, host, exchange, local: (n) => machine.memory.loadWord(WORKSPACE + 4 * n) };
}

describe.each(ENGINES.flatMap((engine) => ["t800", "t9000"].map((model) => ({ engine, model }))))(
  "a link of a $model on the $engine",
  (options) => {
    it.each([0, 1, 2, 3])("%d has its channels at the bottom of memory (figure 12.2)", (link) => {
      const { exchange } = rig(`${input(3, link)}; ${output(3, link)}`, options, link);
      expect(exchange([1, 2, 3])).toEqual([1, 2, 3]);
    });

    it("is a stream, with no edges between messages", () => {
      const { exchange, host } = rig(
        `${input(3)}; ${output(3)}; ${input(1)}; ${output(1)}`,
        options,
      );
      expect(exchange([1, 2])).toEqual([]);
      expect(host.guestIsInputting).toBe(true);
      expect(exchange([3, 4, 5])).toEqual([1, 2, 3, 4]);
      expect(host.unread).toBe(1);
    });

    it("takes 11 bits a byte at 20 Mbit/s, or on a T9000 10 at 100 Mbit/s (§13.1)", () => {
      const bytes = Array.from({ length: 10_000 }, (_, index) => index % 251);
      const { exchange, machine } = rig(`${input(10_000)}; ${output(10_000)}`, options);
      expect(exchange(bytes)).toEqual(bytes);
      const microseconds = 20_000 * (options.model === "t9000" ? 10 / 100 : 11 / 20);
      const ratio = machine.cycles / machine.clockMHz / microseconds;
      // Acknowledges add a little, and so do a DS-Link's headers and terminators.
      expect(ratio).toBeGreaterThan(1);
      expect(ratio).toBeLessThan(options.model === "t9000" ? 1.15 : 1.01);
    });

    it("readies an ALT, and leaves the byte to be input", () => {
      const guard = "mint; ldnlp 4; ldc 1";
      const source = `alt; ${guard}; enbc; altwt; ${guard}; ldc 0; disc; stl 1; altend`;
      const { exchange, local, host } = rig(source, options);
      exchange([]);
      expect(local(1)).toBe(0);
      exchange([9]);
      expect(local(1)).toBe(1);
      expect(host.unread).toBe(1);
    });

    it("abandons a transfer on resetch, which gives the process that waited", () => {
      const source = `ldc WORKSPACE + 64; startp other; ${input(1)}; ${output(1)}; stopp
      other: mint; ldnlp 4; resetch; stl 1`;
      const { exchange, local, host } = rig(source, options);
      exchange([]);
      expect(exchange([9])).toEqual([]);
      expect(local(17)).toBe(WORKSPACE + 1);
      expect(host.unread).toBe(1);
    });

    it("gets a byte again from the host, though resetch has emptied the link (a guess)", () => {
      const source = `ldtimer; adc 2; tin; mint; ldnlp 4; resetch; ${input(2)}; ${output(2)}`;
      expect(rig(source, options).exchange([5, 6])).toEqual([5, 6]);
    });

    it("waits for ever with nothing attached", () => {
      const { stop, local } = run(`${output(1)}; ldc 1; stl 1`, options);
      expect(stop).toBe("idle");
      expect(local(1)).toBe(0);
    });
  },
);

describe("a T9000's link", () => {
  it("holds its transfers while it is reset (a guess)", () => {
    const source = `ldc 0; mint; setchmode; ${output(1)}`;
    expect(rig(source, {}).exchange([])).toEqual([]);
    const restart = `ldc WORKSPACE + 64; startp other; ${source}; stopp; other: ldc 1; mint; setchmode`;
    expect(rig(restart, {}).exchange([])).toEqual([0]);
  });

  it.each(["ldc DATA; mint; ldc 1; vout", "ldc 1; ldc DATA; mint; ldnlp 4; mkrc"])(
    "refuses %s (§11.5)",
    (source) => expect(run(source).halt.cause.trap.type).toBe(ErrorType.IntegerError),
  );
});
