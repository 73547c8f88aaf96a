/**
 * `devmove` (table 6.15), as the ST20's manual defines it: the fewest reads and writes, each at a
 * higher address than the last. Its progress is in Ereg, as that of any move is.
 */

import { littleEndian } from "../../base/lists.js";
import type { Width } from "../../chip/memory.js";
import { Reg } from "../../chip/registers.js";
import type { Cpu, Family } from "../cpu.js";
import { Permission } from "../protection.js";
import { copyCycles, pauses, PIECE_BYTES } from "./moves.js";

/** The widest aligned access that touches no byte outside the block. */
function widest(address: number, bytesLeft: number): Width {
  if ((address & 3) === 0 && bytesLeft >= 4) return 4;
  return (address & 1) === 0 && bytesLeft >= 2 ? 2 : 1;
}

function wordOf(bytes: readonly number[]): number {
  return bytes.reduce((word, byte, index) => word | (byte << (8 * index)), 0);
}

/**
 * Up to three bytes may have been read and not yet written. Xreg holds them, with their number in
 * its top byte, so that an interrupt does not make a device be read twice.
 */
function devmove(cpu: Cpu): void {
  const { reg, model, areg: length, breg: destination, creg: source } = cpu;
  const held = littleEndian(reg[Reg.Xreg], (reg[Reg.Xreg] >>> 24) & 3);
  for (let done = reg[Reg.Ereg] >>> 0; done < length;) {
    const to = (destination + done) | 0;
    const width = widest(to, length - done);
    while (held.length < width) {
      const from = (source + done + held.length) | 0;
      const readWidth = widest(from, length - done - held.length);
      held.push(...littleEndian(cpu.load(from, readWidth, Permission.Device), readWidth));
    }
    cpu.store(to, width, wordOf(held.splice(0, width)), Permission.Device | Permission.Write);
    const charged = copyCycles(model, destination, source, done);
    done += width;
    cpu.cycles += copyCycles(model, destination, source, done) - charged;
    reg[Reg.Ereg] = done;
    reg[Reg.Xreg] = wordOf(held) | (held.length << 24);
    const hasEndedPiece = done % PIECE_BYTES < width;
    if (hasEndedPiece && done < length && pauses(cpu)) return;
  }
  reg[Reg.Ereg] = reg[Reg.Xreg] = 0;
}

export const DEVICE_MOVE = { devmove } satisfies Family;
