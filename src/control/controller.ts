/**
 * The controlling process (§8.1), as the software behind a C101. It has a virtual link to each
 * device, whose return header is its label. Devices work through their commands side by side.
 */

import { fields, record, section, type Description } from "../base/state.js";
import { BYTE, checked, COUNT, each, FLAG, integer, list, NUMBER } from "../base/state-kinds.js";
import { optional, TIME, WORD } from "../base/state-kinds.js";
import { NEVER } from "../chip/part.js";
import type { C101, AdaptorDriver } from "../links/c101.js";
import { headerBytesOf, headerOf, type Packet } from "../links/ds/packet-port.js";
import { CLINK0, CLINK1, LinkCommand, LinkRegister } from "../links/ds/registers.js";
import { EOM, EOP } from "../links/ds/tokens.js";
import { BOOT_DATA_BYTES, Command, commandBytes, ERROR_MESSAGE } from "./protocol.js";
import { FORMATS, HANDSHAKE, HEADER_BYTES, SUCCESS, unpack, type Order } from "./protocol.js";

export type { Order };

export interface ChainedDevice {
  readonly label: number;
  /** What it must be told before the next device can be reached. */
  readonly opening: readonly Order[];
}

export interface ControlReply {
  readonly label: number;
  readonly order: Order;
  /** The result of Identify, CPeek or Peek, or undefined if the command failed. */
  readonly value: number | undefined;
}

export interface ErrorReport {
  readonly label: number;
  readonly code: number;
  readonly at: number;
}

class DeviceDialogue {
  orders: Order[] = [];
  /** How many of the orders have had their handshakes. */
  done = 0;
  isReachable = false;
  awaitsAcknowledge = false;
  awaitsHandshake = false;
  owesErrorHandshake = false;

  constructor(
    readonly label: number,
    /** The value of `done` at which the next device can be reached. */
    public opensAt: number,
  ) {}
}

/** A plain daisy chain, nearest first. A mode sets the speed of its control links. */
export function daisyChain(labels: readonly number[], mode?: number): ChainedDevice[] {
  const setMode = (link: number): Order[] =>
    mode === undefined ? [] : [[Command.CPoke, link + LinkRegister.Mode, mode]];
  const start: Order = [Command.CPoke, CLINK1 + LinkRegister.Command, LinkCommand.StartLink];
  const onward = [...setMode(CLINK0), ...setMode(CLINK1), start];
  return labels.map((label, place) => ({
    label,
    opening: place === labels.length - 1 ? setMode(CLINK0) : onward,
  }));
}

export function pokeOrders(writes: readonly (readonly [number, number])[]): Order[] {
  return writes.map(([address, value]) => [Command.CPoke, address, value]);
}

/** Boot and BootData, which put code at an address. */
export function bootOrders(address: number, code: Uint8Array): Order[] {
  const padded = new Uint8Array(Math.ceil(code.length / BOOT_DATA_BYTES) * BOOT_DATA_BYTES);
  padded.set(code);
  const orders: Order[] = [[Command.Boot, (code.length + 3) & ~3, address]];
  for (let start = 0; start < padded.length; start += BOOT_DATA_BYTES) {
    const block = padded.slice(start, start + BOOT_DATA_BYTES);
    orders.push([Command.BootData, ...(unpack(FORMATS[Command.BootData].operands, block) ?? [])]);
  }
  return orders;
}

export class Controller implements AdaptorDriver {
  readonly description: Description = CONTROLLER;
  private readonly byLabel = new Map<number, DeviceDialogue>();
  /** The labels of devices that have yet to be reached, the nearest last. */
  private unreached: number[] = [];
  /** The labels of devices that may have something to send. */
  private maySend: number[] = [];
  outstanding = 0;
  /** Results and failures, and Errors, for the owner to take. */
  replies: ControlReply[] = [];
  errors: ErrorReport[] = [];

  /** Each device is sent Start, its opening, and Identify. */
  constructor(chain: readonly ChainedDevice[]) {
    for (const { label, opening } of chain.toReversed()) {
      this.byLabel.set(label, new DeviceDialogue(label, 1 + opening.length));
      this.unreached.push(label);
      this.submit(label, [[Command.Start, label], ...opening, [Command.Identify]]);
    }
    this.reachNext();
  }

  get due(): number {
    return this.maySend.length > 0 ? 0 : NEVER;
  }

