/** Processes, interrupts, timers and semaphores (§3.3 to §3.8). */
import { type Case, CLASSIC, T9000 } from "../harness.js";

const TWO_MORE = "stopp; second: say 2; stopp; third: say 3";

export const PROCESSES: Case[] = [
  {
    name: "startp adds to the back of the queue (§3.3)",
    source: `spawn P, second; spawn Q, third; say 1; ${TWO_MORE}`,
    log: "1, 2, 3",
  },
  {
    name: "the last endp goes on with the successor, in its workspace (§3.3)",
    source: `put X, after; put X + 4, 2; spawn P, second; say 1; ldc X; endp
      second: say 2; ldc X; endp
      after: ldlp 0; call note`,
    log: "1, 2, X",
  },
  {
    name: "runp resumes a process after its stopp",
    source: "spawn P, waker; stopp; say 2; stopp; waker: ldc WORKSPACE + 1; runp; say 1",
    log: "1, 2",
  },
  {
    name: "a process that startp makes has its parent's priority",
    source: `spawn_high P, parent; ldpri; call note; stopp
      parent: spawn Q, child; stopp
      child: ldpri; call note`,
    log: "0, 1",
  },
  {
    name: "address 0 is a workspace like any other",
    on: CLASSIC,
    source: "spawn 0, child; stopp; child: ldlp 0; call note",
    log: "0",
  },
  {
    name: "stlf and stlb install a queue, which savel reads",
    source: `prepare P, second; prepare Q, third; put P - 8, Q
      ldc P; stlf; ldc Q; stlb; ldc X; savel; show X; show X + 4; ${TWO_MORE}`,
    log: "P, Q, 2, 3",
  },
  {
    name: "sthf and sthb install a queue, which saveh reads",
    source: `prepare P, second; prepare Q, third; put P - 8, Q; spawn_high R, high; stopp
      high: ldc P; sthf; ldc Q; sthb; ldc X; saveh; show X; show X + 4; ${TWO_MORE}`,
    log: "P, Q, 2, 3",
  },
  {
    name: "swapqueue exchanges the run queue (§3.4)",
    source: `spawn P, second; prepare Q, third
      ldc Q; ldc Q; ldc 1; swapqueue; call note2; ${TWO_MORE}`,
    log: "P, P, 3",
  },
  {
    name: "swapqueue of high-priority work interrupts",
    source: `prepare Q, third; ldc Q; ldc Q; ldc 0; swapqueue; call note; ${TWO_MORE}`,
    log: "3, MINT",
  },
  {
    name: "insertqueue goes ahead of the queue, and ignores an empty list",
    source: `spawn Q, third; prepare P, second; ldc P; ldc P; ldc 1; insertqueue
      ldc R; mint; ldc 1; insertqueue; ${TWO_MORE}`,
    log: "2, 3",
  },
  {
    name: "timeslice yields at once",
    source: `spawn P, second; timeslice; say 1; ${TWO_MORE}`,
    log: "2, 1",
  },
];

/** Long enough for two timeslice periods on any chip. */
const LONG = "spin 20000";

export const TIMESLICING: Case[] = [
  {
    name: "lend is a timeslicing point",
    source: `spawn P, second; ${LONG}; say 1; ${TWO_MORE}`,
    log: "2, 1",
  },
  {
    name: "cj is not a timeslicing point",
    source: `spawn P, second; ldc 20000; stl 0
      again: ldl 0; adc -1; stl 0; ldl 0; eqc 0; cj again; say 1; ${TWO_MORE}`,
    log: "1, 2",
  },
  ...[
    { on: CLASSIC, period: 1024 },
    { on: T9000, period: 256 },
  ].map(({ on, period }) => ({
    name: `j yields at the second end of a period of ${period} µs (§3.3)`,
    on,
    source: `spawn P, other; again: get X; cj idle; stopp; idle: j again
      other: ldtimer; call note; put X, 1`,
    log: `2 * ${period} / 64`,
  })),
  {
    name: "a high-priority process is not timesliced (§3.3)",
    source: `spawn_high P, first; stopp; first: spawn Q, second; ${LONG}; say 1; ${TWO_MORE}`,
    log: "1, 2",
  },
  {
    name: "settimeslice forbids and allows timeslicing, and gives the old setting",
    source: `spawn P, second; ldc 0; settimeslice; call note; ${LONG}
      ldc 1; settimeslice; call note; spin 2; say 9; ${TWO_MORE}`,
    log: "1, 0, 2, 9",
  },
  {
    name: "intdis holds off timeslicing",
    source: `spawn P, second; intdis; ${LONG}; say 1; intenb; spin 2; say 9; ${TWO_MORE}`,
    log: "1, 2, 9",
  },
];

