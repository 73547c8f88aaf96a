/**
 * The default engine, in three tiers. New code runs on the reference interpreter, code that runs
 * again on the baseline, and hot code as compiled WebAssembly. The upper two are entered only
 * while the cycles left cover what they will run, and the interpreter runs the last few
 * instructions before any event, so both engines stop on the same instruction.
 */

import { BATCH_ENTRIES } from "../chip/journal.js";
import { MIN_MEMORY_BYTES } from "../chip/memory.js";
import { TIME_ZERO } from "../chip/part.js";
import { Reg } from "../chip/registers.js";
import type { Block, BlockCache } from "../cpu/blocks.js";
import type { Cpu } from "../cpu/cpu.js";
import { DEBUGGED, Interpreter, type Engine } from "../cpu/interpreter.js";
import { dispatch } from "../cpu/scheduler.js";
import { Rounding } from "../fpu/format.js";
import { Baseline } from "./baseline/baseline.js";
import { Directory } from "./directory.js";
import { tallyOf } from "./fuel.js";
import { Gateway } from "./gateway.js";
import { BASELINE_SLOT, DESCHEDULED, Header, NO_ENTRY, NO_STEP, STEP_BYTES } from "./layout.js";
import type { CodeCaches } from "./code-cache.js";
import { profileOf, type BlockProfile } from "./profile.js";
import { isComputedJump } from "./region.js";
import { compileRuntime, Runtime } from "./runtime/runtime.js";
import { CompileTarget } from "./target.js";
import { ExitKind, type Resumption } from "./unit.js";
import { Units } from "./units.js";

export interface JitTuning {
  /** How often a block runs before it is compiled. */
  readonly hotCount: number;
  /** How many instructions are interpreted before any WebAssembly is made. */
  readonly warmUp: number;
  /** Where it shares compiled code with other chips. */
  readonly codeCaches: CodeCaches | undefined;
}

const DEFAULT_TUNING: JitTuning = { hotCount: 3000, warmUp: 100_000, codeCaches: undefined };

/** In instructions on the baseline: one on the interpreter, and leaving WebAssembly for it. */
const INTERPRETER_COST = 8;
const EXIT_COST = 500;
/**
 * The warm-up of a chip whose neighbours have done theirs. The modules are made by then, and to
 * instantiate them costs about as much as interpreting this many instructions.
 */
const LATE_WARM_UP = 2000;
/**
 * In instructions. A chip that passes messages on runs only a few between one link instruction and
 * the next, and to enter WebAssembly for those costs more than to interpret them. So while its runs
 * are short, each begins on the interpreter. A longer run counts only as `LONG_RUN`.
 */
const SHORT_RUN = 64;
const LONG_RUN = 4 * SHORT_RUN;
/** Each run moves the average an eighth of the way to its own length. */
const USUAL_RUN_SHIFT = 3;
/** A computed jump stays on the interpreter for this many runs, to learn where it goes. */
const JUMP_SAMPLES = 64;
const MAX_JUMP_TARGETS = 256;
const MAX_REWRITTEN_ADDRESSES = 4096;
/** An operating system loads program after program at one address, and each deserves compiling. */
const MAX_INHERITED_BACKOFF = 64;

interface UpperTiers {
  readonly runtime: Runtime;
  readonly directory: Directory;
  readonly units: Units;
  /** It keeps no journal. */
  readonly baseline: Baseline | undefined;
}

type FixedCode = { readonly routines: WebAssembly.Module } & Pick<UpperTiers, "baseline">;

/** It depends on nothing but the kind of chip, so it is made once for each. */
const FIXED_CODE = new Map<string, FixedCode>();

function fixedCodeFor(target: CompileTarget): FixedCode {
  const code = FIXED_CODE.get(target.key) ?? {
    routines: compileRuntime(target),
    baseline: target.hasJournal ? undefined : new Baseline(target),
  };
  FIXED_CODE.set(target.key, code);
  return code;
}

