/**
 * What answers at each of a T9000's addresses: a locked line of the cache, or else what the board
 * has wired to the bank that the PMI decodes. It is the same at both levels of timing.
 *
 * In RAM, main memory comes first, then a place for each locked line, then the other parts. A
 * locked line that masks main memory uses that memory's own bytes, so that it stays plain RAM.
 */

import type { InternalRam } from "../cache/internal-ram.js";
import { addressOfTag, CACHE_BYTES, LINE_BYTES, LINES } from "../cache/lines.js";
import { BOOT_BANK_BASE, BootBank, readRom } from "../chip/boot-bank.js";
import { checkSize, EMPTY_BUS, Memory, MemoryError, type Bus, type Width } from "../chip/memory.js";
import { hex, MOST_NEG } from "../chip/words.js";
import type { Model } from "../cpu/models.js";
import { BOOT_BANK, type Pmi } from "../pmi/pmi.js";
import { isRam, mainMemoryBytes, spanOf, type Board, type BankWiring } from "./board.js";

interface Fitted extends BankWiring {
  readonly span: number;
  /** Where its contents are in RAM, unless it is a ROM. */
  readonly offset: number;
}

function fit(board: Board): { parts: Fitted[]; end: number } {
  const mainBytes = mainMemoryBytes(board);
  let end = mainBytes + CACHE_BYTES;
  const parts = board.parts.map((part) => {
    const isMain = isRam(part) && part.address - MOST_NEG < mainBytes;
    const offset = isMain ? part.address - MOST_NEG : end;
    if (!isMain && part.kind !== "rom") end += part.bytes;
    // With a spread V8 would give each chip's a shape of its own, and be slow to read thousands.
    return Object.assign({ span: spanOf(part), offset }, part);
  });
  return { parts, end };
}

/** A classic chip has no PMI, and takes only the size of its memory from a board. */
export function makeMemory(model: Model, board: Board, isShared = false): Memory {
  const [{ bytes }, ...others] = board.parts;
  if (others.length === 0) checkSize(bytes, !model.isT9000);
  const mainBytes = mainMemoryBytes(board);
  const furtherBytes = model.isT9000 ? fit(board).end - mainBytes : 0;
  return new Memory(mainBytes, model.onChipBytes, furtherBytes, isShared);
}

export class MemoryMap implements Bus {
  private bootBank = EMPTY_BUS;
  private readonly parts: readonly Fitted[];
  private readonly mainBytes: number;
  /** By line: where the bytes of a locked one are. */
  private readonly homes = new Int32Array(LINES);

  constructor(
    private readonly memory: Memory,
    private readonly pmi: Pmi,
    private readonly internalRam: InternalRam,
    board: Board,
  ) {
    this.parts = fit(board).parts;
    this.mainBytes = mainMemoryBytes(board);
  }

  fitRom(image: Uint8Array): void {
    this.bootBank = new BootBank(image);
  }

  offsetOf(address: number): number {
    const line = this.internalRam.lineAt(address);
    if (line !== undefined) return this.homes[line] + (address & (LINE_BYTES - 1));
    return this.externalOffset(address);
  }

  load(address: number, width: Width): number {
    if (this.isInBootRom(address)) return this.bootBank.load(address, width);
    const part = this.partAt(address);
    if (!part?.image) throw new MemoryError(address, "read");
    return readRom(part.image, address & (part.span - 1), width);
  }

  /** A write to a ROM does nothing. */
  store(address: number, width: Width, value: number): void {
    if (this.isInBootRom(address)) this.bootBank.store(address, width, value);
    else if (!this.partAt(address)?.image) throw new MemoryError(address, "write");
  }

  isRom(address: number): boolean {
    return this.isInBootRom(address) || this.partAt(address)?.kind === "rom";
  }

  /** How many bytes from MostNeg up reach the same offset in RAM. */
  plainBytes(): number {
    let bytes = Math.min(this.plainRun(0, 2 ** 30), this.mainBytes) & -LINE_BYTES;
    for (; bytes < this.mainBytes; bytes += LINE_BYTES) {
      const line = this.internalRam.lineAt(MOST_NEG + bytes);
      if (line === undefined || this.homes[line] !== bytes) break;
    }
    return bytes;
  }

