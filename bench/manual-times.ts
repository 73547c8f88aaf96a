/**
 * The rows of tables 7.1 to 7.3 of the hardware reference, each with code written
 * here in the manner of an occam compiler. A row with a range has a trial for each end.
 */
import { cyclesOf, pushReals, type Trial } from "./stopwatch.js";

export interface Row {
  readonly name: string;
  readonly manual: readonly [least: number, most: number];
  readonly trials: readonly Trial[];
  /** Whether the model's costs were chosen to give this figure. */
  readonly isFitted?: boolean;
}

/** Locals: 1 and 2 are small numbers, 3 takes results, 4 points to an array, 6 is a channel. */
const LOCALS = "ldc 1; stl 1; ldc 2; stl 2; ldc DATA; stl 4; mint; stl 6";
/** A process that waits on the channel, and that stops as soon as it runs again. */
const PARTNER = `j onward; partner: stopp; onward:
  ldlp 41; adc 1; stl 6; ldc DATA; stl 37; mint; stl 38; ldpi partner; stl 40`;

function row(name: string, manual: number | [number, number], ...trials: (string | Trial)[]): Row {
  return {
    name,
    manual: typeof manual === "number" ? [manual, manual] : manual,
    trials: trials.map((each) => {
      const { setUp = "", ...rest } = typeof each === "string" ? { code: each } : each;
      return { setUp: `${LOCALS}\n${setUp}`, ...rest };
    }),
  };
}

const fitted = (plain: Row): Row => ({ ...plain, isFitted: true });

/** One instruction, on operands that are on the stack already. */
function on(code: string, ...operands: (number | string)[]): Trial {
  return { setUp: operands.map((operand) => `ldc ${operand}`).join("; "), code };
}

const BIG = "#7FFFFFFF";
const multiplying = (code: string): Trial[] => [on(code, 0, 1, 1), on(code, 0, 1, BIG)];
const dividing = (code: string): Trial[] => [on(code, 1, 1), on(code, BIG, 1)];
const simple = (...codes: string[]): Trial[] => codes.map((code) => on(code, 0, 2, 1));

const element = (index: string): string => `${index}; ldl 4; wsub; ldnl 0; stl 3`;
const CHECK = "ldc 9; csub0";
const checked = (index: string): Trial => ({
  code: element(`${index}; ${CHECK}`),
  less: element(index),
});
const subscript = (index: string): Trial => ({ code: element(index), less: "ldl 4; stl 3" });

const COUNT = 10;
const replicated = (body: string): string =>
  `ldc 0; stl 8; ldc ${COUNT}; stl 9\nagain: ${body}\nldlp 8; lend again`;

const calling = (parameters: string): string =>
  `${parameters}; call procedure; j back; procedure: ajw -4; ajw 4; ret; back:`;
const JUMP_BACK = "j back; nop; back:";

const alt = (enable: string, disable: string): string =>
  `alt; ${enable}; altwt; ${disable}; altend`;
const SKIP_GUARD = ["ldc 1; enbs", "ldc 1; ldc 0; diss"] as const;
const withGuard = (enable: string, disable: string): Trial => ({
  code: alt(`${SKIP_GUARD[0]}; ${enable}`, `${SKIP_GUARD[1]}; ${disable}`),
  less: alt(...SKIP_GUARD),
});
const CHANNEL_GUARD = ["ldlp 6; ldc 1; enbc", "ldlp 6; ldc 1; ldc 0; disc"] as const;
const TIMER_GUARD = ["ldl 1; ldc 1; enbt", "ldl 1; ldc 1; ldc 0; dist"] as const;
const timerAlt = (enable: string, disable: string): string =>
  `talt; ${SKIP_GUARD[0]}; ${enable}; taltwt; ${SKIP_GUARD[1]}; ${disable}; altend`;
const twoLoops = ([enable, disable]: readonly [string, string]): [string, string] => [
  replicated(enable),
  replicated(disable).replaceAll("again", "once.more"),
];

const join = (branches: number): string => `ldc ${branches}; stl 1; ldpi joined; stl 0`;
const start = (label: string, workspace: string): string =>
  `ldc ${label} - ${label}.started; ${workspace}; startp; ${label}.started:`;
