/**
 * One straight path through a unit, as it is compiled. Instructions work on the values here, and
 * emit code only for what they compute.
 *
 * Compiled code handles only the usual case of an instruction, and guards against the rest. A
 * failed guard goes back to the last checkpoint, which follows the last store, and the
 * interpreter repeats the work from there. So traps, errors and stores into code are written
 * once, and a guard costs one branch.
 */

import { ENTRY_WORDS, JOURNAL_FILL } from "../chip/journal.js";
import { MOST_NEG } from "../chip/words.js";
import type { Block } from "../cpu/blocks.js";
import type { Mnemonic } from "../cpu/table.js";
import { FloatStack, isFinite, TYPE_FOR, type Float } from "./float-stack.js";
import { Local, type FunctionBuilder } from "./function-builder.js";
import { asFuel, fuelOf, tallyOf } from "./fuel.js";
import { Handover } from "./layout.js";
import { ExitKind, type ExitCause, type Need, type Resumption } from "./unit.js";
import { br, brIf, DROP, get, i32, i64, int, plus, seldom, set, Type, ZERO } from "./wasm/code.js";
import type { Code, Label } from "./wasm/code.js";

/** More would only be spilled from the host's registers. */
const MAX_REMEMBERED_WORDS = 6;

/** What the compiler knows of the value in a register. Its code is cheap and has no effects. */
export interface StackValue {
  readonly code: Code;
  /** The bit of the temporary that holds it, or 0. */
  readonly temporary: number;
  readonly constant: number | undefined;
  /** If it is an address in the workspace, its distance from the frame in bytes. */
  readonly frameOffset: number | undefined;
}

export function constant(value: number): StackValue {
  return { code: int(value), temporary: 0, constant: value | 0, frameOffset: undefined };
}

function lowestFreeBit(busy: number): number {
  return 31 - Math.clz32(~busy & (busy + 1));
}

/** The need of the code from the start of a path, with code that will hold it as fuel. */
export interface Budget {
  readonly need: Need;
  readonly fuel: Code[];
}

export class Path {
  /** Areg, Breg and Creg. */
  a = constant(0);
  b = this.a;
  c = this.a;
  readonly floats: FloatStack;
  /** Workspace words whose values are at hand, by offset from the frame. */
  remembered: readonly { readonly offset: number; readonly value: StackValue }[] = [];
  /** The instruction being compiled. */
  index = 0;
  /** What has run and is not yet taken from the fuel. */
  cycles = 0;
  tally = 0;
  /** The most cycles that can have passed since the path began. */
  worstCycles = 0;
  /** Whether there is an effect since the last checkpoint that cannot be repeated. */
  hasStored = false;
  /** Where guards go instead of leaving, while an instruction has a slow form beside it. */
  slowLabel: Label | undefined = undefined;
  /** Entries written past the journal's end, and whether the last is this block's own. */
  journalEntries = 0;
  hasFetchEntry = false;

  private variableCycles: StackValue | undefined = undefined;
  private checkpointAt: Resumption;
  private checkpointStack: readonly StackValue[] = [];
  /** What the three stack locals hold. They are set only when an exit may need them. */
  private held: readonly StackValue[] = [];
  private busy = 0;
  private busyFloats = 0;

  constructor(
    readonly builder: FunctionBuilder,
    readonly budget: Budget,
    public out: Code[],
    public block: Block,
    /** Wptr less the frame, in bytes. */
    public frameOffset: number,
    forkOf?: Path,
  ) {
    this.floats = forkOf?.floats.clone() ?? new FloatStack();
    this.checkpointAt = forkOf?.checkpointAt ?? this.place(0);
    if (!forkOf) this.adoptLocals();
  }

  get isT9000(): boolean {
    return this.builder.target.model.isT9000;
  }

  get isPipelined(): boolean {
    return this.builder.target.model.isPipelined;
  }

  /** The address of the instruction after this one. */
  get next(): number {
    return this.block.instructions[this.index].next;
  }

  /** A copy that emits to a new list, for one side of a branch. */
  fork(): Path {
    const copy = new Path(this.builder, this.budget, [], this.block, this.frameOffset, this);
    // `Object.assign` takes several times as long.
    copy.a = this.a;
    copy.b = this.b;
    copy.c = this.c;
    copy.remembered = this.remembered;
    copy.index = this.index;
    copy.cycles = this.cycles;
    copy.tally = this.tally;
    copy.worstCycles = this.worstCycles;
    copy.hasStored = this.hasStored;
    copy.slowLabel = this.slowLabel;
    copy.journalEntries = this.journalEntries;
    copy.hasFetchEntry = this.hasFetchEntry;
    copy.variableCycles = this.variableCycles;
    copy.checkpointStack = this.checkpointStack;
    copy.held = this.held;
    copy.busy = this.busy;
    copy.busyFloats = this.busyFloats;
    return copy;
  }

