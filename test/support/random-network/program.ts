/** The program of one node of a random network. The names are common.inc's. */
import type { Dice } from "./dice.js";
import { randomMishap, randomWork, sharedByte, sleep, ticks, type Context } from "./work.js";

/** What the two ends of a channel agree on. */
export interface Protocol {
  /** Of the messages that are sent in each round. */
  readonly lengths: readonly number[];
  /** Whether they go from one node's code into the other's. */
  readonly isCode: boolean;
  /** Whether they go by `vout` and `vin`. */
  readonly isVariable: boolean;
}

export interface ChannelEnd extends Protocol {
  readonly name: string;
  readonly isInput: boolean;
}

export interface NodeDesign {
  readonly isT9000: boolean;
  readonly hasFpu: boolean;
  readonly ends: readonly ChannelEnd[];
  /** For how long the network is to run. */
  readonly microseconds: number;
  /** Whether every process stops in the end. */
  readonly isFinite: boolean;
  /** Whether the node with the `id` of 0 runs this program. It then has the host. */
  readonly isRoot: boolean;
  readonly exits: boolean;
}

/** An end, with its place in CHANNELS. */
type Port = ChannelEnd & { readonly index: number };

const WORKSPACE_BYTES = 768;
const MISHAP_CHANCE = 0.1;

/** Leaves a message's address in Areg. */
function bufferFor({ dice }: Context, { isCode }: Port, length: number): string {
  if (isCode) return `ldc patch + ${dice.below(48 - length)}`;
  return dice.pick([
    "ldlp buffer",
    `ldlp buffer; adc ${dice.below(4)}`,
    `ldc ${sharedByte(dice, length)}`,
    `ldc ${sharedByte(dice, length)}`,
    `ldc DATA + ${256 * dice.between(1, 4) - dice.below(length + 1)}`,
    length <= 4 ? "ldlp check" : "ldlp buffer",
  ]);
}

function transfer(context: Context, port: Port, length: number): string {
  const { index, isInput, isCode, isVariable } = port;
  const address = bufferFor(context, port, length);
  const operands = `${address}; channel ${index}; ldc ${length}`;
  if (isInput) {
    const input = isVariable ? "vin; ldcnt; mix" : "in";
    return `${operands}; ${input}; ${isCode ? "call patched" : `${address}; lb`}; mix`;
  }
  const shortForm = { 1: "outbyte", 4: "outword" }[length];
  if (shortForm && !isCode && !isVariable && context.dice.chance(0.5)) {
    return `channel ${index}; ldl check; ${shortForm}`;
  }
  const fill = isCode ? "" : `ldl check; ${address}; sb; `;
  return `${fill}${operands}; ${isVariable ? "vout" : "out"}`;
}

function round(context: Context, port: Port): string {
  return port.lengths.map((length) => transfer(context, port, length)).join("\n");
}

/** Without this, a busy process keeps the others waiting for a whole timeslice. */
const perhapsYield = (dice: Dice): string => (dice.chance(0.7) ? "yield" : "");

/** Takes a round of messages from whichever input is ready. */
function alternation(context: Context, inputs: readonly Port[]): string {
  const { dice, isHigh } = context;
  const [again, chosen, other, done] = [0, 1, 2, 3].map(() => context.label());
  const branches = inputs.map(() => context.label());
  const guard = dice.pick(["none", "timer", "timer", "skip", "poll"] as const);
  const lines = [`${again}:`];
  if (guard === "timer") lines.push(`ldtimer; adc ${ticks(context, 200)}; stl deadline; talt`);
  else lines.push("alt");
  lines.push(...inputs.map(({ index }) => `channel ${index}; ldc 1; enbc`));
  if (guard === "timer") lines.push("ldl deadline; ldc 1; enbt; taltwt");
  else lines.push(guard === "none" ? "altwt" : "ldc 1; enbs; altwt");
  lines.push(
    ...inputs.map(
      ({ index }, n) => `channel ${index}; ldc 1; ldc ${branches[n]} - ${chosen}; disc`,
    ),
  );
  if (guard === "timer") lines.push(`ldl deadline; ldc 1; ldc ${other} - ${chosen}; dist`);
  else if (guard !== "none") lines.push(`ldc 1; ldc ${other} - ${chosen}; diss`);
  lines.push(`altend\n${chosen}:`);
  lines.push(...inputs.map((port, n) => `${branches[n]}: ${round(context, port)}; j ${done}`));
  lines.push(`${other}: ldc 1; mix`);
  if (guard === "skip") lines.push(isHigh ? sleep(context, 100) : randomWork(context));
  if (guard === "poll") lines.push(isHigh ? sleep(context, 20) : perhapsYield(dice), `j ${again}`);
  return [...lines, `${done}:`].join("\n");
}