  /** Whether every order has had its handshake. */
  get isIdle(): boolean {
    return this.outstanding === 0;
  }

  /** Adds to a device's orders. A failure is recorded, and does not stop those after it. */
  submit(label: number, orders: readonly Order[]): void {
    const session = this.byLabel.get(label);
    if (!session) throw new RangeError(`No device has the label ${label}.`);
    session.orders = session.orders.slice(session.done).concat(orders);
    session.opensAt -= session.done;
    session.done = 0;
    this.outstanding += orders.length;
    this.maySend.push(label);
  }

  serve(adaptor: C101, now: number): void {
    for (let packet = adaptor.take(); packet; packet = adaptor.take())
      this.handlePacket(adaptor, packet, now);
    if (this.maySend.length === 0) return;
    for (const label of this.maySend) this.sendPending(adaptor, this.byLabel.get(label));
    this.maySend = [];
  }

  /** In the order of their labels. */
  private get sessions(): DeviceDialogue[] {
    return [...this.byLabel.values()].sort((one, other) => one.label - other.label);
  }

  private reachNext(): void {
    const session = this.byLabel.get(this.unreached.pop() ?? -1);
    if (!session) return;
    session.isReachable = true;
    this.maySend.push(session.label);
  }

  private handlePacket(adaptor: C101, packet: Packet, now: number): void {
    const session = this.byLabel.get(headerOf(packet, HEADER_BYTES) ?? -1);
    if (!session) return;
    const { label } = session;
    const { bytes } = packet;
    this.maySend.push(label);
    if (packet.end === EOP) {
      if (bytes.length === HEADER_BYTES) session.awaitsAcknowledge = false;
      return;
    }
    const code = bytes[HEADER_BYTES];
    const first = bytes[HEADER_BYTES + 1];
    adaptor.send(headerBytesOf(label, HEADER_BYTES), EOP);
    if (code === ERROR_MESSAGE) {
      this.errors.push({ label, code: first, at: now });
      session.owesErrorHandshake = true;
    } else if (session.awaitsHandshake && (code ^ HANDSHAKE) === session.orders[session.done][0]) {
      this.conclude(session, first === SUCCESS, bytes.slice(HEADER_BYTES + 2));
    }
  }

  private conclude(session: DeviceDialogue, succeeded: boolean, result: readonly number[]): void {
    const { label } = session;
    const order = session.orders[session.done++];
    if (!succeeded || result.length > 0) {
      const value = result.reduceRight((word, byte) => (word << 8) | byte, 0);
      this.replies.push({ label, order, value: succeeded ? value : undefined });
    }
    session.awaitsHandshake = false;
    this.outstanding--;
    if (session.done === session.opensAt) this.reachNext();
  }

  private sendPending(adaptor: C101, session: DeviceDialogue | undefined): void {
    if (!session?.isReachable || session.awaitsAcknowledge) return;
    let order: Order = [Command.ErrorHandshake];
    if (session.owesErrorHandshake) session.owesErrorHandshake = false;
    else if (session.awaitsHandshake || session.done === session.orders.length) return;
    else {
      order = session.orders[session.done];
      session.awaitsHandshake = true;
    }
    session.awaitsAcknowledge = true;
    adaptor.send(commandBytes(session.label, order), EOM);
  }
}

const LABEL = integer(0, 0xffff);

export const ORDER = checked(list(WORD), "a command and its operands", ([code]) => code in FORMATS);

const SESSION = fields<DeviceDialogue>({
  orders: ["commands", list(ORDER)],
  done: ["done", COUNT],
  opensAt: ["opensAt", NUMBER],
  isReachable: ["isReachable", FLAG],
  awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
  awaitsHandshake: ["awaitsHandshake", FLAG],
  owesErrorHandshake: ["owesErrorHandshake", FLAG],
});

const REPLY = record<ControlReply>({
  label: ["label", LABEL],
  order: ["command", ORDER],
  value: ["value", optional(WORD)],
});

const ERROR_REPORT = record<ErrorReport>({
  label: ["label", LABEL],
  code: ["code", BYTE],
  at: ["at", TIME],
});

const CONTROLLER = section(Controller, "controlling process", 1, {
  sessions: ["devices", each(SESSION)],
  unreached: ["unreached", list(LABEL)],
  maySend: ["maySend", list(LABEL)],
  outstanding: ["outstanding", COUNT],
  replies: ["replies", list(REPLY)],
  errors: ["errors", list(ERROR_REPORT)],
});
