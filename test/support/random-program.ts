/** Seeded random programs that loop, so that the JIT compiles them, and use every family. */

import { MODELS } from "../../src/cpu/models.js";
import { OPERATIONS } from "../../src/cpu/table.js";

export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  };
  const below = (limit) => (next() >>> 4) % limit;
  return { next, below, pick: (items) => items[below(items.length)] };
}

const EDGES = [0, 1, -1, 2, 31, 32, 33, 63, 64, 127, 128, 255, 0x8000, 0x7fffffff, -0x80000000];
const SINGLES = [
  "0.0",
  "-0.0",
  "1.0",
  "3.0",
  "0.1",
  "-2.5",
  "1e30",
  "1e-30",
  "1e-44",
  "inf",
  "nan",
  "3e9",
];
const DOUBLES = [
  "0.0",
  "-0.0",
  "1.0",
  "3.0",
  "0.1",
  "-2.5",
  "1e300",
  "1e-300",
  "1e-320",
  "inf",
  "nan",
  "3e9",
];
const ORDINARY_REALS = 6;

const words = (text) => text.split(" ");
const NEVER_FAIL = words(
  "rev dup pop mint not and or xor sum diff prod gt gtu shl shr lshl lshr lsum ldiff lmul norm " +
    "bsub ssub wsub wsubdb bcnt wcnt xword xdble xbword xsword bitcnt bitrevword bitrevnbits " +
    "crcword crcbyte ldpri ldtimer nop unpacksn postnormsn roundsn ldinf testerr ldflags lddevid",
);
const MAY_FAIL = words(
  "add sub mul div rem fmul ladd lsub ldiv csub0 ccnt1 cword csngl cir ciru cb cbu cs csu cflerr " +
    "seterr syscall causeerror",
);
const FLOAT_OPERATIONS = words(
  "fpadd fpsub fpmul fpdiv fpadd fpmul fpdup fprev fpgt fpeq fpge fplg fpordered fpnan fpnotfinite " +
    "fpint fprtoi32 fpsqrt fpabs fpmulby2 fpdivby2 fpexpinc32 fpexpdec32 fpr32tor64 fpr64tor32 " +
    "fpchki32 fpchki64 fprem fprange fpadddbsn fprz fprp fprm fprn fpremfirst fptesterr fpchkerr " +
    "fpldzerosn fpldzerodb fpusqrtfirst fpusqrtlast fpuabs fpumulby2 fpudivby2 fpuexpinc32 " +
    "fpur32tor64 fpur64tor32 fpuchki32 fpunoround fpurz fpurp fpurm fpuclrerr fpuseterr",
);

/** Workspace words: 0 is the chip's, 1 to 7 are random, and each depth of loop has a pair. */
const SCRATCH = 7;
const LOOPS = 8;
const FRAME_WORDS = 24;
const DATA_BYTES = 256;
const PROCEDURES = 4;

/** Where a P-process's code, data and stack lie: logical address, physical address and size. */
const REGIONS = {
  code: { logical: 0x00000000, physical: -0x80000000 + 0x4000, bytes: 0x4000 },
  stack: { logical: 0x7ffff000, physical: -0x80000000 + 0xa000, bytes: 0x1000 },
  data: { logical: -0x40000000, physical: -0x80000000 + 0xc000, bytes: 0x200 },
};

/**
 * `kind` is "plain"; "handled", in which a T9000's errors go to a handler that carries on; or
 * "protected", in which the random code is a P-process that a supervisor keeps restarting.
 */
export function randomProgram(seed, modelName, kind = "plain") {
  return new Writer(seed, MODELS[modelName], kind).program();
}

class Writer {
  labels = 0;

  constructor(seed, model, kind) {
    Object.assign(this, { model, kind, random: randomSource(seed) });
    this.mayFail = !model.isT9000 || kind !== "plain";
    this.isWild = this.random.below(3) === 0;
    this.data = "ldc DATA";
  }

