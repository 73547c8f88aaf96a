/** The standard streams, with a line on the terminal that shows a long, silent run to be alive. */
import type { OutputName } from "../base/console.js";
import { nodeClock } from "../platform/node-platform.js";
import { ProcessConsole } from "../platform/process-console.js";

/** It appears once the guest has neither printed nor waited for input for this long. */
const DELAY_MILLISECONDS = 2000;
const REDRAW_MILLISECONDS = 250;

const ERASE = "\x1B[K";
/** The line goes after the cursor, dimmed and unwrapped, and the cursor is put back. */
const BEFORE = "\x1B7\x1B[?7l\x1B[2m";
const AFTER = `${ERASE}\x1B[?7h\x1B8`;

export class ProgressConsole extends ProcessConsole {
  /** Gives the text. Without it there is no line. */
  describe: (() => string) | undefined;
  private drawAt = nodeClock.milliseconds() + DELAY_MILLISECONDS;
  private isShown = false;

  override write(output: OutputName, bytes: Uint8Array): void {
    this.hide();
    super.write(output, bytes);
  }

  override notify(message: string): void {
    this.hide();
    super.notify(message);
  }

  override waitForInput(milliseconds: number): Promise<void> {
    this.hide();
    super.flush();
    return super.waitForInput(milliseconds);
  }

  override flush(): boolean {
    if (this.describe && nodeClock.milliseconds() >= this.drawAt) {
      this.drawAt = nodeClock.milliseconds() + REDRAW_MILLISECONDS;
      this.isShown = true;
      super.write("stderr", Buffer.from(BEFORE + this.describe() + AFTER));
    }
    return super.flush();
  }

  override close(): void {
    if (this.isShown) process.stderr.write(ERASE);
    super.close();
  }

  private hide(): void {
    if (!this.describe) return;
    if (this.isShown) super.write("stderr", Buffer.from(ERASE));
    this.isShown = false;
    this.drawAt = nodeClock.milliseconds() + DELAY_MILLISECONDS;
  }
}
