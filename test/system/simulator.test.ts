import { describe, expect, it } from "vitest";
import { MIN_DELAY, NEVER, Outlet, Signal } from "../../src/chip/part.js";
import { Simulator } from "../../src/system/events/simulator.js";

/** When due, it sends signals of the given arrival times and kinds. It notes all that happens. */
class Scripted {
  ports = 2;
  outlet = new Outlet();
  state = [];

  constructor(
    public due,
    private readonly signals = [],
  ) {}

  receive(port, { time, kind }) {
    this.state.push(`${time}: kind ${kind} on ${port}`);
  }

  advance(now) {
    this.state.push(`${now}: work`);
    this.due = NEVER;
    for (const [time, kind] of this.signals)
      this.outlet.cables.send(0, new Signal().set(time, kind));
  }
}

describe("the simulator", () => {
  it.each([0, 20])("orders events by time, port and sending, whoever sent first", (start) => {
    const simulator = new Simulator();
    const watcher = new Scripted(100);
    const script = [9, 8].map((kind) => [100, kind]);
    simulator.connect(new Scripted(10, [...script, [90, 7]]), 0, watcher, 1);
    simulator.connect(new Scripted(start, [[100, 6]]), 0, watcher, 0);
    simulator.run();
    expect(watcher.state).toEqual([
      ...["90: kind 7 on 1", "100: kind 6 on 0"],
      ...["100: kind 9 on 1", "100: kind 8 on 1", "100: work"],
    ]);
    // Each sender has one, and the watcher one for each time.
    expect(simulator.events).toBe(4);
    expect(simulator.due).toBe(NEVER);
  });

  describe("with a part that puts off each signal by its kind, or for ever if that is 0", () => {
    function run(signals) {
      const simulator = new Simulator();
      const watcher = Object.assign(new Scripted(NEVER), {
        neededAt: (_port, { time, kind }) => time + (kind || NEVER),
        receiveLate: (_port, { time }) => watcher.state.push(`${time} at ${simulator.now}`),
      });
      simulator.connect(new Scripted(0, signals), 0, watcher, 0);
      simulator.run();
      return { simulator, seen: watcher.state };
    }
    const SIGNALS = [
      [100, 0],
      [110, 50],
      [120, 10],
      [140, 5],
      [200, 0],
    ];

    it("gives them in order, once any is needed", () => {
      expect(run(SIGNALS).seen).toEqual(["100 at 130", "110 at 130", "120 at 130", "140 at 145"]);
    });

    it("has events only then", () => {
      expect(run(SIGNALS).simulator.events).toBe(3);
    });

    it("is not quiet until the last has arrived", () => {
      expect(run(SIGNALS).simulator.now).toBe(200);
    });
  });

  it("refuses a signal that comes too soon, and a port used twice", () => {
    const simulator = new Simulator();
    const hasty = new Scripted(5, [[4 + MIN_DELAY, 0]]);
    simulator.connect(hasty, 0, hasty, 1);
    expect(() => simulator.run()).toThrow(RangeError);
    expect(() => simulator.connect(hasty, 0, new Scripted(NEVER), 0)).toThrow("not free");
  });
});
