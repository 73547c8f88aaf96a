/** Takes over this process's terminal for the screen, and gives it back however that ends. */

import { render } from "ink";
import { createElement } from "react";
import type { DebugSession } from "../debugger/session.js";
import { Controls } from "./controls.js";
import type { GuestTerminal } from "./guest-terminal.js";
import { Painter } from "./painter.js";
import { Screen } from "./screen.js";

export async function showScreen(
  session: DebugSession,
  terminal: GuestTerminal,
  firstCommands: readonly string[],
  ended: AbortSignal,
): Promise<void> {
  if (ended.aborted) return;
  const controls = new Controls(session, terminal);
  ended.addEventListener("abort", () => controls.end());
  // A terminal that has been closed can be neither read nor written.
  for (const stream of [process.stdin, process.stdout]) stream.on("error", () => controls.end());
  const painter = new Painter(process.stdout);
  try {
    const measure = () => ({ width: painter.columns, height: painter.rows });
    const screen = createElement(Screen, { controls, measure, hasColour: !process.env.NO_COLOR });
    // With `debug`, ink writes each frame whole, and nothing else.
    const stdout = painter as unknown as NodeJS.WriteStream;
    const ink = render(screen, {
      stdout,
      debug: true,
      exitOnCtrlC: false,
      patchConsole: false,
      onRender: ({ renderTime }) => (controls.frameMilliseconds = renderTime),
    });
    for (const line of firstCommands) controls.submit(line);
    await Promise.race([controls.finished, ink.waitUntilExit()]).finally(() => ink.unmount());
  } finally {
    session.end();
    painter.restore();
  }
}
