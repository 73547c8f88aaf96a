/**
 * The IMS C100 system protocol converter, in the modes that CLink0 controls (C100 §1.6.2). The
 * 16-bit commands are not modelled.
 */

import { changeField, changeItems, section, type Data, type Description } from "../base/state.js";
import { BYTE, each, FLAG, integer, list, optional, PART, TIME } from "../base/state-kinds.js";
import { unhashed } from "../base/state-kinds.js";
import { MIN_DELAY, Outlet, Signal, TIME_ZERO, type Part } from "../chip/part.js";
import { C100_CLINK0, C100_OS_LINK0, Pair, PAIR } from "../links/c100/converters.js";
import { convertByteStream, convertPackets, upgradePairs } from "../links/c100/converters.js";
import type { DsLink } from "../links/ds/link.js";
import {
  CLINK0,
  CLINK1,
  EVERY_LINK,
  LINK0,
  LinkMode,
  LinkRegister,
} from "../links/ds/registers.js";
import { OsSignal, Pin } from "../links/os-port.js";
import { Command, ErrorCode, FORMATS, type CommandResult, pack, unpack } from "./protocol.js";
import { SupportUnit, type SupportChip } from "./support-unit.js";

/** ResetOut and AnalyseOut leave by this port, and Error comes in. */
export const C100_PINS = 10;

const COMMAND_REGISTER = 0x1003;
const STATUS_REGISTER = 0x1006;
const END_RESET = 1 << 5;
const END_ANALYSE = 1 << 6;
const OS_LINK0_HALF_SPEED = 1 << 2;
const OS_LINK123_HALF_SPEED = 1 << 3;
const OS_FULL_SPEED = 20;
const BOOTING = 1 << 7;
const BOOTED = 1 << 8;
/** They hold what is written, and lock nothing (C100 table 1.13). */
const WRITE_LOCKS = [...[0, 1, 2, 3].map((n) => LINK0 + (n << 8)), CLINK0, CLINK1].map(
  (link) => link + LinkRegister.WriteLock,
);

/** The first byte that a classic chip takes from a link, if it is not a length. */
const POKE = 0;
const PEEK = 1;

export class C100 implements Part, SupportChip {
  readonly description: Description = CONVERTER;
  readonly ports = C100_PINS + 1;
  readonly deviceId = 320;
  readonly commands = [
    ...[Command.Stop, Command.Peek, Command.Poke],
    ...[Command.Boot, Command.BootData, Command.Run, Command.Reboot],
  ];
  readonly outlet = new Outlet();
  readonly unit: SupportUnit = new SupportUnit(this.outlet, C100_CLINK0, this);
  readonly links: readonly DsLink[];
  private servedAt = TIME_ZERO;
  private pins = 0;
  private isBooted = false;
  private bootBytes = 0;
  /** For a command that is going along OSLink0: the length of its answer, and what has come. */
  private answerBytes: number | undefined = undefined;
  private answer: number[] = [];
  private readonly locks = WRITE_LOCKS.map(() => 0);
  /** In a snapshot from before plans set LocalizeError, CPokes that lack it may be on their way. */
  private keepsLocalizeError = false;
  readonly pairs: readonly Pair[];

  /** `osSpeeds` has each OS-Link's, in Mbit/s. */
  constructor(
    private readonly mode: 1 | 2 | 3,
    private readonly osSpeeds: readonly number[] = Array<number>(C100_OS_LINK0).fill(OS_FULL_SPEED),
  ) {
    this.pairs = osSpeeds.map((speed, n) => new Pair(this.outlet, n, speed));
    this.links = this.pairs.map(({ ds }) => ds.link);
    for (const link of this.links) link.start(0);
  }

  get due(): number {
    const { servedAt } = this;
    let { due } = this.unit.port;
    for (const pair of this.pairs) due = Math.min(due, pair.dueAfter(servedAt));
    return this.unit.hasNews ? 0 : due;
  }

  receive(port: number, signal: Signal): void {
    if (port < C100_OS_LINK0) this.receiveOnDsLink(port, signal);
    else if (port < C100_CLINK0) this.pairs[port - C100_OS_LINK0].os.receive(signal);
    else if (port < C100_PINS) this.unit.port.receive(port, signal);
    else if (signal.a & Pin.Error) this.unit.record(ErrorCode.Cpu);
    this.advance(signal.time);
  }

  advance(now: number): void {
    const { unit } = this;
    this.servedAt = now;
    if (unit.hasNews || unit.port.due <= now) unit.port.advance(now);
    this.pairs.forEach((pair, n) => {
      if (pair.ds.link.takeError()) unit.record(ErrorCode.Link0 + n);
      pair.advance(now, () => {
        if (n === 0 && this.holdsLink0) this.readAnswer(now);
        else if (this.mode === 2) convertByteStream(pair, now);
        else convertPackets(pair, now, (error) => unit.record(error + n));
      });
    });
  }

  obey(command: Command, operands: readonly number[], now: number): CommandResult | undefined {
    switch (command) {
      case Command.Reset:
        return this.reset(operands[0], now);
      case Command.Stop:
        this.isBooted = false;
        return this.setPins(this.pins | Pin.Analyse, now);
      case Command.Reboot:
        this.isBooted = true;
        return true;
      case Command.Run:
        return false;
      default:
        return this.holdsLink0 && this.passOn(command, operands, now);
    }
  }

  abandon(now: number): void {
    if (this.answerBytes === undefined) return;
    this.answerBytes = undefined;
    this.pairs[0].os.reset(now);
  }