/** The body of a process's loop. With no channels, it only computes. */
function steps(context: Context, ports: readonly Port[]): string[] {
  const { dice } = context;
  const inputs = ports.filter(({ isInput }) => isInput);
  const outputs = ports.filter(({ isInput }) => !isInput).map((port) => round(context, port));
  const work = dice.several(ports.length > 0 ? 0 : 1, 3, () => randomWork(context));
  if (context.isHigh && (inputs.length === 0 || dice.chance(0.3))) work.push(sleep(context, 300));
  if (inputs.length === 0) return [...work, ...outputs];
  const isPlain = inputs.length === 1 && dice.chance(0.5);
  const input = isPlain ? round(context, inputs[0]) : alternation(context, inputs);
  return dice.chance(0.4) ? [input, ...work, ...outputs] : [...outputs, ...work, input];
}

function processBody(context: Context, ports: readonly Port[], isFinite: boolean): string {
  const again = context.label();
  const rounds = isFinite ? context.dice.size(6) : 1e6;
  return [
    `count outer, ${rounds}\n${again}:`,
    ...steps(context, ports),
    perhapsYield(context.dice),
    `ldl check; call note; mix; ldlp outer; lend ${again}; stopp`,
  ].join("\n");
}

/** Shares a node's channels among its processes. Most have one, and a few have none. */
function share(dice: Dice, ports: readonly Port[]): Port[][] {
  const groups: Port[][] = [];
  for (const port of ports) {
    if (groups.length > 0 && dice.chance(0.25)) dice.pick(groups).push(port);
    else groups.push([port]);
  }
  return [...groups, ...dice.several(0, 2, (): Port[] => [])];
}

/** The root's first process prints the node's checksum now and then. */
function reporter(context: Context, { microseconds, exits }: NodeDesign): string {
  const reports = context.dice.between(1, 3);
  const pause = Math.floor((0.6 * microseconds) / reports / 64);
  return `ldl id; cj report; stopp
    .include "host.inc"
    report: ajw -4; count inner, ${reports}
    @again: ldtimer; adc ${pause}; tin; ldc 0; call note; call print_hex; ldlp inner; lend @again
    ${exits ? "ajw 4; ret" : "stopp"}`;
}

export function randomProgram(dice: Dice, design: NodeDesign): string {
  const { isT9000, hasFpu, ends, isFinite, microseconds } = design;
  let labels = 0;
  const label = (): string => `L${labels++}`;
  const contextAt = (isHigh: boolean, scale = 1): Context => {
    return { dice, isT9000, hasFpu, isHigh, scale, channels: ends.length, label };
  };
  const ports = ends.map((end, index) => ({ ...end, index }));
  const highShare = dice.pick([0.2, 0.5, 0.9]);
  const processes = share(dice, ports).map((group) => {
    const isHigh = dice.chance(group.length > 0 ? highShare : 0.2);
    const scales = isHigh || group.length > 0 ? [0.01, 0.01, 0.1, isHigh ? 0.1 : 1] : [0.1, 1];
    const context = contextAt(isHigh, dice.pick(scales));
    return { isHigh, body: processBody(context, group, isFinite) };
  });
  if (dice.chance(MISHAP_CHANCE)) {
    const context = contextAt(dice.chance(0.5));
    const delay = Math.floor(dice.below(microseconds) / (context.isHigh ? 1 : 64));
    const body = `ldtimer; adc ${delay}; tin; ${randomWork(context)}\n${randomMishap(context)}`;
    processes.push({ isHigh: context.isHigh, body: `${body}\nstopp` });
  }
  // Each Wptr is near the edge of a line, so that frames and buffers lie across it.
  const spawns = processes.map(({ isHigh }, n) => {
    const wptr = WORKSPACE_BYTES * n + 256 + 4 * dice.between(-12, 12);
    return `spawn WORKSPACES + ${wptr}, process${n}, ${isHigh ? 0 : 1}`;
  });
  return [
    '.include "common.inc"',
    ".param value id",
    ...ends.map(({ name, isInput }) => `.param ${isInput ? "input" : "output"} ${name}`),
    ...processes.map(({ body }, n) => `process${n}:\n${body}`),
    "main:",
    ...ports.map(({ name, index }) => `ldl ${name}; ldc CHANNELS; stnl ${index}`),
    ...spawns,
    design.isRoot ? reporter(contextAt(false), design) : "stopp",
  ].join("\n");
}
