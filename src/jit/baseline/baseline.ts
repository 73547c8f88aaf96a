/**
 * An interpreter in WebAssembly, for code that is too lukewarm to repay compiling: most of a
 * compiler or an operating system. It is made from the same translators as compiled code, runs
 * blocks that the directory holds as steps, and counts their runs.
 */

import { Reg } from "../../chip/registers.js";
import { MOST_NEG } from "../../chip/words.js";
import { Block } from "../../cpu/blocks.js";
import { endsBlock, type Instruction } from "../../cpu/decoder.js";
import { OPERATIONS, type Mnemonic, type Operation } from "../../cpu/table.js";
import { Precision, Rounding } from "../../fpu/format.js";
import type { BaselineCode } from "../directory.js";
import { fuelOf, tallyOf } from "../fuel.js";
import { FunctionBuilder, Local } from "../function-builder.js";
import { BASELINE_SLOT, Header, HEADERS, loadRegister } from "../layout.js";
import { Handover, NO_STEP, StepField, STEP_BYTES } from "../layout.js";
import { constant, Path, type Budget } from "../path.js";
import type { RoutineName } from "../routines.js";
import { headerAt } from "../runtime/dispatch.js";
import { SEQUENTIAL } from "../sequence.js";
import type { CompileTarget } from "../target.js";
import { Unit } from "../unit.js";
import { block, br, brIf, brTable, get, i32, i64, int, Label, loop, plus } from "../wasm/code.js";
import { seldom, set, tailCall, Type, when, ZERO, type Code } from "../wasm/code.js";
import { JUMPING, PAIRS, STEP, stepField, WITH_OPERANDS, type Jump } from "./steps.js";

/** The step that leaves an instruction to the engine, and the one that ends a block cut short. */
const UNHANDLED = 0;
const FALL_THROUGH = 1;

/** More than the rest of any block can add to its fixed cost. */
const MOVE_MARGIN_CYCLES = 8192;

const STEP_WORDS = STEP_BYTES / 4;
const ADVANCE = set(STEP, plus(get(STEP), STEP_BYTES));

const pairKey = (first: number, second: number): number => (first << 16) | second;

export class Baseline {
  readonly module: WebAssembly.Module;
  /** By opcode: the code of each step, and the most that it adds to the fixed cost. */
  private readonly bodies: Code[] = [];
  private readonly extraCycles: number[] = [];
  private readonly opcodes = new Map<Operation | number, number>();
  private readonly pairs = new Map<number, number>();

  private readonly builder: FunctionBuilder;
  private readonly budget: Budget = { need: { cycles: 0 }, fuel: [fuelOf(MOVE_MARGIN_CYCLES)] };
  private readonly unhandled = new Label();
  private readonly nextStep = new Label();
  private readonly nextBlock = new Label();
  private readonly iptr: number;
  private worstCycles = 0;

  constructor(target: CompileTarget) {
    const nowhere = new Block({ id: 0, blocks: new Map() }, 0, [], [], 0);
    this.builder = new FunctionBuilder(target, new Unit([nowhere], [], 0, BASELINE_SLOT), true);
    this.iptr = this.builder.addLocal(Type.I32);
    this.define(br(this.unhandled));
    this.define(this.build((path) => this.jump(path, stepField(StepField.Next))));
    for (const operation of OPERATIONS) {
      const code = operation.chips & target.model.chips ? this.codeFor(operation) : undefined;
      const key = operation.kind === "fpentry" ? operation.code : operation;
      if (code) this.opcodes.set(key, this.define(code));
    }
    for (const [first, seconds] of PAIRS) this.definePairs(first, seconds);
    this.module = this.builder.compile(this.mainLoop());
  }

  encode(block: Block): BaselineCode {
    const { instructions, last } = block;
    const words: number[] = [];
    let cycles = 0;
    let extra = 1;
    instructions.forEach((instruction, index) => {
      const opcode = this.opcodeOf(instruction, instructions[index - 1]);
      words.push(opcode, instruction.operand, instruction.next);
      cycles += instruction.cycles;
      extra += this.extraCycles[opcode];
    });
    for (let at = 0; at + STEP_WORDS < words.length; at += STEP_WORDS) {
      const pair = this.pairs.get(pairKey(words[at], words[at + STEP_WORDS]));
      if (pair === undefined) continue;
      words[at] = pair;
      at += STEP_WORDS;
    }
    if (!endsBlock(last)) words.push(FALL_THROUGH, 0, last.next);
    return { words, cycles, tally: tallyOf(block, 0, instructions.length), need: cycles + extra };
  }

  private opcodeOf({ operation }: Instruction, before: Instruction | undefined): number {
    const isSelected = operation?.mnemonic === "fpentry" && before?.operation?.mnemonic === "ldc";
    const key = isSelected ? before.operand : operation;
    return (key !== undefined && this.opcodes.get(key)) || UNHANDLED;
  }