export class Jit implements Engine {
  readonly blocks: BlockCache;
  /** Instructions that have run as WebAssembly. */
  compiledInstructions = 0;
  readonly interpreter: Interpreter;
  private readonly tuning: JitTuning;
  private readonly gateway: Gateway;
  /**
   * Backoffs, by where compiled code has been overwritten. The next block there waits longer to be
   * compiled, for V8 keeps a little of every module, and a program may rewrite itself without end.
   */
  private readonly rewritten = new Map<number, number>();
  private tiers: UpperTiers | undefined;
  private warmAt = TIME_ZERO;
  /** A tuning with no warm-up wants all that it can on the upper tiers. */
  private readonly shortRun: number;
  /** A moving average of the instructions in a call of `run`, by the priority at its start. */
  private readonly usualRuns = [LONG_RUN, LONG_RUN];
  /** The chip's instructions that count in the shared warm-up, or Infinity once that is over. */
  private contributed = TIME_ZERO;
  /** Whether a call-out has taken the state back, and compiled code has only to return. */
  private isReceived = false;

  constructor(
    private readonly cpu: Cpu,
    tuning: Partial<JitTuning> = {},
  ) {
    this.tuning = { ...DEFAULT_TUNING, ...tuning };
    this.interpreter = new Interpreter(cpu);
    this.blocks = this.interpreter.blocks;
    this.blocks.onInvalidate = (block) => this.discard(block);
    this.blocks.onClear = () => this.startAfresh();
    this.gateway = new Gateway(cpu);
    this.warmAt = this.tuning.warmUp;
    this.shortRun = Math.min(SHORT_RUN, this.tuning.warmUp);
    const decoded = this.tuning.codeCaches?.decodedFor(cpu.model);
    if (!decoded) return;
    const { budget } = this.blocks;
    this.blocks.decodeBlock = (chip, address) => decoded.decode(chip, address, !budget.isAstray);
  }

  /** How many of its units were compiled by another chip. */
  get copiedUnits(): number {
    return this.tiers?.units.copies ?? 0;
  }

  run(): void {
    const { cpu, interpreter } = this;
    if (interpreter.debugHook?.begin()) return interpreter.run();
    const { instructions, priority } = cpu;
    const usualRun = this.usualRuns[priority];
    if (usualRun < this.shortRun) this.interpretUntil(instructions + this.shortRun);
    if (cpu.cycles < cpu.deadline) this.runOnAnyTier();
    // A link instruction is often run alone, which tells nothing of the code around it.
    const length = Math.min(cpu.instructions - instructions, LONG_RUN);
    if (length > 1) this.usualRuns[priority] += (length - usualRun) >> USUAL_RUN_SHIFT;
  }

  hold(block: Block, isHeld: boolean): void {
    block.isHeld = isHeld;
    if (!isHeld || !block.profile || !this.tiers) return;
    this.tiers.units.retireAll(profileOf(block));
    this.tiers.directory.remove(block, profileOf(block));
    block.profile = undefined;
  }

  /** Ends with a block, or at the deadline. */
  private interpretUntil(instructions: number): void {
    const { cpu, interpreter } = this;
    const executor = interpreter.debugHook ?? interpreter;
    while (cpu.cycles < cpu.deadline && cpu.instructions < instructions) {
      const block = interpreter.nextBlock();
      executor.execute(block, interpreter.index, block.instructions.length);
    }
  }

  private runOnAnyTier(): void {
    const { cpu, interpreter } = this;
    const executor = interpreter.debugHook ?? interpreter;
    // Compiled range checks need some plain RAM, and a guest can map all of it away.
    const hasRam = cpu.memory.size >= MIN_MEMORY_BYTES;
    let mayEnter = true;
    // A debugger can turn the count back.
    this.warmAt = Math.min(this.warmAt, cpu.instructions + this.tuning.warmUp);
    this.shareWarmUp();
    if (interpreter.index === 0 && !cpu.isProtected) this.tiers?.units.catchUp();
    while (cpu.cycles < cpu.deadline) {
      const block = interpreter.nextBlock();
      const profile = profileOf(block);
      if (interpreter.index === 0 && cpu.instructions >= this.warmAt && hasRam && !block.isHeld) {
        this.tiers ??= this.makeTiers();
        const { tiers } = this;
        if (profile.header !== 0 && tiers.directory.countDown(profile, 1)) {
          tiers.units.review(block, profile);
        }
        if (mayEnter && this.canEnter(profile)) {
          mayEnter = this.enter(tiers, block, profile);
          if (cpu.cycles >= cpu.softDeadline) return;
          continue;
        }
        this.observe(tiers, block, profile);
        if (!block.valid) continue;
      }
      executor.execute(block, interpreter.index, block.instructions.length);
      if (profile.targets && interpreter.index === 0) this.noteTarget(profile.targets);
      mayEnter = true;
    }
  }

