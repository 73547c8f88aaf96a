import type { Case } from "../../fpu/program.js";
import { FLOAT_SUPPORT } from "./float-support.js";

const [ONE, TWO, THREE, SIX] = ["3F800000", "40000000", "40400000", "40C00000"];
const [ZERO, INFINITY, NAN] = ["00000000", "7F800000", "7FC00000"];
const [LONG_ONE, LONG_TWO] = ["3FF0000000000000", "4000000000000000"];
const [LONG_THREE, LONG_SIX] = ["4008000000000000", "4018000000000000"];

/** Leaves 1, 2 and 3 in Creg, Breg and Areg. */
const FILL = "ldc 1; ldc 2; ldc 3";
const SINGLE_3_AT_4 = "ldc #40400000; stl 4";
const DOUBLE_3_AT_4 = "ldc 0; stl 4; ldc #40080000; stl 5";

const BOTH_CHIPS: Case[] = [
  { stack: [SIX, ONE, TWO], source: "fpadd", fa: THREE, fb: SIX, fc: SIX, error: false },
  { stack: [THREE, ONE], source: "fpsub", fa: TWO },
  { stack: [LONG_THREE, LONG_TWO], source: "fpmul", fa: LONG_SIX },
  { stack: [LONG_SIX, LONG_TWO], source: "fpdiv", fa: LONG_THREE },
  { stack: [ONE, ZERO], source: "fpdiv", fa: INFINITY, error: true },
  { stack: [INFINITY, ONE], source: "fpadd", fa: INFINITY, error: true },
  { stack: ["7F000000", TWO], source: "fpmul", fa: INFINITY, error: true },
  { stack: ["00000001", "3E000000"], source: "fpmul", fa: ZERO, error: false },

  { stack: [ONE, LONG_TWO], source: "fpdup", fa: LONG_TWO, fb: LONG_TWO, fc: ONE },
  { stack: ["7F800001", LONG_TWO], source: "fprev", fa: "7F800001", fb: LONG_TWO, error: false },
  { source: "fpldzerosn; fpldzerodb", fa: ZERO + ZERO, fb: ZERO },
  { source: `${SINGLE_3_AT_4}; ldc 7; ldlp 4; fpldnlsn`, fa: THREE, areg: 7 },
  { source: `${DOUBLE_3_AT_4}; ldc 7; ldlp 4; fpldnldb`, fa: LONG_THREE, areg: 7 },
  { source: `${SINGLE_3_AT_4}; ldc 7; ldc 3; ldlp 1; fpldnlsni`, fa: THREE, areg: 7 },
  { source: `${DOUBLE_3_AT_4}; ldc 7; ldc -1; ldlp 6; fpldnldbi`, fa: LONG_THREE, areg: 7 },
  { stack: [ONE, THREE], source: `${SINGLE_3_AT_4}; ldlp 4; fpldnladdsn`, fa: SIX, fb: ONE },
  { stack: [TWO], source: `${SINGLE_3_AT_4}; ldlp 4; fpldnlmulsn`, fa: SIX },
  { stack: [LONG_THREE], source: `${DOUBLE_3_AT_4}; ldlp 4; fpldnladddb`, fa: LONG_SIX },
  { stack: [LONG_TWO], source: `${DOUBLE_3_AT_4}; ldlp 4; fpldnlmuldb`, fa: LONG_SIX },
  { stack: [ONE, "7F800001"], source: "ldlp 4; fpstnlsn; ldl 4", areg: 0x7f800001, fa: ONE },
  {
    stack: ["7FF0000000000123"],
    source: "ldlp 4; fpstnldb; ldl 4; ldl 5",
    areg: 0x7ff00000,
    breg: 0x123,
  },

  { source: "ldc #7FFFFFFF; stl 4; ldlp 4; fpi32tor32", fa: "4F000000", error: false },
  { source: "ldc -1; stl 4; ldlp 4; fpi32tor64", fa: "BFF0000000000000" },
  { source: "ldc -1; stl 4; ldlp 4; fpb32tor64", fa: "41EFFFFFFFE00000" },
  { stack: ["BFC00000"], source: "ldlp 4; fpstnli32; ldl 4", areg: -2 },
  { stack: ["41F0000000500000"], source: "ldlp 4; fpstnli32; ldl 4", areg: 5, error: false },
  { stack: [NAN], source: "ldlp 4; fpstnli32; ldl 4", areg: 0, error: false },
  { stack: ["40200000"], source: "fpint", fa: TWO },
  { stack: ["C1E0000000100000"], source: "fprtoi32", fa: "C1E0000000000000", error: false },
  { stack: ["41DFFFFFFFE00000"], source: "fprtoi32", fa: "41E0000000000000", error: true },

  { stack: [SIX, TWO, ONE], source: `${FILL}; fpgt`, areg: 1, breg: 3, creg: 2, fa: SIX },
  { stack: [ONE, ONE], source: "fpgt", areg: 0 },
  { stack: [ZERO, "80000000"], source: "fpeq", areg: 1, error: false },
  { stack: [INFINITY, ONE], source: "fpgt", areg: 1, error: true },
  { stack: [ONE, TWO], source: "fpordered", areg: 1, fa: TWO, fb: ONE },
  { stack: [NAN], source: "fpnan; fpnotfinite", areg: 1, breg: 1, fa: NAN, error: false },
  { stack: [INFINITY], source: "fpnan; fpnotfinite", areg: 1, breg: 0 },
  { stack: [LONG_ONE], source: "fpnotfinite", areg: 0 },
];

