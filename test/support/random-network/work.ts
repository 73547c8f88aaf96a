/** What a process of a random network does between its messages. The names are common.inc's. */
import type { Dice } from "./dice.js";

/** What a piece of code may rely on. */
export interface Context {
  readonly dice: Dice;
  readonly isT9000: boolean;
  readonly hasFpu: boolean;
  readonly isHigh: boolean;
  /** The fraction of their full lengths that loops and waits may have. */
  readonly scale: number;
  /** How many channels the node has. */
  readonly channels: number;
  /** A new label. */
  label(): string;
}

type Work = (context: Context) => string;

const LOW_TICK_MICROSECONDS = 64;
const DATA_BYTES = 78 * 1024;
/** The functions `adc`, `ldnlp` and `eqc`, which can run in any order. */
const HARMLESS_FUNCTIONS = ["#80", "#80", "#50", "#C0"];
/** Link0Status to Link3Status, VCPStatus, DeviceID and InitialIptr. */
const REGISTERS = ["#8003", "#8103", "#8203", "#8303", "#802", "#1001", "#111"];

/** A time to wait, of up to so many microseconds. */
export function ticks({ dice, isHigh, scale }: Context, microseconds: number): number {
  return Math.floor(
    dice.size(Math.ceil(microseconds * Math.sqrt(scale))) / (isHigh ? 1 : LOW_TICK_MICROSECONDS),
  );
}

export function sleep(context: Context, microseconds: number): string {
  return `ldtimer; adc ${ticks(context, microseconds)}; tin`;
}

function loop(context: Context, most: number, body: string): string {
  const again = context.label();
  const times = context.dice.size(Math.ceil(most * context.scale));
  return `count inner, ${times}\n${again}: ${body}; ldlp inner; lend ${again}`;
}

/** A byte of SHARED, from which `bytes` often reach into the next line. */
export function sharedByte(dice: Dice, bytes: number): string {
  return `SHARED + ${256 - dice.below(bytes + 8)}`;
}

const sharedWord = (dice: Dice): string => `SHARED + ${256 + 4 * dice.between(-4, 3)}`;

function strideStores(context: Context): string {
  const stride = context.dice.pick([4, 20, 64, 252, 256, 260]);
  const body = `ldl inner; ldc ${stride}; prod; ldc DATA; bsub; stl spare
    ldl spare; ldnl 0; ldl check; sum; ldl spare; stnl 0`;
  return loop(context, Math.min(300, Math.floor(DATA_BYTES / stride)), body);
}

/** Sometimes it changes more lines than the undo log holds, and always the last line of memory. */
function wideStores(context: Context): string {
  const again = context.label();
  const lines = context.scale > 0.05 ? context.dice.between(100, 300) : 2;
  return `count inner, ${lines}
    ${again}: ldl check; ldc DATA_END - 4; ldl inner; ldc 8; shl; diff; stnl 0
    ldlp inner; lend ${again}`;
}

function blockMove({ dice }: Context): string {
  const [short, long] = [dice.size(100), dice.size(3000)];
  return dice.pick([
    `ldc ${sharedByte(dice, short)}; ldlp buffer; ldc ${short}; move; ldl buffer; mix`,
    `ldlp check; ldc ${sharedByte(dice, 4)}; ldc ${short}; move`,
    `ldc SHARED; ldc DATA + ${dice.between(1024, 8192)}; ldc ${long}; move`,
  ]);
}

function storeIntoCode(context: Context): string {
  const { dice } = context;
  const store = `ldl check; ldc 15; and; adc ${dice.pick(HARMLESS_FUNCTIONS)}
    ldc patch + ${dice.below(48)}; sb`;
  return dice.chance(0.7) ? store : loop(context, 20, `${store}; call patched; mix`);
}

function parallel(context: Context): string {
  const [child, joined] = [context.label(), context.label()];
  // `endp` counts in word 1, which is the checksum's.
  return `ldl check; stl deadline; ldpi ${joined}; stl 0; ldc 2; stl 1
    ldlp CHILD; startp ${child}; ldlp 0; endp
    ${child}: ${loop(context, 100, "ldtimer; mix")}; ldlp -CHILD; endp
    ${joined}: ldl deadline; ldl CHILD + check; sum; stl check`;
}

const ANY_CHIP: readonly Work[] = [
  (context) => loop(context, 3000, "ldl inner; mix"),
  (context) => loop(context, 300, "ldtimer; mix"),
  (context) => loop(context, 1000, `ldc ${sharedWord(context.dice)}; ldnl 0; mix`),
  (context) => loop(context, 1000, `ldl inner; ldc ${sharedWord(context.dice)}; stnl 0`),
  (context) => loop(context, 200, "ldl check; ldl inner; ldc SHARED + 200; bsub; sb"),
  (context) => loop(context, 30, `ldl check; ldc ${context.dice.size(8)}; call descend; mix`),
  (context) => loop(context, 60, "call patched; mix"),
  // Below MemStart are the words of the links, or the first virtual links' control blocks.
  (context) => {
    const word = context.isT9000 ? context.dice.between(16, 31) : context.dice.below(8);
    return loop(context, 200, `mint; ldnl ${word}; mix`);
  },
  (context) => sleep(context, 300),
  strideStores,
  wideStores,
  blockMove,
  storeIntoCode,
  parallel,
];

