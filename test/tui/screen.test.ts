import { render } from "ink-testing-library";
import { createElement } from "react";
import { stripVTControlCharacters } from "node:util";
import { expect, it, onTestFinished, vi } from "vitest";
import { spansOf } from "../../src/debugger/line.js";
import { Controls } from "../../src/tui/controls.js";
import { GuestTerminal } from "../../src/tui/guest-terminal.js";
import { layOut } from "../../src/tui/layout.js";
import { Screen } from "../../src/tui/screen.js";
import { scratch } from "../support/scratch.js";
import { open } from "../debugger/support.js";

const [UP, ESCAPE, CTRL_C] = ["\x1B[A", "\x1B", "\x03"];

async function show(file: string, size = { width: 80, height: 24 }) {
  const terminal = new GuestTerminal();
  const controls = new Controls(await open(file, {}, terminal), terminal);
  const screen = createElement(Screen, { controls, hasColour: false, measure: () => size });
  const { stdin, stdout, lastFrame, rerender, unmount } = render(createElement("ink-box"));
  Object.defineProperty(stdout, "columns", { get: () => size.width });
  rerender(screen);
  onTestFinished(async () => {
    controls.end();
    await controls.finished;
    unmount();
  });
  const frame = () => stripVTControlCharacters(lastFrame());
  /** Types, and waits for the screen to show something. */
  const type = async (keys: string, shown: string | RegExp) => {
    await new Promise(setImmediate);
    stdin.write(keys);
    await vi.waitFor(() => expect(frame()).toMatch(shown), { timeout: 20_000, interval: 10 });
  };
  const resize = (width: number, height: number) => {
    Object.assign(size, { width, height });
    stdout.emit("resize");
  };
  const expectFits = () => {
    const rows = frame().split("\n");
    expect(rows).toHaveLength(size.height);
    expect(Math.max(...rows.map((row) => row.length))).toBe(size.width);
  };
  return { controls, type, frame, resize, expectFits };
}

const source = (text: string) => scratch({ "a.tasm": text })("a.tasm");

it("steps by single keys at 80×24, and marks what changed", async () => {
  const { type, frame, expectFits } = await show(source("main: ldc 5\nldc 6\nstl 1\nret"));
  await type("s", /Areg +#00000005\* 5/);
  expect(frame()).toMatch(/> 2 ldc 6/);
  await type("s", /Breg +#00000005\* 5/);
  await type("4s", /\$w\[1\] +#00000006\* 6/);
  await type("SSb", /\*> 2 ldc 6/);
  await type("v", /Disassembly[^]*\*> #\w+ +│ ldc 6/);
  expect(frame()).toContain("c/C continue");
  expectFits();
});

it("has a command line with completion, history and helpful errors", async () => {
  const { type } = await show("programs/philosophers.tasm");
  await type(":tbr\tdiner@m\t", "> tbreak diner@meal");
  await type("\r", "Breakpoint 1: diner@meal");
  await type("contnue\r", 'Did you mean "continue"?');
  await type(UP + UP, /\n> tbreak diner@meal *\nEsc/);
  await type("\x15help\r", /PgDn: \d+ more/);
  await type("\x1B[6~", "watch ");
  await type(ESCAPE, "Registers");
});

it("uses the room it is given, through a resize", async () => {
  const { type, frame, resize, expectFits } = await show("programs/networks/deadlock.yaml");
  await type("c", "A ring of waits");
  expectFits();
  for (const [digit, shown] of [
    "waits to input",
    "needs right",
    "Wptr #",
    "$w[0]",
    "0000",
    "groups so far",
    "waits on hear",
    "right.1",
    "12 and 12",
  ].entries()) {
    await type(
      String(digit + 1),
      new RegExp(`9 Console[^]*${shown.replace(/[$[\]]/g, "\\$&")}[^]*Commands`),
    );
    expectFits();
  }
  resize(160, 50);
  await type("2", "Disassembly");
  for (const title of ["euclid.tasm", "Processes", "Workspace", "Nodes", "Console"])
    expect(frame()).toContain(`─ ${title} ─`);
  expectFits();
  await type("]", /^ right /);
  resize(40, 10);
  await type("1", "needs 60×16");
});

it("answers keys while the guest runs", async () => {
  const { type, controls } = await show(source("spin: ldl 1; adc 1; ldc 255; and; stl 1; j spin"));
  await type("c", "Space stop");
  await type("5", /5 Memory[^]*#8000\w+ \w{8} /);
  await type(":print 6 * 7\r", "42 (#0000002A)");
  await type(CTRL_C, "Interrupted.");
  await type("quit\r", "> quit");
  await controls.finished;
});

it("gives the guest a console", async () => {
  const { type } = await show("programs/reverse.tasm");
  await type("c", "wants input");
  await type("iabx\x7Fc\r", /abc *\ncba/);
  await type("\r", "exited with 0");
});

it("keeps a guest's control codes out of the screen", async () => {
  const text = String.raw`one\e[2J\e[1;1H\e]0;title\x07two\x07\x0E\e(0\nxxxx\rthree\x08\x08EE\xC2\x9B\n`;
  const { type, frame, expectFits } = await show(
    source(`.include "host.inc"\nprint "${text}"; ret`),
  );
  await type("9c", "exited with 0");
  expect(frame()).toMatch(/\nonetwo *\nthrEE *\n/);
  expectFits();
});

it("shows the whole of an answer that just fits, and no pane twice", async () => {
  const { type, frame, resize } = await show(source("main: ldc 5\nhere: ldc 6\nret"));
  await type(":break here\rcontinue\r", /Commands ─+\nBreakpoint 1: .*\nCycle .*\n\*> 2 here/);
  await type(ESCAPE, "c/C continue");
  resize(160, 50);
  await type("6", "─ Waits ─");
  expect(frame().match(/groups so far/g)).toHaveLength(1);
});

it("opens a network a key away from its program", async () => {
  const { type } = await show("programs/networks/deadlock.yaml");
  await type("1", "Press n for the program's first line");
  await type("n", /left, cycle .*\((euclid.tasm|host.inc):\d+\)/);
});

it("shows every key's hint whole, at any width", async () => {
  const { controls } = await show(source("ret"));
  for (let width = 80; width <= 160; width++) {
    const [{ lines }] = layOut(controls, { width, height: 24 }).at(-1).cells;
    const lengths = lines.map((line) =>
      spansOf(line).reduce((sum, { text }) => sum + text.length, 0),
    );
    expect(lines.length, `${width}`).toBeLessThanOrEqual(2);
    expect(Math.max(...lengths), `${width}`).toBeLessThanOrEqual(width);
  }
});
