/** Measures the link, switch and T9000 figures of docs/accuracy.md, and prints each beside its target. */

import { MICROSECOND, NEVER } from "../src/chip/part.js";
import { C104 } from "../src/control/c104.js";
import { C101, type AdaptorDriver } from "../src/links/c101.js";
import { T9000_LINK } from "../src/links/ds/link.js";
import type { Packet } from "../src/links/ds/packet-port.js";
import { FULL_SPEED_MODE } from "../src/links/ds/registers.js";
import { EOP } from "../src/links/ds/tokens.js";
import type { Topology } from "../src/network/topology.js";
import { nodeFiles } from "../src/platform/node-platform.js";
import { Messenger } from "../test/support/messenger.js";
import { makePlan } from "../src/network/make-plan.js";
import type { Plan, RegisterWrite } from "../src/network/plan.js";
import { bareNetwork } from "../test/support/bare-network.js";
import { Simulator } from "../src/system/events/simulator.js";
import { meanOf, measure, type Trial } from "../src/analysis/traffic/measure.js";
import { roundTime } from "./message-times.js";

const STARTED = 50 * MICROSECOND;
const BYTE_TIME = 100;
/** What the Macramé testbed's traffic nodes took between packets. */
const MACRAME_OVERHEAD = 650;
/** docs/accuracy.md says why these are outside. Any other that is makes this fail. */
const KNOWN_MISSES = /^V1[456] .*, 4 bytes|^V14 .*, 64 bytes/;

function report(name: string, value: number, target: string, low: number, high: number): void {
  const isWithin = value >= low && value <= high;
  const columns = [name.padEnd(58), value.toPrecision(4).padStart(7), target.padEnd(16)];
  console.log(`${columns.join("  ")}${isWithin ? "within" : "OUTSIDE"}`);
  if (!isWithin && !KNOWN_MISSES.test(name)) process.exitCode = 1;
}

function near(name: string, value: number, target: number, percent: number): void {
  const margin = (target * percent) / 100;
  report(name, value, `${+target.toPrecision(4)} ± ${percent}%`, target - margin, target + margin);
}

/** Sends one packet once the links have started, and keeps what arrives. */
class OnePacket implements AdaptorDriver {
  readonly state: { bytes: number[]; arrived?: Packet };
  constructor(bytes: number[]) {
    this.state = { bytes };
  }
  get due(): number {
    return this.state.bytes.length > 0 ? STARTED : NEVER;
  }
  serve(adaptor: C101, now: number): void {
    if (now >= this.due) adaptor.send(this.state.bytes.splice(0), EOP);
    this.state.arrived ??= adaptor.take();
  }
}

const zeros = (length: number): number[] => Array<number>(length).fill(0);
const adaptorWith = (length: number) => new C101(new OnePacket(zeros(length)), FULL_SPEED_MODE);

function packetBits(length: number): number {
  const [simulator, sender, receiver] = [new Simulator(), adaptorWith(length), adaptorWith(0)];
  simulator.connect(sender, 0, receiver, 0);
  simulator.run();
  return ((receiver.driver.state.arrived?.until ?? NaN) - STARTED) / 10;
}

/** In MB/s, over eight virtual links on one cable, with a T9000's buffers. */
function payloadRate(headerBytes: number, directions: number): number {
  const headers = zeros(8).map((_, link) => [link, ...zeros(headerBytes - 1)]);
  const ends = [0, 1].map(() => new Messenger(headers, headerBytes));
  for (const end of ends.slice(0, directions)) {
    headers.forEach((_, link) => end.send(link, new Uint8Array(100_000)));
  }
  const [one, other] = ends.map((end) => new C101(end, FULL_SPEED_MODE, T9000_LINK));
  const simulator = new Simulator();
  simulator.connect(one, 0, other, 0);
  const bytesBy = (microseconds: number): number => {
    simulator.run(microseconds * MICROSECOND);
    return ends[0].state.bytesReceived + ends[1].state.bytesReceived;
  };
  const before = bytesBy(1000);
  return (bytesBy(21_000) - before) / 20_000;
}

/** A packet goes in at link 0 and out at link 1, whose far end may be withholding credit. */
function throughSwitch(headerBytes: number, length: number, isBlocked: boolean) {
  const writes: RegisterWrite[] = [
    [0xff01, FULL_SPEED_MODE],
    [0x7f01, headerBytes - 1],
    [0x7f10, 0x1ffff],
    [0xff02, 2],
  ];
  const [simulator, chip, sender] = [new Simulator(), new C104(), adaptorWith(length)];
  const design = isBlocked ? { inputTokens: 0, outputTokens: 1 } : T9000_LINK;
  const receiver = new C101(new OnePacket([]), FULL_SPEED_MODE, design);
  simulator.connect(sender, 0, chip.configure(writes), 0);
  simulator.connect(chip, 1, receiver, 0);
  simulator.run();
  const latency = (receiver.driver.state.arrived?.from ?? NaN) - BYTE_TIME - STARTED;
  return { latency: latency / MICROSECOND, absorbed: sender.link.output.use.bytesSent };
}

