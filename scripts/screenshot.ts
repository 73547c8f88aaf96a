/** `npx tsx scripts/screenshot.ts` draws the debugger's screen at a deadlock, as docs/debugger.svg. */
import { writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { createElement } from "react";
import { nodeHost, nodePlatform } from "../src/platform/node-platform.js";
import { Controls } from "../src/tui/controls.js";
import { GuestTerminal } from "../src/tui/guest-terminal.js";
import { DebugSession } from "../src/debugger/session.js";
import { openTarget } from "../src/debugger/target/debug-target.js";

const SIZE = { width: 152, height: 46 };
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 17, 12];
const [PAPER, INK] = ["#15181e", "#d8dee9"];
const COLOURS: Partial<Record<number, string>> = {
  31: "#ff7b72",
  32: "#7ee787",
  33: "#f2cc60",
  36: "#79c0ff",
};
const PLAIN = { colour: INK, isBold: false, isDim: false, isInverse: false };
const CHANGES: Partial<Record<number, Partial<typeof PLAIN>>> = {
  0: PLAIN,
  1: { isBold: true },
  2: { isDim: true },
  7: { isInverse: true },
  22: { isBold: false, isDim: false },
  27: { isInverse: false },
  39: { colour: INK },
};

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Each run is stretched to its cells, so that columns line up in any font. */
function draw(text: string, column: number, row: number, style: typeof PLAIN): string {
  const x = (at: number) => (MARGIN + at * CELL_WIDTH).toFixed(1);
  const width = (run: string) => (run.length * CELL_WIDTH).toFixed(1);
  const top = MARGIN + row * CELL_HEIGHT;
  const look = `fill="${style.isInverse ? PAPER : style.colour}"${style.isBold ? ' font-weight="bold"' : ""}${style.isDim ? ' opacity=".55"' : ""}`;
  const runs = [...text.matchAll(/\S+( \S+)*/g)].map(
    ({ 0: run, index }) =>
      `<text x="${x(column + index)}" y="${top + 13}" textLength="${width(run)}" lengthAdjust="spacingAndGlyphs" ${look}>${escaped(run)}</text>`,
  );
  const back = `<rect x="${x(column)}" y="${top}" width="${width(text)}" height="${CELL_HEIGHT}" fill="${style.colour}"/>`;
  return (style.isInverse && text !== "" ? back : "") + runs.join("");
}

/** What ink sends to a terminal, colours and all. */
async function capture(): Promise<string> {
  // ink looks for colour as it loads.
  process.env.FORCE_COLOR = "1";
  const { render } = await import("ink-testing-library");
  const { Screen } = await import("../src/tui/screen.js");
  const terminal = new GuestTerminal();
  const target = await openTarget("programs/networks/deadlock.yaml", {}, nodePlatform(terminal));
  const controls = new Controls(new DebugSession(target, nodeHost), terminal);
  const { stdout, rerender, lastFrame, unmount } = render(createElement("ink-box"));
  Object.defineProperty(stdout, "columns", { get: () => SIZE.width });
  rerender(createElement(Screen, { controls, hasColour: true, measure: () => SIZE }));
  for (const key of "8c") controls.press(key);
  while (!lastFrame()?.includes("Deadlock")) await setTimeout(50);
  const frame = lastFrame() ?? "";
  unmount();
  return frame;
}

let style = PLAIN;
const rows = (await capture()).split("\n").map((line, row) => {
  let [drawn, column] = ["", 0];
  for (const [index, piece] of line.split("\x1B[").entries()) {
    const end = index === 0 ? -1 : piece.indexOf("m");
    for (const code of index === 0 ? [] : piece.slice(0, end).split(";").map(Number)) {
      style = { ...style, colour: COLOURS[code] ?? style.colour, ...CHANGES[code] };
    }
    drawn += draw(piece.slice(end + 1), column, row, style);
    column += piece.length - end - 1;
  }
  return drawn;
});
const width = Math.ceil(SIZE.width * CELL_WIDTH) + 2 * MARGIN;
const height = SIZE.height * CELL_HEIGHT + 2 * MARGIN;
writeFileSync(
  "docs/debugger.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14">
<rect width="${width}" height="${height}" rx="8" fill="${PAPER}"/>
${rows.join("\n")}
</svg>
`,
);