const INTERRUPTED = "prepare P, high; ldc 5; ldc 6; ldc P; runp; back:";
const FILL = "put FROM, 1; put FROM + 8188, 2";
/** Wakes part of the way through a move of 8 KB, and makes a move of its own. */
const ONLOOKER = `onlooker: sleep 10; show TO; show TO + 8188
  ldc FROM; ldc X; ldc 4; move; show X`;

export const INTERRUPTS: Case[] = [
  {
    name: "an interrupted process resumes with its stack, before others of its priority (§3.4)",
    source: `spawn Q, third; ${INTERRUPTED} stl 1; call note2; stopp; high: say 1; ${TWO_MORE}`,
    log: "1, 5, 6, 3",
  },
  {
    name: "all high-priority work is done before the interrupted process resumes (§3.4)",
    source: `spawn_high P, high; say 9; stopp; high: spawn Q, second; say 1; ${TWO_MORE}`,
    log: "1, 2, 9",
  },
  {
    name: "a classic chip saves the process in memory, and reloads it from there",
    on: CLASSIC,
    source: `${INTERRUPTED} call note3; stopp
      high: show MINT + #2C; show MINT + #30; show MINT + #38; put MINT + #34, 7`,
    log: "WORKSPACE + 1, back, 6, 5, 6, 7",
  },
  {
    name: "a classic chip saves its Error flag",
    source: "seterr; spawn_high P, high; testerr; stopp; high: testerr",
    stack: "0",
  },
  {
    name: "a classic chip that was idle saves no process",
    on: CLASSIC,
    source: "spawn_high P, high; stopp; high: sleep 100; show MINT + #2C",
    log: "MINT + 1",
  },
  {
    name: "the floating-point stack survives an interrupt",
    source: `put X, #40400000; ldc X; fpldnlsn; spawn_high P, high; ldc Y; fpstnlsn; show Y; stopp
      high: fpldzerodb; fpldzerodb; fpldzerodb`,
    log: "#40400000",
  },
  {
    name: "intdis holds off an interrupt until intenb",
    source: `intdis; spawn_high P, second; say 1; intenb; say 9; ${TWO_MORE}`,
    log: "1, 2, 9",
  },
  {
    name: "intdis ends when the process deschedules",
    source: `intdis; yield; spawn_high P, second; say 9; ${TWO_MORE}`,
    log: "2, 9",
  },
  {
    name: "stshadow packs the chosen blocks (their layout is a guess)",
    source: `${INTERRUPTED} stopp
      high: ldc X; ldc 5; ldc 2; stshadow
      show X; show X + 4; show X + 8; show X + 12; show X + 20; show X + 24`,
    log: "MINT, #80, WORKSPACE + 1, back, 6, 5",
  },
  {
    name: "stshadow stores 28 words in all",
    source: `put FROM + 108, -1; put FROM + 112, -1; ${INTERRUPTED} stopp
      high: ldc FROM; ldc 7; ldc 0; stshadow; show FROM + 108; show FROM + 112`,
    log: "0, -1",
  },
  {
    name: "ldshadow changes the process that resumes (§3.4)",
    source: `${INTERRUPTED} say 9; stopp
      high: put X, Q + 1; put X + 4, other; put X + 8, 7; ldc X; ldc 5; ldc 4; ldshadow; stopp
      other: ldlp 0; call note2`,
    log: "7, Q",
  },
  {
    name: "a process taken from the shadow registers can be put back later (§3.4)",
    source: `spawn Q, second; ${INTERRUPTED} stl 1; call note2; stopp
      high: ldc FROM; ldc 7; ldc 0; stshadow; put X, MINT; ldc X; ldc 5; ldc 4; ldshadow
      sleep 100; ldc FROM; ldc 7; ldc 0; ldshadow; ${TWO_MORE}`,
    log: "2, 5, 6",
  },
  {
    name: "stshadow stores nothing at low priority, or for a bad range (a guess)",
    source: `ldc X; ldc 3; ldc 2; stshadow; spawn_high P, high; show X; stopp
      high: ldc X; ldc 8; ldc 2; stshadow; ldc X; ldc 2; ldc 3; stshadow
      ldc X; ldc 3; ldc -1; stshadow`,
    log: "0",
  },
  ...[
    "ldc FROM; ldc TO; ldc 8192; move",
    "ldc FROM; ldc TO; ldc 8192; devmove",
    "ldc 1024; ldc 1024; ldc 8; move2dinit; ldc FROM; ldc TO; ldc 1024; move2dall",
  ].map((move) => ({
    name: `an interrupt breaks into ${move.split(" ").at(-1)} (§3.7)`,
    source: `${FILL}; spawn_high P, onlooker; ${move}; show TO + 8188; stopp; ${ONLOOKER}`,
    log: "1, 0, 1, 2",
  })),
  {
    name: "an interrupt breaks into a P-process's move (§3.7)",
    traps: true,
    source: `${FILL}; new_task task, 0; region 0, FROM, 8192, 0; region 2, TO, 8192, REGION_WRITE
      spawn_high P, onlooker; enter; show TO + 8188; stopp
      task: ldc 0; mint; ldc 8192; move; syscall
      ${ONLOOKER}`,
    log: "1, 0, 1, TRAP_SYSCALL, 0, 2",
  },
  {
    name: "an interrupted move goes on from where it was, and does not start again",
    source: `${FILL}; spawn_high P, high; ldc FROM; ldc TO; ldc 8192; move
      show TO; show TO + 8188; stopp
      high: sleep 10; put FROM, 3; put FROM + 8188, 4`,
    log: "1, 4",
  },
];

