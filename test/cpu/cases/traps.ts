/**
 * Trap handlers (§3.5). The manual gives no numbers for reasons, error types or status bits, so
 * those in `traps.inc` are guesses.
 */
import type { Case } from "../harness.js";

const real = (bits) => `put X, ${bits}; ldc X; fpldnlsn`;
const [ZERO, ONE, THREE] = ["0", "#3F800000", "#40400000"];
const divide = (dividend, divisor) => `${real(dividend)}; ${real(divisor)}; fpdiv`;

/** Each error that has an enable bit, and a way to cause it. */
const MASKABLE = {
  OVERFLOW: "mint; adc -1",
  FP_ERROR: divide(ONE, ZERO),
  FP_INVALID_OP: divide(ZERO, ZERO),
  FP_DIVIDE_BY_ZERO: divide(ONE, ZERO),
  FP_OVERFLOW: divide("#7F000000", "#00800000"),
  FP_UNDERFLOW: divide("#00800000", "#7F000000"),
  FP_INEXACT: divide(ONE, THREE),
};

/** Instructions marked U in §6.4, each with one operand that is not aligned. */
const MISALIGNED = [
  ...["ldnl 0", "ls", "lsx", "devls", "devlw", "gajw", "fpldnlsn", "fpldnldb", "fpstnlsn"],
  ...["stnl 0", "ss", "devss", "devsw", "fpstall", "fpldall", "stmove2dinit", "startp", "endp"],
  ...["wait", "signal", "selth", "goprot", "restart", "resetch", "chantype"],
  ...["mkrc", "unmkrc", "grant", "ldresptr", "stresptr", "erdsq", "irdsq"],
  ...[
    "lend",
    "in",
    "out",
    "outword",
    "outbyte",
    "vin",
    "vout",
    "enbc",
    "enbg",
    "goprot",
    "grant",
  ].map((instruction) => `ldc 4; ${instruction}`),
  ...["disc", "disg", "ldshadow", "stshadow"].map((instruction) => `ldc 1; ldc 0; ${instruction}`),
];

const SHOW_SAVED = `show H + 4 * th.eptr; show H + 4 * th.iptr
  show H + 4 * th.creg; show H + 4 * th.breg; show H + 4 * th.areg`;
const WATCH_Y = "put H + 4 * th.watch_lower, Y; put H + 4 * th.watch_upper, Y + 4";

