/** The four OS-Links of a classic chip in a network, and its booting from any of them. */

import { MAX_SIGNAL_BYTES, NEVER, type Signal } from "../../chip/part.js";
import { finishTransfer, LINK_INPUTS, LINK_OUTPUTS } from "../../cpu/channels.js";
import type { ExternalChannel } from "../../cpu/peripherals.js";
import { readyInput } from "../../cpu/resources.js";
import type { LinkFault } from "../../links/ds/link.js";
import { commandBytes } from "../../machine/link-boot.js";
import type { EngineChip, LinkEngine, LinkUse } from "./link-engine.js";
import { OsPort } from "./os-port.js";

const NO_TRANSFER = -1;

const run = new Uint8Array(MAX_SIGNAL_BYTES);

/** An instruction leaves its request stamped with its time, and the link takes it up then. */
abstract class Direction implements ExternalChannel {
  readonly state = {
    pointer: 0,
    /** Bytes still to go. */
    count: NO_TRANSFER,
    length: 0,
    from: 0,
    isEnabled: false,
    /** When a reset is to take effect on the wire. */
    resetAt: NEVER,
    /** While the chip waits to be booted: the command so far, or the answers to peeks. */
    boot: [] as number[],
  };

  constructor(
    protected readonly chip: EngineChip,
    protected readonly port: OsPort,
    protected readonly link: number,
    private readonly dues: Float64Array,
    private readonly place: number,
  ) {}

  get due(): number {
    return this.dues[this.place];
  }

  get isAwaited(): boolean {
    return this.state.count !== NO_TRANSFER || this.state.isEnabled;
  }

  transfer(pointer: number, count: number): void {
    const { state } = this;
    state.pointer = pointer;
    state.count = state.length = Math.max(count, 0);
    state.from = this.chip.stamp();
    state.isEnabled = false;
    this.plan();
  }

  /** An ALT cannot wait for an output. */
  enable(): boolean {
    return false;
  }

  disable(): boolean {
    return false;
  }

  reset(): void {
    this.state.count = NO_TRANSFER;
    this.state.isEnabled = false;
    this.state.resetAt = Math.min(this.state.resetAt, this.chip.stamp());
    this.plan();
  }

  setMode(): void {}

  isOutstanding(): boolean {
    return false;
  }

  plan(): void {
    this.dues[this.place] = Math.min(this.state.resetAt, this.nextWork());
  }

  serve(now: number): void {
    try {
      if (this.state.resetAt > now) return this.work(now);
      this.state.resetAt = NEVER;
      this.resetWire(now);
    } catch (thrown) {
      this.state.count = NO_TRANSFER;
      throw thrown;
    } finally {
      this.plan();
    }
  }

  /** Notes that bytes have been moved, and wakes the process after the last. */
  protected progress(bytes: number, channel: number): void {
    const { state, chip } = this;
    state.pointer = (state.pointer + bytes) | 0;
    state.count -= bytes;
    if (state.count > 0) return;
    state.count = NO_TRANSFER;
    finishTransfer(chip.machine.cpu, channel);
  }

  protected abstract nextWork(): number;
  protected abstract work(now: number): void;
  protected abstract resetWire(now: number): void;
}

class Output extends Direction {
  input: Input | undefined = undefined;

  /** The first run is sent at once, to arrive at its time, which saves an event. */
  override transfer(pointer: number, count: number): void {
    super.transfer(pointer, count);
    const { from, resetAt } = this.state;
    if (count > 0 && this.due === from && resetAt === NEVER) this.serve(from);
  }

  acknowledge(bytes: number): void {
    const { state, chip, link } = this;
    if (state.boot.length > 0) state.boot.splice(0, bytes);
    else if (state.count !== NO_TRANSFER && state.resetAt === NEVER) {
      if (bytes >= state.count) chip.noteMessage(link, state.length, state.from);
      this.progress(bytes, LINK_OUTPUTS + 4 * link);
    }
    this.plan();
  }

  protected nextWork(): number {
    const { state } = this;
    if (this.port.state.outstanding > 0) return NEVER;
    if (state.boot.length > 0) return this.chip.now;
    return state.count === NO_TRANSFER ? NEVER : state.from;
  }

  protected work(now: number): void {
    const { state, port } = this;
    if (state.boot.length > 0) return port.send(state.boot, state.boot.length, now);
    if (state.count === 0) return this.progress(0, LINK_OUTPUTS + 4 * this.link);
    const length = Math.min(state.count, MAX_SIGNAL_BYTES);
    const isReceiving = port.available > 0 && this.input?.state.count !== NO_TRANSFER;
    const { memory } = this.chip.machine;
    for (let index = 0; index < length; index++) run[index] = memory.load(state.pointer + index, 1);
    port.send(run, length, now, isReceiving);
  }

  protected resetWire(now: number): void {
    this.state.boot.length = 0;
    this.port.withdraw(now);
  }
}

class Input extends Direction {
  output: Output | undefined = undefined;

  override enable(): boolean {
    if (this.isReady()) return true;
    this.state.isEnabled = true;
    this.plan();
    return false;
  }

