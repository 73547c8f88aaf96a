/** The links and events of one chip, and the order in which they and the timers are served. */

import { MemoryError, type Memory } from "../chip/memory.js";
import { HIGH, LOW } from "../chip/words.js";
import { EVENTS, finishTransfer, LINK_INPUTS, LINK_OUTPUTS } from "../cpu/channels.js";
import { MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Model } from "../cpu/models.js";
import type { ExternalChannel, Peripherals } from "../cpu/peripherals.js";
import { readyInput } from "../cpu/resources.js";
import { serveTimer } from "../cpu/timers.js";
import { byteLink, type ByteLink } from "../links/byte-link.js";
import { ByteQueue } from "../links/byte-queue.js";
import { EventChannel, type EventChip } from "../links/event.js";

/** Something that has work to do at a cycle. */
export interface Device {
  readonly due: number;
  readonly channel?: number;
  serve(): void;
  reset(): void;
}

/** The host's end of a link. */
export interface LinkEnd {
  send(bytes: Uint8Array): void;
  /** What the guest has output since the last call. */
  take(): Uint8Array;
  /** Bytes sent that the guest has not yet input. */
  readonly unread: number;
  readonly guestIsInputting: boolean;
}

/** The outside of an event channel. */
export interface EventPins {
  /** Sets the level of EventIn, from the present cycle. */
  drive(eventIn: boolean): void;
  readonly eventOut: boolean;
}

/** Links that run in a network's time, in place of the chip's own. */
export interface FittedLinks extends Pick<Peripherals, "channelAt"> {
  /** The chip has been reset. */
  reset(): void;
}

export interface DeviceOwner {
  readonly model: Model;
  readonly memory: Memory;
  readonly clockMHz: number;
  readonly cpu: Cpu;
}

/** An access by a device, not the processor, that no memory answered. */
export class DeviceMemoryError extends MemoryError {
  constructor(
    { address, access }: MemoryError,
    readonly channel: number | undefined,
  ) {
    super(address, access);
  }
}

/** Eleven bits at 20 Mbit/s on an OS-Link, and ten at 100 Mbit/s on a DS-Link. */
const OS_LINK_BYTE_MICROSECONDS = 0.55;
const DS_LINK_BYTE_MICROSECONDS = 0.1;
/** A guess at how long the host takes to answer. */
export const HOST_LATENCY_MICROSECONDS = 20;

const FOUR = [0, 1, 2, 3];

export class Devices implements Peripherals {
  readonly links: readonly ByteLink[];
  readonly cyclesPerByte: number;
  /** Set when an EventOut pin changes, if something is attached to it. */
  hasPinChanged = false;
  fitted: FittedLinks | undefined = undefined;
  private readonly events: readonly EventChannel[];
  /** In the order of their addresses. */
  private readonly channels: readonly ExternalChannel[];
  /** Only these are polled: with nothing attached, a link or event never has work. */
  private readonly attached: Device[] = [];
  private readonly sent: ByteQueue[] = [];

  /** The owner's processor need not exist yet. */
  constructor(private readonly owner: DeviceOwner) {
    const { isT9000 } = owner.model;
    const chip: EventChip = {
      memory: owner.memory,
      now: () => owner.cpu.cycles,
      requestExitAt: (cycle) => owner.cpu.requestExitAt(cycle),
      finishTransfer: (channel) => finishTransfer(owner.cpu, channel),
      readyGuard: (channel) => readyInput(owner.cpu, channel),
      eventOutChanged: (event) => {
        this.hasPinChanged ||= this.attached.includes(event);
        owner.cpu.requestExit();
      },
    };
    this.cyclesPerByte =
      owner.clockMHz * (isT9000 ? DS_LINK_BYTE_MICROSECONDS : OS_LINK_BYTE_MICROSECONDS);
    this.links = FOUR.map((n) =>
      byteLink(chip, LINK_INPUTS + 4 * n, LINK_OUTPUTS + 4 * n, this.cyclesPerByte),
    );
    this.events = (isT9000 ? FOUR : [0]).map(
      (n) => new EventChannel(chip, EVENTS + 8 * n, isT9000),
    );
    this.channels = [
      ...this.links.map(({ output }) => output),
      ...this.links.map(({ input }) => input),
      ...this.events.flatMap(({ input, output }) => [input, output]),
    ];
  }

  get state(): number[] {
    const directions = this.links.flatMap(({ input, output }) => [input, output]);
    return [...directions, ...this.events].flatMap(({ state }) => state);
  }

  get hasOutput(): boolean {
    for (const sent of this.sent) if (sent.length > 0) return true;
    return false;
  }

  channelAt(address: number): ExternalChannel {
    const isEvent = address >= EVENTS && address < MIN_VIRTUAL_CHANNEL;
    if (this.fitted && !isEvent) return this.fitted.channelAt(address);
    return this.channels[(address - LINK_OUTPUTS) >> 2];
  }

  attachLink(link: number, isBooting: () => boolean): LinkEnd {
    const { input, output } = this.links[link];
    const { cpu, clockMHz } = this.owner;
    const sent = (output.sent = new ByteQueue());
    const latency = Math.ceil(HOST_LATENCY_MICROSECONDS * clockMHz);
    this.attached.push(output, input);
    this.sent.push(sent);
    return {
      send: (bytes) => input.offer(bytes, Math.max(output.lastSentAt + latency, cpu.cycles)),
      take: () => sent.take(),
      get unread() {
        return input.offered.length;
      },
      get guestIsInputting() {
        return input.isTransferring || isBooting();
      },
    };
  }

  attachEvent(event: number): EventPins {
    this.attached.push(this.events[event]);
    return this.events[event];
  }

  /** Serves whatever is due, earliest first. Returns the cycle at which the next thing will be. */
  serve(boot: Device): number {
    const { cpu } = this.owner;
    const { alarms } = cpu.clocks;
    for (;;) {
      let device = boot;
      let due = boot.due;
      for (const other of this.attached) if (other.due < due) ({ due } = device = other);
      const priority = alarms[LOW] < alarms[HIGH] ? LOW : HIGH;
      const next = Math.min(due, alarms[priority]);
      if (next > cpu.cycles) return next;
      if (due < alarms[priority]) serveDevice(device);
      else serveTimer(cpu, priority);
    }
  }

  reset(): void {
    for (const channel of this.channels) channel.reset();
    this.fitted?.reset();
  }
}

function serveDevice(device: Device): void {
  try {
    device.serve();
  } catch (thrown) {
    if (!(thrown instanceof MemoryError)) throw thrown;
    device.reset();
    throw new DeviceMemoryError(thrown, device.channel);
  }
}
