/** The nodes of a busy network run ahead, and a debugger must not see that they have. */
import { describe, expect, it } from "vitest";
import { BUFFER, busyNetwork, fedWatchdog, MESSAGES } from "../../system/busy-network.js";
import { range } from "../../system/support.js";
import { makeRoundTrips, open } from "./support.js";

const WORKER = 1;
/** An interrupt and the longest instruction here take no more. */
const MOST_OVERRUN_CYCLES = 50;

async function openBusy(engine) {
  const { target } = await open(busyNetwork(), { engine, memoryBytes: undefined });
  const { machine, program } = target.nodes[WORKER];
  const base = machine.cpu.iptr - program.assembly.entry;
  return { target, machine, label: (name) => base + program.assembly.labels.get(name) };
}

async function hitsOf(target, direction, stops, look) {
  const seen = [];
  while ((await target.run(direction, stops)).reason === "hit") seen.push(look());
  return seen;
}

describe.each(["jit", "interpreter"])("on the %s", (engine) => {
  it("finds the other node at the time of a breakpoint", async () => {
    const { target, machine, label } = await openBusy(engine);
    const stops = [{ kind: "address", node: WORKER, address: label("heard") }];
    const lead = () => target.nodes[0].machine.cycles - machine.cycles;
    const leads = await hitsOf(target, "forward", stops, lead);
    expect(leads).toHaveLength(MESSAGES);
    expect(Math.max(...leads)).toBeLessThanOrEqual(MOST_OVERRUN_CYCLES);
  });

  it("comes to the same states going back as going forward", async () => {
    const { target, label } = await openBusy(engine);
    const stops = [{ kind: "address", node: WORKER, address: label("heard") }];
    const hash = () => target.system.stateHash();
    const forward = await hitsOf(target, "forward", stops, hash);
    expect(await hitsOf(target, "backward", stops, hash)).toEqual(forward.reverse());
  });

  it("stops once at each write by a link, either way", async () => {
    const { target, machine } = await openBusy(engine);
    const stops = [{ kind: "write", node: WORKER, address: BUFFER, bytes: 1 }];
    const word = () => machine.memory.loadWord(BUFFER);
    const words = range(MESSAGES).map((index) => index + 1);
    expect(await hitsOf(target, "forward", stops, word)).toEqual(words);
    expect(await hitsOf(target, "backward", stops, word)).toEqual(words.reverse());
  });

  it("stops once at each write by an instruction that is often undone", async () => {
    const { target, machine } = await openBusy(engine);
    const address = machine.cpu.wptr - 4 * 64 + 4;
    const counts = [];
    const when = () => counts.push(machine.memory.loadWord(address)) < 0;
    await target.run("forward", [{ kind: "write", node: WORKER, address, bytes: 4, when }]);
    expect(counts.length).toBeGreaterThan(1000);
    expect(counts).toEqual(range(counts.length).map((index) => index + 1));
  });

  it("comes back from steps to the same state", { timeout: 60_000 }, async () => {
    const { target } = await openBusy(engine);
    expect(await makeRoundTrips(target, 30_000, 12, 2000)).toBeGreaterThan(8);
  });
});

it("shows only what stands to whoever looks while it runs", async () => {
  const settings = { server: "raw", maxCycles: 2e6, memoryBytes: undefined };
  const { target } = await open(fedWatchdog(), settings);
  const halts = [];
  const timer = setInterval(() => halts.push(target.nodes[WORKER].machine.cpu.halt));
  const { ending } = await target.run("forward", []);
  clearInterval(timer);
  expect(ending.outcome).toBe("limit");
  expect(new Set(halts)).toEqual(new Set([undefined]));
});
