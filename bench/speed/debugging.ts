import assert from "node:assert/strict";
import { join } from "node:path";
import { openTarget, type DebugTarget } from "../../src/debugger/target/debug-target.js";
import { MEGABYTE } from "../../src/base/size.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { nodePlatform } from "../../src/platform/node-platform.js";
import { runFile, type RunOptions } from "../../src/index.js";
import { prepare, PROGRAMS, SAMPLES } from "../corpus.js";
import { median, printRow, times, type Study } from "./study.js";

const BILLION = 1e9;
/** Well within what each worker of the farm runs. */
const WORKER_INSTRUCTIONS = 1e7;
const STEPS_BACK = 21;
const TICK_MILLISECONDS = 5;

interface Subject {
  readonly name: string;
  readonly file: string;
  readonly settings: RunOptions;
}

/** In milliseconds. */
interface Taken {
  readonly processor: number;
  readonly wall: number;
}

async function time(work: () => Promise<unknown>): Promise<Taken> {
  const [usage, start] = [process.cpuUsage(), performance.now()];
  await work();
  const { user, system } = process.cpuUsage(usage);
  return { processor: (user + system) / 1000, wall: performance.now() - start };
}

function open({ file, settings }: Subject): Promise<DebugTarget> {
  return openTarget(
    file,
    settings,
    nodePlatform(new MemoryConsole(Buffer.from(settings.stdin ?? ""))),
  );
}

/** With a breakpoint at the first instruction. Other code may later be loaded there. */
async function continueToEnd(target: DebugTarget): Promise<void> {
  const address = target.nodes[0].machine.cpu.iptr;
  await target.run("forward", [{ kind: "address", address, when: () => false }]);
}

async function compareSpeeds(subject: Subject, rounds: number): Promise<void> {
  const [plain, debugged]: number[][] = [[], []];
  let historyBytes = 0;
  // The first round is not counted, since whichever goes first warms the host for the other.
  for (let round = 0; round <= rounds; round++) {
    let hash = "";
    const run = async () => (hash = (await runFile(subject.file, subject.settings)).stateHash);
    const debug = async () => {
      const target = await open(subject);
      await continueToEnd(target);
      assert.equal(target.system.stateHash(), hash);
      historyBytes = target.executor.history.bytes;
      target.close();
    };
    plain.push((await time(run)).processor / 1000);
    debugged.push((await time(debug)).processor / 1000);
  }
  const seconds = [median(plain.slice(1)), median(debugged.slice(1))];
  const cells = [...seconds.map((each) => each.toFixed(2)), times(seconds[0] / seconds[1])];
  printRow(subject.name, ...cells, (historyBytes / MEGABYTE).toFixed(0));
}

async function timeStepsBack(subject: Subject, node: number, instructions: number): Promise<void> {
  const target = await open(subject);
  let [lastTick, longestSilence] = [performance.now(), 0];
  const timer = setInterval(() => {
    longestSilence = Math.max(longestSilence, performance.now() - lastTick);
    lastTick = performance.now();
  }, TICK_MILLISECONDS);
  assert.equal((await target.step(node, instructions)).reason, "arrived");
  clearInterval(timer);
  const steps: Taken[] = [];
  for (let step = 0; step < STEPS_BACK; step++) steps.push(await time(() => target.step(node, -1)));
  const half = await time(() => target.step(node, -instructions / 2));
  const print = (name: string, choose: (clock: keyof Taken) => number): void =>
    printRow(name, choose("processor").toFixed(0), choose("wall").toFixed(0));
  console.log(
    `\nAfter ${instructions / 1e6} million instructions on node ${node} of ${subject.name}, in ms:`,
  );
  printRow("", "processor", "wall clock");
  print("the first step back", (clock) => steps[0][clock]);
  print("a step back, median", (clock) => median(steps.map((step) => step[clock])));
  print("a step back, worst", (clock) => Math.max(...steps.map((step) => step[clock])));
  print("half of the way back", (clock) => half[clock]);
  printRow("longest that keys waited", "", longestSilence.toFixed(0));
  target.close();
}

export const debugging: Study = {
  name: "debugging",
  title: "`continue` with a breakpoint and history, beside `run`, in processor seconds",
  async run({ corpus, scratch, rounds }) {
    const settings = { root: scratch, date: "1994-04-11" };
    const fromCorpus = (name: string): Subject => {
      const program = PROGRAMS.filter((each) => each.name === name)[0];
      const { file, args, stdin } = prepare(corpus, program, scratch);
      return { name, file: join(scratch, file), settings: { ...settings, args, stdin } };
    };
    const kernel = { name: "kernel", file: join(SAMPLES, "kernel.lku"), settings };
    const farm = {
      name: "a farm of 16 T9000s",
      file: join(SAMPLES, "../networks/farm.yaml"),
      settings: { ...settings, workers: 1 },
    };
    printRow("", "run", "continue", "speed", "history, MB");
    for (const subject of [kernel, fromCorpus("rayshade-16x24"), farm]) {
      await compareSpeeds(subject, rounds);
    }
    await timeStepsBack(fromCorpus("rayshade-40x60"), 0, BILLION);
    await timeStepsBack(farm, 1, WORKER_INSTRUCTIONS);
  },
};