const PAR_OF_THREE = `${join(3)}; ${start("first", "ldlp -20")}; ${start("second", "ldlp -40")}; ldlp 0; endp
  first: ldlp 20; endp; second: ldlp 40; endp; joined:`;
const REPLICATED_PAR = `${join(COUNT + 1)}; ldlp -20; stl 5
  ${replicated(`ldl 8; ldl 5; stnl 1; ldlp 0; ldl 5; stnl 2
    ${start("branch", "ldl 5")}; ldl 5; ldnlp -10; stl 5`)}
  ldlp 0; endp; branch: ldl 2; endp; joined:`;

/** Gives the process a trap handler, which starts at the label `handler`. */
const HANDLER = "ldpi handler; ldc DATA; stnl 1; mint; ldc DATA; stnl 2; ldc DATA; selth";

const MESSAGE = "ldlp 3; ldlp 6; ldc 4";
const arriving = (code: string): Trial => ({ setUp: MESSAGE, code, stops: 0 });

const meeting = (code: string): Trial => ({
  setUp: `${PARTNER}; ${MESSAGE}`,
  code,
  stops: 2,
});

export const TABLE_7_1: readonly Row[] = [
  row("variable in an expression", 0, { code: "ldl 1; not; stl 3", less: "not; stl 3" }),
  row("variable assigned to", [0, 1], { code: "ldl 1; not; stl 3", less: "ldl 1; not" }, "stl 3"),
  row("variable in a call", 0, { code: calling("ldl 1"), less: calling("") }),
  row("channel", 1, { code: `${MESSAGE}; move`, less: "ldlp 6; ldc 4; move", setUp: "ldlp 3" }),
  row("constant subscript", 0, { code: "ldl 4; ldnl 5; stl 3", less: "ldl 4; stl 3" }),
  row("variable subscript", [0, 1], subscript("ldl 1")),
  row("… with its check", 3, checked("ldl 1")),
  row("variable + constant subscript", [0, 1], {
    code: "ldl 1; ldl 4; wsub; ldnl 2; stl 3",
    less: "ldl 4; stl 3",
  }),
  row("… with its check", 4, { code: element(`ldl 1; adc 2; ${CHECK}`), less: element("ldl 1") }),
  row("expression subscript", 3, subscript("ldl 1; ldl 2; add")),
  row("… with its check", 1, checked("ldl 1; ldl 2; add")),
  row("declare a channel", 2, "mint; stl 6"),
  row(
    "declare 10 channels",
    3 + 5 * COUNT,
    replicated(
      "mint; ldl 8; ldl 4; wsub; stnl 0; ldl 8; ldl 4; wsub; ldl 8; ldlp 20; wsub; stnl 0",
    ),
  ),
  row("assignment", 0, { code: "ldl 1; ldl 2; add; stl 3", less: "ldl 1; ldl 2; add" }),
  fitted(row("input, first to arrive", 15, arriving("in"))),
  fitted(row("input of a word, second", 6, meeting("in"))),
  fitted(row("output, first to arrive", 16, arriving("out"))),
  fitted(row("output of a word, second", 6, meeting("out"))),
  fitted(
    row("STOP (call the handler)", 7, {
      setUp: HANDLER,
      code: "ldc 1; causeerror; handler:",
      less: "handler:",
    }),
  ),
  row("+ −", 1, ...simple("add", "sub")),
  row("*", [2, 5], ...multiplying("mul")),
  row("/", [5, 12], ...dividing("div")),
  row("REM", [6, 13], ...dividing("rem")),
  row(">> <<", 1, ...simple("shr", "shl")),
  row("PLUS MINUS", 1, ...simple("sum", "diff")),
  row("TIMES", [2, 5], ...multiplying("prod")),
  row("OR, first operand true", [3, 4], "ldl 1; eqc 0; cj over; ldl 2; over:"),
  row("OR, first operand false", [0, 1], "ldl 7; eqc 0; cj over; ldl 2; over:"),
  row("AND, first operand true", 0, "ldl 1; cj over; ldl 2; over:"),
  row("AND, first operand false", 3, "ldl 7; cj over; ldl 2; over:"),
  row("NOT", [0, 1], ...simple("eqc 0")),
  row("= <>", 1, ...simple("eqc 1", "eqc 1; eqc 0", "diff; eqc 0", "diff; eqc 0; eqc 0")),
  row("> <", 1, ...simple("gt")),
  row(">= <=", 1, "ldl 1; ldl 2; gt; eqc 0"),
  row("bit operators", 1, ...simple("and", "or", "xor", "not")),
  row("constant", 0, { code: "ldc 1; not; stl 3", less: "not; stl 3" }),
  row("check if error", 1, on("csub0", 1, 2)),
  row("timer input", 1, "ldtimer; stl 3"),
  fitted(row("timer AFTER", [4, Infinity], "ldc -9; tin")),
  fitted(row("timer ALT", [20, Infinity], { code: timerAlt("", ""), less: SKIP_GUARD.join("; ") })),
  fitted(
    row("timer guard", [7, Infinity], { code: timerAlt(...TIMER_GUARD), less: timerAlt("", "") }),
  ),
  row("IF guard", 4, { code: "ldl 7; cj over; nop; over:", less: "ldl 1; cj over; nop; over:" }),
  fitted(row("ALT", [11, 17], { code: alt(...SKIP_GUARD), less: SKIP_GUARD.join("; ") })),
  fitted(row("ALT guard", [7, 16], withGuard(...SKIP_GUARD), withGuard(...CHANNEL_GUARD))),
  fitted(row("PAR of 3", 20 * 3 - 6, PAR_OF_THREE)),
  row("WHILE, 10 loops", 4 + 3 * COUNT, {
    setUp: `ldc ${COUNT}; stl 1`,
    code: "again: ldl 1; cj over; ldl 1; adc -1; stl 1; j again; over:",
    less: "ldl 1; adc -1; stl 2\n".repeat(COUNT),
  }),
  row("call and return", [6, 8], { code: calling(""), less: JUMP_BACK }),
  row("scalar parameter", [0, 1], {
    code: calling("ldl 1; ldl 2; ldl 3"),
    less: calling("ldl 1; ldl 2"),
  }),
  row("array parameter", 2, {
    code: calling("ldc 9; stl 0; ldl 4; stl 1; ldl 2"),
    less: calling("ldl 2"),
  }),
  row("replicated SEQ, 10", [1 + 3 * COUNT, 3 + 3 * COUNT], replicated("")),
  row("replicated IF, 10", [4 + 3 * COUNT, 6 + 3 * COUNT], {
    code: replicated("ldl 7; cj over; nop; over:"),
    less: Array.from({ length: COUNT }, (_, n) => `ldl 7; cj over${n}; nop; over${n}:`).join("\n"),
  }),
  fitted(
    row("replicated ALT, 10", [13 + 13 * COUNT, 23 + 22 * COUNT], alt(...twoLoops(SKIP_GUARD))),
  ),
  fitted(
    row("replicated timer ALT, 10", [2 + 13 * COUNT, Infinity], timerAlt(...twoLoops(TIMER_GUARD))),
  ),
  fitted(row("replicated PAR, 10", 10 + 27 * COUNT, REPLICATED_PAR)),
  row("range check on a replicator", 2, "ldl 2; mint; csub0"),
];

