/**
 * What the VCP does to virtual links (§11.2, §11.3), apart from when it does it. While a message
 * is under way, pw.Pointer of its process is the address of the next byte. For an input,
 * pw.Count is that of the first.
 */

import { section } from "../../base/state.js";
import { each, FLAG } from "../../base/state-kinds.js";
import type { Configuration } from "../../chip/configuration.js";
import type { Memory } from "../../chip/memory.js";
import { LENGTH_ERROR, LOW, NOT_PROCESS } from "../../chip/words.js";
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
  /** That of a data packet on a virtual link, to be given to `noteSent`. */
  readonly vlcb?: number;
}

/** What ties the VCP to the time of its links. A chip that has no cables has none. */
export interface VcpClock {
  /** An instruction is giving the VCP work. */
  wakeVcp(): void;
  noteOutput(channel: number, bytes: number): void;
  noteEnd(channel: number): void;
  /** The VCP is about to read or write part of a message. */
  noteAccess(address: number, length: number, isWrite: boolean): void;
}

const HELD_BITS = InputFlag.Held | InputFlag.HeldIsLast | InputFlag.HeldLength;
const IN_FLIGHT_BITS = OutputFlag.Sending | OutputFlag.AwaitsAcknowledge;

export class VirtualLinks {
  queues: readonly LinkQueues[];
  isDiscarding = false;
  vcpClock: VcpClock | undefined = undefined;
  private readonly memory: Memory;

  constructor(readonly chip: VcpChip) {
    this.memory = chip.memory;
    this.queues = [0, 1, 2, 3].map(() => new LinkQueues(this.memory));
    chip.configuration.onWrite("VCPCommand", (written, previous) => this.obey(written, previous));
  }

  /** Whether it is in the running state or the stopping state (§11.8). */
  get isStarted(): boolean {
    const command = this.chip.configuration.get("VCPCommand") & ~VcpCommand.Stop;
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
    for (let entry = queues.take(); entry; entry = queues.take()) {
      const [vlcb, thread] = entry;
      const packet = thread === Vl.DataQueueLink ? this.takeData(vlcb) : this.takeAcknowledge(vlcb);
      if (packet) return packet;
    }
    return undefined;
  }

  noteSent(vlcb: number): void {
    this.changeOutput(vlcb, 0, OutputFlag.Sending);
  }

  noteAcknowledge(vlcb: number): void {
    this.changeOutput(vlcb, 0, OutputFlag.AwaitsAcknowledge);
  }

  /** A data packet has begun to arrive. It is acknowledged now if a process is ready for it. */
  acknowledgeEarly(vlcb: number): boolean {
    const isWanted =
      this.has(vlcb, InputFlag.Inputting) && this.mayAct(vlcb, HeaderCtrl.InputNormal);
    if (isWanted) this.changeInput(vlcb, InputFlag.OwesAcknowledge);
    return isWanted;
  }

  accept(vlcb: number, data: Uint8Array, isLast: boolean, isAcknowledged: boolean): void {
    if (isAcknowledged || this.acknowledgeEarly(vlcb)) {
      this.deliver(vlcb, data, isLast);
      return this.changeInput(vlcb, 0);
    }
    this.write(this.bufferOf(vlcb), data);
    const held =
      InputFlag.Held | (isLast ? InputFlag.HeldIsLast : 0) | (data.length << HELD_LENGTH_SHIFT);
    this.changeInput(vlcb, held, HELD_BITS);
  }

  finishTransfer(channel: number): void {
    this.vcpClock?.noteEnd(channel);
    this.chip.finishTransfer(channel);
  }

  read(address: number, length: number): Uint8Array {
    this.vcpClock?.noteAccess(address, length, false);
    return this.memory.read(address, length);
  }

  write(address: number, data: Uint8Array): void {
    this.vcpClock?.noteAccess(address, data.length, true);
    this.memory.write(address, data);
  }

  /** A write sets one bit (§11.7.1), so Start and Stop add up to the stopping state (§11.8.2). */
  private obey(written: number, previous: number): void {
    const { Reset, Start, Stop } = VcpCommand;
    if (written & Reset) {
      for (const queues of this.queues) while (queues.take());
      this.reset();
    } else if ((written === Stop && previous & Start) || (written === Start && previous === Stop)) {
      this.chip.configuration.set("VCPCommand", Start | Stop);
    }
  }

  /** A VCP that is stopping deactivates each channel that it comes to (§11.8.2). */
  private mayAct(vlcb: number, direction: HeaderCtrl): boolean {
    const control = vlcb + Vl.HeaderCtrl;
    const isStopping = this.chip.configuration.get("VCPCommand") & VcpCommand.Stop;
    if (isStopping) amend(this.memory, control, 0, direction);
    return (this.memory.loadWord(control) & direction) !== 0;
  }

  /** Changes a channel's state, and does whatever that now calls for. */
  private changeOutput(vlcb: number, set: number, clear = 0): void {
    const { memory } = this;
    const state = vlcb + Vl.DataQueueLink;
    amend(memory, state, set, clear);
    if (!this.isOutputsTurn(vlcb)) return;
    if (memory.loadWord(state) & OutputFlag.Ended) {
      amend(memory, state, 0, OutputFlag.Ended | STOPPING);
      this.finishTransfer(inputChannelOf(vlcb) + 4);
    } else this.enqueue(vlcb, Vl.DataQueueLink, memory.loadWord(vlcb + Vl.OutputWdesc));
  }

