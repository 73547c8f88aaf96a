/**
 * The part of a T9000's control system that keeps its label, its handshakes and
 * its record of errors (§8.3.2, §8.5.1). Messages come and go whole. A ControlPort relays those
 * for other devices, so one that gets here is a protocol error.
 */

import { section } from "../base/state.js";
import { BYTES, FLAG, integer, optional } from "../base/state-kinds.js";
import { Command, ErrorCode, errorMessage, FORMATS, handshakeMessage } from "./protocol.js";
import { HEADER_BYTES, mayBreakIn, operandsOf, type CommandResult } from "./protocol.js";

export interface ControlledDevice {
  obey(command: Command, operands: readonly number[]): CommandResult;
  noteError(code: ErrorCode): void;
}

const NONE = -1;

/** Highest first (table 8.9). */
const PRIORITIES: readonly ErrorCode[] = [
  ...[ErrorCode.Command, ErrorCode.Protocol, ErrorCode.CLink1],
  ...[ErrorCode.Link0, ErrorCode.Link1, ErrorCode.Link2, ErrorCode.Link3],
  ...[ErrorCode.Cpu, ErrorCode.Vcp, ErrorCode.Pmi],
];

export class PacketHandler {
  private label = NONE;
  private returnHeader = NONE;
  /** The handshake that the controller has yet to take. Until it does, a command is in progress. */
  private handshake: Uint8Array | undefined = undefined;
  /** The errors to be reported, as a bit for each place in the order of priority. */
  private errors = 0;
  /** The place of the error whose message awaits its handshake. */
  private reported = NONE;
  /** Whether a reset has overtaken an error's handshake, which may yet come. */
  private expectsLateHandshake = false;

  constructor(private readonly device: ControlledDevice) {}

  get hasErrorToSend(): boolean {
    return this.errors !== 0 && this.reported === NONE && this.returnHeader !== NONE;
  }

  /** A message arrives on CLink0. */
  receive(message: Uint8Array): void {
    if (message.length < HEADER_BYTES) return this.record(ErrorCode.Protocol);
    const header = message[0] | (message[1] << 8);
    const code = message.at(HEADER_BYTES);
    if (this.label === NONE) this.label = header;
    if (header !== this.label || code === undefined) return this.record(ErrorCode.Protocol);
    if (!(code in FORMATS) || (this.returnHeader === NONE && code !== Command.Start)) {
      return this.record(ErrorCode.Command);
    }
    const command: Command = code;
    const operands = operandsOf(command, message);
    if (!operands) return this.record(ErrorCode.Protocol);
    if (command === Command.ErrorHandshake) return this.takeErrorHandshake();
    if (this.handshake && !mayBreakIn(command)) return this.record(ErrorCode.Protocol);

    if (command === Command.Start) this.returnHeader = operands[0];
    if (command === Command.RecoverError) this.reported = NONE;
    const outcome = this.device.obey(command, operands);
    if (command === Command.Reset && outcome !== false) this.abandonError();
    this.handshake = handshakeMessage(this.returnHeader, command, outcome);
  }

  /** The next message that leaves by CLink0, if there is one. To take it is to acknowledge it. */
  take(): Uint8Array | undefined {
    const { handshake, errors, returnHeader } = this;
    this.handshake = undefined;
    if (handshake || !this.hasErrorToSend) return handshake;
    this.reported = PRIORITIES.findIndex((_, place) => errors & (1 << place));
    return errorMessage(returnHeader, PRIORITIES[this.reported]);
  }

  record(code: ErrorCode): void {
    this.errors |= 1 << PRIORITIES.indexOf(code);
    this.device.noteError(code);
  }

  forgetErrors(): void {
    this.errors = 0;
  }

  hardReset(): void {
    this.label = this.returnHeader = this.reported = NONE;
    this.handshake = undefined;
    this.errors = 0;
    this.expectsLateHandshake = false;
  }

  private takeErrorHandshake(): void {
    if (this.reported !== NONE) this.closeError();
    else if (this.expectsLateHandshake) this.expectsLateHandshake = false;
    else this.record(ErrorCode.Protocol);
  }

  /**
   * A reset clears the handshake state (table 8.10), yet sends no error again (§8.5.3). A guess
   * that suits both: the error that was sent counts as handshaken.
   */
  private abandonError(): void {
    if (this.reported === NONE) return;
    this.closeError();
    this.expectsLateHandshake = true;
  }

  private closeError(): void {
    this.errors &= ~(1 << this.reported);
    this.reported = NONE;
  }
}

export const PACKET_HANDLER = section(PacketHandler, "packet handler", 1, {
  label: ["label", integer(NONE, 0xffff)],
  returnHeader: ["returnHeader", integer(NONE, 0xffff)],
  handshake: ["handshake", optional(BYTES)],
  errors: ["errors", integer(0, 2 ** PRIORITIES.length - 1)],
  reported: ["reported", integer(NONE, PRIORITIES.length - 1)],
  expectsLateHandshake: ["expectsLateHandshake", FLAG],
});
