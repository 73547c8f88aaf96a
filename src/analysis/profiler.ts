/**
 * Follows every process through its calls, and charges each block to the procedure that it ran
 * in. A block's fixed cycles and those of its jump are known. The rest are known only for a batch
 * of the journal, and are shared among the blocks in it that could have caused them.
 */

import { sum } from "../base/lists.js";
import { LOW } from "../chip/words.js";
import type { Mnemonic } from "../cpu/table.js";
import { adjustment, BlockReader, cyclesOfJump, type BlockNote } from "./block-reader.js";
import { CallTree, type CallNode, type ProfiledProcess } from "./call-tree.js";
import { costOf, fixedCycles, share, type Cost } from "./costs.js";
import { Waiting } from "./waiting.js";

/** A stack that grows deeper forgets its callers. */
const MAX_FRAMES = 100_000;
/** How many frames one `ret` may be seen to unwind, as after a `longjmp`. */
const MAX_UNWOUND = 64;
/** Blocks at further addresses are left out of the list of places. */
const MAX_PLACES = 200_000;

export interface Profile {
  readonly processes: readonly ProfiledProcess[];
  /** Cycles by the address of a block. */
  readonly places: ReadonlyMap<number, number>;
}

interface CallFrame {
  readonly node: CallNode;
  readonly returnAddress: number | undefined;
  readonly caller: CallFrame | undefined;
  readonly depth: number;
}

interface ProfiledBlock extends BlockNote, Cost {
  readonly ending: Mnemonic | undefined;
  /** Whether it does nothing but pass control on, as a linker's stub does. */
  readonly isStub: boolean;
  /** Whether it begins by storing Areg, where `gcall` leaves the return address. */
  readonly savesAreg: boolean;
  /** What it has added to Wptr at its `startp`, if it has one. */
  readonly forkOffset: number | undefined;
  cycles: number;
}

/** A process that is not running. An interrupt may have come between a block and its sequel. */
interface Stopped {
  readonly frame: CallFrame;
  readonly ended: ProfiledBlock | undefined;
}

export class Profiler extends BlockReader<ProfiledBlock> {
  private readonly tree = new CallTree();
  private readonly places = new Map<number, number>();
  private readonly waiting = new Waiting<Stopped>();
  /** By the workspace from which `startp` ran: the last to reach `endp` goes on as that process. */
  private readonly forks = new Waiting<CallFrame>();
  private wdesc = LOW;
  private frame: CallFrame | undefined = undefined;
  private resumedAfter: ProfiledBlock | undefined = undefined;
  /** The blocks of this batch, and whom each was charged to. */
  private readonly blocks: ProfiledBlock[] = [];
  private readonly nodes: CallNode[] = [];
  private length = 0;
  private accounted = this.machine.cycles - this.machine.idleCycles;
  private memoryStalls = 0;

  /** Call once, after the run. */
  finish(): Profile {
    this.close();
    return { processes: this.tree.processes, places: this.places };
  }

  protected annotate({ block, next, jumpCycles }: BlockNote): ProfiledBlock {
    const { instructions } = block;
    const names = instructions.map(({ operation }) => operation?.mnemonic);
    const ending = names.at(-1);
    // Empty memory is all `j 0`, which leads nowhere new.
    const isLoneJump = names.length === 1 && block.last.operand !== 0;
    const fork = names.indexOf("startp");
    const { fixed, varying, copying } = costOf(instructions, this.machine.model);
    return {
      block,
      next,
      jumpCycles,
      fixed,
      varying,
      copying,
      ending,
      isStub: ending === "j" ? isLoneJump : ending === "gcall" && names.every(isLoad),
      savesAreg: names.find((name) => name !== "ajw") === "stl",
      forkOffset: fork < 0 ? undefined : adjustment(instructions.slice(0, fork)),
      cycles: 0,
    };
  }

  protected begin(note: ProfiledBlock, wptr: number, previous: ProfiledBlock | undefined): void {
    let frame = this.frame ?? this.firstFrame(note);
    const before = previous ?? this.resumedAfter;
    if (previous) this.charge(previous, frame.node, cyclesOfJump(previous, note.block.address));
    if (before) frame = this.follow(frame, before, note, wptr);
    this.frame = frame;
    this.resumedAfter = undefined;
    if (note.forkOffset !== undefined) this.forks.put((wptr + note.forkOffset) | 0, frame);
    this.charge(note, frame.node, note.fixed);
    this.blocks[this.length] = note;
    this.nodes[this.length++] = frame.node;
  }

  protected refund(note: ProfiledBlock, from: number): void {
    const cycles = fixedCycles(note.block.instructions.slice(from));
    if (this.frame) this.charge(note, this.frame.node, -cycles);
  }

