/**
 * Block moves (§3.7, table 6.12). An interrupt can break into one between pieces: Ereg counts
 * the bytes moved of the current row and Xreg the rows finished, and the stack is left alone.
 */

import { Reg } from "../../chip/registers.js";
import type { Cpu, Family } from "../cpu.js";
import type { Model } from "../models.js";

/** A guess at how much is moved between chances of an interrupt. It is whole words. */
export const PIECE_BYTES = 64;

const CLASSIC_ROW_CYCLES = 23;

type BlockCopy = (cpu: Cpu, destination: number, source: number, length: number) => void;

/** A classic chip takes two cycles a word. A T9000 is taken to need one. */
export function cyclesPerWord(model: Model): number {
  return model.isPipelined ? 1 : 2;
}

/**
 * What it takes to copy a block, or its first bytes. A classic chip's data sheet counts the part
 * words at either end. Where the two blocks lie differently, the one with more words is counted.
 */
export function copyCycles(model: Model, destination: number, source: number, bytes: number) {
  if (bytes === 0) return 0;
  const skipped = model.isPipelined ? 0 : Math.max(destination & 3, source & 3);
  return cyclesPerWord(model) * ((skipped + bytes + 3) >>> 2);
}

const copyAll: BlockCopy = (cpu, destination, source, length) =>
  cpu.copy(destination, source, length);

function copyIf(wanted: (byte: number) => boolean): BlockCopy {
  return (cpu, destination, source, length) => {
    for (let index = 0; index < length; index++) {
      const byte = cpu.load((source + index) | 0, 1);
      if (wanted(byte)) cpu.store((destination + index) | 0, 1, byte);
    }
  };
}

/** Moves a row of Areg bytes. Returns false if it had to pause. */
function moveRow(cpu: Cpu, copy: BlockCopy, destination: number, source: number): boolean {
  const { reg, model, areg: length } = cpu;
  for (let done = reg[Reg.Ereg] >>> 0; done < length;) {
    const piece = Math.min(length - done, PIECE_BYTES);
    copy(cpu, (destination + done) | 0, (source + done) | 0, piece);
    const charged = copyCycles(model, destination, source, done);
    done += piece;
    cpu.cycles += copyCycles(model, destination, source, done) - charged;
    reg[Reg.Ereg] = done;
    if (done < length && pauses(cpu)) return false;
  }
  reg[Reg.Ereg] = 0;
  return true;
}

export function pauses(cpu: Cpu): boolean {
  cpu.unfinished = cpu.cycles >= cpu.deadline;
  return cpu.unfinished;
}

function move2d(cpu: Cpu, copy: BlockCopy): void {
  const { reg } = cpu;
  const rows = cpu.areg > 0 ? reg[Reg.MoveRows] : 0;
  if (cpu.areg === 0) cpu.delay(CLASSIC_ROW_CYCLES * Math.max(reg[Reg.MoveRows], 0));
  for (let row = reg[Reg.Xreg] >>> 0; row < rows;) {
    const destination = cpu.breg + Math.imul(row, reg[Reg.MoveDestinationStride]);
    const source = cpu.creg + Math.imul(row, reg[Reg.MoveSourceStride]);
    if (!moveRow(cpu, copy, destination, source)) return;
    cpu.delay(CLASSIC_ROW_CYCLES);
    reg[Reg.Xreg] = ++row;
    if (row < rows && pauses(cpu)) return;
  }
  reg[Reg.Ereg] = reg[Reg.Xreg] = 0;
}

const copyNonZero = copyIf((byte) => byte !== 0);
const copyZero = copyIf((byte) => byte === 0);

export const MOVES = {
  move: (cpu) => moveRow(cpu, copyAll, cpu.breg, cpu.creg),
  move2dinit(cpu) {
    cpu.reg[Reg.MoveRows] = cpu.areg;
    cpu.reg[Reg.MoveDestinationStride] = cpu.breg;
    cpu.reg[Reg.MoveSourceStride] = cpu.creg;
  },
  move2dall: (cpu) => move2d(cpu, copyAll),
  move2dnonzero: (cpu) => move2d(cpu, copyNonZero),
  move2dzero: (cpu) => move2d(cpu, copyZero),
  stmove2dinit(cpu) {
    const address = cpu.pop();
    cpu.checkWritable(address, 12);
    for (let word = 0; word < 3; word++) {
      cpu.storeWord(address + 4 * word, cpu.reg[Reg.MoveRows + word]);
    }
  },
} satisfies Family;
