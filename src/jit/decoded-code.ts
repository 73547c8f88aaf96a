/** Decoded and grouped instructions that chips of one model share. They are never changed. */

import { MEGABYTE } from "../base/size.js";
import { MOST_NEG } from "../chip/words.js";
import { heapBytesOfBlock } from "../cpu/code-budget.js";
import type { Cpu } from "../cpu/cpu.js";
import { decodeBlock, endsBlock, type Instruction } from "../cpu/decoder.js";

/** Past this all are forgotten, which bounds the host memory in use. */
const MAX_HEAP_BYTES = 48 * MEGABYTE;
/** Programs that differ may have blocks at one address. */
const MAX_AT_ONE_ADDRESS = 4;

interface Decoded {
  readonly bytes: Uint8Array;
  readonly instructions: readonly Instruction[];
}

export class DecodedCode {
  /** By address, the newest first. */
  private blocks = new Map<number, Decoded[]>();
  private heapBytes = 0;

  /** As `decodeBlock`. Only code in plain RAM at its physical address is shared. */
  decode(cpu: Cpu, address: number, isWorthKeeping: boolean): readonly Instruction[] {
    const { memory } = cpu;
    const start = address ^ MOST_NEG;
    if (cpu.isProtected || start < 0) return decodeBlock(cpu, address);
    const known = this.blocks.get(address) ?? [];
    for (const { bytes, instructions } of known) {
      const isInRam = start + bytes.length <= memory.size;
      if (isInRam && holds(memory.bytes, start, bytes)) return instructions;
    }

    const instructions = decodeBlock(cpu, address);
    if (!isWorthKeeping) return instructions;
    const last = instructions[instructions.length - 1];
    const end = start + ((last.next - address) | 0);
    // Where a block that is cut short ends depends on the bytes after it.
    if (!last.operation || !endsBlock(last) || end > memory.size) return instructions;
    if (this.heapBytes > MAX_HEAP_BYTES) {
      this.blocks = new Map();
      this.heapBytes = 0;
    }
    this.heapBytes += heapBytesOfBlock(instructions.length);
    const decoded = { bytes: memory.bytes.slice(start, end), instructions };
    this.blocks.set(address, [decoded, ...known.slice(0, MAX_AT_ONE_ADDRESS - 1)]);
    return instructions;
  }
}

function holds(ram: Uint8Array, start: number, bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (ram[start + at] !== bytes[at]) return false;
  return true;
}
