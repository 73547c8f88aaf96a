/** The standard streams, with a line on the terminal that shows a long, silent run to be alive. */
import type { OutputName } from "../base/console.js";
import { SECOND } from "../chip/part.js";
import { nodeClock } from "../platform/node-platform.js";
import { ProcessConsole } from "../platform/process-console.js";
import { bootProgress, type Progress } from "../system/boot/progress.js";
import type { System } from "../system/system.js";

/** It appears this long after the start, if the network has yet to boot. */
const BOOT_DELAY_MILLISECONDS = 500;
/** Otherwise it appears once the guest has neither printed nor waited for input for this long. */
const DELAY_MILLISECONDS = 2000;
const REDRAW_MILLISECONDS = 250;

const ERASE = "\x1B[K";
/** The line goes after the cursor, dimmed and unwrapped, and the cursor is put back. */
const BEFORE = "\x1B7\x1B[?7l\x1B[2m";
const AFTER = `${ERASE}\x1B[?7h\x1B8`;

export class ProgressConsole extends ProcessConsole {
  /** Without it there is no line, except while the system is being opened. */
  private network: System | undefined;
  private drawAt = nodeClock.milliseconds() + BOOT_DELAY_MILLISECONDS;
  private quietSince = nodeClock.milliseconds();
  private isShown = false;

  /** To be called while the system is being opened. */
  readonly showOpening = (progress: Progress): void => {
    if (nodeClock.milliseconds() < this.drawAt || !canDraw()) return;
    this.draw(describeProgress(progress));
    super.flush();
  };

  /** To be called once a network is open. */
  follow(system: System): void {
    if (canDraw()) this.network = system;
  }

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
    const { network } = this;
    const now = nodeClock.milliseconds();
    if (network && now >= this.drawAt) {
      const progress = bootProgress(network.shard);
      const time = `${(network.now / SECOND).toFixed(3)} s emulated in ${process.uptime().toFixed(0)} s`;
      if (progress) this.draw(`${describeProgress(progress)}, ${time}`);
      else if (this.isShown || now >= this.quietSince + DELAY_MILLISECONDS) this.draw(time);
    }
    return super.flush();
  }

  override close(): void {
    this.erase();
    super.close();
  }

  /** For one who is about to write to stderr by another way. */
  erase(): void {
    if (!this.isShown) return;
    super.write("stderr", Buffer.from(ERASE));
    this.isShown = false;
  }

  private draw(text: string): void {
    this.drawAt = nodeClock.milliseconds() + REDRAW_MILLISECONDS;
    this.isShown = true;
    super.write("stderr", Buffer.from(`${BEFORE} [${text}]${AFTER}`));
  }

  private hide(): void {
    if (!this.network) return;
    this.erase();
    this.quietSince = nodeClock.milliseconds();
    this.drawAt = this.quietSince + DELAY_MILLISECONDS;
  }
}

function canDraw(): boolean {
  return process.stderr.isTTY && process.env.TERM !== "dumb";
}

function describeProgress({ stage, share }: Progress): string {
  return `${stage} the network: ${Math.floor(100 * share)}%`;
}