const SIZES = [
  { size: "sn", type: "REAL32", huge: "3e38", isDouble: false },
  { size: "db", type: "REAL64", huge: "1e308", isDouble: true },
] as const;

export const TABLE_7_2: readonly Row[] = SIZES.flatMap(({ size, type, huge, isDouble }) => {
  const by = <T>(single: T, double: T): T => (isDouble ? double : single);
  const of = (code: string, ...values: string[]): Trial => ({
    setUp: pushReals(size, ...(values.length > 0 ? values : ["3.0", "2.0"])),
    code,
  });
  const [load, store] = [`ldlp 10; fpldnl${size}`, `ldlp 14; fpstnl${size}`];
  const fromInteger = (integer: string): Trial => ({
    setUp: `ldc ${integer}; stl 1`,
    code: `ldlp 1; ${by("fpi32tor32", "fpi32tor64")}`,
  });
  return [
    row("in an expression", by<[number, number]>([0, 0], [0, 1]), {
      ...of(`${load}; ldlp 12; fpldnladd${size}`),
      less: `ldlp 12; fpldnladd${size}`,
    }),
    row(
      "assigned to",
      by<[number, number]>([0, 1], [1, 2]),
      { ...of(`fpadd; ${store}`), less: "fpadd" },
      of(store),
    ),
    row("+ −", 2, of("fpadd"), of("fpsub")),
    row("*", by(2, 3), of("fpmul")),
    row("/", by(8, 15), of("fpdiv")),
    row("SQRT", by(8, 15), of("fpsqrt")),
    row("REM", [5, by(74, 529)], of("fprem"), of("fprem", huge, by("2e-38", "3e-308"))),
    row("comparisons", 2, ...["fpeq", "fplg", "fpgt", "fpge"].map((code) => of(code))),
    row(`from ${by("REAL64", "REAL32")}`, 2, {
      setUp: pushReals(by("db", "sn"), "3.0"),
      code: by("fpr64tor32", "fpr32tor64"),
    }),
    row("from INT32", [2, by(4, 2)], fromInteger("3"), fromInteger(BIG)),
    row(
      "from INT64",
      10,
      `ldlp 1; fpb32tor64; ldlp 2; fpi32tor64; fpexpinc32; ${by("fpadddbsn", "fpadd")}`,
    ),
    row("to INT32", 4, of("fprtoi32")),
    row(
      "to INT64",
      11,
      of("fpint; fpchki64; fpdup; ldlp 1; fpstnli32; fpexpdec32; ldlp 2; fpstnli32", "3.0"),
    ),
  ].map((each) => ({ ...each, name: `${type} ${each.name}` }));
});