function planOf(topology: Topology, nodes: number, hasLongHeaders = true): Plan {
  const plan = makePlan(nodeFiles, bareNetwork(topology, nodes, topology.kind));
  if (!hasLongHeaders) return plan;
  // Up to 256 labels are given one byte, and the published networks are taken to have used two.
  const widen = (writes: readonly RegisterWrite[]): RegisterWrite[] => [
    [0x7f01, 1],
    ...writes.map(([at, value]): RegisterWrite => [at, value | +((at & 0xe0ff) === 0x4001)]),
  ];
  return {
    ...plan,
    devices: plan.devices.map((device) => ({ ...device, writes: widen(device.writes) })),
    terminals: plan.terminals.map((one) => ({ ...one, header: [one.header[0], 0] })),
  };
}

function uniform(plan: Plan, load: number, more: Partial<Trial> = {}) {
  const trial = { packetBytes: 64, packets: 300, overhead: MACRAME_OVERHEAD, seed: 1, ...more };
  return measure(plan, { pattern: "uniform", load, ...trial });
}

/** Packets so long that buffers and routing time hardly count. Gives the time outputs are held. */
function crossbarUse(ports: number): number {
  const plan = planOf({ kind: "switch" }, ports, false);
  const trial = { packetBytes: 4096, packets: Math.round(12_000 / ports), overhead: 0 };
  const dataShare = (uniform(plan, 1, trial).throughput / ports) * BYTE_TIME * 1e-9;
  // An FCT takes 4 bits for every 80 of data, and so slows a packet while it holds an output.
  return dataShare / (1 - dataShare / 20);
}

function commonest(latencies: Float64Array): number {
  const counts: number[] = [];
  for (const latency of latencies) {
    const bin = Math.round(latency / MICROSECOND);
    counts[bin] = (counts[bin] ?? 0) + 1;
  }
  return counts.indexOf(Math.max(...counts.filter(Boolean)));
}

report("V1  bits in a packet of 1 + 32 bytes", packetBits(33), "334", 334, 334);
for (const h of [1, 2, 3]) {
  near(`V2  one way, MB/s, ${h}-byte header`, payloadRate(h, 1), 3200 / (324.5 + 10.5 * h), 1);
  near(`V3  both ways, MB/s, ${h}-byte header`, payloadRate(h, 2), 6400 / (345 + 21 * h), 1);
}
for (const h of [1, 2]) {
  const { latency } = throughSwitch(h, 8, false);
  report(`V4  C104 latency, µs, ${h}-byte header (set to this)`, latency, "0.7 to 1", 0.7, 1);
}
const { absorbed } = throughSwitch(1, 200, true);
report("V5  tokens held by a blocked path (set to this)", absorbed, "62 to 70", 62, 70);
for (const [ports, target] of Object.entries({ 2: 0.75, 4: 0.655, 8: 0.62, 32: 0.59 })) {
  const name = `V6  saturated crossbar, ${ports} ports`;
  report(name, crossbarUse(+ports), `${target} ± 0.01`, target - 0.01, target + 0.01);
}
const single = uniform(planOf({ kind: "switch" }, 32), 1, { overhead: 0, packets: 1000 });
// As in V2, a link's payload rate is that of packets back to back, one way: 664 bits for 64 bytes.
const share = single.throughput / (32 * 64 * (1e8 / 664));
report("V7  one C104, 64-byte packets, share of link rate", share, "0.57 to 0.66", 0.57, 0.66);
console.log(`    or ${single.accepted.toFixed(4)} of the rate of a link that is busy both ways`);

const clos = planOf({ kind: "clos" }, 256);
const adaptive = uniform(clos, 1).throughput;
near("V8  256-node Clos, saturated, GB/s (fitted)", adaptive / 1e9, 1.35, 10);
const latencyAt = (load: number): number => meanOf(uniform(clos, load).latencies) / MICROSECOND;
near("V9  its mean latency at 10% load, µs", latencyAt(0.1), 11, 15);
near("V9  its mean latency at 50% load, µs", latencyAt(0.5), 21, 35);
const fixed = uniform(planOf({ kind: "clos", routing: "fixed" }, 256), 1).throughput;
report("V10 gain of adaptive over fixed routes, %", 100 * (adaptive / fixed - 1), "5 to 30", 5, 30);
const { latencies } = uniform(planOf({ kind: "clos" }, 64), 0.5, { packets: 1000 });
near("V11 64-node Clos, commonest latency at 50% load, µs", commonest(latencies), 12, 20);

/** CERN's times in µs for 20 MHz Gamma parts, each with its tolerance, and that for 4 bytes. */
const MESSAGE_BYTES = [4, 64, 256, 1024];
const MESSAGE_TIMES = [
  ["V12 one way (fitted)", { nodes: 2, isOneWay: true }, [6.6, 16.9, 56.9, 216.9], 10, 25],
  ["V13 two ways, halved (fitted)", { nodes: 2 }, [4.9, 10.1, 33.6, 127.2], 20, 30],
  ["V14 all to all, 4 nodes", { nodes: 4 }, [17.2, 42.7, 146.9, 565.5], 25, 25],
  ["V15 all to all, 8 nodes", { nodes: 8 }, [38.5, 101.1, 368.3, 1427.6], 25, 25],
  ["V16 all to all, 16 nodes", { nodes: 16 }, [79.2, 228.4, 799.5, 3185.8], 30, 30],
] as const;
for (const [name, exchange, targets, percent, shortPercent] of MESSAGE_TIMES) {
  MESSAGE_BYTES.forEach((bytes, index) => {
    const time = roundTime({ ...exchange, bytes }) / (name.includes("halved") ? 2 : 1);
    near(`${name}, ${bytes} bytes, µs`, time, targets[index], index === 0 ? shortPercent : percent);
  });
}