  has(mnemonic) {
    return OPERATIONS.some((each) => each.mnemonic === mnemonic && each.chips & this.model.chips);
  }

  choose(mnemonics) {
    const mnemonic = this.random.pick(mnemonics);
    return this.has(mnemonic) ? mnemonic : this.choose(mnemonics);
  }

  label() {
    return `l${this.labels++}`;
  }

  times(most, write) {
    return Array.from({ length: 1 + this.random.below(most) }, write).join("\n");
  }

  number() {
    const { below, pick, next } = this.random;
    return [below(12), below(12), pick(EDGES), next() | 0][below(4)];
  }

  local() {
    return 1 + this.random.below(SCRATCH);
  }

  value() {
    const { pick } = this.random;
    return pick([
      `ldc ${this.number()}`,
      `ldl ${this.local()}`,
      `ldl ${this.local()}`,
      `ldl ${LOOPS}`,
    ]);
  }

  address(alignment) {
    const { below, pick } = this.random;
    if (this.isWild && below(30) === 0 && (this.isTask || !this.model.isT9000)) {
      return this.value();
    }
    const mask = (DATA_BYTES - 1) & (this.isWild && below(8) === 0 ? -1 : -alignment);
    return pick([
      `${this.value()}; ldc ${mask}; and; ${this.data}; bsub`,
      `${this.data}; ldnlp ${below(DATA_BYTES / 4)}`,
      `ldlp ${1 + below(SCRATCH - 1)}`,
    ]);
  }

  /** A classic chip takes a cycle for each place of a shift, so a huge count would end the run. */
  operation(mnemonics) {
    const value = this.value();
    const mnemonic = this.choose(mnemonics);
    if (!/^(l?sh[lr]|bitrevnbits)$/.test(mnemonic)) return `${value}; ${mnemonic}`;
    const count = value.startsWith("ldc") ? `${value} & 127` : `${value}; ldc 127; and`;
    return `${count}; ${mnemonic}`;
  }

  expression() {
    const { below } = this.random;
    const step = () =>
      [
        () => this.value(),
        () => this.operation(NEVER_FAIL),
        () => this.operation(this.mayFail ? MAY_FAIL : NEVER_FAIL),
        () => `${this.mayFail ? "adc" : "ldnlp"} ${this.number()}`,
        () => `eqc ${below(3)}`,
        () => `${this.address(4)}; ldnl 0`,
        () => `${this.address(2)}; ${this.choose(words("lb lbx ls lsx devlb devls"))}`,
      ][below(7)]();
    return `${this.value()}\n${this.times(4, step)}`;
  }

  floats() {
    const { below, pick } = this.random;
    const usual = pick(["sn", "db"]);
    const size = () => (this.isWild && below(10) === 0 ? pick(["sn", "db"]) : usual);
    const index = () => below(this.isWild ? SINGLES.length : ORDINARY_REALS);
    const source = (suffix) =>
      pick([
        `ldpi reals.${suffix}; ldnlp ${index() * (suffix === "db" ? 2 : 1)}`,
        `${this.data}; ldnlp ${suffix === "db" ? 66 : 70}`,
      ]);
    const load = (suffix = size()) => `${source(suffix)}; fpldnl${suffix}`;
    const step = (suffix = size()) =>
      [
        () => load(suffix),
        () => `${load(suffix)}; ${this.choose(FLOAT_OPERATIONS)}`,
        () => `${load(suffix)}; ${this.choose(FLOAT_OPERATIONS.slice(0, 6))}`,
        () => this.choose(FLOAT_OPERATIONS),
        () => `${source(suffix)}; fpldnl${pick(["add", "mul"])}${suffix}`,
        () => `ldc ${index()}; ldpi reals.${suffix}; fpldnl${suffix}i`,
        () =>
          `ldlp ${this.local()}; ${suffix === "sn" ? "fpi32tor32" : pick(["fpi32tor64", "fpb32tor64"])}`,
      ][below(7)]();
    const suffix = size();
    const store = pick([
      `${this.data}; ldnlp ${suffix === "db" ? 66 : 70}; fpstnl${suffix}`,
      `${this.address(4)}; fpstnl${suffix}`,
      `ldlp ${this.local()}; fpstnli32`,
      "",
    ]);
    return `${load()}\n${this.times(4, () => step())}\n${store}`;
  }