  read(address: number): number | undefined {
    const { bootBytes, isBooted, locks } = this;
    if (WRITE_LOCKS.includes(address)) return locks[WRITE_LOCKS.indexOf(address)];
    if (address !== STATUS_REGISTER) return undefined;
    const [isFirstHalved, ...areOthersHalved] = this.osSpeeds.map((speed) => speed < OS_FULL_SPEED);
    const pins =
      this.mode |
      (isFirstHalved ? OS_LINK0_HALF_SPEED : 0) |
      (areOthersHalved.includes(true) ? OS_LINK123_HALF_SPEED : 0);
    return pins | (bootBytes > 0 ? BOOTING : 0) | (isBooted ? BOOTED : 0);
  }

  write(address: number, value: number, now: number): boolean {
    const { links } = this;
    const register = address & 0xff;
    if (address - register === EVERY_LINK) {
      return links.every((_, n) => this.write(LINK0 + (n << 8) + register, value, now));
    }
    if (WRITE_LOCKS.includes(address)) {
      this.locks[WRITE_LOCKS.indexOf(address)] = value & 1;
      return true;
    }
    if (address !== COMMAND_REGISTER) {
      const link: DsLink | undefined = links[(address - LINK0) >> 8];
      const isKept = register === LinkRegister.Mode && this.keepsLocalizeError;
      const written = isKept ? value | LinkMode.LocalizeError : value;
      return link !== undefined && link.write(register, written, now);
    }
    this.pairs.forEach((pair, n) => value & (1 << n) && pair.reset(now));
    const ended = (value & END_RESET ? Pin.Reset : 0) | (value & END_ANALYSE ? Pin.Analyse : 0);
    return this.setPins(this.pins & ~ended, now);
  }

  /** Until the classic chip is booted, OSLink0 belongs to the control unit. */
  private get holdsLink0(): boolean {
    return this.mode !== 1 && !this.isBooted;
  }

  /** C100 table 1.12. */
  private reset(level: number, now: number): boolean {
    if (level !== 2 && level !== 3) return false;
    if (level === 2) for (const pair of this.pairs) pair.reset(now);
    this.isBooted = false;
    this.bootBytes = 0;
    return this.setPins((level === 2 ? 0 : this.pins) | Pin.Reset, now);
  }

  /** Turns Peek, Poke, Boot or BootData into what an unbooted chip expects. */
  private passOn(command: Command, operands: readonly number[], now: number): false | undefined {
    const isInTurn = (command === Command.BootData) === this.bootBytes > 0;
    if (!isInTurn) return false;
    const bytes = [...pack(FORMATS[command].operands, operands)];
    if (command === Command.BootData) {
      const code = bytes.slice(0, this.bootBytes);
      this.bootBytes -= code.length;
      return this.ask(code, 0, now);
    }
    if (command === Command.Boot) {
      const [length] = operands;
      if (length <= 0 || length > 0xff || length % 4 !== 0) return false;
      this.bootBytes = length;
      return this.ask([length], 0, now);
    }
    if (this.pins !== 0) return false;
    if (command === Command.Peek) return this.ask([PEEK, ...bytes], 4, now);
    return this.ask([POKE, ...bytes], 0, now);
  }

  private receiveOnDsLink(n: number, signal: Signal): void {
    const pair = this.pairs[n];
    const hasFailed = pair.receive(signal);
    if (hasFailed && !(n === 0 && this.holdsLink0)) pair.resetConversion(signal.time);
  }

  private ask(bytes: readonly number[], answerBytes: number, now: number): undefined {
    this.pairs[0].os.send(bytes, now);
    this.answerBytes = answerBytes;
    this.answer = [];
  }

  private readAnswer(now: number): void {
    const { unit } = this;
    const [{ os }] = this.pairs;
    if (this.answerBytes === undefined || !os.fill(this.answer, this.answerBytes, now)) return;
    if (os.backlog > 0) return;
    this.answerBytes = undefined;
    this.isBooted = unit.command === Command.BootData && this.bootBytes === 0;
    unit.finish(unpack([4], Uint8Array.from(this.answer))?.[0] ?? true);
  }

  private setPins(pins: number, now: number): true {
    if (pins !== this.pins) {
      this.outlet.cables?.send(C100_PINS, new Signal().set(now + MIN_DELAY, OsSignal.Pins, pins));
    }
    this.pins = pins;
    return true;
  }
}

/** Under version 1, `resetch` on a T9000 was no error here, so links did not need LocalizeError. */
function upgrade(saved: Data): Data {
  const localized = changeItems(upgradePairs(saved), "pairs", (pair) =>
    changeField(pair, "DSLink", (port) => changeField(port, "link", withLocalizeError)),
  );
  return { ...localized, keepsLocalizeError: true };
}

function withLocalizeError(link: Data): Data {
  const { LinkMode: mode } = link;
  return typeof mode === "number" ? { ...link, LinkMode: mode | LinkMode.LocalizeError } : link;
}

const CONVERTER = section(
  C100,
  "C100",
  2,
  {
    unit: ["control", PART],
    pairs: ["pairs", each(PAIR)],
    servedAt: ["servedAt", unhashed(TIME)],
    pins: ["pins", BYTE],
    isBooted: ["isBooted", FLAG],
    bootBytes: ["bootBytes", BYTE],
    answerBytes: ["answerBytes", optional(integer(0, 4))],
    answer: ["answer", list(BYTE, 4)],
    locks: ["writeLocks", each(integer(0, 1))],
    keepsLocalizeError: ["keepsLocalizeError", FLAG],
  },
  { upgrade },
);