  /** A line that is locked is filled from external memory (§9.5.2). */
  lock(line: number, tag: number): void {
    const address = addressOfTag(tag);
    const home = this.homeFor(line, address);
    this.homes[line] = home;
    if (home < this.mainBytes) return;
    const external = this.externalOffset(address);
    if (external >= 0) this.move(home, external);
    else if (this.partAt(address)?.image) {
      this.memory.undoLog.save(home, home + LINE_BYTES);
      for (let at = 0; at < LINE_BYTES; at++)
        this.memory.bytes[home + at] = this.load(address + at, 1);
    }
  }

  unlock(line: number, tag: number): void {
    const home = this.homes[line];
    const external = this.externalOffset(addressOfTag(tag));
    if (home !== external) this.move(external, home);
  }

  /** Keeps the contents of the locked lines when the PMI's banks move. */
  rehouse(): void {
    this.internalRam.forEachLocked((line, tag) => {
      const home = this.homeFor(line, addressOfTag(tag));
      if (home !== this.homes[line]) this.move(home, this.homes[line]);
      this.homes[line] = home;
    });
  }

  /** After RAM has been loaded, the locked lines' contents are in their places already. */
  findHomes(): void {
    this.internalRam.forEachLocked((line, tag) => {
      this.homes[line] = this.homeFor(line, addressOfTag(tag));
    });
  }

  /** Why nothing answered, if there is more to it than the end of memory. */
  explain(address: number): string | undefined {
    const bank = this.pmi.bankAt(address);
    if (!bank && !this.pmi.isConfigured) {
      return "The memory interface is off until boot code sets its registers and DoPMIConfigured.";
    }
    if (!bank || bank.number === BOOT_BANK) return undefined;
    const place = `${hex(address)} is in bank ${bank.number} of the memory interface`;
    if (bank.number >= this.parts.length) return `${place}, where the board has nothing.`;
    const isDevice = this.partAt(address)?.kind === "device";
    return isDevice ? `${place}, a device: use devlw, devsw and the like.` : undefined;
  }

  private isInBootRom(address: number): boolean {
    if (address < BOOT_BANK_BASE) return false;
    const bank = this.pmi.bankAt(address)?.number;
    return bank === BOOT_BANK || (bank === 0 && this.pmi.isBootBankRemapped);
  }

  /** A part sees only its own address lines, so it repeats in a bank that is too large for it. */
  private partAt(address: number): Fitted | undefined {
    if (this.isInBootRom(address)) return undefined;
    const part: Fitted | undefined = this.parts[this.pmi.bankAt(address)?.number ?? BOOT_BANK];
    return part && (address & (part.span - 1)) < part.bytes ? part : undefined;
  }

  private externalOffset(address: number): number {
    const part = this.partAt(address);
    const answers = part && (isRam(part) || (part.kind === "device" && this.memory.isDeviceAccess));
    return answers ? part.offset + (address & (part.span - 1)) : -1;
  }

  private homeFor(line: number, address: number): number {
    const offset = address - MOST_NEG;
    const masksMain = !this.pmi.isConfigured || this.externalOffset(address) === offset;
    return offset < this.mainBytes && masksMain ? offset : this.mainBytes + line * LINE_BYTES;
  }

  /** Moves a line's bytes, if there is somewhere to put them. Code at either end is then stale. */
  private move(to: number, from: number): void {
    this.memory.onCodeWrite(from, from + LINE_BYTES);
    if (to < 0) return;
    this.memory.onCodeWrite(to, to + LINE_BYTES);
    this.memory.undoLog.save(to, to + LINE_BYTES);
    this.memory.bytes.copyWithin(to, from, from + LINE_BYTES);
  }

  /** The length of the plain start of an aligned block, found by halving it until one bank has it. */
  private plainRun(offset: number, bytes: number): number {
    const address = MOST_NEG + offset;
    const bank = this.pmi.banks.find(({ base, mask }) => ((address ^ base) & mask & -bytes) === 0);
    if (!bank) return 0;
    if ((bank.mask & (bytes - 1)) === 0) {
      const part = this.partAt(address);
      if (!part || this.externalOffset(address) !== offset) return 0;
      return Math.min(bytes, part.offset + part.bytes - offset);
    }
    const half = bytes / 2;
    const lower = this.plainRun(offset, half);
    return lower < half ? lower : half + this.plainRun(offset + half, half);
  }
}
