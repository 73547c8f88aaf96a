/**
 * A chip's physical memory. RAM begins at MostNeg, and a place in it is called an offset. It
 * lives in a Wasm memory, between the registers and the code map, so that both engines share it.
 */

import { section, type Description } from "../base/state.js";
import { pages } from "../base/state-pages.js";
import { CODE, CodeMap } from "./code-map.js";
import { InputError } from "../base/input-error.js";
import { reserveMemory, WASM_PAGE_BYTES } from "./wasm-memory.js";
import { layOutUndoLog, UndoLog } from "./undo-log.js";
import { MOST_NEG } from "./words.js";

export const MIN_MEMORY_BYTES = 16 * 1024;
export const MAX_MEMORY_BYTES = 1024 * 1024 * 1024;

/** The place of RAM in the Wasm memory. The JIT keeps its tables below. */
export const RAM_BASE = 0x1000000;

export type Width = 1 | 2 | 4;

/** What answers at addresses outside RAM. It throws a `MemoryError` where nothing does. */
export interface Bus {
  /** Whether an access can be seen from outside the chip. */
  readonly hasDevices?: boolean;
  /** The offset in RAM that an address reaches by a less direct way, or −1. */
  offsetOf?(address: number): number;
  /** On a classic board: whether it answers at an address in place of one of RAM's repeats. */
  claims?(address: number): boolean;
  load(address: number, width: Width): number;
  store(address: number, width: Width, value: number): void;
}

/** What a cache instruction does to a line. */
export type CacheAction = "flush" | "invalidate";

/** The main cache as its instructions see it. Each gives the cycles that it took (table 9.7). */
export interface CacheControl {
  byAddress(action: CacheAction, address: number, now: number): number;
  byLine(action: CacheAction, line: number, lowest: number, highest: number, now: number): number;
}

/** An access that no memory answered. It halts the processor, so it needs no host stack trace. */
export class MemoryError {
  constructor(
    readonly address: number,
    readonly access: "read" | "write",
  ) {}
}

export const EMPTY_BUS: Bus = {
  load(address) {
    throw new MemoryError(address, "read");
  },
  store(address) {
    throw new MemoryError(address, "write");
  },
};

export class Memory {
  readonly description: Description = MEMORY;
  readonly wasm: WebAssembly.Memory;
  /** Every address from MostNeg to this many bytes above reaches the same offset in RAM. */
  size: number;
  /** All of RAM, wherever it appears. */
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly code: CodeMap;
  readonly undoLog: UndoLog;
  bus = EMPTY_BUS;
  /** Set for the length of an access by a device instruction. */
  isDeviceAccess = false;
  /** Present only when the caches are timed. */
  cache: CacheControl | undefined = undefined;
  /** On a classic board, the address from which the bus answers in place of RAM's repeats. */
  repeatsEnd = Infinity;
  /** Told the offsets of a write that touches a word of decoded code. */
  onCodeWrite: (start: number, end: number) => void = () => {};
  /** For a debugger: told the offsets of each read. Compiled code does not tell it. */
  onRead: ((start: number, end: number) => void) | undefined = undefined;
  /** While links work behind their processor: told the offsets of each access, before it is made. */
  beforeAccess: ((start: number, end: number, isWrite: boolean) => void) | undefined = undefined;
  private readonly halves: Uint16Array;

  /**
   * With `onChipBytes`, this is a classic board: external RAM repeats all through the address
   * space, and its first bytes, which on-chip RAM hides, show at its first repeat. The
   * `furtherBytes` are reached only by way of the bus.
   */
  constructor(
    private readonly externalBytes: number,
    private readonly onChipBytes = 0,
    furtherBytes = 0,
    readonly isShared = false,
  ) {
    checkSize(externalBytes, onChipBytes > 0);
    this.size = externalBytes + onChipBytes;
    const bytes = this.size + furtherBytes;
    const undoLayout = layOutUndoLog(RAM_BASE + bytes + bytes / 4 + 1, bytes);
    this.wasm = reserveMemory(Math.ceil(undoLayout.end / WASM_PAGE_BYTES), isShared);
    const { buffer } = this.wasm;
    this.bytes = new Uint8Array(buffer, RAM_BASE, bytes);
    this.halves = new Uint16Array(buffer, RAM_BASE, bytes / 2);
    this.words = new Int32Array(buffer, RAM_BASE, bytes / 4);
    this.code = new CodeMap(buffer, this.codeMapBase, bytes / 4);
    this.undoLog = new UndoLog(this.bytes, undoLayout, this.code);
    this.resize(this.size);
  }

  get codeMapBase(): number {
    return RAM_BASE + this.bytes.length;
  }

  /** Compiled code holds a copy of the size, so the engine's blocks must then be cleared. */
  resize(size: number): void {
    this.size = size;
    this.code.setEnd(size / 4);
  }

  /** The offset in RAM that an address reaches, or −1. */
  offsetOf(address: number): number {
    const offset = address ^ MOST_NEG;
    if (offset >= 0 && offset < this.size) return offset;
    if (this.onChipBytes === 0) return this.bus.offsetOf?.(address | 0) ?? -1;
    if ((address | 0) >= this.repeatsEnd || this.bus.claims?.(address | 0)) return -1;
    const external = offset & (this.externalBytes - 1);
    return external < this.onChipBytes ? external + this.externalBytes : external;
  }

