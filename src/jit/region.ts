/**
 * Chooses what to compile together: the blocks of a procedure that have run, with copies of the
 * small procedures that it calls. Wptr is at a known distance from the frame at every block.
 */

import type { Block, CodeSpace } from "../cpu/blocks.js";
import { endsBlock } from "../cpu/decoder.js";
import { profileOf } from "./profile.js";

const MAX_REGION_INSTRUCTIONS = 2000;
const MAX_REGION_NODES = 400;
const MAX_INLINED_INSTRUCTIONS = 120;
const MAX_INLINE_DEPTH = 3;
/** A workspace that moves further than this is not followed. */
const MAX_FRAME_BYTES = 1 << 19;

/** One activation: the region's own procedure, or a copy of one that it calls. */
export interface Activation {
  readonly nodes: Map<number, RegionNode>;
  readonly depth: number;
  readonly caller?: { readonly context: Activation; readonly returnAddress: number };
}

export class RegionNode {
  /** By address. One that has run but is missing here is reached through the directory. */
  readonly successors = new Map<number, RegionNode>();
  edgesIn = 0;
  isEntry = false;
  /** The target of a backward edge. Every loop has one. */
  isLoopHead = false;
  isOnPath = false;

  constructor(
    readonly block: Block,
    readonly context: Activation,
    /** Wptr less the frame, in bytes. */
    readonly frameOffset: number,
  ) {}
}

export interface Region {
  /** The root is first. */
  readonly nodes: readonly RegionNode[];
  readonly instructions: number;
}

export function hasRun(space: CodeSpace, address: number): Block | undefined {
  const block = space.blocks.get(address);
  return block && !block.isHeld && profileOf(block).count > 0 ? block : undefined;
}

/** Where `lend` goes back to, if the instruction before it says. */
export function loopStart({ instructions, last }: Block): number | undefined {
  const distance = instructions.at(-2);
  return distance?.operation?.mnemonic === "ldc" ? (last.next - distance.operand) | 0 : undefined;
}

/** Whether a block ends by jumping within its procedure to a computed address, as CASE does. */
export function isComputedJump({ instructions, last }: Block): boolean {
  const ending = last.operation?.mnemonic;
  if (ending !== "gcall") return ending === "altend";
  return instructions.some(({ operation }) => operation?.mnemonic === "ldpi");
}

/** The addresses in the same procedure that can follow a block. */
export function followers(block: Block): number[] {
  const { operation, operand, next } = block.last;
  const target = (next + operand) | 0;
  if (isComputedJump(block)) return [...(profileOf(block).targets ?? [])];
  switch (operation?.mnemonic) {
    case "j":
      return [target];
    case "cj":
      return [next, target];
    case "lend":
      return [loopStart(block) ?? next, next];
    case "ret":
    case "gajw":
    case "endp":
    case undefined:
      return [];
    default:
      return [next];
  }
}

/** How far a block moves Wptr before its last instruction. NaN if that is too far. */
function frameShift({ instructions }: Block): number {
  let shift = 0;
  for (const { operation, operand } of instructions) {
    if (operation?.mnemonic === "ajw") shift += 4 * operand;
    if (Math.abs(shift) > MAX_FRAME_BYTES) return NaN;
  }
  return shift;
}

/** Whether the block after this one is reached from outside: by a return, or by the scheduler. */
function isResumedAfter(block: Block): boolean {
  const ending = block.last.operation?.mnemonic;
  if (ending === "j" || ending === "cj" || ending === "lend" || ending === "ret") return false;
  return endsBlock(block.last) && !isComputedJump(block);
}

/** Leaves out blocks that have run under `warmCount` times, and inlines no rarer call than the other. */
export class RegionFinder {
  private readonly nodes: RegionNode[] = [];
  private instructions = 0;
  private readonly sizes = new Map<number, number>();

  constructor(
    private readonly root: Block,
    private readonly countOf: (block: Block) => number,
    private readonly warmCount: number,
    private readonly inlineCount: number,
  ) {}

