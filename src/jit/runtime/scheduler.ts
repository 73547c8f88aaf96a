/**
 * The scheduler's usual cases: processes of one priority, on internal channels. Each routine
 * makes all its checks before its first store, and declines what is not usual.
 */

import { RAM_BASE } from "../../chip/memory.js";
import { Reg } from "../../chip/registers.js";
import { NULL_HANDLER_STATUS } from "../../chip/status.js";
import { HIGH, MOST_NEG, NOT_PROCESS, READY, WAITING } from "../../chip/words.js";
import { TRAP_HANDLER_SLOT } from "../../cpu/models.js";
import { copyCycles } from "../copy-cycles.js";
import { cyclesLeft } from "../fuel.js";
import { DESCHEDULED, loadRegister, Handover, storeRegister } from "../layout.js";
import { indexOf, RoutineResult, type Routine } from "../routines.js";
import type { CompileTarget } from "../target.js";
import { block, br, brIf, call, f64, get, give, i32, int, Label } from "../wasm/code.js";
import { plus, seldom, select, set, tailCall, Type, when, ZERO, type Code } from "../wasm/code.js";

const MAX_MESSAGE_BYTES = 16384;

const offsetOf = (local: number, bytes = 0): Code => plus(get(local), MOST_NEG + bytes);
const read = (local: number, bytes = 0): Code => i32.load(RAM_BASE, offsetOf(local, bytes));

function write(local: number, bytes: number, value: Code): Code {
  return i32.store(RAM_BASE, offsetOf(local, bytes), value);
}

const PRIORITY = loadRegister(Reg.Priority);
const QUEUE = i32.shl(PRIORITY, int(2));
const getQueue = (end: Reg): Code => i32.load(4 * end, QUEUE);
const setQueue = (end: Reg, value: Code): Code => i32.store(4 * end, QUEUE, value);
const isProcess = (word: Code): Code => i32.ne(word, int(NOT_PROCESS));

/** The checks of one routine, all of which branch to one place. */
class Checks {
  readonly declined = new Label();

  constructor(private readonly target: CompileTarget) {}

  declineIf(condition: Code): Code {
    return brIf(this.declined, seldom(condition));
  }

  readable(local: number, from: number, bytes = 4): Code {
    return this.declineIf(this.target.isOutside(offsetOf(local, from), bytes));
  }

  writable(local: number, from: number): Code {
    return [this.readable(local, from), this.beforeStore(offsetOf(local, from))];
  }

  /** For a word at an offset that is in RAM. */
  beforeStore(offset: Code): Code {
    const saveLines = (): number => indexOf("saveLines");
    return this.target.beforeStore(offset, 1, saveLines, (holdsCode) => this.declineIf(holdsCode));
  }

  /** Another process in the queue may bring a timeslice, which the fuel must already allow for. */
  withinSlice(): Code {
    return this.declineIf(i32.eqz(i32.load(Handover.WithinSlice)));
  }

  canEnqueue(back: number): Code {
    const writable = this.writable(back, this.target.model.slots.link);
    const hasBack = isProcess(getQueue(Reg.Front));
    return [this.withinSlice(), set(back, getQueue(Reg.Back)), when(hasBack, writable)];
  }

  enqueue(wptr: number, back: number): Code {
    const front = getQueue(Reg.Front);
    return [
      when(isProcess(front), write(back, this.target.model.slots.link, get(wptr))),
      when(i32.eqz(isProcess(front)), setQueue(Reg.Front, get(wptr))),
      setQueue(Reg.Back, get(wptr)),
    ];
  }
}

export function schedule(target: CompileTarget): Routine {
  const [WPTR, BACK] = [0, 1];
  const checks = new Checks(target);
  const body = [
    set(WPTR, i32.xor(get(WPTR), PRIORITY)),
    checks.declineIf(i32.and(get(WPTR), int(3))),
    checks.canEnqueue(BACK),
    checks.enqueue(WPTR, BACK),
    give(ZERO),
  ];
  return { locals: [Type.I32], body: [block(checks.declined, body), int(1)] };
}

