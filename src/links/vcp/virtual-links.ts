/**
 * What the VCP does to virtual links (§11.2, §11.3), apart from when it does it. While a message
 * is under way, pw.Pointer of its process is the address of the next byte. For an input,
 * pw.Count is that of the first.
 */

import { section } from "../../base/state.js";
import { each, FLAG } from "../../base/state-kinds.js";
import { indexOf, type Configuration } from "../../chip/configuration.js";
import type { Memory } from "../../chip/memory.js";
import { LENGTH_ERROR, LOW, NOT_PROCESS } from "../../chip/words.js";
import type { Packet } from "../ds/packet-port.js";
import { EOM, EOP, type Terminator } from "../ds/tokens.js";
import { LINK_QUEUES, LinkQueues, type Thread } from "./queues.js";
import { amend, headerAddress, HeaderCtrl, headerPlace, HELD_LENGTH_SHIFT } from "./vlcb.js";
import { heldLength, inputChannelOf, InputFlag, linkOf, NEXT_BITS, OutputFlag } from "./vlcb.js";
import { PACKET_BYTES, QUEUED, STOPPING, Vl } from "./vlcb.js";

/** What the VCP needs of its chip. */
export interface VcpChip {
  readonly memory: Memory;
  readonly configuration: Configuration;
  /** Offsets from a Wptr. */
  readonly slots: { readonly pointer: number; readonly link: number };
  /** Wakes the process that waits on a channel. */
  finishTransfer(channel: number): void;
  /** Readies the ALT that has enabled a channel, or claims the resource that it is marked for. */
  readyGuard(channel: number): void;
}

/** Table 11.7. */
export enum VcpCommand {
  Reset = 1,
  Start = 2,
  Stop = 4,
}

export interface Outgoing {
  readonly bytes: readonly number[];
  readonly end: Terminator;
  /** That of a data packet on a virtual link. Otherwise NO_VLCB. */
  readonly vlcb: number;
}

export const NO_VLCB = 0;

/** What ties the VCP to the time of its links. A chip that has no cables has none. */
export interface VcpClock {
  /** An instruction is about to use a channel, so the links must have seen all that has arrived. */
  catchUp(): void;
  /** There is a packet to be sent. */
  noteQueued(): void;
  noteOutput(channel: number, bytes: number): void;
  noteEnd(channel: number): void;
  /** The VCP is about to read or write part of a message. */
  noteAccess(address: number, length: number, isWrite: boolean): void;
}

const COMMAND = indexOf("VCPCommand");
const HEADER_AREA = indexOf("HdrAreaBase");

const HELD_BITS = InputFlag.Held | InputFlag.HeldIsLast | InputFlag.HeldLength;
const IN_FLIGHT_BITS = OutputFlag.Sending | OutputFlag.AwaitsAcknowledge;

export class VirtualLinks {
  queues: readonly LinkQueues[];
  isDiscarding = false;
  vcpClock: VcpClock | undefined = undefined;
  private readonly memory: Memory;
  private readonly registers: Int32Array;

  constructor(readonly chip: VcpChip) {
    this.memory = chip.memory;
    this.registers = chip.configuration.values;
    this.queues = [0, 1, 2, 3].map(() => new LinkQueues(this.memory));
    chip.configuration.onWrite("VCPCommand", (written, previous) => this.obey(written, previous));
  }

  /** Whether it is in the running state or the stopping state (§11.8). */
  get isStarted(): boolean {
    const command = this.registers[COMMAND] & ~VcpCommand.Stop;
    return command === VcpCommand.Start && !this.isDiscarding;
  }

  reset(): void {
    this.queues = this.queues.map(() => new LinkQueues(this.memory));
    this.isDiscarding = false;
    this.chip.configuration.set("VCPStatus", 0);
  }

  /** The process has put itself in vl.OutputWdesc. */
  output(vlcb: number, pointer: number, count: number): void {
    this.memory.storeWord(vlcb + Vl.OutputLimit, (pointer + count) | 0);
    this.vcpClock?.noteOutput(inputChannelOf(vlcb) + 4, count >>> 0);
    this.changeOutput(vlcb, 0, OutputFlag.Ended | STOPPING);
  }