  find(): Region {
    const node = this.visit({ nodes: new Map(), depth: 0 }, this.root.address, 0);
    if (node) node.isEntry = true;
    return { nodes: this.nodes, instructions: this.instructions };
  }

  private warmBlock(address: number): Block | undefined {
    const block = hasRun(this.root.space, address);
    const isWarm = block && (block === this.root || this.countOf(block) >= this.warmCount);
    return isWarm ? block : undefined;
  }

  private visit(context: Activation, address: number, frameOffset: number): RegionNode | undefined {
    const known = context.nodes.get(address);
    if (known) {
      if (known.frameOffset !== frameOffset) return undefined;
      if (known.isOnPath) known.isLoopHead = true;
      if (known.isOnPath && context.depth === 0) known.isEntry = true;
      return known;
    }
    const block = this.warmBlock(address);
    const isFull =
      this.instructions > MAX_REGION_INSTRUCTIONS || this.nodes.length > MAX_REGION_NODES;
    if (!block || isFull || !(Math.abs(frameOffset) <= MAX_FRAME_BYTES)) return undefined;

    const node = new RegionNode(block, context, frameOffset);
    node.isEntry = context.depth === 0 && profileOf(block).wantsEntry;
    context.nodes.set(address, node);
    this.nodes.push(node);
    this.instructions += block.instructions.length;
    node.isOnPath = true;
    this.follow(node, frameOffset + frameShift(block));
    node.isOnPath = false;
    return node;
  }

  private follow(node: RegionNode, frameOffset: number): void {
    const { block, context } = node;
    const { operation, operand, next } = block.last;
    const callee = (next + operand) | 0;
    if (operation?.mnemonic === "ret" && context.caller) {
      this.link(node, context.caller.context, context.caller.returnAddress, frameOffset + 16);
    } else if (operation?.mnemonic === "call" && this.shouldInline(node, callee)) {
      const caller = { context, returnAddress: next };
      const inlined = { nodes: new Map(), depth: context.depth + 1, caller };
      this.link(node, inlined, callee, frameOffset - 16);
    } else {
      for (const address of followers(block)) {
        const successor = this.link(node, context, address, frameOffset);
        if (successor && context.depth === 0 && isResumedAfter(block)) successor.isEntry = true;
      }
    }
  }

  private link(
    from: RegionNode,
    context: Activation,
    address: number,
    offset: number,
  ): RegionNode | undefined {
    const successor = this.visit(context, address, offset);
    if (!successor) return undefined;
    successor.edgesIn++;
    from.successors.set(address, successor);
    return successor;
  }

  private shouldInline({ block, context }: RegionNode, callee: number): boolean {
    if (callee === block.last.next) return false;
    if (context.depth === 0 && this.countOf(block) < this.inlineCount) return false;
    const size = this.sizeOf(callee, 0);
    const fits = this.instructions + size <= MAX_REGION_INSTRUCTIONS;
    return size <= MAX_INLINED_INSTRUCTIONS && context.depth < MAX_INLINE_DEPTH && fits;
  }

  /** The size of a procedure with all that it calls, or Infinity if it cannot be copied whole. */
  private sizeOf(entry: number, depth: number): number {
    const known = this.sizes.get(entry);
    if (known !== undefined || depth >= MAX_INLINE_DEPTH) return known ?? Infinity;
    this.sizes.set(entry, Infinity);
    let size = 0;
    const addresses = new Set([entry]);
    for (const address of addresses) {
      const block = this.warmBlock(address);
      if (!block) continue;
      const { operation, operand, next } = block.last;
      size += block.instructions.length;
      if (operation?.mnemonic === "call") size += this.sizeOf((next + operand) | 0, depth + 1);
      else if (isResumedAfter(block) || Number.isNaN(frameShift(block))) return Infinity;
      if (size > MAX_INLINED_INSTRUCTIONS) return Infinity;
      for (const follower of followers(block)) addresses.add(follower);
    }
    this.sizes.set(entry, size);
    return size;
  }
}
