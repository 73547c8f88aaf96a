/** The four OS-Links of a classic chip, and its booting from any of them. */

import { section, type Description } from "../../base/state.js";
import { COUNT, each, FLAG, integer, PART, TIME, WORD } from "../../base/state-kinds.js";
import {
  MAX_SIGNAL_BYTES,
  NEVER,
  SHORT_RUN_BYTES,
  TIME_ZERO,
  type Signal,
} from "../../chip/part.js";
import { Reg } from "../../chip/registers.js";
import { finishTransfer, LINK_OUTPUTS } from "../../cpu/channels.js";
import type { ExternalChannel } from "../../cpu/peripherals.js";
import { readyInput } from "../../cpu/resources.js";
import { absorb } from "../../cpu/traps.js";
import type { LinkFault } from "../../links/ds/link.js";
import type { LinkBoot } from "../../machine/link-boot.js";
import type { EngineChip, LinkEngine, LinkUse } from "./link-engine.js";
import { OsPort, OsSignal } from "../../links/os-port.js";

const NO_TRANSFER = -1;

const run = new Uint8Array(MAX_SIGNAL_BYTES);

/** An instruction leaves its request stamped with its time, and the link takes it up then. */
abstract class Direction implements ExternalChannel {
  readonly description: Description = DIRECTION;
  readonly state = {
    pointer: 0,
    /** Bytes still to go. */
    count: NO_TRANSFER,
    length: 0,
    from: TIME_ZERO,
    isEnabled: false,
    /** When a reset is to take effect on the wire. */
    resetAt: NEVER,
    /** Whether that reset is the link's own, which loses a byte that has arrived. */
    losesByte: false,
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

  /** Outputs and then inputs, as their addresses run. */
  protected get channel(): number {
    return LINK_OUTPUTS + 4 * this.place;
  }

  get isAwaited(): boolean {
    return this.state.count !== NO_TRANSFER || this.state.isEnabled;
  }

  transfer(pointer: number, count: number): void {
    const { state } = this;
    state.pointer = pointer;
    state.length = Math.max(count, 0);
    state.count = state.length;
    state.from = this.chip.processorTime;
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
    this.state.losesByte = true;
    this.abandon();
  }

  /** Ends any transfer, and wakes nobody. */
  abandon(): void {
    const { state } = this;
    state.count = NO_TRANSFER;
    state.isEnabled = false;
    state.from = this.chip.processorTime;
    state.resetAt = Math.min(state.resetAt, state.from);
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
      this.state.losesByte = false;
    } catch (thrown) {
      this.state.count = NO_TRANSFER;
      throw thrown;
    } finally {
      this.plan();
    }
  }

  /** Notes that bytes have been moved, and wakes the process after the last. */
  protected progress(bytes: number): void {
    const { state, chip } = this;
    state.pointer = (state.pointer + bytes) | 0;
    state.count -= bytes;
    if (state.count > 0) return;
    state.count = NO_TRANSFER;
    finishTransfer(chip.machine.cpu, this.channel);
  }

  protected abstract nextWork(): number;
  protected abstract work(now: number): void;
  protected abstract resetWire(now: number): void;
}

class Output extends Direction {
  input: Input | undefined = undefined;

  /** While the chip waits to be booted: the answer to a peek. */
  private get answer(): number[] {
    return this.chip.machine.boot.answerOn(this.link);
  }

  /** The first run is sent at once, to arrive at its time, which saves an event. */
  override transfer(pointer: number, count: number): void {
    super.transfer(pointer, count);
    const { from, resetAt } = this.state;
    if (count > 0 && this.due === from && resetAt === NEVER) this.serve(from);
  }

  acknowledge(bytes: number): void {
    const { state, chip, link } = this;
    if (this.answer.length > 0) this.answer.splice(0, bytes);
    else if (state.count !== NO_TRANSFER && state.resetAt === NEVER) {
      if (bytes >= state.count) chip.noteMessage(link, state.length, state.from);
      this.progress(bytes);
    }
    this.plan();
  }

  protected nextWork(): number {
    const { state } = this;
    if (this.port.outstanding > 0) return NEVER;
    if (this.answer.length > 0) return this.chip.now;
    return state.count === NO_TRANSFER ? NEVER : state.from;
  }

