/** Keeps decoded blocks until their code is overwritten. */

import { Reg } from "../chip/registers.js";
import { CodeBudget } from "./code-budget.js";
import type { Cpu } from "./cpu.js";
import { decodeBlock, fetchAddress, type Instruction } from "./decoder.js";
import { Permission } from "./protection.js";

/**
 * A meaning for code addresses. Space 0 holds physical addresses. P-processes share a space when
 * their executable regions are the same.
 */
export interface CodeSpace {
  readonly id: number;
  blocks: Map<number, Block>;
}

/** Offsets in RAM. */
export interface RamSpan {
  readonly start: number;
  end: number;
}

export class Block {
  valid = true;
  /** The two blocks that last followed this one, which saves looking them up. */
  successor: Block | undefined = undefined;
  otherSuccessor: Block | undefined = undefined;
  /** The engine's notes on it. */
  profile: unknown = undefined;
  /** Whether only the interpreter may run it, so that a debugger can stop within it. */
  isHeld = false;

  constructor(
    readonly space: CodeSpace,
    readonly address: number,
    readonly instructions: readonly Instruction[],
    readonly spans: readonly RamSpan[],
    /** Counts the blocks that the chip has decoded. The journal knows a block by it. */
    readonly serial: number,
    readonly physical = address,
  ) {}

  get bytes(): number {
    return (this.last.next - this.address) | 0;
  }

  get last(): Instruction {
    return this.instructions[this.instructions.length - 1];
  }
}

/** Past this, as past the budget, everything is decoded afresh. */
const MAX_SPACES = 4096;

const PAGE_SHIFT = 7;

export class BlockCache {
  onInvalidate: (block: Block) => void = () => {};
  onClear: () => void = () => {};
  /** Told before each write to code, or to a range given to `guard`. */
  onGuardedWrite: ((start: number, end: number) => void) | undefined = undefined;
  readonly onDecode: ((block: Block) => void)[] = [];
  /** An engine may put in its place one that remembers what other chips have decoded. */
  decodeBlock: (cpu: Cpu, address: number) => readonly Instruction[] = decodeBlock;
  readonly budget = new CodeBudget();
  private serial = 0;
  readonly physical: CodeSpace = { id: 0, blocks: new Map() };
  private readonly protectedSpaces = new Map<string, CodeSpace>();
  private readonly lastRegions = new Int32Array(4);
  private lastSpace: CodeSpace | undefined;
  private pages = new Map<number, Block[]>();
  private guarded: readonly RamSpan[] = [];

  constructor(private readonly cpu: Cpu) {
    cpu.memory.onCodeWrite = (start, end) => {
      this.onGuardedWrite?.(start, end);
      this.invalidate(start, end);
    };
    cpu.memory.undoLog.onCodeRestored = (start, end) => this.invalidate(start, end);
  }

  /** The block at Iptr, for the running process. */
  current(previous?: Block): Block {
    const { iptr } = this.cpu;
    const space = this.cpu.isProtected ? this.protectedSpace() : this.physical;
    if (!previous) return space.blocks.get(iptr) ?? this.decode(space);
    const { successor, otherSuccessor } = previous;
    if (successor?.address === iptr && successor.valid && successor.space === space) {
      return successor;
    }
    previous.otherSuccessor = successor;
    previous.successor =
      otherSuccessor?.address === iptr && otherSuccessor.valid && otherSuccessor.space === space
        ? otherSuccessor
        : (space.blocks.get(iptr) ?? this.decode(space));
    return previous.successor;
  }

  /** The block at a physical address. The running process must not be protected. */
  physicalAt(address: number): Block {
    return this.physical.blocks.get(address) ?? this.decodeAt(this.physical, address);
  }

  /** The block at an address, as the running process sees it. */
  at(address: number): Block {
    const space = this.cpu.isProtected ? this.protectedSpace() : this.physical;
    return space.blocks.get(address) ?? this.decodeAt(space, address);
  }

  all(): Block[] {
    const spaces = [this.physical, ...this.protectedSpaces.values()];
    return spaces.flatMap(({ blocks }) => [...blocks.values()]);
  }

  /** Marks just these as if they were code, so that memory tells of every write to them. */
  guard(spans: readonly RamSpan[]): void {
    const before = this.guarded;
    this.guarded = spans;
    before.forEach(this.unmark, this);
    spans.forEach(this.mark, this);
  }

  /** The address of an instruction that ends at this physical address, if one has been decoded. */
  instructionBefore(address: number): number | undefined {
    const end = this.cpu.memory.offsetOf(address);
    return this.blocksNear({ start: end - 1, end })
      .filter(({ space }) => space === this.physical)
      .flatMap(({ instructions }) => instructions)
      .find(({ next, operation }) => next === address && operation)?.address;
  }