export function runNext(target: CompileTarget): Routine {
  const [IPTR, WPTR, FUEL, AREG, BREG, FRONT] = [0, 1, 2, 3, 4, 5];
  const { slots, isT9000 } = target.model;
  const checks = new Checks(target);
  const rest = [FUEL, AREG, BREG].map(get);
  const now = f64.sub(f64.load(Handover.Limit), f64.fromInt(cyclesLeft(get(FUEL))));
  const isLast = i32.eq(get(FRONT), getQueue(Reg.Back));
  const nullHandler = [
    checks.declineIf(isProcess(read(FRONT, TRAP_HANDLER_SLOT))),
    checks.declineIf(loadRegister(Reg.InterruptsDisabled)),
    storeRegister(Reg.Status, int(NULL_HANDLER_STATUS)),
  ];
  const body = [
    checks.withinSlice(),
    set(FRONT, getQueue(Reg.Front)),
    // This also declines an empty queue, since nothing lies below NotProcess.
    checks.readable(FRONT, slots.pointer, -slots.pointer),
    checks.declineIf(i32.and(PRIORITY, isProcess(loadRegister(Reg.Front + HIGH)))),
    isT9000 ? nullHandler : [],
    setQueue(Reg.Front, select(isLast, int(NOT_PROCESS), read(FRONT, slots.link))),
    when(PRIORITY, f64.store(4 * Reg.SliceStart, ZERO, now)),
    tailCall(indexOf("dispatch"), read(FRONT, slots.iptr), get(FRONT), rest),
  ];
  return {
    locals: [Type.I32],
    body: [
      block(checks.declined, body),
      call(indexOf("miss"), get(IPTR), get(WPTR), rest),
      i32.store(Handover.Exit, ZERO, int(DESCHEDULED)),
    ],
  };
}

export function communicate(target: CompileTarget): Routine {
  const [IS_OUTPUT, LENGTH, CHANNEL, POINTER, WPTR, CYCLES_LEFT] = [0, 1, 2, 3, 4, 5];
  const [PARTNER, BACK, BUFFER, COST, TO] = [6, 7, 8, 9, 10];
  const { slots } = target.model;
  const checks = new Checks(target);
  const wait = [write(CHANNEL, 0, i32.or(get(WPTR), PRIORITY)), give(int(RoutineResult.Waits))];
  const readyAlt = [
    checks.declineIf(i32.or(i32.eqz(get(IS_OUTPUT)), i32.eqz(offsetOf(BUFFER)))),
    checks.writable(PARTNER, slots.pointer),
    write(PARTNER, slots.pointer, int(READY)),
    when(i32.eq(get(BUFFER), int(WAITING)), checks.enqueue(PARTNER, BACK)),
    wait,
  ];
  const inRam = (local: number): Code =>
    checks.declineIf(i32.gtU(offsetOf(local), i32.sub(int(target.ramBytes), get(LENGTH))));
  const [ours, theirs] = [offsetOf(POINTER), offsetOf(BUFFER)];
  const [to, from] = [select(get(IS_OUTPUT), theirs, ours), select(get(IS_OUTPUT), ours, theirs)];
  const moved = new Label();
  const isWord = i32.eqz(i32.or(plus(get(LENGTH), -4), i32.and(i32.or(ours, theirs), int(3))));
  const moveWord = when(
    isWord,
    checks.beforeStore(get(TO)),
    i32.store(RAM_BASE, get(TO), i32.load(RAM_BASE, from)),
    br(moved),
  );

  const body = [
    checks.declineIf(i32.lt(get(CHANNEL), i32.load(Handover.FirstInternalChannel))),
    checks.writable(CHANNEL, 0),
    set(PARTNER, read(CHANNEL)),
    when(i32.eqz(isProcess(get(PARTNER))), wait),
    // A partner of the other priority leaves a low bit set, which fails the check of alignment.
    set(PARTNER, i32.xor(get(PARTNER), PRIORITY)),
    checks.readable(PARTNER, slots.pointer),
    checks.canEnqueue(BACK),
    set(BUFFER, read(PARTNER, slots.pointer)),
    when(i32.ltU(offsetOf(BUFFER), int(4)), readyAlt),
    checks.declineIf(i32.gtU(get(LENGTH), int(MAX_MESSAGE_BYTES))),
    inRam(POINTER),
    inRam(BUFFER),
    set(COST, copyCycles(target.model, get(POINTER), get(BUFFER), get(LENGTH))),
    checks.declineIf(i32.ge(get(COST), get(CYCLES_LEFT))),
    set(TO, to),
    block(moved, [moveWord, checks.declineIf(call(indexOf("move"), get(TO), from, get(LENGTH)))]),
    write(CHANNEL, 0, int(NOT_PROCESS)),
    checks.enqueue(PARTNER, BACK),
    give(get(COST)),
  ];
  return {
    locals: [Type.I32, Type.I32, Type.I32, Type.I32, Type.I32],
    body: [block(checks.declined, body), int(RoutineResult.Declined)],
  };
}