const SLEEPERS = `stopp
  second: ldc 20; tin; say 2; stopp
  third: ldc 30; tin; say 3`;

export const TIMERS: Case[] = [
  {
    name: "sttimer sets both clocks",
    source: `ldc 9; ldc #1000; sttimer; ldtimer; call note2; spawn_high P, high; stopp
      high: ldtimer; ldc 8; shr; call note`,
    log: "9, #1000, #10",
  },
  {
    name: "tin waits until the clock is after its operand (§3.6)",
    source: "ldc 10; tin; ldtimer; call note",
    log: "11",
  },
  {
    name: "tin of a past time does not deschedule (§3.6)",
    source: `spawn P, second; ldc -1; tin; say 1; ${TWO_MORE}`,
    log: "1, 2",
  },
  {
    name: "64 ticks at high priority make one at low (§3.6)",
    source: `spawn_high P, high; stopp; ldtimer; call note; stopp
      high: ldc 6400; tin; ldc WORKSPACE + 1; runp`,
    log: "100",
  },
  {
    name: "sleepers wake in order of time",
    source: `spawn P, third; spawn Q, second; yield; ldc 10; tin; say 1; ${SLEEPERS}`,
    log: "1, 2, 3",
  },
  {
    name: "times compare across the wrap of the clock",
    source: `ldc #7FFFFFFE; sttimer; spawn P, later; ldc #7FFFFFFF; tin; say 1; stopp
      later: ldc #80000003; tin; ldtimer; call note`,
    log: "1, #80000004",
  },
  {
    name: "a classic chip keeps the head of the timer queue in memory",
    on: CLASSIC,
    source: `spawn P, third; spawn Q, second; yield; show MINT + #28; show Q - 16; ${SLEEPERS}`,
    log: "Q, P, 2, 3",
  },
  {
    name: "swaptimer takes the timer queue away, and puts it back",
    source: `spawn P, second; yield; mint; ldc 1; swaptimer; call note
      ldc 25; tin; say 1; ldc P; ldc 1; swaptimer; call note; ${SLEEPERS}`,
    log: "P, 1, MINT, 2",
  },
  {
    name: "timerdisablel holds sleepers until timerenablel",
    source: `spawn P, second; yield; timerdisablel; ${LONG}; say 1; timerenablel; ${SLEEPERS}`,
    log: "1, 2",
  },
  {
    name: "timerdisableh holds sleepers until timerenableh",
    source: `spawn_high P, second; timerdisableh; spin 100; say 1; timerenableh; say 9; ${SLEEPERS}`,
    log: "1, 2, 9",
  },
  ...[
    ["tin", "ldtimer; adc 10; tin"],
    ["taltwt", "talt; ldtimer; adc 10; ldc 1; enbt; taltwt"],
  ].flatMap(([name, wait]) => [
    {
      name: `${name} undoes timerdisablel (inferred)`,
      source: `timerdisablel; ${wait}; say 1`,
      log: "1",
    },
    {
      name: `${name} undoes timerdisableh (inferred)`,
      source: `spawn_high P, high; stopp; high: timerdisableh; ${wait}; say 1`,
      log: "1",
    },
  ]),
  {
    name: "a later sleeper undoes timerdisablel for an earlier one (inferred)",
    source: `spawn P, second; yield; timerdisablel; ldc 100; tin; say 3; ${SLEEPERS}`,
    log: "2, 3",
  },
  {
    name: "a long shift is a delay: 168,960 places are 132 ticks at 20 MHz, as ftest expects",
    on: CLASSIC,
    source: "ldc 0; sttimer; ldc 1; ldc 168960; shl; ldtimer; call note",
    log: "132",
  },
  {
    name: "a sleeper of high priority wakes when a long shift has ended",
    on: CLASSIC,
    source: `spawn_high P, high; ldc 1; ldc 253440; shl; say 2; stopp
      high: ldc 10; tin; ldtimer; ldc 253440 / 20; gt; call note`,
    log: "1, 2",
  },
  {
    name: "a timer queue that is a ring halts the processor",
    source: "put P - 20, P; put P - 24, 100; ldc P; ldc 1; swaptimer; ldc 200; tin",
    halt: "endless queue",
  },
];