const WITH_FPU: readonly Work[] = [
  (context) => {
    const place = context.dice.pick(["ldc SHARED + 252", "ldc DATA + 508", "ldlp buffer"]);
    const body = `ldlp inner; fpi32tor64; fpdup; fpmul; ${place}; fpstnldb; ${place}; ldnl 1; mix`;
    return loop(context, 300, body);
  },
  ({ dice }) =>
    `ldc 16; ldc 260; ldc ${dice.size(12)}; move2dinit
    ldc SHARED + 180; ldc DATA + 250; ldc ${dice.size(16)}; move2d${dice.pick(["all", "nonzero"])}`,
];

const CLASSIC: readonly Work[] = [
  // The queues' registers show at once whether a link has woken a process.
  (context) => loop(context, 200, "ldlp buffer; savel; ldl buffer; ldl buffer + 1; xor; mix"),
  () => "ldl check; ldl check; mul; mix; testerr; mix",
];

function trap(context: Context): string {
  const [handler, start] = [context.label(), context.label()];
  const cause = context.dice.pick(["syscall", "mint; adc -1", "ldc 1; ldc 0; div", "j 0"]);
  return `j ${start}
    ${handler}: ldtimer; sum; ldl check - HANDLER; sum; stl check - HANDLER; ldc 0; tret
    ${start}: ldc TRAP_ON_OVERFLOW; stl HANDLER + th.control; ldpi ${handler}; stl HANDLER + th.entry
    mint; stl HANDLER + th.front; ldlp HANDLER; selth
    ${loop(context, 16, cause)}; mint; selth`;
}

/** A P-process that sees memory where it is, and is resumed whenever its timeslice ends. */
function protectedTask(context: Context): string {
  const [task, start, resume] = [context.label(), context.label(), context.label()];
  const regions = "PSTATE + PSTATE_WORDS";
  return `j ${start}
    ${task}: ${loop(context, 1000, `ldc ${sharedWord(context.dice)}; ldnl 0; mix`)}; syscall
    ${start}: ldc 0; stl PSTATE + ps.control; ldpi ${task}; stl PSTATE + ps.iptr
    ldlp 0; stl PSTATE + ps.wptr
    mint; stl ${regions}; mint; stl ${regions} + 1; mint; stl ${regions} + 3
    ldc MINT + #8000 + REGION_WRITE + REGION_EXECUTE; stl ${regions} + 2
    ${resume}: ldlp ${regions}; ldlp PSTATE; goprot; adc -TRAP_TIMESLICE; cj ${resume}`;
}

/** A channel within the node has no status. Its word lies above the workspaces. */
function channelStatus(context: Context): string {
  const channel = `channel ${context.dice.below(context.channels)}`;
  const done = context.label();
  return `ldc WORKSPACES; ${channel}; gt; cj ${done}
    ${loop(context, 30, `${channel}; ldchstatus; mix`)}\n${done}:`;
}

const T9000: readonly Work[] = [
  (context) => loop(context, 8, `ldc ${context.dice.pick(REGISTERS)}; ldconf; mix`),
  () => "ldl check; ldc #111; stconf",
  ({ dice }) => `ldc ${sharedWord(dice)}; ${dice.pick(["fdca", "ica"])}`,
  (context) => loop(context, 64, "ldc DATA + #4000; ldc SHARED; ldl inner; fdcl"),
  (context) => loop(context, 64, "ldc DATA + #4000; ldc SHARED; ldl inner; icl"),
  channelStatus,
  (context) => `intdis; ${loop(context, 100, "ldtimer; mix")}; intenb`,
  () => "timeslice",
  trap,
  protectedTask,
];

export function randomWork(context: Context): string {
  const { dice, isT9000, hasFpu } = context;
  const choices = [...ANY_CHIP, ...(hasFpu ? WITH_FPU : []), ...(isT9000 ? T9000 : CLASSIC)];
  return dice.pick(choices)(context);
}

/** Something that a sound program would not do. */
export function randomMishap(context: Context): string {
  const { dice, isT9000 } = context;
  const channel = `channel ${dice.below(context.channels)}`;
  const none = context.label();
  const reset = `${channel}; resetch; stl spare; ldl spare; mint; diff; cj ${none}
    ldl spare; runp\n${none}:`;
  const anyChip = [reset, reset, `${channel}; resetch; mix`, "ldl check; sttimer"];
  const outsideRam = "ldl check; ldc #10000000; stnl 0";
  return dice.pick(
    isT9000
      ? [...anyChip, outsideRam, "mint; adc -1", `${channel}; stopch; ${reset}`]
      : [...anyChip, outsideRam, "sethalterr; seterr", "start", "start"],
  );
}