  protected override leave(wptr: number, ended: ProfiledBlock | undefined): void {
    const { frame, wdesc } = this;
    if (frame && ended?.ending !== "endp") this.waiting.put(wptr | (wdesc & 1), { frame, ended });
  }

  protected override switchTo(wdesc: number): void {
    const stopped = this.waiting.take(wdesc);
    this.wdesc = wdesc;
    this.frame = stopped?.frame;
    this.resumedAfter = stopped?.ended;
  }

  protected retire({ block: { address }, cycles }: ProfiledBlock): void {
    const { places } = this;
    if (places.size >= MAX_PLACES && !places.has(address)) return;
    places.set(address, (places.get(address) ?? 0) + cycles);
  }

  protected override endBatch(now: number, isLast: boolean): void {
    const { blocks, nodes, machine } = this;
    if (blocks.length === 0) return;
    // A batch with no new block belongs to the one that was already running.
    const length = Math.max(this.length, 1);
    const stalls = sum(Object.values<number>({ ...machine.memoryStatistics?.stalls }));
    const unaccounted = now - machine.idleCycles - this.accounted;
    const surplus = isLast ? unaccounted : this.settled(unaccounted, blocks[length - 1]);
    if (surplus !== 0) {
      const cyclesFor = share(blocks, length, surplus, stalls - this.memoryStalls);
      for (let at = 0; at < length; at++) this.charge(blocks[at], nodes[at], cyclesFor(blocks[at]));
    }
    blocks[0] = blocks[length - 1];
    nodes[0] = nodes[length - 1];
    this.memoryStalls = stalls;
    this.length = 0;
  }

  /** The last block may not have ended, and its jump is charged only when the next begins. */
  private settled(unaccounted: number, last: ProfiledBlock): number {
    if (unaccounted < 0) return Math.min(0, unaccounted + last.fixed);
    return Math.max(0, unaccounted - cyclesOfJump(last, this.machine.cpu.iptr));
  }

  private charge(note: ProfiledBlock, node: CallNode, cycles: number): void {
    note.cycles += cycles;
    node.cycles += cycles;
    this.accounted += cycles;
  }

  private firstFrame({ block }: ProfiledBlock): CallFrame {
    const node = this.enter(this.tree.rootOf(this.wdesc), block.address);
    return { node, returnAddress: undefined, caller: undefined, depth: 0 };
  }

  /** The frame that a block runs in, given the frame and the block before it. */
  private follow(
    frame: CallFrame,
    before: ProfiledBlock,
    note: ProfiledBlock,
    wptr: number,
  ): CallFrame {
    const { address } = note.block;
    const { ending, next } = before;
    if (ending === "call") return this.call(frame, address, next);
    if (ending === "ret") return unwind(frame, address);
    if (ending === "endp") return this.forks.take(wptr) ?? frame;
    if (ending === "gcall" && address === frame.returnAddress) return unwind(frame, address);
    // A `gcall` whose return address is thrown away is a jump, as in a CASE.
    if (ending === "gcall" && note.savesAreg && !isEntry(before, frame)) {
      return this.call(frame, address, next);
    }
    return before.isStub && isEntry(before, frame) ? this.passOn(frame, address) : frame;
  }

  private call(frame: CallFrame, entry: number, returnAddress: number): CallFrame {
    const node = this.enter(frame.node, entry);
    if (frame.depth === MAX_FRAMES) return { node, returnAddress, caller: undefined, depth: 0 };
    return { node, returnAddress, caller: frame, depth: frame.depth + 1 };
  }

  /** What a stub leads to takes its place. */
  private passOn({ node, returnAddress, caller, depth }: CallFrame, entry: number): CallFrame {
    return { node: this.enter(node.caller ?? node, entry), returnAddress, caller, depth };
  }

  private enter(caller: CallNode, entry: number): CallNode {
    const node = this.tree.callee(caller, entry);
    node.calls++;
    return node;
  }
}

function unwind(top: CallFrame, address: number): CallFrame {
  for (let frame = top; frame.caller && top.depth - frame.depth < MAX_UNWOUND;) {
    if (frame.returnAddress === address) return frame.caller;
    frame = frame.caller;
  }
  return top.caller ?? top;
}

function isEntry({ block }: ProfiledBlock, { node }: CallFrame): boolean {
  return block.address === node.entry;
}

/** `sethalterr` is how the loader begins. */
function isLoad(name: Mnemonic | undefined): boolean {
  return /^(ldc|ldl|ldnl|ldpi|ldnlp|sethalterr|gcall)$/.test(name ?? "");
}