  /** Reads with zero extension, ignoring the address bits below the width. */
  load(address: number, width: Width): number {
    const offset = this.offsetOf(address);
    if (offset < 0) return this.bus.load(address & -width, width);
    this.beforeRead(offset & -width, width);
    if (width === 4) return this.words[offset >> 2];
    return width === 1 ? this.bytes[offset] : this.halves[offset >> 1];
  }

  store(address: number, width: Width, value: number): void {
    const offset = this.offsetOf(address & -width);
    this.beforeAccess?.(offset, offset + width, true);
    if (offset < 0) return this.bus.store(address & -width, width, value);
    this.undoLog.save(offset, offset + width);
    if (this.code.proximity[offset >> 2] === CODE) this.onCodeWrite(offset, offset + width);
    if (width === 4) this.words[offset >> 2] = value;
    else if (width === 1) this.bytes[offset] = value;
    else this.halves[offset >> 1] = value;
  }

  loadWord(address: number): number {
    return this.load(address, 4);
  }

  storeWord(address: number, value: number): void {
    this.store(address, 4, value);
  }

  read(address: number, length: number): Uint8Array {
    const offset = this.spanAt(address, length);
    if (offset < 0) return Uint8Array.from({ length }, (_, index) => this.load(address + index, 1));
    this.beforeRead(offset, length);
    return this.bytes.slice(offset, offset + length);
  }

  write(address: number, bytes: Uint8Array): void {
    const offset = this.spanAt(address, bytes.length);
    if (offset < 0) return bytes.forEach((byte, index) => this.store(address + index, 1, byte));
    this.beforeWrite(offset, bytes.length);
    this.bytes.set(bytes, offset);
  }

  /** As `read`, but it adds the bytes to a list, which is quicker for a few. */
  readInto(list: number[], address: number, length: number): void {
    const offset = this.spanAt(address, length);
    if (offset >= 0 && length > 0) this.beforeRead(offset, length);
    for (let index = 0; index < length; index++) {
      list.push(offset < 0 ? this.load(address + index, 1) : this.bytes[offset + index]);
    }
  }

  /** As `write`, of part of a list. */
  writeFrom(list: readonly number[], start: number, address: number, length: number): void {
    const offset = this.spanAt(address, length);
    if (offset >= 0) this.beforeWrite(offset, length);
    for (let index = 0; index < length; index++) {
      if (offset < 0) this.store(address + index, 1, list[start + index]);
      else this.bytes[offset + index] = list[start + index];
    }
  }

  /** Copies as if byte by byte upwards, which shows when the two blocks overlap. */
  copy(destination: number, source: number, length: number): void {
    const to = this.spanAt(destination, length);
    const from = this.spanAt(source, length);
    if (to < 0 || from < 0 || (to > from && to < from + length)) {
      for (let index = 0; index < length; index++) {
        this.store(destination + index, 1, this.load(source + index, 1));
      }
      return;
    }
    this.beforeRead(from, length);
    this.beforeWrite(to, length);
    const { bytes } = this;
    if (length > 16) bytes.copyWithin(to, from, from + length);
    else for (let index = 0; index < length; index++) bytes[to + index] = bytes[from + index];
  }

  /** The offset of a block that lies wholly in RAM's first appearance, or −1. */
  private spanAt(address: number, length: number): number {
    const offset = address ^ MOST_NEG;
    return offset >= 0 && length <= this.size - offset ? offset : -1;
  }

  /** For one who is about to change `bytes` directly. */
  beforeWrite(offset: number, length: number): void {
    if (length <= 0) return;
    const end = offset + length;
    this.beforeAccess?.(offset, end, true);
    this.undoLog.save(offset, end);
    if (this.code.hasCode(offset >> 2, (end + 3) >> 2)) this.onCodeWrite(offset, end);
  }

  private beforeRead(offset: number, length: number): void {
    this.beforeAccess?.(offset, offset + length, false);
    this.onRead?.(offset, offset + length);
  }
}

export function checkSize(bytes: number, repeats: boolean): void {
  const refuse = (rule: string): never => {
    throw new InputError(`A memory of ${bytes} bytes is not possible: ${rule}.`);
  };
  if (!(bytes >= MIN_MEMORY_BYTES && bytes <= MAX_MEMORY_BYTES)) refuse("give from 16K to 1G");
  if (bytes % 1024 !== 0) refuse("give a whole number of kilobytes");
  if (repeats && (bytes & (bytes - 1)) !== 0) {
    refuse("a classic chip's memory repeats, so give a power of two, such as 2M or 4M");
  }
}

const MEMORY = section(Memory, "memory", 1, {
  this: [
    "pages",
    pages(
      (memory: Memory) => memory.bytes,
      beforeLoadingPage,
      ({ undoLog }) => undoLog.writtenPages(),
    ),
  ],
});

/** Discards the code that it changes. */
function beforeLoadingPage(memory: Memory, offset: number, page: Uint8Array): void {
  memory.undoLog.notePage(offset);
  if (!memory.code.hasCode(offset >> 2, (offset + page.length) >> 2)) return;
  for (let at = 0; at < page.length; at++) {
    if (page[at] !== memory.bytes[offset + at]) memory.beforeWrite(offset + at, 1);
  }
}