  emit(code: Code): void {
    this.out.push(code);
  }

  /** Starts an instruction, and frees the temporaries that nothing refers to. */
  begin(index: number): void {
    this.index = index;
    let busy = this.a.temporary | this.b.temporary | this.c.temporary;
    for (const value of this.checkpointStack) busy |= value.temporary;
    for (const { value } of this.remembered) busy |= value.temporary;
    this.busy = busy | (this.variableCycles?.temporary ?? 0);
    this.busyFloats = this.floats.busy;
  }

  count(cycles: number): void {
    this.tally += tallyOf(this.block, this.index, this.index + 1);
    this.charge(cycles);
  }

  charge(cycles: number): void {
    this.cycles += cycles;
    this.worstCycles += cycles;
  }

  /** As `cpu.delay`. */
  delay(classic: number, pipelined = 0): void {
    this.charge(this.isPipelined ? pipelined : classic);
  }

  /** Returns code that gives back cycles, to be run in a branch before the instruction ends. */
  prepareRefund(cycles: number): Code {
    const local = this.builder.temporary(Type.I32, lowestFreeBit(this.busy));
    this.variableCycles = this.compute(this.variableCycles?.code ?? ZERO);
    return set(local, plus(get(local), -cycles));
  }

  chargeVariable(cycles: Code, most: number): void {
    const earlier = this.variableCycles;
    this.variableCycles = this.compute(earlier ? i32.add(earlier.code, cycles) : cycles);
    this.worstCycles += most;
  }

  /** For a cost with no small bound, which the path's budget therefore cannot include. */
  chargeUnbounded(cycles: Code): void {
    const { code } = this.compute(cycles);
    this.guardFuel(code);
    this.chargeVariable(code, 0);
  }

  compute(code: Code): StackValue {
    const bit = lowestFreeBit(this.busy);
    const local = this.builder.temporary(Type.I32, bit);
    this.busy |= 1 << bit;
    this.emit(set(local, code));
    return { code: get(local), temporary: 1 << bit, constant: undefined, frameOffset: undefined };
  }

  /** Frees a temporary before the end of the instruction. */
  release(value: StackValue): void {
    this.busy &= ~value.temporary;
  }

  computeFloat(precision: Float["precision"], code: Code, origin?: Float["origin"]): Float {
    const bit = lowestFreeBit(this.busyFloats);
    const local = this.builder.temporary(TYPE_FOR[precision], bit);
    this.busyFloats |= 1 << bit;
    this.floats.likelyPrecision = precision;
    this.emit(set(local, code));
    return { precision, code: get(local), temporary: 1 << bit, origin };
  }

  workspaceAddress(frameOffset: number): StackValue {
    const code = this.builder.isProtected
      ? plus(i32.add(get(Local.Frame), i32.load(Handover.WorkspaceShift)), frameOffset)
      : plus(get(Local.Frame), frameOffset + MOST_NEG);
    return { code, temporary: 0, constant: undefined, frameOffset: frameOffset | 0 };
  }

  push(value: StackValue): void {
    this.c = this.b;
    this.b = this.a;
    this.a = value;
  }

  pop(): StackValue {
    const top = this.a;
    this.combine(this.b);
    return top;
  }

  /** As `cpu.combine`. */
  combine(result: StackValue): void {
    this.a = result;
    this.b = this.c;
  }

  remember(offset: number, value: StackValue): void {
    this.forget(offset, 4);
    this.remembered = [...this.remembered.slice(1 - MAX_REMEMBERED_WORDS), { offset, value }];
  }

  forget(start: number, bytes: number): void {
    this.remembered = this.remembered.filter(
      ({ offset }) => offset + 4 <= start || offset >= start + bytes,
    );
  }

  noteStoresAnywhere(): void {
    this.remembered = [];
    this.hasStored = true;
  }

  /** Gives up if the condition holds. */
  guard(condition: Code, kind = ExitKind.Trouble, cause: ExitCause = this): void {
    this.emit(this.exitIf(condition, kind, cause));
  }

  /** Gives up on a store of up to 16 bytes, at an offset in RAM, that would overwrite code. */
  guardStore(offset: Code, words: number): void {
    const { builder } = this;
    const refuse = (condition: Code): Code => this.exitIf(condition, ExitKind.Trouble, this);
    const saveLines = (): number => builder.routine("saveLines");
    this.emit(builder.target.beforeStore(offset, words, saveLines, refuse));
  }

