/** Draws the layout with ink, and passes keys to the controls. */

import { Box, Text, useInput, useStdout, type Key, type TextProps } from "ink";
import { createElement, useEffect, useReducer, type ReactElement } from "react";
import { spansOf, type Line, type Tone } from "../debugger/line.js";
import type { Controls } from "./controls.js";
import { layOut, type Band, type Size } from "./layout.js";

const GATHER_MILLISECONDS = 5;

const STYLES: Record<Tone, TextProps> = {
  dim: { dimColor: true },
  name: { color: "cyan" },
  current: { color: "green", bold: true },
  changed: { color: "yellow", bold: true },
  good: { color: "green" },
  bad: { color: "red", bold: true },
  key: { color: "yellow", bold: true },
  cursor: { inverse: true },
};

const KEY_NAMES: Partial<Record<keyof Key, string>> = {
  upArrow: "up",
  downArrow: "down",
  leftArrow: "left",
  rightArrow: "right",
  pageUp: "pageup",
  pageDown: "pagedown",
  home: "home",
  end: "end",
  backspace: "backspace",
  // ink takes the code that most terminals send for Backspace to be Delete.
  delete: "backspace",
  escape: "escape",
  tab: "tab",
  return: "enter",
};

const CONTROL_NAMES: Partial<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7F": "backspace",
};

/** Pasted text, and keys typed quickly, come as one input. */
function keysOf(input: string, key: Key): string[] {
  const named = Object.entries(KEY_NAMES).find(([flag]) => key[flag as keyof Key]);
  if (named) return [named[1]];
  if (key.ctrl) return [`^${input}`];
  const nameOf = (character: string) =>
    CONTROL_NAMES[character] ??
    (character < " " ? `^${String.fromCharCode(character.charCodeAt(0) | 0x60)}` : character);
  // A key that follows Escape at once looks like Meta and that key.
  return [...(key.meta ? ["escape"] : []), ...[...input].map(nameOf)];
}

function drawLine(line: Line, hasColour: boolean): ReactElement {
  const spans = spansOf(line).map(({ text, tone }) => {
    if (!tone || text === "") return text;
    const style = hasColour ? STYLES[tone] : { ...STYLES[tone], color: undefined };
    return createElement(Text, style, text);
  });
  const row = createElement(Text, { wrap: "truncate-end" }, ...spans);
  return createElement(Box, { height: 1, flexShrink: 0 }, row);
}

function drawBand({ height, cells }: Band, hasColour: boolean): ReactElement {
  const divider = createElement(Text, STYLES.dim, `┬${"\n│".repeat(height - 1)}`);
  const boxes = cells.flatMap(({ width, lines }, index) => {
    const rows = lines.slice(0, height).map((line) => drawLine(line, hasColour));
    const box = createElement(Box, { width, flexShrink: 0, flexDirection: "column" }, ...rows);
    return index > 0 ? [divider, box] : [box];
  });
  return createElement(Box, { height, flexShrink: 0 }, ...boxes);
}

interface ScreenProps {
  readonly controls: Controls;
  readonly hasColour: boolean;
  /** The terminal's size, as it is now. */
  measure(): Size;
}

export function Screen({ controls, hasColour, measure }: ScreenProps): ReactElement {
  const [, redraw] = useReducer((frames: number) => frames + 1, 0);
  const { stdout } = useStdout();
  useEffect(() => {
    let timer: NodeJS.Timeout | undefined;
    // Keys that come together are drawn together.
    controls.onChange = () => {
      timer ??= setTimeout(() => {
        timer = undefined;
        redraw();
      }, GATHER_MILLISECONDS);
    };
    stdout.on("resize", redraw);
    redraw();
    return () => {
      clearTimeout(timer);
      controls.onChange = () => {};
      stdout.off("resize", redraw);
    };
  }, [controls, stdout]);
  useInput((input, key) => keysOf(input, key).forEach((name) => controls.press(name)));

  const size = measure();
  const bands = layOut(controls, size).map((band) => drawBand(band, hasColour));
  return createElement(Box, { flexDirection: "column", width: size.width }, ...bands);
}
