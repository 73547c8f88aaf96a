/** After Stop, Reset 3 and Run, a debugging kernel finds a static system (§8.5.4). */
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { Command } from "../../src/control/protocol.js";
import { boardOf, BUFFER, MACROS } from "../links/reset-support.js";

const FLAG = BUFFER + 64;
const KERNEL = BUFFER + 4096;
const WDESC = BUFFER - 256;
const LINK1_OUTPUT = 0x80000004 | 0;
const LINK1_INPUT = 0x80000014 | 0;
const EVENT0_INPUT = 0x80000020 | 0;

const ALT = `alt; mint; ldnlp 5; ldc 1; enbc; altwt`;

/** Stop comes at 20 ms, and Reset 3 and Run at 40 ms. The process sets a flag if it is woken. */
function analysed(waits: string, classic: string, kernel = "") {
  const nodes = {
    a: { source: `output 1, 0; ${waits}; ldc 1; ldc ${FLAG}; stnl 0` },
    b: { cpu: "t805", source: `input 1, 1, 200; ${classic}` },
  };
  const { board, exchange, machine, text } = boardOf(nodes, ["a.link[1] <-> b.link[1]"]);
  const { control, memory, peripherals } = machine("a");
  const event = peripherals.attachEvent(0);
  exchange();
  control.obey(Command.Stop, []);
  board.guest.wake();
  event.drive(true);
  exchange();
  control.obey(Command.Reset, [3]);
  // The write to a link's register has the VCP look for work.
  const source = `${MACROS} ldc #8101; ldconf; ldc #8101; stconf; ${kernel}; stopp`;
  memory.write(KERNEL, assemble(source).code);
  control.obey(Command.Run, [KERNEL - 256, KERNEL]);
  board.guest.wake();
  exchange([], 40_000);
  return { memory, text };
}

describe.each([
  { when: "after Stop", delay: 30_000 },
  { when: "after Run", delay: 50_000 },
])("a stopped process whose far end is ready $when", ({ delay }) => {
  describe.each([
    { waits: "input 1, 1, 0", classic: `output 1, "A"`, channel: LINK1_INPUT },
    { waits: ALT, classic: `output 1, "A"`, channel: LINK1_INPUT },
    { waits: `output 1, "AB"`, classic: "input 1, 2, 0", channel: LINK1_OUTPUT },
  ])("at $waits", ({ waits, classic, channel }) => {
    const run = () => analysed(waits, `delay ${delay}; ${classic}`).memory;

    it("does not run under the kernel", () => {
      expect(run().loadWord(FLAG)).toBe(0);
    });

    it("stays in its channel word", () => {
      expect(run().loadWord(channel)).toBe(WDESC);
    });
  });
});

it("leaves a process that waits on an event", () => {
  const { memory } = analysed(`ldlp 0; ldc ${EVENT0_INPUT}; ldc 0; in`, "");
  expect(memory.loadWord(EVENT0_INPUT)).toBe(WDESC);
});

it("lets the kernel use the byte stream", () => {
  const kernel = `output 1, "?"; input 1, 2, 8`;
  const { text } = analysed("input 1, 1, 0", `input 1, 1, 0; output 1, "ok"`, kernel);
  expect(text("a", 8)).toBe("ok");
});
