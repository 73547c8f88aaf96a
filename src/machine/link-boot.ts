/** A chip that has been reset, and waits on its links to be peeked, poked or given code. */

import { viewOf } from "../base/bytes.js";
import { section, type Description } from "../base/state.js";
import { BYTE, each, FLAG, list, WORD } from "../base/state-kinds.js";
import { LOW, NOT_PROCESS } from "../chip/words.js";
import { LINK_INPUTS } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import type { BootReader } from "../links/vcp/byte-stream.js";

const POKE = 0;
const PEEK = 1;
const LONGEST_COMMAND = 256;

/** The length of the command that begins with this byte. */
function commandBytes(control: number): number {
  return 1 + (control === POKE ? 8 : control === PEEK ? 4 : control);
}

export class LinkBoot implements BootReader {
  readonly description: Description = LINK_BOOT;
  isWaiting = true;
  /** The process that the Reset pin stopped. Boot code is given it in Breg. */
  oldWdesc = NOT_PROCESS | LOW;
  /** By link: the bytes of a peek's answer that have yet to be sent. */
  readonly answers: number[][] = [[], [], [], []];
  /** By link: as much of a command as has come. */
  private readonly commands: number[][] = [[], [], [], []];

  constructor(
    private readonly cpu: Cpu,
    private readonly startProcess: (wdesc: number, iptr: number) => void,
  ) {}

  reset(): void {
    this.oldWdesc = NOT_PROCESS | LOW;
    for (const bytes of [...this.commands, ...this.answers]) bytes.length = 0;
  }

  /** A peek is answered before the next command is taken. */
  wanted(link: number): number {
    if (!this.isWaiting || this.answers[link].length > 0) return 0;
    const command = this.commands[link];
    return command.length === 0 ? 1 : commandBytes(command[0]) - command.length;
  }

  take(link: number, bytes: Uint8Array): void {
    const command = this.commands[link];
    command.push(...bytes);
    if (command.length < commandBytes(command[0])) return;
    this.obey(link, Uint8Array.from(command.splice(0)));
  }

  private obey(link: number, command: Uint8Array): void {
    const { memory } = this.cpu;
    const word = (offset: number): number => viewOf(command).getInt32(offset, true);
    if (command[0] === PEEK) this.answers[link].push(...memory.read(word(1) & ~3, 4));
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
  commands: ["commands", each(list(BYTE, LONGEST_COMMAND - 1))],
  answers: ["answers", each(list(BYTE, 4))],
});
