/** Writes a line for every instruction that a machine completes. */

import { spellReal } from "../base/text.js";
import { spellInstruction } from "../cpu/spelling.js";
import { hex } from "../chip/words.js";
import type { Block } from "../cpu/blocks.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Instruction } from "../cpu/decoder.js";
import type { DebugHook, Interpreter } from "../cpu/interpreter.js";
import { readNumber, STACK_REGISTERS } from "../fpu/stack.js";
import type { Machine } from "../machine/machine.js";
import type { Symbols } from "./symbols.js";
import { Waiting } from "./waiting.js";

const CYCLE_WIDTH = 10;
const INSTRUCTION_WIDTH = 16;

export const TRACE_HEADING =
  "-- t9000 trace, version 1\n" +
  `--${"cycle".padStart(CYCLE_WIDTH - 2)} process  address  ` +
  `${"instruction".padEnd(INSTRUCTION_WIDTH)} Areg     Breg     Creg     Wptr     notes\n`;

/** Stands for the registers once they belong to another process. */
const SWITCHED = Array<string>(4).fill("--------").join(" ");

const BYTES = Array.from({ length: 256 }, (_, byte) => hex(byte, 2).slice(1));

/** The parts of a line that depend on the instruction alone. */
interface Spelling {
  readonly text: string;
  readonly place: string;
  readonly usesFpu: boolean;
}

export class Tracer implements DebugHook {
  private readonly interpreter: Interpreter;
  private readonly suffix: string;
  private readonly cpu: Cpu;
  private readonly spellings = new WeakMap<Instruction, Spelling>();
  private readonly waiting = new Waiting<string>();
  /** The running process, by its first Wdesc, and the Wdesc with which it would resume. */
  private process = "";
  private resumesAt: number | undefined;

  /** Where there are several nodes, each line ends with its node's name. */
  constructor(
    { cpu, engine }: Machine,
    private readonly symbols: Symbols,
    private readonly write: (text: string) => void,
    node?: string,
  ) {
    this.cpu = cpu;
    this.interpreter = engine.interpreter;
    this.interpreter.debugHook = this;
    this.suffix = node === undefined ? "\n" : ` @${node}\n`;
  }

  /** A line cannot be taken back, and those of several nodes are to come in order of time. */
  begin(): boolean {
    if (this.cpu.isSpeculating) this.cpu.waitForOwnTime();
    return true;
  }

  execute(block: Block, index: number): void {
    const { cpu, interpreter } = this;
    const { instructions, wdesc } = cpu;
    if (cpu.switched) this.switchTo(wdesc);
    interpreter.execute(block, index, index + 1);
    this.resumesAt = cpu.switched ? wdesc : cpu.wdesc;
    // A block move that has paused is written when it ends.
    if (cpu.instructions === instructions) return;

    const instruction = block.instructions[index];
    if (cpu.switched && instruction.operation?.mnemonic === "endp") this.resumesAt = undefined;
    const { text, place, usesFpu } = this.spellings.get(instruction) ?? this.spell(instruction);
    const state = cpu.switched ? SWITCHED : describeRegisters(cpu, usesFpu);
    const cycle = String(cpu.cycles).padStart(CYCLE_WIDTH);
    this.write(`${cycle} ${this.process} ${text} ${state}${place}${this.suffix}`);
  }

  private switchTo(wdesc: number): void {
    if (this.resumesAt !== undefined) this.waiting.put(this.resumesAt, this.process);
    this.process = this.waiting.take(wdesc) ?? word(wdesc);
  }

  private spell(instruction: Instruction): Spelling {
    const { address, next, operation, fn, operand } = instruction;
    const name = operation?.mnemonic ?? "";
    const isBranch = name === "call" || name === "cj" || (name === "j" && operand !== 0);
    const statement = isBranch
      ? `${name} ${this.symbols.describe((next + operand) | 0)}`
      : spellInstruction({ fn, operand, length: next - address });
    const label = this.symbols.nameAt(address);
    const spelling = {
      text: `${word(address)} ${statement.padEnd(INSTRUCTION_WIDTH)}`,
      place: label === undefined ? "" : ` <${label}>`,
      usesFpu: name.startsWith("fp"),
    };
    this.spellings.set(instruction, spelling);
    return spelling;
  }
}

function describeRegisters({ areg, breg, creg, wptr, registers }: Cpu, withFpu: boolean): string {
  const integers = `${word(areg)} ${word(breg)} ${word(creg)} ${word(wptr)}`;
  if (!withFpu) return integers;
  const [a, b, c] = STACK_REGISTERS.map((register) => readNumber(registers, register));
  return `${integers} FA=${spellReal(a)} FB=${spellReal(b)} FC=${spellReal(c)}`;
}

/** Several times quicker than `hex`. */
function word(value: number): string {
  const low = BYTES[(value >>> 8) & 0xff] + BYTES[value & 0xff];
  return BYTES[value >>> 24] + BYTES[(value >>> 16) & 0xff] + low;
}
