/** The state of the screen, and what keys do to it. It knows nothing of how it is drawn. */

import { InputError } from "../base/input-error.js";
import { sum } from "../base/lists.js";
import { nodeClock } from "../platform/node-platform.js";
import { complete, parseLine, type Parsed } from "../debugger/commands/table.js";
import { table, toned, type Line } from "../debugger/line.js";
import type { DebugSession } from "../debugger/session.js";
import { describePlace } from "../debugger/views/pause.js";
import type { GuestTerminal } from "./guest-terminal.js";
import { BINDINGS, nameKeys } from "./keys.js";
import { CONSOLE, TABS } from "./panes.js";
import { Prompt } from "./prompt.js";

const MAX_LOG_LINES = 10_000;
const MAX_COMPLETIONS = 60;
/** The panes follow a run this often, unless drawing them would take more than its share of the time. */
const REFRESH_MILLISECONDS = 250;
const DRAWING_SHARE = 0.1;
/** A key that steps waits for the last step, but not for a run that has gone on this long. */
const DELAY_MILLISECONDS = 500;

const GUEST_KEYS: Partial<Record<string, string>> = {
  enter: "\r",
  tab: "\t",
  backspace: "\b",
  up: "\x1B[A",
  down: "\x1B[B",
  right: "\x1B[C",
  left: "\x1B[D",
};