  /** The process has put itself in vl.InputWdesc. */
  input(vlcb: number, pointer: number, count: number): void {
    this.memory.storeWord(vlcb + Vl.InputLimit, (pointer + count) | 0);
    this.memory.storeWord(this.workspace(vlcb + Vl.InputWdesc) + this.chip.slots.link, pointer);
    const stale = InputFlag.Enabled | InputFlag.Overrun | InputFlag.Ended;
    this.changeInput(vlcb, InputFlag.Inputting, stale);
  }

  /** Whether a packet is there to be input. If not, an enabled channel tells when one is. */
  setEnabled(vlcb: number, isEnabled: boolean): boolean {
    const isReady = this.has(vlcb, InputFlag.Held) && this.mayAct(vlcb, HeaderCtrl.InputNormal);
    const bit = isEnabled && !isReady ? InputFlag.Enabled : 0;
    amend(this.memory, vlcb + Vl.AckQueueLink, bit, InputFlag.Enabled);
    return isReady;
  }

  setActive(vlcb: number, direction: HeaderCtrl, isActive: boolean): void {
    amend(this.memory, vlcb + Vl.HeaderCtrl, isActive ? direction : 0, direction);
    if (direction === HeaderCtrl.InputNormal) this.changeInput(vlcb, 0);
    else this.changeOutput(vlcb, 0);
  }

  /** Empties one channel. If it is on a queue, it is passed over when its turn comes. */
  resetChannel(vlcb: number, direction: HeaderCtrl): void {
    const thread = direction === HeaderCtrl.InputNormal ? Vl.AckQueueLink : Vl.DataQueueLink;
    amend(this.memory, vlcb + thread, 0, ~(QUEUED | NEXT_BITS));
  }

  stopInput(vlcb: number): void {
    this.changeInput(vlcb, STOPPING);
  }

  /** The process that is to be woken has put itself in vl.OutputWdesc. */
  stopOutput(vlcb: number): void {
    this.changeOutput(vlcb, STOPPING | OutputFlag.Ended);
  }

  /** The next packet for a link, if there is one. */
  takePacket(link: number): Outgoing | undefined {
    const queues = this.queues[link];
    while (queues.length > 0) {
      const thread = queues.nextThread;
      const vlcb = queues.take();
      const packet = thread === Vl.DataQueueLink ? this.takeData(vlcb) : this.takeAcknowledge(vlcb);
      if (packet) return packet;
    }
    return undefined;
  }

  /** A packet has left, after its acknowledge had come. */
  noteSent(vlcb: number): void {
    this.changeOutput(vlcb, 0, OutputFlag.Sending);
  }

  noteAcknowledge(vlcb: number, hasLeft: boolean): void {
    this.changeOutput(vlcb, 0, hasLeft ? IN_FLIGHT_BITS : OutputFlag.AwaitsAcknowledge);
  }

  /** A data packet has begun to arrive. It is acknowledged now if a process is ready for it. */
  acknowledgeEarly(vlcb: number): boolean {
    const isWanted =
      this.has(vlcb, InputFlag.Inputting) && this.mayAct(vlcb, HeaderCtrl.InputNormal);
    if (isWanted) this.changeInput(vlcb, InputFlag.OwesAcknowledge);
    return isWanted;
  }

  /** The packet's data is what follows `start` bytes of header. */
  accept(vlcb: number, packet: Packet, start: number, isAcknowledged: boolean): void {
    const { bytes } = packet;
    const isLast = packet.end === EOM;
    if (isAcknowledged || this.acknowledgeEarly(vlcb)) {
      this.deliver(vlcb, bytes, start, isLast);
      return this.changeInput(vlcb, 0);
    }
    const length = bytes.length - start;
    this.write(this.bufferOf(vlcb), bytes, start, length);
    const held =
      InputFlag.Held | (isLast ? InputFlag.HeldIsLast : 0) | (length << HELD_LENGTH_SHIFT);
    this.changeInput(vlcb, held, HELD_BITS);
  }