  protected work(now: number): void {
    const { state, port, answer } = this;
    if (answer.length > 0) return port.send(Uint8Array.from(answer), answer.length, now);
    if (state.count === 0) return this.progress(0);
    // Under Analyse an output makes no more accesses to memory (C100 §1.5.1).
    if (this.chip.machine.cpu.reg[Reg.Stopping]) {
      state.count = NO_TRANSFER;
      return;
    }
    const length = Math.min(state.count, MAX_SIGNAL_BYTES);
    const isReceiving = port.available > 0 && this.input?.state.count !== NO_TRANSFER;
    const { memory } = this.chip.machine;
    if (length > SHORT_RUN_BYTES) run.set(memory.read(state.pointer, length));
    else for (let at = 0; at < length; at++) run[at] = memory.load(state.pointer + at, 1);
    port.send(run, length, now, isReceiving);
  }

  protected resetWire(now: number): void {
    this.answer.length = 0;
    this.port.withdraw(now);
  }
}

class Input extends Direction {
  /** If an ALT has polled it since the checkpoint: whether it was enabled then. */
  wasEnabled: boolean | undefined = undefined;

  /** So it can if it leaves the link no work, and only a signal could change its answer. */
  get canUndoPoll(): boolean {
    const { state, port } = this;
    if (state.resetAt !== NEVER || state.count !== NO_TRANSFER) return false;
    return port.available === 0 || (port.arrival <= this.chip.now && !state.isEnabled);
  }

  /** Since when the bytes on offer have had a reader, or NEVER. */
  get readFrom(): number {
    return this.wanted > 0 ? this.state.from : NEVER;
  }

  /** A run is stored when its last byte comes, so those that have come so far are stored now. */
  override abandon(): void {
    const { state, port, chip } = this;
    const wanted = state.count > 0 ? this.wanted : 0;
    const count = Math.min(wanted, port.takenBy(chip.processorTime, state.from));
    try {
      if (count > 0) this.store(count, port.timeToTake(count, state.from));
    } catch (thrown) {
      absorb(chip.machine.cpu, thrown);
    }
    super.abandon();
  }

  override enable(): boolean {
    return this.poll(true);
  }

  override disable(): boolean {
    return this.poll(false);
  }

  protected nextWork(): number {
    const { state, port } = this;
    if (state.count === 0) return state.from;
    if (port.available === 0) return NEVER;
    if (state.count > 0) return port.timeToTake(this.wanted, state.from);
    if (state.isEnabled) return port.arrival;
    return this.wanted > 0 ? port.timeToTake(this.wanted, state.from) : NEVER;
  }

  protected work(now: number): void {
    const { state, port, chip, wanted } = this;
    if (state.count !== NO_TRANSFER) {
      if (wanted > 0) this.store(wanted, now);
      this.progress(wanted);
    } else if (state.isEnabled) {
      state.isEnabled = false;
      readyInput(chip.machine.cpu, this.channel);
    } else if (wanted > 0) {
      chip.machine.boot.take(this.link, port.takeBytes(wanted, now));
    }
  }

  protected resetWire(now: number): void {
    if (this.state.losesByte) this.port.emptyBuffer(now);
  }

  /** Takes bytes into memory. The last of them has come at this time. */
  private store(count: number, time: number): void {
    const { pointer } = this.state;
    const { memory } = this.chip.machine;
    const { incoming } = this.port;
    const place = this.port.take(count, time);
    if (count > SHORT_RUN_BYTES) memory.write(pointer, incoming.subarray(place, place + count));
    else for (let at = 0; at < count; at++) memory.store(pointer + at, 1, incoming[place + at]);
  }

  /** How many of the bytes on offer are wanted, by a process or by a chip that waits to be booted. */
  private get wanted(): number {
    const { count } = this.state;
    const wanted = count === NO_TRANSFER ? this.chip.machine.boot.wanted(this.link) : count;
    return Math.min(wanted, this.port.available);
  }

  private poll(enables: boolean): boolean {
    const { state } = this;
    const isReady = state.resetAt === NEVER && this.port.arrival <= this.chip.processorTime;
    this.wasEnabled ??= state.isEnabled;
    if (!enables || !isReady) state.isEnabled = enables;
    this.plan();
    return isReady;
  }
}

export class OsLinks implements LinkEngine {
  readonly description: Description = OS_LINKS;
  readonly ports = 4;
  /** The directions' own, side by side, since they are scanned after every event. */
  private readonly dues = new Float64Array(8).fill(NEVER);
  readonly use: readonly LinkUse[];
  readonly ends: readonly OsPort[];
  /** The outputs and then the inputs, as their addresses run. */
  private readonly directions: readonly Direction[];
  private readonly outputs: readonly Output[];
  private readonly inputs: readonly Input[];
  private readonly boot: LinkBoot;
  private leadsToHost = false;