  private opcodeNamed(name: Mnemonic): number {
    const operation = OPERATIONS.find(({ mnemonic }) => mnemonic === name) as Operation;
    return this.opcodes.get(operation) ?? UNHANDLED;
  }

  private definePairs(first: Mnemonic, seconds: readonly Mnemonic[]): void {
    const translate = WITH_OPERANDS[first] ?? SEQUENTIAL[first];
    const opening = this.build((path) => {
      translate?.(path, 0);
      this.finish(path);
      path.emit(ADVANCE);
    });
    for (const second of seconds.map((name) => this.opcodeNamed(name))) {
      if (second === UNHANDLED) continue;
      const pair = this.define([opening as Code, this.bodies[second]]);
      this.pairs.set(pairKey(this.opcodeNamed(first), second), pair);
    }
  }

  private define(code: Code | undefined): number {
    this.extraCycles.push(this.worstCycles);
    this.worstCycles = 0;
    return this.bodies.push(code ?? []) - 1;
  }

  private codeFor({ mnemonic, kind, code }: Operation): Code | undefined {
    const jumping = JUMPING[mnemonic];
    if (jumping) return this.build((path) => jumping(path, this.jump));
    const name: Mnemonic = kind === "fpentry" ? "fpentry" : mnemonic;
    const translate = WITH_OPERANDS[name] ?? SEQUENTIAL[name];
    if (!translate) return undefined;
    const step = (precision: Precision): Code | undefined =>
      this.build((path) => {
        path.floats.likelyPrecision = precision;
        if (kind === "fpentry") path.a = constant(code);
        if (translate(path, 0) === false || path.floats.rounding !== Rounding.Nearest) return false;
        this.finish(path);
        return path.emit([ADVANCE, br(this.nextStep)]);
      });
    const single = step(Precision.Single);
    const isOfEither =
      name.startsWith("fp") && !/ld|st(nlsn|nldb)|[ib]32to|dup|rev|err/.test(mnemonic);
    const double = single && isOfEither ? step(Precision.Double) : undefined;
    return double && single ? [when(loadRegister(Reg.FAType), double), single] : single;
  }

  private build(compile: (path: Path) => unknown): Code | undefined {
    const path = new Path(this.builder, this.budget, [], this.builder.unit.root, 0);
    path.slowLabel = this.unhandled;
    return compile(path) === false ? undefined : path.out;
  }

  private finish(path: Path): void {
    path.finish();
    this.worstCycles = Math.max(this.worstCycles, path.worstCycles);
  }

  private readonly jump: Jump = (path, iptr) => {
    path.emit(set(this.iptr, iptr));
    this.finish(path);
    path.emit(br(this.nextBlock));
  };

  private mainLoop(): Code {
    const field = (name: Header): Code => i32.load(HEADERS + name, get(STEP));
    const fuel = (name: Header): Code => i64.load(HEADERS + name, get(STEP));
    const state = [Local.Fuel, Local.Areg, Local.Breg].map(get);
    const hand = (routine: RoutineName, where: Code): Code => [
      i32.store(Handover.Creg, ZERO, get(Local.Creg)),
      tailCall(this.builder.routine(routine), where, plus(get(Local.Frame), MOST_NEG), state),
    ];

    const labels = this.bodies.map(() => new Label());
    let steps = brTable(stepField(StepField.Opcode), labels, this.unhandled);
    this.bodies.forEach((body, opcode) => (steps = [block(labels[opcode], steps), body]));

    const runBlock = new Label();
    const isDue = i32.le(field(Header.Countdown), ZERO);
    const isOurs = i32.and(i32.eq(field(Header.Iptr), get(this.iptr)), i32.eqz(field(Header.Slot)));
    const blocks = [
      when(
        seldom(i32.or(isDue, i64.lt(get(Local.Fuel), fuel(Header.Need)))),
        hand("miss", field(Header.Iptr)),
      ),
      i32.store(HEADERS + Header.Countdown, get(STEP), plus(field(Header.Countdown), -1)),
      i32.store(HEADERS + Header.Precision, get(STEP), loadRegister(Reg.FAType)),
      i32.store(Handover.Header, ZERO, get(STEP)),
      set(Local.Fuel, i64.add(get(Local.Fuel), fuel(Header.Cost))),
      set(STEP, plus(get(STEP), Header.Steps)),
      block(this.nextBlock, loop(this.nextStep, steps)),
      set(STEP, headerAt(get(this.iptr))),
      brIf(runBlock, isOurs),
      hand("dispatch", get(this.iptr)),
    ];
    return [
      set(Local.Creg, i32.load(Handover.Creg)),
      block(this.unhandled, loop(runBlock, blocks)),
      i32.store(Handover.Iptr, ZERO, get(STEP)),
      hand("leave", int(NO_STEP)),
    ];
  }
}