  private exitIf(condition: Code, kind: ExitKind, cause: ExitCause): Code {
    if (this.slowLabel) return brIf(this.slowLabel, seldom(condition));
    const exit = this.prepareExit(kind, cause);
    return [exit, brIf(this.builder.exitLabel, seldom(condition)), DROP];
  }

  /** Gives up unless the fuel covers the whole path, and some cycles more. */
  guardFuel(extraCycles?: Code): void {
    const fuel = extraCycles ? i64.sub(get(Local.Fuel), asFuel(extraCycles)) : get(Local.Fuel);
    this.guard(i64.lt(fuel, this.budget.fuel), ExitKind.Fuel);
  }

  /** Ends the path, leaving the rest to the interpreter. */
  leave(kind: ExitKind): void {
    this.emit([this.prepareExit(kind, this), br(this.builder.exitLabel)]);
  }

  /** Sets the stack locals for an exit from the last checkpoint, and returns its number. */
  prepareExit(kind: ExitKind, cause: ExitCause, rounding = this.floats.rounding): Code {
    this.hold(this.checkpointStack);
    const { block, index } = cause;
    const { need } = this.budget;
    const from = this.checkpointAt;
    return this.builder.addExit({ kind, from, block, index, need, rounding, count: 0 });
  }

  /** Makes the guards that were put off. It must come before any store. */
  settle(): void {
    const { unchecked } = this.floats;
    if (unchecked.length === 0) return;
    this.floats.unchecked = [];
    for (const { value, cause } of unchecked) {
      this.guard(i32.eqz(isFinite(value)), ExitKind.Trouble, cause);
    }
  }

  /** Makes the state before an instruction of this block the one that guards go back to. */
  checkpoint(index: number): void {
    this.settle();
    this.emit(this.floats.flush());
    if (this.variableCycles) {
      this.emit(set(Local.Fuel, i64.sub(get(Local.Fuel), asFuel(this.variableCycles.code))));
      this.variableCycles = undefined;
    }
    this.commitJournal(index);
    this.hasStored = false;
    this.checkpointAt = this.place(index);
    this.checkpointStack = [this.a, this.b, this.c];
  }

  /** Brings the locals up to date with the last checkpoint. */
  holdCheckpoint(): void {
    this.hold(this.checkpointStack);
  }

  /** Puts all the state in the locals and the register file, as another path expects it. */
  finish(): void {
    this.checkpoint(this.index + 1);
    this.holdCheckpoint();
    this.spend(this.cycles, this.tally);
  }

  spend(cycles: number, tally: number): void {
    if (cycles === 0 && tally === 0) return;
    this.emit(set(Local.Fuel, i64.add(get(Local.Fuel), fuelOf(-cycles, tally))));
  }

  /** Takes the stack from its locals, as at the start of a path. */
  adoptLocals(): void {
    this.busy = 0;
    this.remembered = [];
    this.a = this.compute(get(Local.Areg));
    this.b = this.compute(get(Local.Breg));
    this.c = this.compute(get(Local.Creg));
    this.checkpointStack = this.held = [this.a, this.b, this.c];
  }

  /** From the start of a block the interpreter would add its entry again, so that one waits. */
  private commitJournal(index: number): void {
    const waiting = index === 0 && this.hasFetchEntry ? 1 : 0;
    const bytes = 4 * ENTRY_WORDS * (this.journalEntries - waiting);
    if (bytes > 0) this.emit(i32.store(JOURNAL_FILL, ZERO, plus(i32.load(JOURNAL_FILL), bytes)));
    this.journalEntries = waiting;
    this.hasFetchEntry = waiting > 0;
  }

  private place(index: number): Resumption {
    const { block, frameOffset, cycles, tally } = this;
    return { block, index, frameOffset, cycles, tally };
  }

  private hold(stack: readonly StackValue[]): void {
    if (stack === this.held) return;
    for (let slot = 0; slot < 3; slot++) {
      if (stack[slot] !== this.held[slot]) this.emit(set(Local.Areg + slot, stack[slot].code));
    }
    this.held = stack;
  }
}

/**
 * The compiled form of an instruction, which must do just what its handler does whenever its
 * guards pass. It may return false, before changing anything, to have the handler called.
 */
export type Translator = (path: Path, operand: number) => unknown;

export type Translators = Partial<Record<Mnemonic, Translator>>;
