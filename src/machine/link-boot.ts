/** A chip that has been reset, and waits on its links to be peeked, poked or given code. */

import { viewOf } from "../base/bytes.js";
import { section, type Description } from "../base/state.js";
import { BYTE, FLAG, integer, list, optional, WORD } from "../base/state-kinds.js";
import { LOW, NOT_PROCESS } from "../chip/words.js";
import { LINK_INPUTS } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import type { BootReader } from "../links/vcp/byte-stream.js";

const POKE = 0;
const PEEK = 1;
const LONGEST_COMMAND = 256;
const NO_ANSWER: number[] = [];

/** The length of the command that begins with this byte. */
function commandBytes(control: number): number {
  return 1 + (control === POKE ? 8 : control === PEEK ? 4 : control);
}

export class LinkBoot implements BootReader {
  readonly description: Description = LINK_BOOT;
  isWaiting = true;
  /** The process that the Reset pin or `start` stopped. Boot code is given it in Breg. */
  oldWdesc = NOT_PROCESS | LOW;
  /** The link that gave the last command, or is giving one. Bytes on the others wait meanwhile. */
  private link = 0;
  /** As much of a command as has come, once one has been begun. */
  private command: number[] | undefined = undefined;
  private answer: number[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly startProcess: (wdesc: number, iptr: number) => void,
  ) {}

  /** What `oldWdesc` would be after a reset now. A chip that has not been booted keeps the last. */
  get wdescAtReset(): number {
    const { cpu } = this;
    return this.isWaiting ? this.oldWdesc : (cpu.halt ?? cpu).wdesc;
  }

  reset(oldWdesc: number): void {
    this.oldWdesc = oldWdesc;
    this.command = undefined;
    this.answer = [];
  }

  answerOn(link: number): number[] {
    return link === this.link ? this.answer : NO_ANSWER;
  }

  /** A peek is answered before the next command is taken. */
  wanted(link: number): number {
    const { command } = this;
    if (!this.isWaiting || this.answer.length > 0 || (command && link !== this.link)) return 0;
    return command?.length ? commandBytes(command[0]) - command.length : 1;
  }

  take(link: number, bytes: Uint8Array): void {
    const command = [...(this.command ?? []), ...bytes];
    const isWhole = command.length > 0 && command.length >= commandBytes(command[0]);
    this.link = link;
    this.command = isWhole ? undefined : command;
    if (isWhole) this.obey(link, Uint8Array.from(command));
  }

  private obey(link: number, command: Uint8Array): void {
    const { memory } = this.cpu;
    const word = (offset: number): number => viewOf(command).getInt32(offset, true);
    if (command[0] === PEEK) this.answer.push(...memory.read(word(1) & ~3, 4));
    else if (command[0] === POKE) memory.storeWord(word(1), word(5));
    else this.start(link, command.subarray(1));
  }

  private start(link: number, code: Uint8Array): void {
    const { cpu } = this;
    const { memStart } = cpu.model;
    cpu.memory.write(memStart, code);
    cpu.areg = cpu.iptr;
    cpu.breg = this.oldWdesc;
    cpu.creg = LINK_INPUTS + 4 * link;
    this.startProcess(((memStart + code.length + 3) & ~3) | LOW, memStart);
  }
}

const LINK_BOOT = section(LinkBoot, "boot from link", 1, {
  isWaiting: ["isWaiting", FLAG],
  oldWdesc: ["oldWdesc", WORD],
  link: ["link", integer(0, 3)],
  command: ["command", optional(list(BYTE, LONGEST_COMMAND - 1))],
  answer: ["answer", list(BYTE, 4)],
});