  /** Forgets everything, as when what answers at an address changes. */
  clear(): void {
    for (const block of this.all()) this.drop(block);
    // In V8 an emptied map that has grown old keeps all that is later put in it alive for longer.
    this.physical.blocks = new Map();
    this.pages = new Map();
    this.protectedSpaces.clear();
    this.lastSpace = undefined;
    this.cpu.memory.code.unmark(0, this.cpu.memory.words.length);
    this.guarded.forEach(this.mark, this);
    this.onClear();
  }

  private protectedSpace(): CodeSpace {
    const { lastRegions, protectedSpaces } = this;
    for (let region = 0; region < 4; region++) {
      const descriptor = this.cpu.reg[Reg.Region + region];
      const executable = descriptor & Permission.Execute ? descriptor : 0;
      if (lastRegions[region] !== executable) this.lastSpace = undefined;
      lastRegions[region] = executable;
    }
    if (this.lastSpace) return this.lastSpace;
    if (protectedSpaces.size + 1 >= MAX_SPACES) this.clear();
    const key = lastRegions.join();
    const space = protectedSpaces.get(key) ?? { id: protectedSpaces.size + 1, blocks: new Map() };
    protectedSpaces.set(key, space);
    this.lastSpace = space;
    return space;
  }

  private decode(space: CodeSpace): Block {
    const { budget } = this;
    const { iptr, instructions } = this.cpu;
    if (budget.mustClear(instructions)) {
      this.clear();
      const first = this.current();
      budget.noteRestart(iptr);
      return first;
    }
    const block = this.decodeAt(space, iptr);
    budget.noteMiss(iptr, block.instructions.length);
    return block;
  }

  private decodeAt(space: CodeSpace, iptr: number): Block {
    const instructions = this.decodeBlock(this.cpu, iptr);
    const spans = this.spansOf(instructions);
    const serial = (this.serial + 1) | 0;
    this.serial = serial;
    const block = new Block(space, iptr, instructions, spans, serial, fetchAddress(this.cpu, iptr));
    // A device has not answered a processor that is ahead, so these are not its instructions.
    block.valid = !this.cpu.hasStrayed;
    if (!block.valid) return block;
    for (const listener of this.onDecode) listener(block);
    space.blocks.set(block.address, block);
    this.budget.add(instructions.length);
    for (const span of block.spans) {
      this.mark(span);
      for (let page = span.start >> PAGE_SHIFT; page <= (span.end - 1) >> PAGE_SHIFT; page++) {
        const blocks = this.pages.get(page);
        if (blocks) blocks.push(block);
        else this.pages.set(page, [block]);
      }
    }
    return block;
  }

  private spansOf(instructions: readonly Instruction[]): RamSpan[] {
    const { cpu } = this;
    const spans: RamSpan[] = [];
    let span: RamSpan | undefined;
    const last = instructions[instructions.length - 1];
    // An instruction that could not be fetched has no length, but its prefixes may yet change.
    const end = last.next === last.address ? (last.address + 8) | 0 : last.next;
    for (let address = instructions[0].address; address !== end; address = (address + 1) | 0) {
      const physical = fetchAddress(cpu, address);
      const offset = physical === undefined ? -1 : cpu.memory.offsetOf(physical);
      if (offset === span?.end) span.end++;
      else if (offset >= 0) {
        span = { start: offset, end: offset + 1 };
        spans.push(span);
      }
    }
    return spans;
  }

  private mark({ start, end }: RamSpan): void {
    const { code, undoLog } = this.cpu.memory;
    code.mark(start >> 2, (end + 3) >> 2);
    undoLog.noteCode(start & ~3, end);
  }

  /** What else is there stays marked. */
  private unmark(span: RamSpan): void {
    this.cpu.memory.code.unmark(span.start >> 2, (span.end + 3) >> 2);
    for (const neighbour of this.blocksNear(span)) neighbour.spans.forEach(this.mark, this);
    this.guarded.forEach(this.mark, this);
  }

  private invalidate(start: number, end: number): void {
    const hit = new Set(
      this.blocksNear({ start, end }).filter(({ spans }) =>
        spans.some((span) => span.start < end && span.end > start),
      ),
    );
    for (const block of hit) this.drop(block);
    for (const { spans } of hit) spans.forEach(this.unmark, this);
  }

  /** The valid blocks on the pages of a span. Those no longer valid are swept out on the way. */
  private blocksNear({ start, end }: RamSpan): Block[] {
    const near: Block[] = [];
    for (let page = start >> PAGE_SHIFT; page <= (end - 1) >> PAGE_SHIFT; page++) {
      const blocks = this.pages.get(page)?.filter((block) => block.valid);
      if (!blocks) continue;
      this.pages.set(page, blocks);
      for (const block of blocks) near.push(block);
    }
    return near;
  }

  private drop(block: Block): void {
    block.valid = false;
    block.successor = block.otherSuccessor = undefined;
    block.space.blocks.delete(block.address);
    this.budget.remove(block.instructions.length);
    this.onInvalidate(block);
    this.cpu.requestExit();
  }
}