  /** The chips of a thread do one warm-up between them. */
  private shareWarmUp(): void {
    const { instructions } = this.cpu;
    if (instructions < this.contributed) return;
    const { codeCaches, warmUp } = this.tuning;
    if (!codeCaches) return;
    codeCaches.interpreted += instructions - this.contributed;
    this.contributed = instructions;
    const left = Math.max(warmUp - codeCaches.interpreted, LATE_WARM_UP - instructions);
    this.warmAt = Math.min(this.warmAt, instructions + left);
  }

  private makeTiers(): UpperTiers {
    const { cpu } = this;
    this.shareWarmUp();
    this.contributed = Infinity;
    const target = new CompileTarget(cpu);
    const { routines, baseline } = fixedCodeFor(target);
    const cache = this.tuning.codeCaches?.cacheFor(target);
    if (cache) cache.chips++;
    const runtime = new Runtime(routines, cpu.memory, () => this.callOut(tiers.units));
    const directory = new Directory(cpu.memory.wasm.buffer);
    const { hotCount } = this.tuning;
    const add = (block: Block): void => this.addToDirectory(tiers, block);
    const units = new Units(target, runtime, directory, this.blocks, cache, hotCount, add);
    if (baseline) runtime.install(BASELINE_SLOT, baseline.module);
    const tiers: UpperTiers = { runtime, directory, units, baseline };
    return tiers;
  }

  /** What compiled code assumes of the chip may have changed. */
  private startAfresh(): void {
    this.tiers = undefined;
    this.warmAt = this.cpu.instructions + this.tuning.warmUp;
  }

  private discard(block: Block): void {
    if (!block.profile || !this.tiers) return;
    const profile = profileOf(block);
    this.tiers.units.discard(profile);
    this.tiers.directory.remove(block, profile);
    if (profile.backoff === 1) return;
    if (this.rewritten.size >= MAX_REWRITTEN_ADDRESSES) this.rewritten.clear();
    this.rewritten.set(block.address, Math.min(profile.backoff, MAX_INHERITED_BACKOFF));
  }

  /** Notes a block that the interpreter is about to run. */
  private observe(tiers: UpperTiers, block: Block, profile: BlockProfile): void {
    profile.precision = this.cpu.reg[Reg.FAType];
    if (profile.header !== 0) {
      if (profile.need === Infinity) tiers.directory.countDown(profile, INTERPRETER_COST - 1);
      return;
    }
    if (profile.count++ === 0 && isComputedJump(block)) profile.targets = new Set();
    const samples = Math.min(profile.targets ? JUMP_SAMPLES : 2, this.tuning.hotCount);
    if (profile.count < samples) return;
    if (tiers.directory.isNearlyFull) return this.blocks.clear();
    this.addToDirectory(tiers, block);
    if (block.space.id === 0) tiers.units.borrow(block);
  }

  private addToDirectory({ directory, baseline, units }: UpperTiers, block: Block): void {
    const profile = profileOf(block);
    if (profile.header !== 0) return;
    directory.add(block, profile, block.space.id === 0 ? baseline?.encode(block) : undefined);
    profile.backoff = this.rewritten.get(block.address) ?? 1;
    directory.grant(profile, units.hotCount * profile.backoff - 1);
    units.addPredecessor(block);
  }

  private noteTarget(targets: Set<number>): void {
    if (targets.size < MAX_JUMP_TARGETS) targets.add(this.cpu.iptr);
  }

