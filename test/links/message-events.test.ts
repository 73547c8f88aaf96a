import { describe, expect, it } from "vitest";
import { runNetwork, withHarness } from "../system/t9000-support.js";

const CABLE = "cables: ['a.link[1] <-> b.link[2]']";
const SWITCH = "topology: { kind: switch }";
/** In nanoseconds, at 100 Mbit/s (§13.1), and as docs/accuracy.md gives them for a C104. */
const BYTE = 100;
const TERMINATOR = 40;
const ROUTING = 700;
const CROSSING = 33;
/** Both programs have been booted by this many microseconds, and sleep until after it. */
const BOOTED = 2000;

/** Sends words from a to b. Gives how long each took, and the events from the start of the first. */
function sendWords(wiring: string, words: number) {
  const loop = (body) => `ldc ${words}; stl 3; @again: ${body}; ldlp 2; lend @again`;
  const { shard } = runNetwork(
    `nodes: { a: { program: a.tasm }, b: { program: b.tasm } }\nchannels: [a.c -> b.c]\n${wiring}`,
    {
      "a.tasm": withHarness(`.param output c; sleep 40; ${loop("ldl c; ldc 7; outword")}`),
      "b.tasm": withHarness(`.param input c; ${loop("ldc X; ldl c; ldc 4; in")}`),
    },
    {},
    BOOTED,
  );
  const { simulator } = shard;
  const before = simulator.events;
  const times: number[] = [];
  shard.processors.get(0).watcher = { sent: (_, __, from, until) => times.push(until - from) };
  simulator.run();
  return { times, events: simulator.events - before };
}

describe("a word on a virtual channel", () => {
  it("is acknowledged early on a cable, so its output ends when it has left (§11.2.3)", () => {
    expect(sendWords(CABLE, 1).times).toEqual([5 * BYTE + TERMINATOR]);
  });

  it("has left before it is acknowledged across a C104, so its output ends with the acknowledge", () => {
    const toSecondLink = BYTE + ROUTING + CROSSING;
    const toFirstDataByte = toSecondLink + 2 * BYTE;
    const acknowledge = toSecondLink + BYTE + TERMINATOR;
    expect(sendWords(SWITCH, 1).times).toEqual([toFirstDataByte + acknowledge]);
  });

  it.each([
    { wiring: CABLE, most: 7 },
    { wiring: SWITCH, most: 9 },
  ])("takes fewer than $most events with $wiring", ({ wiring, most }) => {
    const { times, events } = sendWords(wiring, 200);
    expect(times).toHaveLength(200);
    expect(events / 200).toBeLessThan(most);
  });
});
