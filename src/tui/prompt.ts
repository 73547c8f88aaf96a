/** The command line: its text, its cursor and its history. */

import { clamp } from "../base/lists.js";
import { MAX_LINE_LENGTH } from "../debugger/commands/table.js";

const MAX_HISTORY = 500;

export class Prompt {
  text = "";
  cursor = 0;
  private readonly history: string[] = [];
  /** How far back in the history the text came from, and what was being typed before that. */
  private back = 0;
  private draft = "";

  get beforeCursor(): string {
    return this.text.slice(0, this.cursor);
  }

  /** Puts text in place of so many characters before the cursor. */
  insert(text: string, replaced = 0): void {
    const head = this.text.slice(0, Math.max(0, this.cursor - replaced)) + text;
    if (this.text.length + text.length > MAX_LINE_LENGTH) return;
    this.text = head + this.text.slice(this.cursor);
    this.cursor = head.length;
  }

  /** Empties the line, and gives what it held. */
  take(): string {
    const { text, history } = this;
    if (text.trim() !== "" && text !== history.at(-1)) history.push(text);
    if (history.length > MAX_HISTORY) history.shift();
    this.back = 0;
    this.show("");
    return text;
  }

  /** A key is one character, or a name. */
  edit(key: string): void {
    const { cursor, text } = this;
    const moves: Partial<Record<string, number>> = {
      left: cursor - 1,
      right: cursor + 1,
      home: 0,
      end: text.length,
      "^a": 0,
      "^e": text.length,
    };
    const erasures: Partial<Record<string, number>> = {
      backspace: 1,
      "^u": cursor,
      "^w": /\S*\s*$/.exec(this.beforeCursor)?.[0].length,
    };
    const [place, erased] = [moves[key], erasures[key]];
    if (place !== undefined) this.cursor = clamp(place, 0, text.length);
    else if (erased !== undefined) this.insert("", erased);
    else if (key === "^k") this.text = this.beforeCursor;
    else if (key === "up" || key === "down") this.recall(this.back + (key === "up" ? 1 : -1));
    else if ([...key].length === 1) this.insert(key);
  }

  private recall(back: number): void {
    if (back < 0 || back > this.history.length) return;
    if (this.back === 0) this.draft = this.text;
    this.back = back;
    this.show(back === 0 ? this.draft : this.history[this.history.length - back]);
  }

  private show(text: string): void {
    this.text = text;
    this.cursor = text.length;
  }
}
