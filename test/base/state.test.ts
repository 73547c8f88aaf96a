import { describe, expect, it } from "vitest";
import { BYTES, COUNT, each, list, optional, TIME, unhashed } from "../../src/base/state-kinds.js";
import { PAGE_BYTES, pages } from "../../src/base/state-pages.js";
import { hashState, loadState, record, saveState, section } from "../../src/base/state.js";

class Timer {
  description = TIMER;
  count = 0;
  dues = new Float64Array(2);
  inner = { servedAt: 0 };
  packets = [];
  ram = new Uint8Array(PAGE_BYTES + 8);
  loads = 0;
}

const TIMER = section(
  Timer,
  "timer",
  2,
  {
    count: ["ticks", COUNT],
    dues: ["dues", each(TIME)],
    inner: { servedAt: ["servedAt", unhashed(TIME)] },
    packets: ["packets", list(record({ bytes: ["bytes", optional(BYTES)] }))],
    this: ["RAM", pages((timer) => timer.ram)],
  },
  {
    afterLoad: (timer) => timer.loads++,
    upgrade: ({ count, ...others }) => ({ ...others, ticks: count }),
  },
);

function busyTimer() {
  const timer = new Timer();
  timer.count = 3;
  timer.dues[1] = Infinity;
  timer.inner.servedAt = 7;
  timer.packets.push({ bytes: Uint8Array.of(1, 2) });
  timer.ram[PAGE_BYTES] = 9;
  return timer;
}

describe("a description", () => {
  it("saves plain data under the stored names", () => {
    expect(saveState(busyTimer())).toEqual({
      section: "timer",
      version: 2,
      ticks: 3,
      dues: [0, Infinity],
      servedAt: 7,
      packets: [{ bytes: Uint8Array.of(1, 2) }],
      RAM: [undefined, Uint8Array.of(9, 0, 0, 0, 0, 0, 0, 0)],
    });
  });

  it("loads wiring in place, and then calls its hook", () => {
    const timer = new Timer();
    const { dues } = timer;
    loadState(timer, saveState(busyTimer()));
    expect(timer).toEqual({ ...busyTimer(), loads: 1 });
    expect(timer.dues).toBe(dues);
  });

  it("shares nothing with the part", () => {
    const timer = busyTimer();
    const saved = saveState(timer);
    loadState(timer, saved);
    timer.packets[0].bytes[0]++;
    timer.ram[PAGE_BYTES]++;
    expect(saved).toEqual(saveState(busyTimer()));
  });

  it("upgrades an earlier version", () => {
    const { ticks, ...others } = saveState(busyTimer());
    const timer = new Timer();
    loadState(timer, { ...others, version: 1, count: ticks });
    expect(timer.count).toBe(3);
  });

  it.each([
    (timer) => timer.count++,
    (timer) => timer.dues.reverse(),
    (timer) => timer.packets.push({}),
    (timer) => timer.ram[5]++,
  ])("gives another hash after %s", (change) => {
    const timer = busyTimer();
    change(timer);
    expect(hashState(timer)).not.toBe(hashState(busyTimer()));
  });

  it("leaves an unhashed field out of the hash", () => {
    const timer = busyTimer();
    timer.inner.servedAt++;
    expect(hashState(timer)).toBe(hashState(busyTimer()));
  });
});
