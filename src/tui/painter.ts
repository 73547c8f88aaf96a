/**
 * Stands between ink and the terminal. Left to itself, ink clears the terminal and its scrollback
 * for every frame that fills it. This is given whole frames, and writes the rows that have changed.
 */

import { Writable } from "node:stream";

const CSI = "\x1B[";
/** The alternate screen, with no cursor and no wrapping; and the way back. */
const ENTER = `${CSI}?1049h${CSI}?25l${CSI}?7l`;
const LEAVE = `${CSI}0m${CSI}?7h${CSI}?25h${CSI}?1049l`;

export class Painter extends Writable {
  private shown: string[] = [];
  private isOpen = true;

  constructor(private readonly terminal: NodeJS.WriteStream) {
    super({ decodeStrings: false });
    terminal.on("resize", this.resized).write(ENTER);
    process.on("exit", this.restore);
  }

  get columns(): number {
    return this.terminal.columns || 80;
  }

  get rows(): number {
    return this.terminal.rows || 24;
  }

  override _write(frame: string, _encoding: string, done: () => void): void {
    const rows = frame.split("\n").slice(0, this.rows);
    const changes = rows.map((row, at) =>
      row === this.shown[at] ? "" : `${CSI}${at + 1}H${CSI}2K${row}`,
    );
    this.shown = rows;
    if (this.isOpen) this.terminal.write(changes.join(""));
    done();
  }

  readonly restore = (): void => {
    if (this.isOpen) this.terminal.off("resize", this.resized).write(LEAVE);
    this.isOpen = false;
    process.off("exit", this.restore);
  };

  private readonly resized = (): void => {
    this.shown = [];
    this.emit("resize");
  };
}