  move() {
    const { below, pick } = this.random;
    const place = () => `${this.data}; ldc ${below(100)}; bsub`;
    const length = pick([`ldc ${below(150)}`, `ldc ${below(9)}`, `ldl ${SCRATCH + 1}`]);
    const blocks = `${place()}; stl 0; ${place()}; ldl 0`;
    if (below(5) > 0 || !this.has("move2dall")) return `${blocks}; ${length}; move`;
    const kind = pick(["move2dall", "move2dzero", "move2dnonzero"]);
    return `ldc 7; ldc 9; ldc ${below(4)}; move2dinit; ${blocks}; ldc ${below(80)}; ${kind}`;
  }

  /** Changes the operand of an `ldc` just ahead: on every pass, or only on a late one. */
  patch() {
    const [site, skip] = [this.label(), this.label()];
    const when = this.random.below(2)
      ? `ldl ${LOOPS}; eqc ${this.random.below(30)}; cj ${skip}`
      : "";
    return `${when}\nldl ${LOOPS}; ldc 15; and; adc #40; ldpi ${site}; sb\n${skip}:\n${site}: ldc 0; stl ${this.local()}`;
  }

  loop(depth, count, body) {
    const start = this.label();
    const block = LOOPS + 2 * depth;
    return `ldc 0; stl ${block}; ldc ${count}; stl ${block + 1}\n${start}:\n${body}\nldlp ${block}; lend ${start}`;
  }

  branch(depth, procedure) {
    const [otherwise, end] = [this.label(), this.label()];
    const { below, pick } = this.random;
    const test = pick([
      this.expression(),
      `ldl ${LOOPS}; ldc ${below(30)}; gt`,
      `ldl ${LOOPS}; ldc 1; and`,
    ]);
    const block = () => this.statements(depth + 1, procedure);
    return `${test}; cj ${otherwise}\n${block()}\nj ${end}\n${otherwise}:\n${block()}\n${end}:`;
  }

  /** Two blocks that jump into each other, which no structured loop describes. */
  tangle(depth, procedure) {
    const [first, second, end] = [this.label(), this.label(), this.label()];
    const counter = LOOPS + 2 * depth;
    const half = (to) =>
      `${this.statements(4, procedure)}\nldl ${counter}; adc -1; stl ${counter}; ldl ${counter}; cj ${end}; j ${to}`;
    return `ldc 5; stl ${counter}; ldl ${LOOPS}; ldc 1; and; cj ${second}\n${first}:\n${half(second)}\n${second}:\n${half(first)}\n${end}:`;
  }

  select(procedure) {
    const [table, end] = [this.label(), this.label()];
    const arms = [0, 1, 2, 3].map(() => this.label());
    const bodies = arms.map((arm) => `${arm}:\n${this.statements(4, procedure)}\nj ${end}`);
    const jumps = arms.map((arm) => `j ${arm}, 4`).join("\n");
    return `${this.value()}; ldc 3; and; ldpi ${table}; wsub; gcall\n${table}:\n${jumps}\n${bodies.join("\n")}\n${end}:`;
  }

  control() {
    const { pick, below } = this.random;
    if (!this.model.isT9000) return pick(["j 0", "testerr; stl 1", "ldlp 0; gajw", "testhalterr"]);
    const quiet = [
      "timeslice",
      "ldlp 0; gajw",
      `ldc ${below(2)}; settimeslice`,
      "intdis",
      "intenb",
    ];
    if (this.kind === "plain") return pick(quiet);
    const flags = this.random.next() & this.random.next();
    return pick([...quiet, `ldc ${flags | 0}; stflags`, "ldc 0; stflags", "j 0", "opr #1234"]);
  }

