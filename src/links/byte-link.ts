/**
 * A link that carries a plain stream of bytes: an OS-Link, or a DS-Link in byte-stream mode. Runs
 * of bytes are events, not single bits. With nothing attached, a transfer waits for ever.
 */

import type { Memory } from "../chip/memory.js";
import { ByteQueue } from "./byte-queue.js";

/** A long transfer goes in runs of at most this many bytes. */
const MAX_RUN_BYTES = 4096;

/** What a link needs of its chip. */
export interface LinkChip {
  readonly memory: Memory;
  now(): number;
  /** Asks to be served at this cycle. */
  requestExitAt(cycle: number): void;
  /** Wakes the process that waits on a channel. */
  finishTransfer(channel: number): void;
  /** Readies the ALT that has enabled a channel, or claims the resource that it is marked for. */
  readyGuard(channel: number): void;
}

abstract class Direction {
  /** The cycle at which `serve` has work. */
  due = Infinity;
  protected pointer = 0;
  /** Bytes still to go, or −1 when there is no transfer. */
  protected count = -1;
  /** Bytes in the run that ends at `due`. */
  protected run = 0;
  /** The other direction of the same link. */
  partner: Direction = this;
  protected isStarted = true;

  constructor(
    protected readonly chip: LinkChip,
    readonly channel: number,
    protected readonly cyclesPerByte: number,
  ) {}

  get isTransferring(): boolean {
    return this.count >= 0;
  }

  get state(): number[] {
    return [this.due, this.pointer, this.count, this.run, +this.isStarted];
  }

  transfer(pointer: number, count: number): void {
    this.pointer = pointer;
    this.count = Math.max(count, 0);
    this.plan(this.chip.now());
  }

  /** Abandons any transfer, and restarts the link (§13.7.2). */
  reset(): void {
    this.end();
    this.setMode(true);
  }

  /** A guess: while a link is not started, the transfers of both its directions wait. */
  setMode(started: boolean): void {
    if (started === this.isStarted) return;
    this.isStarted = started;
    this.due = Infinity;
    this.plan(this.chip.now());
    this.partner.setMode(started);
  }

  isOutstanding(): boolean {
    return false;
  }

  protected end(): void {
    this.count = -1;
    this.due = Infinity;
  }

  protected abstract plan(from: number): void;

  protected startRun(from: number, bytes: number): void {
    if (!this.isStarted) return;
    this.run = Math.min(bytes, MAX_RUN_BYTES);
    this.due = from + Math.ceil(this.run * this.cyclesPerByte);
    this.chip.requestExitAt(this.due);
  }

  protected endRun(): void {
    this.pointer = (this.pointer + this.run) | 0;
    this.count -= this.run;
    if (this.count > 0) return this.plan(this.due);
    this.end();
    this.chip.finishTransfer(this.channel);
  }
}

export class LinkOutput extends Direction {
  /** What has been sent, once something is attached to take it. */
  sent: ByteQueue | undefined = undefined;
  lastSentAt = 0;

  serve(): void {
    this.deliver(this.chip.memory.read(this.pointer, this.run));
    this.endRun();
  }

  deliver(bytes: Uint8Array): void {
    this.sent?.push(bytes);
    this.lastSentAt = this.chip.now();
  }

  /** An ALT cannot wait for an output. */
  enable(): boolean {
    return false;
  }

  disable(): boolean {
    return false;
  }

  protected plan(from: number): void {
    if (this.sent && this.isTransferring) this.startRun(from, this.count);
  }
}

export class LinkInput extends Direction {
  /** What the other end is waiting to send, and the cycle from which it is. */
  readonly offered = new ByteQueue();
  offeredAt = 0;
  private enabled = false;

  offer(bytes: Uint8Array, cycle: number): void {
    if (this.offered.length === 0) this.offeredAt = cycle;
    this.offered.push(bytes);
    if (this.due === Infinity) this.plan(cycle);
  }

  serve(): void {
    if (this.isTransferring) {
      this.chip.memory.write(this.pointer, this.offered.take(this.run));
      return this.endRun();
    }
    this.disable();
    this.chip.readyGuard(this.channel);
  }

  enable(): boolean {
    if (this.isReady) return true;
    this.enabled = true;
    this.plan(this.chip.now());
    return false;
  }

  disable(): boolean {
    this.enabled = false;
    if (!this.isTransferring) this.due = Infinity;
    return this.isReady;
  }

  override get state(): number[] {
    return [...super.state, +this.enabled];
  }

  protected override end(): void {
    super.end();
    this.enabled = false;
  }

  private get isReady(): boolean {
    return this.isStarted && this.offered.length > 0 && this.offeredAt <= this.chip.now();
  }

  protected plan(from: number): void {
    const start = Math.max(from, this.offeredAt);
    if (this.count === 0) this.startRun(from, 0);
    else if (this.offered.length === 0) this.due = Infinity;
    else if (this.isTransferring) this.startRun(start, Math.min(this.count, this.offered.length));
    else if (this.enabled) this.startRun(start, 0);
  }
}

export interface ByteLink {
  readonly input: LinkInput;
  readonly output: LinkOutput;
}

export function byteLink(
  chip: LinkChip,
  inputChannel: number,
  outputChannel: number,
  cyclesPerByte: number,
): ByteLink {
  const input = new LinkInput(chip, inputChannel, cyclesPerByte);
  const output = new LinkOutput(chip, outputChannel, cyclesPerByte);
  input.partner = output;
  output.partner = input;
  return { input, output };
}
