import { expect, it } from "vitest";
import { Balancer } from "../../src/system/threads/balancer.js";
import { range } from "./support.js";

const COMPUTING = { busy: 6, time: 1e6, events: 5, instructions: 1e6, rounds: 1 };
const TALKING = { ...COMPUTING, events: 1000, rounds: 500 };

/** A system whose counts grow at given rates for each millisecond of a clock of its own. */
function pretend(cores) {
  const nodes = range(8).map((device) => ({ device, part: {}, machine: { instructions: 0 } }));
  const moves = [];
  const clock = { now: 0, milliseconds: () => clock.now };
  const move = (threads) => {
    system.pool = threads > 1 ? {} : undefined;
    moves.push({ threads, second: Math.floor(clock.now / 1000) });
  };
  const system = {
    spec: { plan: { devices: nodes.map(() => ({ kind: "processor" })) } },
    shard: { simulator: { events: 0, now: 0 }, rounds: 0 },
    nodes,
    now: 0,
    pool: undefined,
    spread: move,
    gather: () => move(1),
  };
  const balancer = new Balancer(system, clock, cores);
  const run = (seconds, rates) => {
    for (const { device, part } of nodes) part.isIdle = device >= rates.busy;
    for (let left = 1000 * seconds; left > 0; left--) {
      clock.now++;
      system.shard.simulator.now += rates.time;
      system.shard.simulator.events += rates.events;
      system.shard.rounds += rates.rounds;
      nodes[0].machine.instructions += rates.instructions;
      balancer.adjust();
    }
  };
  return { run, moves };
}

it.each([
  { cores: 2, threads: 2 },
  { cores: 64, threads: 6 },
])("spreads six busy nodes over $threads of $cores cores, after a while", ({ cores, threads }) => {
  const { run, moves } = pretend(cores);
  run(20, COMPUTING);
  expect(moves).toEqual([{ threads, second: 3 }]);
});

it.each([
  { what: "its messages are dense", rates: TALKING },
  { what: "only one node is busy", rates: { ...COMPUTING, busy: 1 } },
])("leaves a run in one thread if $what", ({ rates }) => {
  const { run, moves } = pretend(8);
  run(20, rates);
  expect(moves).toEqual([]);
});

it.each([
  { what: "its messages become dense", rates: TALKING },
  { what: "it has become slower", rates: { ...COMPUTING, time: 0.8e6 } },
])("gathers a run when $what, and waits twice as long to try again", ({ rates }) => {
  const { run, moves } = pretend(2);
  run(5, COMPUTING);
  run(1, rates);
  run(10, COMPUTING);
  expect(moves.map(({ threads }) => threads)).toEqual([2, 1, 2]);
  expect(moves[2].second - moves[1].second).toBeGreaterThanOrEqual(2 * moves[0].second);
});