export class Controls {
  mode: "keys" | "command" | "guest" = "keys";
  /** An index in `TABS`, or undefined until the user has chosen. */
  chosenPane: number | undefined;
  /** The pane that is shown meanwhile, which depends on the room. */
  usualPane = 0;
  scroll = 0;
  consoleScroll = 0;
  isZoomed = false;
  showsSource = true;
  readonly prompt = new Prompt();
  log: Line[] = [];
  /** How many lines at the end of the log are from the last command, and have not yet been put away. */
  fresh = 0;
  /** How many pages the log is scrolled from where it would be. */
  logPage = 0;
  /** How long the last frame took to draw. */
  frameMilliseconds = 0;
  /** Called when there is something new to draw. */
  onChange = () => {};
  /** Settles when the session is over and the target is still. It fails on a fault of ours. */
  readonly finished: Promise<void>;
  private finish: { resolve(): void; reject(error: unknown): void } | undefined;
  private readonly queue: { line: string; parsed: Parsed }[] = [];
  private busySince: number | undefined;
  private repeated = "";
  private refreshTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly session: DebugSession,
    readonly terminal: GuestTerminal,
  ) {
    this.finished = new Promise((resolve, reject) => (this.finish = { resolve, reject }));
    session.print = (...lines) => this.print(...lines);
    terminal.notify = (message) => this.print(message);
    const first = session.isInLoader ? "n for the program's first line, " : "";
    this.log.push(...describePlace(session).slice(0, 1), [
      toned("dim", `Press ${first}? for the keys, or : for the command line.`),
    ]);
  }

  get pane(): number {
    return this.chosenPane ?? this.usualPane;
  }

  /** A key is one character, or a name such as `enter` or `^c`. */
  press(key: string): void {
    if (key === "pageup" || key === "pagedown") this.logPage += key === "pageup" ? -1 : 1;
    else if (key === "^c") this.cancel();
    else if (key === "escape") this.escape();
    else if (this.mode === "command") this.pressAtPrompt(key);
    else if (this.mode === "guest") this.pressForGuest(key);
    else {
      this.putAway();
      const binding = BINDINGS.find(({ keys }) => keys.includes(key === "enter" ? ":" : key));
      binding?.act(this, binding.keys.indexOf(key));
    }
    this.onChange();
  }

  /** A command that needs the target still waits its turn. Any other is done at once. */
  submit(line: string): void {
    void this.attempt(async () => {
      const parsed = this.parse(line);
      if (!parsed) return;
      this.repeated = parsed.command.repeats ? line : "";
      if (this.busySince !== undefined && !parsed.command.needsStop)
        return this.perform(line, parsed);
      this.queue.push({ line, parsed });
      if (this.busySince === undefined) await this.work();
      else if (this.isRunningOn)
        this.print(`"${line}" will be done when the program stops. Ctrl-C stops it.`);
    });
  }

  shortcut(line: string): void {
    if (!this.isRunningOn) this.submit(line);
  }

  interrupt(): void {
    if (this.session.isMoving) this.session.interrupt();
  }

  end(): void {
    this.session.end();
    if (this.busySince === undefined) this.finish?.resolve();
  }

  toggleBreakpoint(): void {
    const { breakpoints, chip, focus } = this.session;
    const here = focus && breakpoints.addressesOn(chip).get(focus.place);
    this.shortcut(here ? `delete ${here.number}` : "break");
  }

  typeToGuest(): void {
    this.mode = "guest";
    this.consoleScroll = 0;
  }

  choosePane(index: number): void {
    this.chosenPane = (index + TABS.length) % TABS.length;
    this.scroll = 0;
  }

  move(by: number): void {
    const pane = TABS[this.pane];
    if (pane.move) pane.move(this, by);
    else this.scroll += by;
  }

  nextProcess(by: number): void {
    const { chip, process, isMoving } = this.session;
    const index = (chip.indexOf(process) + by) % chip.processes.length;
    if (!isMoving) this.session.choose(chip, chip.processes.at(index));
  }

  nextNode(by: number): void {
    const { chip, chips, isMoving, isRunningFree } = this.session;
    // A step belongs to its node, but a run can be watched from any.
    if (isMoving && !isRunningFree) return;
    this.session.choose(chips.at((chip.index + by) % chips.length) ?? chip);
  }

  showKeys(): void {
    const rows = BINDINGS.map((binding) => [toned("name", nameKeys(binding)), binding.help]);
    rows.push([toned("name", "PgUp/PgDn"), "Scroll what commands have printed"]);
    this.print(...table(rows));
  }

  /** Whether the console should take the place of the chosen pane. */
  get needsConsole(): boolean {
    const { isMoving, target } = this.session;
    return this.mode === "guest" || (isMoving && target.awaitsInput && TABS[this.pane] !== CONSOLE);
  }

  private get isRunningOn(): boolean {
    return nodeClock.milliseconds() - (this.busySince ?? Infinity) > DELAY_MILLISECONDS;
  }

  private print(...lines: Line[]): void {
    this.log = this.log.concat(lines).slice(-MAX_LOG_LINES);
    this.fresh = Math.min(this.fresh + lines.length, this.log.length);
  }

  private putAway(): void {
    this.fresh = this.logPage = 0;
  }

  private echo(line: string): void {
    this.putAway();
    this.print([toned("dim", `> ${line}`)]);
  }

  private parse(line: string): Parsed | undefined {
    try {
      return parseLine(line);
    } catch (error) {
      this.echo(line);
      throw error;
    }
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      if (error instanceof InputError) this.print([toned("bad", error.message)]);
      else this.finish?.reject(error);
    }
    this.onChange();
  }

  private async perform(line: string, { command, text }: Parsed): Promise<void> {
    this.echo(line);
    await command.run(this.session, text);
  }

  private async work(): Promise<void> {
    const { session, queue } = this;
    this.refreshLater();
    for (let next = queue.shift(); next && !session.isOver; next = queue.shift()) {
      const { line, parsed } = next;
      this.busySince = nodeClock.milliseconds();
      await this.attempt(() => this.perform(line, parsed));
    }
    clearTimeout(this.refreshTimer);
    this.busySince = undefined;
    if (session.isOver) this.finish?.resolve();
  }

  /** `drawn` is the count of instructions in the last frame, if the guest was then waiting for input. */
  private refreshLater(drawn?: number): void {
    const delay = Math.max(REFRESH_MILLISECONDS, this.frameMilliseconds / DRAWING_SHARE);
    this.refreshTimer = setTimeout(() => {
      const { nodes, awaitsInput } = this.session.target;
      const instructions = sum(nodes.map(({ machine }) => machine.instructions));
      if (instructions !== drawn) {
        this.session.forget();
        this.onChange();
      }
      this.refreshLater(awaitsInput ? instructions : undefined);
    }, delay);
  }

  private cancel(): void {
    if (this.session.isMoving) {
      if (this.mode === "guest") this.mode = "keys";
      this.interrupt();
    } else if (this.mode === "keys") this.print("Nothing is running. Press q to quit.");
    else if (this.prompt.take() === "") this.mode = "keys";
  }

  private escape(): void {
    this.mode = "keys";
    this.isZoomed = false;
    this.putAway();
  }

  private pressAtPrompt(key: string): void {
    if (key === "enter") {
      this.putAway();
      this.submit(this.prompt.take().trim() || this.repeated);
    } else if (key === "tab") this.completeWord();
    else if (key === "^d" && this.prompt.text === "") this.submit("quit");
    else this.prompt.edit(key);
  }

  private completeWord(): void {
    const { stem, words } = complete(this.session, this.prompt.beforeCursor);
    if (words.length === 0) return;
    let [common] = words;
    while (!words.every((word) => word.toLowerCase().startsWith(common.toLowerCase())))
      common = common.slice(0, -1);
    this.prompt.insert(words.length === 1 ? `${common} ` : common, stem.length);
    this.putAway();
    const more = words.length > MAX_COMPLETIONS ? "  …" : "";
    if (words.length > 1) this.print(words.slice(0, MAX_COMPLETIONS).join("  ") + more);
  }

  private pressForGuest(key: string): void {
    const named = GUEST_KEYS[key];
    if (named) this.terminal.type(named);
    else if (/^\^[a-z]$/.test(key))
      this.terminal.type(String.fromCharCode(key.charCodeAt(1) & 0x1f));
    else if ([...key].length === 1) this.terminal.type(key);
  }
}