const semaphore = (count) => `put X, ${count}; put X + 4, MINT`;

export const SEMAPHORES: Case[] = [
  {
    name: "wait counts down and signal up (§3.8)",
    source: `${semaphore(2)}; ldc X; wait; show X; ldc X; signal; ldc X; signal; show X`,
    log: "1, 3",
  },
  {
    name: "wait sleeps on a count of zero",
    source: `${semaphore(1)}; ldc X; wait; say 1; ldc X; wait; say 2`,
    log: "1",
  },
  {
    name: "signal wakes waiters in order, and leaves the count alone",
    source: `${semaphore(0)}; spawn P, waiter; spawn Q, waiter; spawn R, waiter; yield
      ldc X; signal; yield; say 1; ldc X; signal; ldc X; signal; show X; show X + 4; stopp
      waiter: ldc X; wait; ldlp 0; call note`,
    log: "P, 1, 0, MINT, Q, R",
  },
  {
    name: "waiters keep their priorities",
    source: `${semaphore(0)}; spawn P, waiter; yield; spawn_high Q, waiter
      ldc X; signal; ldc X; signal; say 9; stopp
      waiter: ldc X; wait; ldpri; call note`,
    log: "0, 9, 1",
  },
  ...[`${semaphore("#7FFFFFFF")}; ldc X; signal`, `${semaphore("MINT")}; ldc X; wait`].map(
    (source) => ({
      name: `${source.split(" ").at(-1)} can overflow (table 6.23; as a signed count, a guess)`,
      source,
      halt: "IntegerOverflow",
    }),
  ),
];