  private isOutputsTurn(vlcb: number): boolean {
    const { memory } = this;
    return (
      memory.loadWord(vlcb + Vl.OutputWdesc) !== NOT_PROCESS &&
      !(memory.loadWord(vlcb + Vl.DataQueueLink) & IN_FLIGHT_BITS) &&
      this.mayAct(vlcb, HeaderCtrl.OutputNormal)
    );
  }

  private changeInput(vlcb: number, set: number, clear = 0): void {
    const { memory } = this;
    const state = vlcb + Vl.AckQueueLink;
    amend(memory, state, set, clear);
    if (!this.mayAct(vlcb, HeaderCtrl.InputNormal)) return;
    if (this.has(vlcb, InputFlag.Held) && this.has(vlcb, InputFlag.Inputting | STOPPING)) {
      this.emptyBuffer(vlcb);
    }
    if (this.has(vlcb, InputFlag.OwesAcknowledge)) {
      const wdesc = this.has(vlcb, STOPPING) ? LOW : memory.loadWord(vlcb + Vl.InputWdesc);
      this.enqueue(vlcb, Vl.AckQueueLink, wdesc);
    }
    if (this.has(vlcb, InputFlag.Ended)) {
      amend(memory, state, 0, InputFlag.Ended | InputFlag.Overrun);
      this.finishTransfer(inputChannelOf(vlcb));
    } else if (this.has(vlcb, InputFlag.Held) && this.has(vlcb, InputFlag.Enabled)) {
      amend(memory, state, 0, InputFlag.Enabled);
      this.chip.readyGuard(inputChannelOf(vlcb));
    }
  }

  private emptyBuffer(vlcb: number): void {
    const state = vlcb + Vl.AckQueueLink;
    const data = this.read(this.bufferOf(vlcb), heldLength(this.memory.loadWord(state)));
    this.deliver(vlcb, data, this.has(vlcb, InputFlag.HeldIsLast));
    amend(this.memory, state, InputFlag.OwesAcknowledge, HELD_BITS);
  }

  /** Gives a packet to the process, as far as it fits. At the end it is told the length (§11.9). */
  private deliver(vlcb: number, data: Uint8Array, isLast: boolean): void {
    if (!this.has(vlcb, InputFlag.Inputting) || this.has(vlcb, STOPPING)) return;
    const { memory } = this;
    const { slots } = this.chip;
    const wptr = this.workspace(vlcb + Vl.InputWdesc);
    const pointer = memory.loadWord(wptr + slots.pointer);
    const length = Math.min(data.length, (memory.loadWord(vlcb + Vl.InputLimit) - pointer) >>> 0);
    this.write(pointer, data.subarray(0, length));
    const flags = (length < data.length ? InputFlag.Overrun : 0) | (isLast ? InputFlag.Ended : 0);
    amend(memory, vlcb + Vl.AckQueueLink, flags, isLast ? InputFlag.Inputting : 0);
    let result = pointer + length;
    if (isLast) {
      const isOverrun = this.has(vlcb, InputFlag.Overrun);
      result = isOverrun ? LENGTH_ERROR : result - memory.loadWord(wptr + slots.link);
    }
    memory.storeWord(wptr + slots.pointer, result | 0);
  }

  private takeData(vlcb: number): Outgoing | undefined {
    const { memory } = this;
    const state = vlcb + Vl.DataQueueLink;
    if (!this.isOutputsTurn(vlcb) || memory.loadWord(state) & OutputFlag.Ended) return undefined;
    const slot = this.workspace(vlcb + Vl.OutputWdesc) + this.chip.slots.pointer;
    const pointer = memory.loadWord(slot);
    const left = (memory.loadWord(vlcb + Vl.OutputLimit) - pointer) >>> 0;
    const isLast = left <= PACKET_BYTES;
    const data = this.read(pointer, isLast ? left : PACKET_BYTES);
    memory.storeWord(slot, (pointer + data.length) | 0);
    amend(memory, state, IN_FLIGHT_BITS | (isLast ? OutputFlag.Ended : 0));
    const bytes = this.headerOf(vlcb);
    for (const byte of data) bytes.push(byte);
    return { bytes, end: isLast ? EOM : EOP, vlcb };
  }

  private takeAcknowledge(vlcb: number): Outgoing | undefined {
    const isOwed = this.has(vlcb, InputFlag.OwesAcknowledge);
    if (!isOwed || !this.mayAct(vlcb, HeaderCtrl.InputNormal)) return undefined;
    amend(this.memory, vlcb + Vl.AckQueueLink, 0, InputFlag.OwesAcknowledge);
    return { bytes: this.headerOf(vlcb), end: EOP };
  }

  private headerOf(vlcb: number): number[] {
    const { memory } = this;
    const place = headerPlace(memory, vlcb);
    const address = headerAddress(vlcb, place, this.chip.configuration.get("HdrAreaBase"));
    const bytes: number[] = [];
    while (bytes.length < place.length) bytes.push(memory.load(address + bytes.length, 1));
    return bytes;
  }

  /** A guess: data has the priority of the sender, and an acknowledge that of the receiver. */
  private enqueue(vlcb: number, thread: Thread, wdesc: number): void {
    this.queues[linkOf(this.memory, vlcb)].add(vlcb, thread, wdesc & 1);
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