  override disable(): boolean {
    const isReady = this.isReady();
    this.state.isEnabled = false;
    this.plan();
    return isReady;
  }

  protected nextWork(): number {
    const { state, port } = this;
    if (state.count === 0) return state.from;
    if (port.available === 0) return NEVER;
    if (state.count > 0) return port.timeToTake(this.wanted, state.from);
    if (state.isEnabled) return port.state.arrival;
    return this.isBooting ? port.timeToTake(this.wanted, 0) : NEVER;
  }

  protected work(now: number): void {
    const { state, port, chip, wanted } = this;
    const channel = LINK_INPUTS + 4 * this.link;
    if (state.count !== NO_TRANSFER) {
      const { memory } = chip.machine;
      const place = wanted > 0 ? port.take(wanted, now) : 0;
      for (let index = 0; index < wanted; index++) {
        memory.store(state.pointer + index, 1, port.state.incoming[place + index]);
      }
      this.progress(wanted, channel);
    } else if (state.isEnabled) {
      state.isEnabled = false;
      readyInput(chip.machine.cpu, channel);
    } else if (this.isBooting) this.takeCommand(channel, now);
  }

  protected resetWire(): void {
    this.state.boot.length = 0;
    if (this.port.state.arrival <= this.chip.now) this.port.discard();
  }

  /** A peek is answered before the next command is taken. */
  private get isBooting(): boolean {
    return this.chip.machine.boot.isWaiting && this.output?.state.boot.length === 0;
  }

  /** How many of the bytes on offer are wanted. */
  private get wanted(): number {
    const { count, boot } = this.state;
    if (count !== NO_TRANSFER) return Math.min(count, this.port.available);
    const rest = boot.length === 0 ? 1 : commandBytes(boot[0]) - boot.length;
    return Math.min(rest, this.port.available);
  }

  private takeCommand(channel: number, now: number): void {
    const { boot } = this.state;
    boot.push(...this.port.takeBytes(this.wanted, now));
    if (boot.length < commandBytes(boot[0])) return;
    const answer = this.chip.machine.boot.obey(Uint8Array.from(boot.splice(0)), channel);
    this.output?.state.boot.push(...(answer ?? []));
    this.output?.plan();
  }

  private isReady(): boolean {
    const { chip, port, state } = this;
    if (state.resetAt === NEVER && port.state.arrival <= chip.processorTime) return true;
    chip.keepUp();
    return false;
  }
}

export class OsLinks implements LinkEngine {
  readonly ports = 4;
  readonly state: object;
  /** The directions' own, side by side, since they are scanned after every event. */
  private readonly dues = new Float64Array(8).fill(NEVER);
  readonly use: readonly LinkUse[];
  readonly ends: readonly OsPort[];
  /** The outputs and then the inputs, as their addresses run. */
  private readonly directions: readonly Direction[];
  private readonly outputs: readonly Output[];
  private readonly inputs: readonly Input[];

  /** `speeds` has each link's, in Mbit/s. */
  constructor(chip: EngineChip, speeds: readonly number[]) {
    const { dues } = this;
    const isT414 = chip.machine.model.name === "t414";
    this.ends = speeds.map((speed, link) => new OsPort(chip.outlet, link, speed, isT414));
    this.outputs = this.ends.map((port, link) => new Output(chip, port, link, dues, link));
    this.inputs = this.ends.map((port, link) => new Input(chip, port, link, dues, 4 + link));
    this.inputs.forEach((input, link) => ((input.output = this.outputs[link]).input = input));
    this.directions = [...this.outputs, ...this.inputs];
    this.use = this.ends.map(({ state }) => state.use);
    this.state = [dues, ...[...this.ends, ...this.directions].map(({ state }) => state)];
  }

  get due(): number {
    const { dues } = this;
    let due = NEVER;
    for (let place = 0; place < dues.length; place++) if (dues[place] < due) due = dues[place];
    return due;
  }

  get canWake(): boolean {
    for (const direction of this.directions) if (direction.isAwaited) return true;
    return false;
  }

  channelAt(address: number): ExternalChannel {
    return this.directions[(address - LINK_OUTPUTS) >> 2];
  }

  receive(port: number, signal: Signal): void {
    const acknowledged = this.ends[port].receive(signal);
    if (acknowledged > 0) this.outputs[port].acknowledge(acknowledged);
    // What is due at once is done now, which saves an event.
    const direction = acknowledged > 0 ? this.outputs[port] : this.inputs[port];
    direction.plan();
    if (direction.due <= signal.time) direction.serve(signal.time);
    if (acknowledged > 0) this.inputs[port].plan();
  }

  advance(now: number): void {
    const { dues, directions } = this;
    for (let place = 0; place < dues.length; place++) {
      if (dues[place] <= now) directions[place].serve(now);
    }
  }

  reset(): void {
    for (const direction of this.directions) direction.reset();
  }

  scheduleFault(link: number, fault: LinkFault): void {
    this.ends[link].scheduleFault(fault);
  }
}