  finishTransfer(channel: number): void {
    this.vcpClock?.noteEnd(channel);
    this.chip.finishTransfer(channel);
  }

  /** Adds part of a message to the end of `bytes`. */
  read(address: number, length: number, bytes: number[]): number[] {
    this.vcpClock?.noteAccess(address, length, false);
    this.memory.readInto(bytes, address, length);
    return bytes;
  }

  write(address: number, bytes: readonly number[], start: number, length: number): void {
    this.vcpClock?.noteAccess(address, length, true);
    this.memory.writeFrom(bytes, start, address, length);
  }

  /** A write sets one bit (§11.7.1), so Start and Stop add up to the stopping state (§11.8.2). */
  private obey(written: number, previous: number): void {
    const { Reset, Start, Stop } = VcpCommand;
    if (written & Reset) {
      for (const queues of this.queues) while (queues.length > 0) queues.take();
      this.reset();
    } else if ((written === Stop && previous & Start) || (written === Start && previous === Stop)) {
      this.chip.configuration.set("VCPCommand", Start | Stop);
    }
  }

  /** A VCP that is stopping deactivates each channel that it comes to (§11.8.2). */
  private mayAct(vlcb: number, direction: HeaderCtrl): boolean {
    const control = vlcb + Vl.HeaderCtrl;
    const isStopping = this.registers[COMMAND] & VcpCommand.Stop;
    if (isStopping) amend(this.memory, control, 0, direction);
    return (this.memory.loadWord(control) & direction) !== 0;
  }

  /** Changes a channel's state, and does whatever that now calls for. */
  private changeOutput(vlcb: number, set: number, clear = 0): void {
    const { memory } = this;
    const state = amend(memory, vlcb + Vl.DataQueueLink, set, clear);
    if (!this.isOutputsTurn(vlcb, state)) return;
    if (state & OutputFlag.Ended) {
      amend(memory, vlcb + Vl.DataQueueLink, 0, OutputFlag.Ended | STOPPING);
      this.finishTransfer(inputChannelOf(vlcb) + 4);
    } else this.enqueue(vlcb, Vl.DataQueueLink, memory.loadWord(vlcb + Vl.OutputWdesc));
  }

  private isOutputsTurn(vlcb: number, state: number): boolean {
    return (
      !(state & IN_FLIGHT_BITS) &&
      this.memory.loadWord(vlcb + Vl.OutputWdesc) !== NOT_PROCESS &&
      this.mayAct(vlcb, HeaderCtrl.OutputNormal)
    );
  }

  private changeInput(vlcb: number, set: number, clear = 0): void {
    const { memory } = this;
    let state = amend(memory, vlcb + Vl.AckQueueLink, set, clear);
    if (!this.mayAct(vlcb, HeaderCtrl.InputNormal)) return;
    if (state & InputFlag.Held && state & (InputFlag.Inputting | STOPPING)) {
      state = this.emptyBuffer(vlcb, state);
    }
    if (state & InputFlag.OwesAcknowledge) {
      const wdesc = state & STOPPING ? LOW : memory.loadWord(vlcb + Vl.InputWdesc);
      this.enqueue(vlcb, Vl.AckQueueLink, wdesc);
    }
    if (state & InputFlag.Ended) {
      amend(memory, vlcb + Vl.AckQueueLink, 0, InputFlag.Ended | InputFlag.Overrun);
      this.finishTransfer(inputChannelOf(vlcb));
    } else if (state & InputFlag.Held && state & InputFlag.Enabled) {
      amend(memory, vlcb + Vl.AckQueueLink, 0, InputFlag.Enabled);
      this.chip.readyGuard(inputChannelOf(vlcb));
    }
  }

  /** Gives the input's new state. */
  private emptyBuffer(vlcb: number, state: number): number {
    const data = this.read(this.bufferOf(vlcb), heldLength(state), []);
    this.deliver(vlcb, data, 0, (state & InputFlag.HeldIsLast) !== 0);
    return amend(this.memory, vlcb + Vl.AckQueueLink, InputFlag.OwesAcknowledge, HELD_BITS);
  }