/** `@` is `fpu` on a T800, where the assembler adds the selector, and `fp` on a T9000. */
const RENAMED: Case[] = [
  { stack: [ONE, THREE], source: "@rz; ldc 1; fpdiv", fa: "3EAAAAAA", rounding: 1 },
  { stack: [ONE, THREE], source: "@rz; fprev; fprev; fpdiv", fa: "3EAAAAAB" },
  { stack: [ONE, THREE], source: "@rz; @rn; fpdiv", fa: "3EAAAAAB" },
  { stack: ["3F800001"], source: "@rp; fpint", fa: TWO },
  { stack: [ONE, ONE], source: "@rm; fpsub", fa: "80000000" },
  { stack: ["7F000000", TWO], source: "@rz; fpmul", fa: "7F7FFFFF", error: true },
  { stack: ["41DFFFFFFFE00000"], source: "@rz; fprtoi32", fa: "41DFFFFFFFC00000", error: false },
  { source: "ldc #7FFFFFFF; stl 4; @rz; ldlp 4; fpi32tor32", fa: "4EFFFFFF" },
  { stack: ["C0400000"], source: "ldc 7; @abs", fa: THREE, areg: 7 },
  { stack: [THREE], source: "@mulby2", fa: SIX },
  { stack: [LONG_SIX], source: "@divby2", fa: LONG_THREE },
  { stack: [ONE], source: "@expinc32", fa: "4F800000" },
  { stack: [ONE], source: "@expdec32", fa: "2F800000" },
  { stack: [THREE], source: "@r32tor64", fa: LONG_THREE },
  { stack: [LONG_THREE], source: "@r64tor32", fa: THREE },
  { stack: ["CF000000"], source: "@chki32", error: false },
  { stack: ["4F000000"], source: "@chki32", error: true },
  { stack: ["DF000000"], source: "@chki64", error: false },
  { stack: ["5F000000"], source: "@chki64", error: true },
];

const T800: Case[] = [
  { stack: [TWO], source: "fpusqrtfirst; fpusqrtstep; fpusqrtstep; fpusqrtlast", fa: "3FB504F3" },
  { stack: [TWO], source: "fpusqrtfirst; fpusqrtstep; fpurp; fpusqrtlast", fa: "3FB504F4" },
  {
    stack: [SIX, "40E00000", TWO],
    source: "fpremfirst",
    fa: "BF800000",
    fb: "40800000",
    fc: SIX,
    areg: 1,
  },
  { stack: [ONE], source: "ldc 0; fpremstep", areg: 1, breg: 0, fa: ONE },
  { stack: ["BFF7FFFFFFFFFFFF"], source: "fpunoround", fa: "BFBFFFFF" },
  // The halves of −16777219, which lies midway between two singles and goes to the even one.
  {
    stack: ["C1F0000000000000", "41EFDFFFFFA00000"],
    source: "fpunoround; fprev; fpunoround; fpadd",
    fa: "CB800002",
  },
  { stack: [NAN, ONE], source: "fpordered", areg: 0, error: false },
  { source: "fpuseterr; fptesterr; fptesterr", breg: 0, areg: 1, error: false },
  { source: "fpuseterr; fpuclrerr", error: false },
  { source: "testerr; fpuseterr; testerr; fpchkerr; testerr", breg: 1, areg: 0, error: true },
  { stack: [THREE], source: "ldc #10; adc 2; fpentry", fa: SIX },
  { source: "ldc #55; fpentry", trap: "IllegalInstruction" },
  { stack: [THREE], source: "ldc #12; fpentry2; ldc #11; fpentry3", fa: THREE },
  { stack: ["BF800001"], source: "ldlp 4; fpsttest; fpldzerodb; ldlp 4; fpldtest", fa: "BF800001" },
  { stack: [LONG_SIX], source: "ldlp 4; fpsttest; fpldzerosn; ldlp 4; fpldtest", fa: LONG_SIX },
];

