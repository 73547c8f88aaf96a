/** The control unit that the C104 and the C100 share: commands, errors and common registers. */

import { section, type Description } from "../base/state.js";
import { BYTE, BYTES, checked, FLAG, integer, list, optional, PART } from "../base/state-kinds.js";
import { WORD } from "../base/state-kinds.js";
import type { Outlet } from "../chip/part.js";
import type { DsLink } from "../links/ds/link.js";
import { FULL_SPEED_MULTIPLY, LINK0 } from "../links/ds/registers.js";
import { ControlPort, type MessageHandler } from "./control-port.js";
import { BASIC, Command, ErrorCode, errorMessage, FORMATS, handshakeMessage } from "./protocol.js";
import { HEADER_BYTES, mayBreakIn, operandsOf, type CommandResult } from "./protocol.js";

export enum SystemRegister {
  DeviceId = 0x1001,
  DeviceRevision = 0x1002,
  ErrorCode = 0x1004,
  DsLinkPll = 0x1005,
}

export interface SupportChip {
  readonly deviceId: number;
  readonly links: readonly DsLink[];
  /** Commands beyond those that every device has. */
  readonly commands: readonly Command[];
  /** One of those, or Reset. Undefined if the outcome is to be given to `finish` later. */
  obey(command: Command, operands: readonly number[], now: number): CommandResult | undefined;
  /** Reset or RecoverError has broken in, so `finish` is not to be called. */
  abandon?(now: number): void;
  read(address: number): number | undefined;
  write(address: number, value: number, now: number): boolean;
}

const COMMON = [...BASIC, Command.CPeek, Command.CPoke, Command.ErrorHandshake];
const NONE = -1;
const MULTIPLY_BITS = 0x3f;

export class SupportUnit implements MessageHandler {
  readonly description: Description = SUPPORT_UNIT;
  readonly port: ControlPort;
  /** The command in progress, and its handshake once it has one. */
  command = NONE;
  private handshake: Uint8Array | undefined = undefined;
  /** The codes to be reported, each once. A guess: the highest goes first. */
  errors: number[] = [];
  private reported = NONE;
  /** Whether a reset has overtaken an error's handshake, which may yet come. */
  private expectsLateHandshake = false;
  private lastError = 0;
  private multiply = FULL_SPEED_MULTIPLY;

  constructor(
    outlet: Outlet,
    firstPort: number,
    private readonly chip: SupportChip,
  ) {
    this.port = new ControlPort(outlet, firstPort, this);
  }

  /** Whether the port has an Error or a handshake to send that it has not been told of. */
  get hasNews(): boolean {
    const { port, handshake } = this;
    return !port.awaitsAcknowledge && (handshake !== undefined || this.mayReport);
  }

  receive(message: Uint8Array): void {
    const command: Command = message[HEADER_BYTES];
    const isKnown = COMMON.includes(command) || this.chip.commands.includes(command);
    if (!isKnown || this.port.returnHeader === NONE) return this.record(ErrorCode.Command);
    const operands = operandsOf(command, message);
    if (operands && command === Command.ErrorHandshake) return this.takeErrorHandshake();
    const mayBegin = this.command === NONE || mayBreakIn(command);
    if (!operands || !mayBegin) return this.record(ErrorCode.Protocol);
    if (this.command !== NONE) this.chip.abandon?.(this.port.servedAt);
    this.command = command;
    const outcome = this.obey(command, operands, this.port.servedAt);
    if (outcome !== undefined) this.finish(outcome);
  }

  finish(outcome: CommandResult): void {
    this.handshake = handshakeMessage(this.port.returnHeader, this.command, outcome);
  }

  take(): Uint8Array | undefined {
    const { handshake } = this;
    if (handshake) {
      this.handshake = undefined;
      this.command = NONE;
      return handshake;
    }
    if (!this.mayReport) return undefined;
    this.reported = Math.max(...this.errors);
    return errorMessage(this.port.returnHeader, this.reported);
  }

  record(code: number): void {
    this.lastError = code;
    if (!this.errors.includes(code)) this.errors.push(code);
  }

  /** Undefined if there is no such register, or it is write-only. */
  read(address: number): number | undefined {
    switch (address) {
      case SystemRegister.DeviceId:
        return this.chip.deviceId;
      case SystemRegister.DeviceRevision:
        return 0;
      case SystemRegister.ErrorCode:
        return this.lastError;
      case SystemRegister.DsLinkPll:
        return this.multiply;
    }
    const link = this.port.linkAt(address) ?? this.chip.links[(address - LINK0) >> 8];
    return link?.read(address & 0xff) ?? this.chip.read(address);
  }

  /** False if there is no such register, or it is read-only. Data links are left to the chip. */
  write(address: number, value: number, now: number): boolean {
    const { port, chip } = this;
    if (address !== SystemRegister.DsLinkPll) {
      const link = port.linkAt(address);
      return link?.write(address & 0xff, value, now) || chip.write(address, value, now);
    }
    this.multiply = value & MULTIPLY_BITS;
    for (const link of [port.clink0, port.clink1, ...chip.links]) {
      link.setMultiply(this.multiply, now);
    }
    return true;
  }

  private get mayReport(): boolean {
    const { errors, reported, port } = this;
    return errors.length > 0 && reported === NONE && port.returnHeader !== NONE;
  }

  private obey(
    command: Command,
    operands: readonly number[],
    now: number,
  ): CommandResult | undefined {
    const [first, second] = operands;
    switch (command) {
      case Command.Start:
        return true;
      case Command.RecoverError:
        this.reported = NONE;
        return true;
      case Command.Identify:
        return this.chip.deviceId;
      case Command.CPeek:
        return this.read(first) ?? false;
      case Command.CPoke:
        return this.write(first, second, now);
    }
    const outcome = this.chip.obey(command, operands, now);
    if (command === Command.Reset && outcome) this.resetErrors(first);
    return outcome;
  }

  /** C100 table 1.12. As on a T9000, an error that was sent counts as handshaken. */
  private resetErrors(level: number): void {
    this.expectsLateHandshake ||= this.reported !== NONE;
    this.closeError();
    if (level < 3) this.errors.length = 0;
  }

  private takeErrorHandshake(): void {
    if (this.reported !== NONE) this.closeError();
    else if (this.expectsLateHandshake) this.expectsLateHandshake = false;
    else this.record(ErrorCode.Protocol);
  }

  private closeError(): void {
    this.errors = this.errors.filter((code) => code !== this.reported);
    this.reported = NONE;
  }
}

const SUPPORT_UNIT = section(SupportUnit, "support control unit", 1, {
  port: ["controlLinks", PART],
  command: ["command", checked(WORD, "a command", (code) => code === NONE || code in FORMATS)],
  handshake: ["handshake", optional(BYTES)],
  errors: ["errors", list(BYTE, 0x100)],
  reported: ["reported", integer(NONE, 0xff)],
  expectsLateHandshake: ["expectsLateHandshake", FLAG],
  lastError: ["ErrorCode", BYTE],
  multiply: ["DSLinkPLL", integer(0, MULTIPLY_BITS)],
});
