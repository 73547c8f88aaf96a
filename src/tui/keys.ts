/** The single keys, which give the hints on the screen and its help. */

import type { Controls } from "./controls.js";

export interface Binding {
  readonly keys: readonly string[];
  /** For the foot of the screen. Without one, only the help has it. */
  readonly hint?: string;
  readonly help: string;
  /** `index` says which of the keys it was. */
  act(controls: Controls, index: number): void;
}

/** The capital goes backward. */
function stepping(key: string, hint: string, command: string): Binding {
  return {
    keys: [key, key.toUpperCase()],
    hint,
    help: `${command}; reverse-${command}`,
    act: (controls, index) => controls.shortcut(index === 0 ? command : `reverse-${command}`),
  };
}

const sign = (index: number) => (index === 0 ? -1 : 1);

export const BINDINGS: readonly Binding[] = [
  stepping("s", "step", "stepi"),
  stepping("n", "next", "next"),
  stepping("p", "process", "stepp"),
  stepping("f", "finish", "finish"),
  stepping("c", "continue", "continue"),
  { keys: ["g"], hint: "group", help: "stepg", act: (controls) => controls.shortcut("stepg") },
  {
    keys: ["b"],
    hint: "break",
    help: "Set or remove a breakpoint here",
    act: (controls) => controls.toggleBreakpoint(),
  },
  {
    keys: [":"],
    hint: "command",
    help: "Open the command line. So does Enter, and Esc leaves it",
    act: (controls) => (controls.mode = "command"),
  },
  {
    keys: ["i"],
    hint: "input",
    help: "Type to the guest, until Esc",
    act: (controls) => controls.typeToGuest(),
  },
  {
    keys: ["tab"],
    hint: "process",
    help: "Choose the next process",
    act: (controls) => controls.nextProcess(1),
  },
  {
    keys: ["[", "]"],
    hint: "node",
    help: "Choose the node before or after",
    act: (controls, index) => controls.nextNode(sign(index)),
  },
  {
    keys: ["v"],
    hint: "view",
    help: "Change between source and disassembly",
    act: (controls) => (controls.showsSource = !controls.showsSource),
  },
  {
    keys: ["z"],
    hint: "zoom",
    help: "Give the chosen pane the whole screen, or take it back",
    act: (controls) => (controls.isZoomed = !controls.isZoomed),
  },
  { keys: ["?"], hint: "help", help: "Show this", act: (controls) => controls.showKeys() },
  { keys: ["q"], hint: "quit", help: "quit", act: (controls) => controls.submit("quit") },
  {
    keys: [..."123456789"],
    help: "Choose a pane",
    act: (controls, index) => controls.choosePane(index),
  },
  {
    keys: ["left", "right"],
    help: "Choose the pane before or after",
    act: (controls, index) => controls.choosePane(controls.pane + sign(index)),
  },
  {
    keys: ["up", "down"],
    help: "Move in the chosen pane",
    act: (controls, index) => controls.move(sign(index)),
  },
  {
    keys: [" "],
    help: "Stop the running program. So does Ctrl-C",
    act: (controls) => controls.interrupt(),
  },
];

const NAMES: Partial<Record<string, string>> = {
  " ": "Space",
  tab: "Tab",
  left: "←",
  right: "→",
  up: "↑",
  down: "↓",
};

export function nameKeys({ keys }: Binding): string {
  return keys.length > 2
    ? `${keys[0]}-${keys.at(-1)}`
    : keys.map((key) => NAMES[key] ?? key).join("/");
}