const T9000: Case[] = [
  { stack: [TWO], source: "fpsqrt", fa: "3FB504F3", flags: "x" },
  { stack: [SIX, "40E00000", TWO], source: "fprem", fa: "BF800000", fb: SIX, flags: "" },
  { stack: [SIX, "C0E00000", TWO], source: "fprange", fa: ONE, fb: "C0800000", fc: SIX },
  { stack: ["4B7FFFFF", ONE], source: "fprange", fa: ZERO, fb: "4B7FFFFF", flags: "" },
  { stack: ["4B800000", ONE], source: "fprange", fb: "7FC01000", flags: "it" },
  {
    stack: [SIX, "3FF0000010000000", "3AF0000000000000"],
    source: "fpadddbsn",
    fa: "3F800001",
    fb: SIX,
  },
  { stack: [ONE, ONE], source: "fpge", areg: 1 },
  { stack: [ONE, ONE], source: "fplg", areg: 0 },
  { stack: [ONE, TWO], source: "fplg", areg: 1 },
  { stack: [NAN, ONE], source: "fplg", areg: 0, flags: "it" },
  { stack: [NAN, ONE], source: "fpordered", areg: 0, flags: "t" },
  { stack: [ONE, ONE, THREE], source: "fpdiv; fpldzerosn; fpdiv", fa: INFINITY, flags: "zxt" },
  { stack: ["33000000"], source: `${SINGLE_3_AT_4}; ldlp 4; fprp; fpldnladdsn`, fa: THREE },
  // FPstatusReg: towards −∞, with doubles in FA and FC.
  {
    stack: [LONG_ONE, TWO, LONG_SIX],
    source: "fprm; ldlp 4; fpstall; ldl 4; ldl 6; ldl 7",
    creg: 0b01000111,
    breg: 0x40180000,
    areg: 0x40000000,
    rounding: 1,
  },
  {
    stack: [LONG_ONE, ONE, THREE],
    source: "fprz; ldlp 4; fpstall; fpadd; fpldzerodb; ldlp 4; fpldall; fpdiv",
    fa: "3EAAAAAA",
    fb: LONG_ONE,
  },
];

/** A trap finds the FPU as it was before the instruction, and sets no flag (§3.5). */
const TRAPS: Case[] = [
  {
    enabled: "x",
    stack: [ONE, THREE],
    source: "fprz; fpdiv",
    trap: "FPInexact",
    fa: THREE,
    fb: ONE,
    rounding: 0,
    flags: "",
  },
  { enabled: "z", stack: [ONE, ZERO], source: "fpdiv", trap: "FPDivideByZero", fa: ZERO },
  { enabled: "zt", stack: [ONE, ZERO], source: "fpdiv", trap: "FPError" },
  { enabled: "ox", stack: ["7F000000"], source: "fpmulby2", trap: "FPOverflow" },
  { enabled: "u", stack: ["00800000"], source: "fpdivby2", trap: "FPUnderflow", fa: "00800000" },
  {
    enabled: "izoxt",
    stack: ["00800000"],
    source: "fpdivby2",
    trap: "None",
    fa: "00400000",
    flags: "",
  },
  { enabled: "i", stack: [NAN, ONE], source: "fpeq", trap: "None", areg: 0 },
  {
    enabled: "i",
    stack: [NAN, ONE],
    source: `${FILL}; fpgt`,
    trap: "FPInvalidOp",
    fa: ONE,
    fb: NAN,
    areg: 3,
  },
  ...["fpldnladdsn", "fpldnlmulsn", "fpldnladddb", "fpldnlmuldb"].map((mnemonic): Case => {
    const infinity = mnemonic.endsWith("sn") ? INFINITY : "7FF0000000000000";
    return {
      enabled: "t",
      stack: [ONE, TWO, infinity],
      source: `ldc 7; ldc #80008000; fprz; ${mnemonic}`,
      trap: "FPError",
      fa: infinity,
      fb: TWO,
      fc: ONE,
      areg: 0x80008000 | 0,
      breg: 7,
      rounding: 0,
    };
  }),
  {
    enabled: "x",
    stack: [ONE],
    source: "ldc #7FFFFFFF; stl 4; ldlp 4; fpi32tor32",
    trap: "FPInexact",
    fa: ONE,
  },
  {
    enabled: "i",
    stack: ["41DFFFFFFFE00000"],
    source: "fprtoi32",
    trap: "FPInvalidOp",
    fa: "41DFFFFFFFE00000",
    flags: "",
  },
  {
    enabled: "o",
    stack: ["47E0000000000000", "47E0000000000000"],
    source: "fpadddbsn",
    trap: "FPOverflow",
    fa: "47E0000000000000",
    fb: "47E0000000000000",
  },
];

function renamed(prefix: string): Case[] {
  return RENAMED.map((test) => ({ ...test, source: test.source.replaceAll("@", prefix) }));
}

const T8 = [...BOTH_CHIPS, ...renamed("fpu"), ...T800];

export const FLOATING_POINT: Record<string, Case[]> = {
  t414: FLOAT_SUPPORT,
  t425: [...FLOAT_SUPPORT, { source: "fptesterr", areg: 1 }],
  t800: T8,
  t805: T8,
  t9000: [...BOTH_CHIPS, ...renamed("fp"), ...T9000, ...TRAPS],
};
