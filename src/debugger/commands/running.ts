/** Commands that move the target, forward or backward. */

import { hex } from "../../chip/words.js";
import { Motion } from "../motion.js";
import type { DebugSession } from "../session.js";
import type { TimeDirection, TargetPause } from "../target/target.js";
import { describeAgent, describePause, describeWrite } from "../views/pause.js";
import { readCount, readLocation, readPlace } from "./arguments.js";
import { expressionWords, required, type DebuggerCommand } from "./command.js";

type Move = (motion: Motion, session: DebugSession, text: string) => Promise<TargetPause>;
type Described = Omit<DebuggerCommand, "run">;

function moving(
  command: Described,
  move: Move,
  direction: TimeDirection = "forward",
): DebuggerCommand {
  return {
    needsStop: true,
    repeats: true,
    ...command,
    async run(session, text) {
      const before = session.sample();
      const pause = await session.move(() => move(new Motion(session, direction), session, text));
      session.before = before;
      session.choose(session.chip);
      session.print(...describePause(session, pause, direction === "forward"));
    },
  };
}

/** The command, and its `reverse-` twin. */
function bothWays(command: Described, backward: string, move: Move): DebuggerCommand[] {
  const name = `reverse-${command.name}`;
  const aliases = command.aliases?.map((alias) => `r${alias}`);
  const twin = { ...command, name, aliases, summary: backward };
  return [moving(command, move), moving(twin, move, "backward")];
}

function times(step: (motion: Motion) => Promise<TargetPause>): Move {
  return (motion, session, text) => {
    let left = readCount(session, text);
    return motion.repeat(
      () => step(motion),
      () => --left > 0,
    );
  };
}

const PAIRS = [
  bothWays(
    { name: "continue", aliases: ["c"], summary: "Run until something stops the program" },
    "Run backward to the last breakpoint or watchpoint",
    (motion) => motion.run(),
  ),
  bothWays(
    {
      name: "stepi",
      aliases: ["si"],
      takes: "[N]",
      summary: "Run N instructions of this node, in whichever process",
    },
    "Undo N instructions of this node",
    (motion, session, text) => motion.instructions(readCount(session, text)),
  ),
  bothWays(
    {
      name: "stepp",
      aliases: ["sp"],
      takes: "[N]",
      summary: "Run N instructions of this process, however long it waits",
    },
    "Undo N instructions of this process. A waiting process goes back to before its wait",
    times((motion) => motion.process()),
  ),
  bothWays(
    { name: "nexti", aliases: ["ni"], takes: "[N]", summary: "As stepp, but step over calls" },
    "As reverse-stepp, but step over calls",
    times((motion) => motion.over()),
  ),
  bothWays(
    {
      name: "step",
      aliases: ["s"],
      takes: "[N]",
      summary: "Run N source lines of this process, or instructions if it has no source",
    },
    "Undo N source lines of this process",
    times((motion) => motion.line(() => motion.process())),
  ),
  bothWays(
    { name: "next", aliases: ["n"], takes: "[N]", summary: "As step, but step over calls" },
    "As reverse-step, but step over calls",
    times((motion) => motion.line(() => motion.over())),
  ),
  bothWays(
    { name: "finish", aliases: ["f"], summary: "Run until this procedure returns" },
    "Go back to the call of this procedure",
    (motion) => motion.out(),
  ),
];

export const FORWARD: readonly DebuggerCommand[] = [
  moving(
    {
      name: "run",
      aliases: ["r"],
      summary: "Go back to the start, and continue from there",
      repeats: false,
    },
    async (motion, { target }) => {
      const pause = await target.run("backward", []);
      return pause.reason === "start" ? motion.run() : pause;
    },
  ),
  ...PAIRS.map(([forward]) => forward),
  moving(
    { name: "stepg", aliases: ["sg"], takes: "[N]", summary: "Run N groups of a T9000's pipeline" },
    times((motion) => motion.group()),
  ),
  moving(
    {
      name: "advance",
      aliases: ["until"],
      takes: "LOCATION",
      summary: "Run until this node comes to a place",
      words: expressionWords,
    },
    (motion, session, text) => {
      required(text, "a label, a line or *ADDRESS");
      const addresses = readLocation(session, session.chip, text);
      return motion.runTo(addresses.map((address) => ({ kind: "address", address })));
    },
  ),
];

export const BACKWARD: readonly DebuggerCommand[] = [
  ...PAIRS.map(([, backward]) => backward),
  moving(
    {
      name: "goto",
      takes: "CYCLE",
      summary: "Go forward or back to a cycle of this node",
      example: "goto $cycles - 1000",
      repeats: false,
    },
    (_, session, text) => {
      const cycle = readCount(session, required(text, "a cycle"), 0);
      return session.target.goToCycle(session.chip.index, cycle);
    },
  ),
  {
    name: "who",
    aliases: ["last-write"],
    takes: "PLACE[, BYTES]",
    summary: "Show which instruction last wrote a word, and when",
    example: "who $w[2]",
    needsStop: true,
    words: expressionWords,
    async run(session, text) {
      const { address, bytes } = readPlace(session, text);
      const { target, chip } = session;
      const hit = await session.move(() => target.lastWrite(chip.index, address, bytes));
      if (!hit && session.isInterrupted) return session.print("Interrupted.");
      if (!hit)
        return session.print(`Nothing has written ${hex(address)} as far back as history goes.`);
      session.print(
        `${hex(address)} was last written at cycle ${hit.cycle} by ${describeAgent(session, hit)}.`,
        describeWrite(session, hit, true),
      );
    },
  },
];
