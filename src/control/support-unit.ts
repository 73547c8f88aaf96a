/** The control unit that the C104 and the C100 share: commands, errors and common registers. */

import { section, type Description } from "../base/state.js";
import { BYTE, BYTES, checked, FLAG, integer, list, optional, PART } from "../base/state-kinds.js";
import { WORD } from "../base/state-kinds.js";
import type { Outlet } from "../chip/part.js";
import type { DsLink } from "../links/ds/link.js";
import { FULL_SPEED_MULTIPLY, LINK0 } from "../links/ds/registers.js";
import { ControlPort, type MessageHandler } from "./control-port.js";
import {
  ControlCommand,
  ErrorCode,
  errorMessage,
  handshakeMessage,
  HEADER_BYTES,
} from "./protocol.js";
import { FORMATS, mayBreakIn, operandsOf, type CommandResult } from "./protocol.js";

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
  readonly commands: readonly ControlCommand[];
  /** One of those, or Reset. Undefined if the outcome is to be given to `finish` later. */
  obey(
    command: ControlCommand,
    operands: readonly number[],
    now: number,
  ): CommandResult | undefined;
  /** Reset or RecoverError has broken in, so `finish` is not to be called. */
  abandon?(): void;
  read(address: number): number | undefined;
  write(address: number, value: number, now: number): boolean;
}

const COMMON = [
  ...[
    ControlCommand.Start,
    ControlCommand.Identify,
    ControlCommand.Reset,
    ControlCommand.RecoverError,
  ],
  ...[ControlCommand.CPeek, ControlCommand.CPoke, ControlCommand.ErrorHandshake],
];
const NONE = -1;
const MULTIPLY_BITS = 0x3f;

function createState(port: ControlPort) {
  return {
    port: port.state,
    /** The command in progress, and its handshake once it has one. */
    command: NONE,
    handshake: undefined as Uint8Array | undefined,
    /** The codes to be reported, each once. A guess: the highest goes first. */
    errors: [] as number[],
    reported: NONE,
    /** Whether a reset has overtaken an error's handshake, which may yet come. */
    expectsLateHandshake: false,
    lastError: 0,
    multiply: FULL_SPEED_MULTIPLY,
  };
}

export class SupportUnit implements MessageHandler {
  readonly description: Description = SUPPORT_UNIT;
  readonly port: ControlPort;
  readonly state: ReturnType<typeof createState>;

  constructor(
    outlet: Outlet,
    firstPort: number,
    private readonly chip: SupportChip,
  ) {
    this.port = new ControlPort(outlet, firstPort, this);
    this.state = createState(this.port);
  }

  /** Whether the port has an Error or a handshake to send that it has not been told of. */
  get hasNews(): boolean {
    const { port, handshake } = this.state;
    return !port.awaitsAcknowledge && (handshake !== undefined || this.mayReport);
  }

  receive(message: Uint8Array): void {
    const { state } = this;
    const command: ControlCommand = message[HEADER_BYTES];
    const isKnown = COMMON.includes(command) || this.chip.commands.includes(command);
    if (!isKnown || state.port.returnHeader === NONE) return this.record(ErrorCode.Command);
    const operands = operandsOf(command, message);
    if (operands && command === ControlCommand.ErrorHandshake) return this.takeErrorHandshake();
    const mayBegin = state.command === NONE || mayBreakIn(command);
    if (!operands || !mayBegin) return this.record(ErrorCode.Protocol);
    if (state.command !== NONE) this.chip.abandon?.();
    state.command = command;
    const outcome = this.obey(command, operands, state.port.servedAt);
    if (outcome !== undefined) this.finish(outcome);
  }

  finish(outcome: CommandResult): void {
    const { command, port } = this.state;
    this.state.handshake = handshakeMessage(port.returnHeader, command, outcome);
  }

  take(): Uint8Array | undefined {
    const { state } = this;
    const { handshake } = state;
    if (handshake) {
      state.handshake = undefined;
      state.command = NONE;
      return handshake;
    }
    if (!this.mayReport) return undefined;
    state.reported = Math.max(...state.errors);
    return errorMessage(state.port.returnHeader, state.reported);
  }

  record(code: number): void {
    const { state } = this;
    state.lastError = code;
    if (!state.errors.includes(code)) state.errors.push(code);
  }

  /** Undefined if there is no such register, or it is write-only. */
  read(address: number): number | undefined {
    switch (address) {
      case SystemRegister.DeviceId:
        return this.chip.deviceId;
      case SystemRegister.DeviceRevision:
        return 0;
      case SystemRegister.ErrorCode:
        return this.state.lastError;
      case SystemRegister.DsLinkPll:
        return this.state.multiply;
    }
    const link = this.port.linkAt(address) ?? this.chip.links[(address - LINK0) >> 8];
    return link?.read(address & 0xff) ?? this.chip.read(address);
  }

  /** False if there is no such register, or it is read-only. Data links are left to the chip. */
  write(address: number, value: number, now: number): boolean {
    const { port, chip, state } = this;
    if (address !== SystemRegister.DsLinkPll) {
      const link = port.linkAt(address);
      return link?.write(address & 0xff, value, now) || chip.write(address, value, now);
    }
    state.multiply = value & MULTIPLY_BITS;
    for (const link of [port.clink0, port.clink1, ...chip.links]) {
      link.setMultiply(state.multiply, now);
    }
    return true;
  }

  private get mayReport(): boolean {
    const { errors, reported, port } = this.state;
    return errors.length > 0 && reported === NONE && port.returnHeader !== NONE;
  }

  private obey(
    command: ControlCommand,
    operands: readonly number[],
    now: number,
  ): CommandResult | undefined {
    const [first, second] = operands;
    switch (command) {
      case ControlCommand.Start:
        return true;
      case ControlCommand.RecoverError:
        this.state.reported = NONE;
        return true;
      case ControlCommand.Identify:
        return this.chip.deviceId;
      case ControlCommand.CPeek:
        return this.read(first) ?? false;
      case ControlCommand.CPoke:
        return this.write(first, second, now);
    }
    const outcome = this.chip.obey(command, operands, now);
    if (command === ControlCommand.Reset && outcome) this.resetErrors(first);
    return outcome;
  }

  /** C100 table 1.12. As on a T9000, an error that was sent counts as handshaken. */
  private resetErrors(level: number): void {
    const { state } = this;
    state.expectsLateHandshake ||= state.reported !== NONE;
    this.closeError();
    if (level < 3) state.errors.length = 0;
  }

  private takeErrorHandshake(): void {
    const { state } = this;
    if (state.reported !== NONE) this.closeError();
    else if (state.expectsLateHandshake) state.expectsLateHandshake = false;
    else this.record(ErrorCode.Protocol);
  }

  private closeError(): void {
    const { state } = this;
    state.errors = state.errors.filter((code) => code !== state.reported);
    state.reported = NONE;
  }
}

const SUPPORT_UNIT = section(SupportUnit, "support control unit", 1, {
  port: ["controlLinks", PART],
  state: {
    command: ["command", checked(WORD, "a command", (code) => code === NONE || code in FORMATS)],
    handshake: ["handshake", optional(BYTES)],
    errors: ["errors", list(BYTE, 0x100)],
    reported: ["reported", integer(NONE, 0xff)],
    expectsLateHandshake: ["expectsLateHandshake", FLAG],
    lastError: ["ErrorCode", BYTE],
    multiply: ["DSLinkPLL", integer(0, MULTIPLY_BITS)],
  },
});