  statement(depth, procedure) {
    const { below, pick } = this.random;
    const callee = procedure + 1 + below(2);
    const roll = below(depth < 3 ? 22 : 17);
    if (roll < 5) return `${this.expression()}; stl ${this.local()}`;
    if (roll < 7)
      return `${this.expression()}; ${this.address(4)}; ${this.choose(words("sb ss devsw"))}`;
    if (roll < 8) return `${this.expression()}; ${this.address(4)}; stnl 0`;
    if (roll < 12 && this.has("fpadd")) return this.floats();
    if (roll < 13) return this.move();
    if (roll < 14) return below(6) === 0 ? this.patch() : this.control();
    if (roll < 17 && callee < PROCEDURES) {
      return `${this.value()}; ${pick([`call p${callee}`, `call p${callee}`, `ldpi p${callee}; call indirect`])}`;
    }
    if (roll < 17) return `${this.expression()}; stl ${this.local()}`;
    if (roll < 19) return this.branch(depth, procedure);
    if (roll < 20) return this.loop(depth, below(5), this.statements(depth + 1, procedure));
    return roll < 21 ? this.tangle(depth, procedure) : this.select(procedure);
  }

  statements(depth, procedure) {
    return this.times(depth < 2 ? 4 : 2, () => this.statement(depth, procedure));
  }

  procedure(number) {
    const body = this.statements(number + 1, number);
    return `p${number}: ajw -${FRAME_WORDS}; ldl ${FRAME_WORDS + 1}; stl 1; ldl 1; ldc 31; and; stl ${LOOPS}\n${body}\nldl 1; ajw ${FRAME_WORDS}; ret`;
  }

  output(channel) {
    return this.random.pick([
      `ldc ${channel}; ldl 2; outword`,
      `ldc ${channel}; ldl 2; outbyte`,
      `ldlp 2; ldc ${channel}; ldc ${this.random.below(12)}; out`,
    ]);
  }

  alternation() {
    const [first, second, end, base] = [0, 1, 2, 3].map(() => this.label());
    const { below, pick } = this.random;
    const guard = pick(["ldc 1", `ldl ${LOOPS}; ldc 1; and`]);
    const [begin, enable, wait, disable] = pick([
      ["alt", `ldc ${below(2)}; enbs`, "altwt", `ldc 0; ldc ${second} - ${base}; diss`],
      ["alt", "", "altwt", ""],
      [
        `ldtimer; stl 20; talt`,
        `ldl 20; ldc 1; enbt`,
        "taltwt",
        `ldl 20; ldc 1; ldc ${second} - ${base}; dist`,
      ],
    ]);
    return `${begin}; ldc CHANNEL; ldc 1; enbc; ldc IDLE; ${guard}; enbc; ${enable}; ${wait}
      ldc CHANNEL; ldc 1; ldc ${first} - ${base}; disc; ldc IDLE; ldc 1; ldc ${second} - ${base}; disc; ${disable}
      ldc 1; ldc ${second} - ${base}; diss; altend
      ${base}:\n${first}: ldlp 2; ldc CHANNEL; ldc 4; in; j ${end}\n${second}:\n${end}:`;
  }

  parallel() {
    const [child, end] = [this.label(), this.label()];
    const body = () => `${this.expression()}; stl 1`;
    return `ldpi ${end}; stl 21; ldc 2; stl 22; ldlp -200; startp ${child}\n${body()}\nldlp 21; endp
      ${child}:\n${body()}\nldlp 221; endp\n${end}: ajw -21`;
  }