export const TABLE_7_3: readonly Row[] = [
  row("LONGADD, LONGSUM, LONGSUB, LONGDIFF", 1, ...simple("ladd", "lsum", "lsub", "ldiff")),
  row("LONGPROD", [3, 6], ...multiplying("lmul")),
  row("LONGDIV", 15, ...simple("ldiv")),
  row("SHIFTRIGHT, SHIFTLEFT", 2, ...simple("lshr", "lshl")),
  row("NORMALISE", [2, 3], on("norm", 1, 1), on("norm", 0, 1)),
  row("ASHIFTRIGHT", 3, "ldl 2; xdble; ldl 1; lshr"),
  row("ASHIFTLEFT", 4, "ldl 2; xdble; ldl 1; lshl; csngl"),
  row("ROTATERIGHT", 3, on("lshr; or", 2, 0, 1)),
  row("ROTATELEFT", 3, on("lshl; or", 0, 2, 1)),
  row("FRACMUL", [3, 6], ...multiplying("fmul")),
  row("BITCOUNT", 8, ...simple("bitcnt")),
  row("CRCBYTE", 4, ...simple("crcbyte")),
  row("CRCWORD", 16, ...simple("crcword")),
  row("BITREVNBITS, BITREVWORD", 1, ...simple("bitrevnbits", "bitrevword")),
];

const OWN_CYCLE = "Counts the cycle of the group that holds `cj`.";
const OUR_SEQUENCE = "The manual gives no code, and ours is shorter.";

/** Why a measured figure is not within the manual's, by the row's name. */
export const DIFFERENCES: Readonly<Partial<Record<string, string>>> = {
  "declare a channel": "`mint; stl` is one group.",
  "declare 10 channels": "The manual gives no code. Ours also fills a table of pointers.",
  "OR, first operand true": `${OWN_CYCLE} Table 6.5 adds 4.`,
  "AND, first operand true": OWN_CYCLE,
  "AND, first operand false": `${OWN_CYCLE} Table 6.5 adds 4.`,
  "WHILE, 10 loops": "Counts the test's group, 11 times.",
  "replicated SEQ, 10": "Table 6.5 adds 3 to the last `lend`, on top of two stores to set up.",
  "range check on a replicator": OUR_SEQUENCE,
  "REAL32 from INT64": OUR_SEQUENCE,
  "REAL64 from INT64": OUR_SEQUENCE,
  "REAL32 to INT64": OUR_SEQUENCE,
  "REAL64 to INT64": OUR_SEQUENCE,
};

export function measure({ trials }: Row): [least: number, most: number] {
  const times = trials.map(cyclesOf);
  return [Math.min(...times), Math.max(...times)];
}