  /** Gives a packet to the process, as far as it fits. At the end it is told the length (§11.9). */
  private deliver(vlcb: number, bytes: readonly number[], start: number, isLast: boolean): void {
    const { memory } = this;
    const mode = memory.loadWord(vlcb + Vl.AckQueueLink) & (InputFlag.Inputting | STOPPING);
    if (mode !== InputFlag.Inputting) return;
    const { slots } = this.chip;
    const wptr = this.workspace(vlcb + Vl.InputWdesc);
    const pointer = memory.loadWord(wptr + slots.pointer);
    const offered = bytes.length - start;
    const length = Math.min(offered, (memory.loadWord(vlcb + Vl.InputLimit) - pointer) >>> 0);
    this.write(pointer, bytes, start, length);
    const flags = (length < offered ? InputFlag.Overrun : 0) | (isLast ? InputFlag.Ended : 0);
    const state = amend(memory, vlcb + Vl.AckQueueLink, flags, isLast ? InputFlag.Inputting : 0);
    let result = pointer + length;
    if (isLast) {
      const isOverrun = state & InputFlag.Overrun;
      result = isOverrun ? LENGTH_ERROR : result - memory.loadWord(wptr + slots.link);
    }
    memory.storeWord(wptr + slots.pointer, result | 0);
  }

  private takeData(vlcb: number): Outgoing | undefined {
    const { memory } = this;
    const state = memory.loadWord(vlcb + Vl.DataQueueLink);
    if (!this.isOutputsTurn(vlcb, state) || state & OutputFlag.Ended) return undefined;
    const slot = this.workspace(vlcb + Vl.OutputWdesc) + this.chip.slots.pointer;
    const pointer = memory.loadWord(slot);
    const left = (memory.loadWord(vlcb + Vl.OutputLimit) - pointer) >>> 0;
    const isLast = left <= PACKET_BYTES;
    const length = isLast ? left : PACKET_BYTES;
    const bytes = this.read(pointer, length, this.headerOf(vlcb));
    memory.storeWord(slot, (pointer + length) | 0);
    amend(memory, vlcb + Vl.DataQueueLink, IN_FLIGHT_BITS | (isLast ? OutputFlag.Ended : 0));
    return { bytes, end: isLast ? EOM : EOP, vlcb };
  }

  private takeAcknowledge(vlcb: number): Outgoing | undefined {
    const isOwed = this.has(vlcb, InputFlag.OwesAcknowledge);
    if (!isOwed || !this.mayAct(vlcb, HeaderCtrl.InputNormal)) return undefined;
    amend(this.memory, vlcb + Vl.AckQueueLink, 0, InputFlag.OwesAcknowledge);
    return { bytes: this.headerOf(vlcb), end: EOP, vlcb: NO_VLCB };
  }

  private headerOf(vlcb: number): number[] {
    const { memory } = this;
    const place = headerPlace(memory, vlcb);
    const address = headerAddress(vlcb, place, this.registers[HEADER_AREA]);
    const bytes: number[] = [];
    memory.readInto(bytes, address, place.length);
    return bytes;
  }

  /** A guess: data has the priority of the sender, and an acknowledge that of the receiver. */
  private enqueue(vlcb: number, thread: Thread, wdesc: number): void {
    this.queues[linkOf(this.memory, vlcb)].add(vlcb, thread, wdesc & 1);
    this.vcpClock?.noteQueued();
  }

  /** Whether the input has any of these bits. */
  private has(vlcb: number, bits: number): boolean {
    return (this.memory.loadWord(vlcb + Vl.AckQueueLink) & bits) !== 0;
  }

  private bufferOf(vlcb: number): number {
    return this.memory.loadWord(vlcb + Vl.BufferPointer) & ~3;
  }

  private workspace(wdescAt: number): number {
    return this.memory.loadWord(wdescAt) & ~3;
  }
}

export const VIRTUAL_LINKS = section(VirtualLinks, "virtual links", 1, {
  queues: ["queues", each(LINK_QUEUES)],
  isDiscarding: ["isDiscarding", FLAG],
});