  /** What only an L-process can do, by the number of the process. */
  concurrency(number) {
    const { pick, below } = this.random;
    const guarded = this.model.isT9000
      ? `ldc SEMAPHORE; wait\n${this.statements(3, PROCEDURES)}\nldc SEMAPHORE; signal`
      : this.parallel();
    const sleep = `ldtimer; ldc ${below(number === 2 ? 150 : 2)}; sum; tin`;
    const own = [
      this.output("CHANNEL"),
      pick([`ldlp 2; ldc CHANNEL; ldc 4; in`, this.alternation()]),
      sleep,
    ];
    return `${own[number]}\n${pick([guarded, this.parallel(), "", "", sleep])}`;
  }

  process(number) {
    const work =
      this.kind === "protected" && number === 0 ? this.supervise() : this.statements(1, -1);
    const isPlain = this.kind === "protected" && number > 0;
    return `process${number}:\n${this.loop(0, 40, `${isPlain ? "" : work}\n${this.concurrency(number)}`)}\nstopp`;
  }

  supervise() {
    return this.loop(1, 5, "ldpi regions; ldpi state; goprot; stl 1; stl 2");
  }

  task() {
    if (this.kind !== "protected") return "";
    this.isTask = true;
    this.data = `ldc ${REGIONS.data.logical}`;
    const { code, stack, data } = REGIONS;
    const describe = ({ physical, bytes }, bits) => physical | (bytes / 2) | bits;
    return `task:\n${this.loop(0, 1000, `${this.statements(1, -1)}\n${this.random.pick(["", "syscall"])}`)}\nj task
      .align\nregions: .word ${describe(code, 2)}, ${describe(stack, 5)}, #80000000, ${describe(data, 1)}
      state: .word 0, 0, 0, 0, ${stack.logical + 0xf00}, task - ${code.physical}, 0, 0, 0, 0, 0`;
  }

  start(number, priority) {
    const workspace = `ldc WORKSPACE - ${number * 0x1000}`;
    const handler = this.kind === "plain" ? "mint" : `ldc HANDLER + ${priority * 0x100}`;
    const slot = this.model.isT9000 ? `${handler}; ${workspace}; stnl -3` : "";
    return `ldpi process${number}; ${workspace}; stnl -1; ${slot}; ${workspace}; adc ${priority}; runp`;
  }

  handlers() {
    if (!this.model.isT9000 || this.kind === "plain") return "";
    const { below } = this.random;
    const debugging = below(8) === 0 ? [0x4000000, 0x20000000][below(2)] : 0;
    const setUp = (at) =>
      `ldc ${0x80 | debugging}; ldc ${at}; stnl 0; ldpi resume; ldc ${at}; stnl 1; mint; ldc ${at}; stnl 2
       ldc DATA; ldc ${at}; stnl 5; ldc DATA + 16; ldc ${at}; stnl 6`;
    return `${setUp("HANDLER")}\n${setUp("HANDLER + #100")}`;
  }

  program() {
    const { below } = this.random;
    return `CHANNEL = DATA + #400; IDLE = DATA + #404; SEMAPHORE = DATA + #410; HANDLER = DATA + #600
      mint; ldc CHANNEL; stnl 0; mint; ldc IDLE; stnl 0; ldc 1; ldc SEMAPHORE; stnl 0; mint; ldc SEMAPHORE; stnl 1
      ${!this.model.isT9000 && below(10) === 0 ? "sethalterr" : ""}
      ${this.handlers()}
      ${this.start(0, 1)}\n${this.start(1, below(6) > 0 ? 1 : 0)}\n${this.start(2, below(4) > 0 ? 0 : 1)}
      ajw 64; stopp
      ${[0, 1, 2].map((number) => this.process(number)).join("\n")}
      indirect: ldl 1; gcall
      resume: ldl 12; sum; sum; stl 12; ldc 0; tret
      ${this.task()}
      ${Array.from({ length: PROCEDURES }, (_, number) => this.procedure(number)).join("\n")}
      .align\nreals.sn: .single ${SINGLES.join(", ")}\nreals.db: .double ${DOUBLES.join(", ")}`;
  }
}