  /** `speeds` has each link's, in Mbit/s. */
  constructor(
    private readonly chip: EngineChip,
    speeds: readonly number[],
  ) {
    const { dues } = this;
    this.boot = chip.machine.boot;
    const isT414 = chip.machine.model.name === "t414";
    this.ends = speeds.map((speed, link) => new OsPort(chip.outlet, link, speed, isT414));
    this.outputs = this.ends.map((port, link) => new Output(chip, port, link, dues, link));
    this.inputs = this.ends.map((port, link) => new Input(chip, port, link, dues, 4 + link));
    this.inputs.forEach((input, link) => {
      this.outputs[link].input = input;
    });
    this.directions = [...this.outputs, ...this.inputs];
    this.use = this.ends.map(({ use }) => use);
  }

  get due(): number {
    const { dues } = this;
    let due = NEVER;
    for (let place = 0; place < dues.length; place++) if (dues[place] < due) due = dues[place];
    return due;
  }

  /** The host may look at its neighbour at any time. */
  get cannotDisturb(): boolean {
    for (const direction of this.directions) if (direction.isAwaited) return false;
    return this.due === NEVER && !this.leadsToHost && !this.boot.isWaiting;
  }

  expectedAfter(now: number): number {
    let expected = NEVER;
    for (const { outstanding, soonestAcknowledge: time } of this.ends) {
      if (outstanding > 0 && time > now) expected = Math.min(expected, time);
    }
    return expected;
  }

  markPolls(): void {
    for (const input of this.inputs) input.wasEnabled = undefined;
  }

  undoPolls(): void {
    for (const input of this.inputs)
      input.state.isEnabled = input.wasEnabled ?? input.state.isEnabled;
  }

  channelAt(address: number): ExternalChannel {
    return this.directions[(address - LINK_OUTPUTS) >> 2];
  }

  receive(port: number, signal: Signal): void {
    const isPolled = this.inputs[port].wasEnabled !== undefined;
    if (isPolled && signal.kind !== OsSignal.Acknowledge) this.chip.rollBack();
    const readFrom = signal.kind === OsSignal.Withdraw ? this.inputs[port].readFrom : NEVER;
    const acknowledged = this.ends[port].receive(signal, readFrom);
    if (acknowledged > 0) this.outputs[port].acknowledge(acknowledged);
    // What is due at once is done now, which saves an event.
    const direction = acknowledged > 0 ? this.outputs[port] : this.inputs[port];
    direction.plan();
    if (direction.due <= signal.time) direction.serve(signal.time);
    this.followBoot();
  }

  advance(now: number): void {
    const { dues, directions } = this;
    for (let place = 0; place < dues.length; place++) {
      if (dues[place] <= now) directions[place].serve(now);
    }
    this.followBoot();
  }

  /** This is how `start` leaves a real chip: a byte that waits in a link stays there. */
  reset(): void {
    for (const direction of this.directions) direction.abandon();
  }

  /** While the chip waits to be booted, what one link does decides what the others may. */
  private followBoot(): void {
    if (!this.boot.isWaiting) return;
    for (const direction of this.directions) direction.plan();
  }

  connectHost(link: number): void {
    this.ends[link].isFromHost = true;
    this.leadsToHost = true;
  }

  isInputting(link: number): boolean {
    return this.inputs[link].isAwaited;
  }

  taken(link: number): number {
    const port = this.ends[link];
    return port.available > 0 ? port.taken : 0;
  }

  unsent(link: number): number {
    return this.outputs[link].state.count - this.ends[link].outstanding;
  }

  scheduleFault(link: number, fault: LinkFault): void {
    this.ends[link].scheduleFault(fault);
  }
}

const DIRECTION = section(Direction, "link channel", 1, {
  state: {
    pointer: ["pointer", WORD],
    count: ["bytesLeft", integer(NO_TRANSFER, 2 ** 31)],
    length: ["length", COUNT],
    from: ["from", TIME],
    isEnabled: ["isEnabled", FLAG],
    resetAt: ["resetAt", TIME],
    losesByte: ["losesByte", FLAG],
  },
});

const OS_LINKS = section(OsLinks, "OS-Links", 1, {
  ends: ["links", each(PART)],
  outputs: ["outputs", each(PART)],
  inputs: ["inputs", each(PART)],
  dues: ["due", each(TIME)],
});