const CASES: Case[] = [
  {
    name: "a process starts with the null handler, and selth gives it another",
    source: "ldth; call note; catch 0; ldth; call note; mint; selth; ldth; call note",
    log: "MINT, H, MINT",
  },
  {
    name: "a trap saves the process as in table 3.3",
    source: `catch 0; ldc 1; ldc 2; ldc 3; cause: syscall; next: call note3
      show H + 28; show H + 16; show H + 32; show H + 44; show H + 40; show H + 36`,
    log: "TRAP_SYSCALL, NO_ERROR, 1, 2, 3, WORKSPACE + 1, cause, next, 1, 2, 3",
  },
  {
    name: "the handler runs in its structure, which is in use, and has the null handler itself",
    source: `handler H, inspect, TRAP_ON_UNALIGN; ldc H; selth; syscall; show H; ldth; call note; stopp
      inspect: ldlp 0; ldl th.control; ldth; call note3; ldc 0; tret`,
    log: "H, HANDLER_IN_USE | TRAP_ON_UNALIGN, MINT, TRAP_ON_UNALIGN, H",
  },
  {
    name: "tret reloads what the handler has changed",
    source: `handler H, change, 0; ldc H; selth; syscall; stopp
      change: ldc there; stl th.iptr; ldc P + 1; stl th.wdesc; ldc 7; stl th.areg
      ldc TRAP_ON_FP_ERROR; stl th.control; ldc 0; tret
      there: ldlp 0; ldflags; call note3`,
    log: "7, P, TRAP_ON_FP_ERROR",
  },
  {
    name: "tret with a non-zero operand drops the process and frees the handler",
    source: `handler H, drop, 0; ldc H; selth; spawn P, other; syscall; say 9
      drop: ldc 1; tret
      other: say 1`,
    log: "1",
  },
  {
    name: "tret outside a handler is an error",
    source: "catch 0; ldc 0; tret",
    log: "TRAP_ERROR, INTEGER_ERROR",
  },
  { name: "j 0 is a breakpoint", source: "catch 0; j 0; say 1", log: "TRAP_BREAKPOINT, 0, 1" },
  {
    name: "a code that is in no table is illegal (§6.3)",
    source: `catch 0; ldc 1; ldc 2; ldc 3; cause: opr #1234; next: ${SHOW_SAVED}`,
    log: "TRAP_ERROR, ILLEGAL_INSTRUCTION, cause, next, 1, 2, 3",
  },
  {
    name: "a failed check always traps, after it has popped its bound (a guess)",
    source: "catch 0; ldc 9; ldc 5; ldc 4; csub0; call note2",
    log: "TRAP_ERROR, INTEGER_ERROR, 9, 5",
  },
  {
    name: "an overflow traps with its wrapped result (a guess)",
    source: "catch TRAP_ON_OVERFLOW; ldc 9; mint; ldc 1; sub; call note2",
    log: "TRAP_ERROR, INTEGER_OVERFLOW, 9, #7FFFFFFF",
  },
  ...Object.entries(MASKABLE).flatMap(([name, cause]) => [
    {
      name: `${name} traps when enabled, and sets no flag`,
      source: `catch TRAP_ON_${name}; ${cause}; ldflags; call note`,
      log: `TRAP_ERROR, ${name === "OVERFLOW" ? "INTEGER_OVERFLOW" : name}, TRAP_ON_${name}`,
    },
    {
      name: `${name} otherwise sets its flag`,
      source: `catch 0; ${cause}; ldflags; ldc TRAP_ON_${name} >> 1; and; call note`,
      log: `TRAP_ON_${name} >> 1`,
    },
  ]),
  {
    name: "a floating-point trap leaves the operands for the handler",
    source: `catch TRAP_ON_FP_INEXACT; ${divide(ONE, THREE)}
      ldc Y; fpstnlsn; show Y; ldc Y; fpstnlsn; show Y`,
    log: `TRAP_ERROR, FP_INEXACT, ${THREE}, ${ONE}`,
  },
  ...MISALIGNED.map((code) => ({
    name: `${code} traps on a misaligned address (§6.4)`,
    source: `catch TRAP_ON_UNALIGN; ldc Y; ldc Y; ldc X + 1; ${code}`,
    log: "TRAP_ERROR, UNALIGN",
  })),
  {
    name: "causeerror gives each type, whatever is enabled (a guess)",
    source: "catch 0; .repeat 12, i; ldc i + 1; causeerror; .endrepeat",
    log: Array.from({ length: 12 }, (_, index) => `TRAP_CAUSEERROR, ${index + 1}`).join(),
  },
  {
    name: "causeerror of any other type is illegal (a guess)",
    source: "catch 0; ldc 0; causeerror; ldc 13; causeerror",
    log: "TRAP_ERROR, ILLEGAL_INSTRUCTION, TRAP_ERROR, ILLEGAL_INSTRUCTION",
  },
  {
    name: "stflags and ldflags reach only the flags and enables",
    source: "catch 0; ldc 9; ldc -1; stflags; ldflags; call note2; yield; show H",
    log: "9, #BFFCC, #BFFCC",
  },
  {
    name: "stflags enables a trap at once",
    source: "catch 0; mint; adc -1; ldc TRAP_ON_OVERFLOW; stflags; say 1; mint; adc -1",
    log: "1, TRAP_ERROR, INTEGER_OVERFLOW",
  },
  {
    name: "each handler keeps the flags of its own processes",
    source: `catch 0; mint; adc -1; handler H2, log_trap, 0
      ldc H2; selth; ldflags; call note; ldc H; selth; ldflags; call note`,
    log: "0, TRAP_ON_OVERFLOW >> 1",
  },

  {
    name: "the null handler ignores floating-point errors and misalignment",
    source: `${divide(ZERO, ZERO)}; put Y, 5; show Y + 1`,
    log: "5",
  },
  ...[
    ["mint; adc -1", "IntegerOverflow"],
    ["ldc 256; cbu", "IntegerError"],
    ["opr #1234", "IllegalInstruction"],
  ].map(([source, halt]) => ({ name: `${halt} halts with the null handler`, source, halt })),
  ...[
    ["j 0", "Breakpoint"],
    ["syscall", "Syscall"],
    ["ldc 9; causeerror", "FPDivideByZero"],
    ["ldc TRAP_ON_UNALIGN; stflags; get X + 1", "Unalign"],
  ].map(([source, halt]) => ({
    name: `${source} halts with the null handler (a guess)`,
    source,
    halt,
  })),
  {
    name: "an error in a handler halts",
    source: "handler H, bad, 0; ldc H; selth; syscall; bad: mint; adc -1",
    halt: "IntegerOverflow",
  },
  {
    name: "with the null handler, flags last through an interrupt but not a wait (a guess)",
    source: `ldc 4; stflags; spawn_high P, high; ldflags; call note; yield; ldflags; call note
      high: stopp`,
    log: "4, TRAP_ON_OVERFLOW",
  },

  {
    name: "startp passes the handler on, and runp takes it from the workspace",
    source: `catch 0; spawn P, child; prepare Q, child; ldc Q + 1; runp; stopp
      child: ldth; call note`,
    log: "H, MINT",
  },
  {
    name: "those that share a handler wait while it is in use, and then go first",
    source: `handler H, slow, 0; ldc H; selth; spawn P, sharer; spawn Q, sharer; syscall; say 2; stopp
      slow: sleep 2; show H + 8; show H + 12; prepare R, sharer; ldc R + 1; runp; ldc 0; tret
      sharer: ldlp 0; call note`,
    log: "P, Q, 2, P, Q, R",
  },
  {
    name: "selth of a handler in use waits for it (table 6.28)",
    source: `handler H, slow, 0; spawn P, other; ldc H; selth; syscall; say 3; stopp
      slow: sleep 2; say 2; ldc 0; tret
      other: say 1; ldc H; selth; ldth; call note`,
    log: "1, 2, 3, H",
  },
  {
    name: "a high-priority process traps at its own priority",
    source: `spawn_high P, high; say 9; stopp
      high: handler H, inspect, 0; ldc H; selth; syscall; ldpri; call note; stopp
      inspect: ldl th.wdesc; ldpri; call note2; ldc 0; tret`,
    log: "P, 0, 0, 9",
  },
  {
    name: "a handler's queue that is a ring halts the processor",
    source: `handler H, log_trap, HANDLER_IN_USE; put P - 12, H; put P - 8, P
      put H + 8, Q; put H + 12, P; ldc Q; ldc P; ldc 1; swapqueue`,
    halt: "endless queue",
  },

  {
    name: "single-stepping traps after each instruction, prefixes and all",
    source: `handler H, step, SINGLE_STEP; ldc H; selth
      a: ldc 1000; b: cj a; c: j d; nop; d: stopp
      step: ldl th.eptr; ldl th.iptr; call note3; ldc 0; tret`,
    log: "TRAP_STEP, a, b, TRAP_STEP, b, c, TRAP_STEP, c, d",
  },
  {
    name: "another reason hides a step (a guess)",
    source: "catch SINGLE_STEP; syscall; nop",
    log: "TRAP_SYSCALL, 0, TRAP_STEP, 0",
  },
  {
    name: "a step that deschedules traps when the process resumes (a guess)",
    source: `prepare P, other; ldc P + 1; runp; catch SINGLE_STEP; timeslice; stopp
      other: say 1`,
    log: "1, TRAP_STEP, 0",
  },
  {
    name: "a write within the watchpoint's bounds traps when it is done (§5.4)",
    source: `${WATCH_Y}; catch WATCH; put Y - 4, 1; put Y + 8, 1; get Y; say 1
      ldc 7; ldc Y; cause: stnl 0; show H + 4 * th.eptr; show Y; ldc 7; ldc Y + 7; sb`,
    log: "1, TRAP_WATCHPOINT, 0, cause, 7, TRAP_WATCHPOINT, 0",
  },
  {
    name: "a move across the watchpoint traps once",
    source: `${WATCH_Y}; catch WATCH; ldc FROM; ldc Y - 8; ldc 8; move; say 1
      ldc FROM; ldc Y - 8; ldc 200; move`,
    log: "1, TRAP_WATCHPOINT, 0",
  },
  ...["", "yield"].map((wait) => ({
    name: `an input into the watchpoint traps the receiver, who came ${wait ? "second" : "first"} (a guess)`,
    source: `put X, MINT; spawn P, sender; ${wait}; ${WATCH_Y}; catch WATCH
      ldc Y; ldc X; ldc 4; in; show Y; stopp
      sender: ldc X; ldc 7; outword`,
    log: "TRAP_WATCHPOINT, 0, 7",
  })),
  {
    name: "a sender is not trapped for what it leaves in the receiver's buffer (a guess)",
    source: `put X, MINT; spawn P, receiver; yield; ${WATCH_Y}; catch WATCH
      ldc X; ldc 7; outword; stopp
      receiver: ldc Y; ldc X; ldc 4; in; show Y`,
    log: "7",
  },
  {
    name: "a watchpoint adds one to another reason (a guess)",
    source: `${WATCH_Y}; catch WATCH | SINGLE_STEP; put Y, 1`,
    log: "TRAP_STEP, 0, TRAP_STEP, 0, TRAP_STEP + 1, 0",
  },
  {
    name: "a watchpoint survives an interrupt, and does not see the other process",
    source: `${WATCH_Y}; catch WATCH; spawn_high P, high; say 1; put Y, 2; stopp; high: put Y, 1`,
    log: "1, TRAP_WATCHPOINT, 0",
  },
  {
    name: "restart loads a process from a P-state, and keeps the handler",
    source: `catch TRAP_ON_UNALIGN; new_task there - LOGICAL, IS_PROTECTED | 4
      set_state ps.wptr, P; set_state ps.areg, 3; set_state ps.breg, 2; set_state ps.creg, 1
      ldc PSTATE; restart
      there: call note3; ldlp 0; ldth; ldflags; call note3; show H`,
    log: "1, 2, 3, P, H, 4, TRAP_ON_UNALIGN",
  },
];

export const TRAPS = CASES.map((test) => ({ ...test, traps: true }));

export const RETRIES: Case[] = [
  ["put X, #7F000000; put Y, #40800000; ldc X; fpldnlsn; ldc Y; fpldnlmulsn", "#7F800000"],
  ["put X, #7F000000; ldc X; fpldnlsn; ldc X; fpldnladdsn", "#7F800000"],
  ["put X + 4, #47E00000; ldc X; fpldnldb; fpdup; fpadddbsn", "#7F800000"],
].map(([code, log]) => ({
  name: `${code.split(" ").at(-1)} can be tried again after it traps (§3.5)`,
  traps: true,
  source: `handler H, retry, TRAP_ON_FP_OVERFLOW; ldc H; selth
    ${code}; ldc Z; fpstnlsn; show Z; stopp
    retry: ldc 0; stl th.control; ldl th.eptr; stl th.iptr; ldc 0; tret`,
  log,
}));