  private canEnter({ need }: BlockProfile): boolean {
    const { reg, cycles, journal, switched } = this.cpu;
    return (
      need !== Infinity &&
      !(journal && switched) &&
      reg[Reg.Rounding] === Rounding.Nearest &&
      ((reg[Reg.Status] & DEBUGGED) | reg[Reg.Ereg] | reg[Reg.Xreg]) === 0 &&
      this.gateway.horizon - cycles >= need
    );
  }

  /** Returns false if the interpreter must run a block before WebAssembly is tried again. */
  private enter(tiers: UpperTiers, block: Block, profile: BlockProfile): boolean {
    const { cpu, gateway } = this;
    const { instructions } = cpu;
    tiers.directory.list(block, profile);
    this.isReceived = false;
    gateway.send(block.space);
    if (block.space.id === 0) tiers.runtime.enter();
    else tiers.runtime.enterProtected();

    const mayEnter = this.isReceived || this.comeBack(tiers, gateway.exitNumber);
    this.compiledInstructions += (cpu.instructions - instructions) | 0;
    if (cpu.instructions > instructions || this.isReceived) return mayEnter;
    if (gateway.exitNumber === NO_ENTRY && profile.entry) {
      profile.entry.unit.refusals++;
      tiers.units.charge(profile.entry.unit, EXIT_COST);
    }
    return false;
  }

  private comeBack({ directory, units }: UpperTiers, exitNumber: number): boolean {
    if (exitNumber === NO_ENTRY || exitNumber === DESCHEDULED) {
      this.receive(undefined);
      if (exitNumber === DESCHEDULED) dispatch(this.cpu);
      return true;
    }
    if (exitNumber === NO_STEP) {
      const { header, step } = this.gateway.baselinePlace;
      const block = directory.blockAt(header);
      this.receive(refund(block, (step - header - Header.Steps) / STEP_BYTES));
      directory.countDown(profileOf(block), Math.ceil(EXIT_COST / block.instructions.length));
      return false;
    }
    const exit = units.exitOf(exitNumber);
    this.receive(exit.from);
    if (exit.kind === ExitKind.Fuel || exit.kind === ExitKind.Expected) {
      return exit.kind === ExitKind.Fuel;
    }
    const unit = units.unitOf(exitNumber);
    if (exit.count++ < 2 && exit.kind === ExitKind.Cold) units.adoptFollowers(unit, exit.block);
    units.charge(unit, EXIT_COST);
    return false;
  }

  private receive(from: Resumption | undefined): void {
    const { interpreter } = this;
    this.gateway.receive(from);
    interpreter.block = from?.block;
    interpreter.index = from && from.index < from.block.instructions.length ? from.index : 0;
  }

  /** Runs one instruction for compiled code. Returns 1 if that must not go on. */
  private callOut(units: Units): number {
    const { cpu, gateway, interpreter } = this;
    const { from, rounding, need } = units.exitOf(gateway.exitNumber);
    const { block, index } = from;
    const { next, cycles } = block.instructions[index];
    this.receive(from);
    const { wptr } = cpu;
    (interpreter.debugHook ?? interpreter).execute(block, index, index + 1);

    const unpaidCycles = from.cycles + cycles;
    const canGoOn =
      cpu.iptr === next &&
      cpu.wptr === wptr &&
      cpu.reg[Reg.Rounding] === rounding &&
      (cpu.journal?.length ?? 0) < 2 * BATCH_ENTRIES &&
      gateway.horizon >= gateway.limit &&
      gateway.limit - cpu.cycles + unpaidCycles >= need.cycles;
    if (canGoOn) gateway.sendProgress(unpaidCycles, from.tally + tallyOf(block, index, index + 1));
    this.isReceived = !canGoOn;
    return canGoOn ? 0 : 1;
  }
}

/** The baseline pays for a whole block at its start. Its frame is an address, not an offset. */
function refund(block: Block, index: number): Resumption {
  const { instructions } = block;
  let cycles = 0;
  for (let rest = index; rest < instructions.length; rest++) cycles -= instructions[rest].cycles;
  const tally = -tallyOf(block, index, instructions.length);
  return { block, index, frameOffset: -0x80000000, cycles, tally };
}
