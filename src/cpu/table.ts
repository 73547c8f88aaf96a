/**
 * The instruction table: what every tool knows about an instruction, apart from what it does
 * (`handlers.ts`). Encodings are from tables 6.8 to 6.37 of the hardware reference and from the
 * INMOS occam compiler.
 */

/** One bit for each instruction set. A T400 or T426 has the T425's, and a T801 the T805's. */
export enum ChipBit {
  T414 = 1,
  T425 = 2,
  T800 = 4,
  T805 = 8,
  T9000 = 16,
}

const { T414, T425, T800, T805, T9000 } = ChipBit;
const T4 = T414 | T425;
const T8 = T800 | T805;
const FPU = T8 | T9000;
const T425_ON = T425 | FPU;
const CLASSIC = T4 | T8;
const ALL = CLASSIC | T9000;

/** The letters in a row's fifth column. */
const TRAIT_LETTERS = {
  P: "privileged",
  D: "descheduling point",
  T: "timeslicing point",
  I: "interruptible",
  E: "sets Error",
  F: "sets FP_Error",
  e: "IntegerError",
  v: "IntegerOverflow",
  a: "Unalign",
  m: "AccessViolation",
  i: "FPInvalidOp",
  z: "FPDivideByZero",
  o: "FPOverflow",
  u: "FPUnderflow",
  x: "FPInexact",
  t: "FPError",
} as const;

export type Trait = (typeof TRAIT_LETTERS)[keyof typeof TRAIT_LETTERS];

type TableRow<Name extends string> = readonly [
  mnemonic: Name,
  code: number,
  chips: number,
  cycles: number,
  traits: string,
  title: string,
];

const DIRECT = [
  ["j", 0x00, ALL, 3, "DT", "jump"],
  ["ldlp", 0x01, ALL, 1, "", "load local pointer"],
  ["pfix", 0x02, ALL, 1, "", "prefix"],
  ["ldnl", 0x03, ALL, 2, "am", "load non-local"],
  ["ldc", 0x04, ALL, 1, "", "load constant"],
  ["ldnlp", 0x05, ALL, 1, "", "load non-local pointer"],
  ["nfix", 0x06, ALL, 1, "", "negative prefix"],
  ["ldl", 0x07, ALL, 2, "m", "load local"],
  ["adc", 0x08, ALL, 1, "Ev", "add constant"],
  ["call", 0x09, ALL, 7, "m", "call"],
  ["cj", 0x0a, ALL, 2, "", "conditional jump"],
  ["ajw", 0x0b, ALL, 1, "m", "adjust workspace"],
  ["eqc", 0x0c, ALL, 2, "", "equals constant"],
  ["stl", 0x0d, ALL, 1, "m", "store local"],
  ["stnl", 0x0e, ALL, 2, "am", "store non-local"],
  ["opr", 0x0f, ALL, 0, "", "operate"],
] as const;

const OPR = [
  ["rev", 0x00, ALL, 1, "", "reverse"],
  ["lb", 0x01, ALL, 5, "m", "load byte"],
  ["bsub", 0x02, ALL, 1, "", "byte subscript"],
  ["endp", 0x03, ALL, 13, "PDa", "end process"],
  ["diff", 0x04, ALL, 1, "", "difference"],
  ["add", 0x05, ALL, 1, "Ev", "add"],
  ["gcall", 0x06, ALL, 4, "", "general call"],
  ["in", 0x07, ALL, 19, "PDIea", "input message"],
  ["prod", 0x08, ALL, 4, "", "product"],
  ["gt", 0x09, ALL, 2, "", "greater than"],
  ["wsub", 0x0a, ALL, 2, "", "word subscript"],
  ["out", 0x0b, ALL, 19, "PDIea", "output message"],
  ["sub", 0x0c, ALL, 1, "Ev", "subtract"],
  ["startp", 0x0d, ALL, 12, "Pa", "start process"],
  ["outbyte", 0x0e, ALL, 23, "PDIea", "output byte"],
  ["outword", 0x0f, ALL, 23, "PDIea", "output word"],
  ["seterr", 0x10, CLASSIC, 1, "E", "set error"],
  ["resetch", 0x12, ALL, 3, "Pea", "reset channel"],
  ["csub0", 0x13, ALL, 2, "Ee", "check subscript from 0"],
  ["stopp", 0x15, ALL, 11, "PD", "stop process"],
  ["ladd", 0x16, ALL, 2, "Ev", "long add"],
  ["stlb", 0x17, CLASSIC, 1, "", "store low priority back pointer"],
  ["sthf", 0x18, CLASSIC, 1, "", "store high priority front pointer"],
  ["norm", 0x19, ALL, 3, "", "normalize"],
  ["ldiv", 0x1a, ALL, 35, "Ev", "long divide"],
  ["ldpi", 0x1b, ALL, 2, "", "load pointer to instruction"],
  ["stlf", 0x1c, CLASSIC, 1, "", "store low priority front pointer"],
  ["xdble", 0x1d, ALL, 2, "", "extend to double"],
  ["ldpri", 0x1e, ALL, 1, "", "load current priority"],
  ["rem", 0x1f, ALL, 37, "Ev", "remainder"],
  ["ret", 0x20, ALL, 5, "m", "return"],
  ["lend", 0x21, ALL, 5, "DTam", "loop end"],
  ["ldtimer", 0x22, ALL, 2, "", "load timer"],
  ["testlds", 0x23, CLASSIC, 1, "", "factory test: load status register"],
  ["testlde", 0x24, CLASSIC, 1, "", "factory test: load Ereg"],
  ["testldd", 0x25, CLASSIC, 1, "", "factory test: load Dreg"],
  ["teststs", 0x26, CLASSIC, 1, "", "factory test: store status register"],
  ["testste", 0x27, CLASSIC, 1, "", "factory test: store Ereg"],
  ["teststd", 0x28, CLASSIC, 1, "", "factory test: store Dreg"],
  ["testerr", 0x29, CLASSIC, 2, "", "test error false and clear"],
  ["testpranal", 0x2a, ALL, 2, "P", "test processor analysing"],
  ["tin", 0x2b, ALL, 4, "PDI", "timer input"],
  ["div", 0x2c, ALL, 39, "Ev", "divide"],
  ["testhardchan", 0x2d, CLASSIC, 1, "", "factory test: link channel"],
  ["dist", 0x2e, ALL, 23, "PI", "disable timer"],
  ["disc", 0x2f, ALL, 8, "Pea", "disable channel"],
  ["diss", 0x30, ALL, 4, "P", "disable skip"],
  ["lmul", 0x31, ALL, 33, "", "long multiply"],
  ["not", 0x32, ALL, 1, "", "bitwise not"],
  ["xor", 0x33, ALL, 1, "", "exclusive or"],
  ["bcnt", 0x34, ALL, 2, "", "byte count"],
  ["lshr", 0x35, ALL, 3, "", "long shift right"],
  ["lshl", 0x36, ALL, 3, "", "long shift left"],
  ["lsum", 0x37, ALL, 2, "", "long sum"],
  ["lsub", 0x38, ALL, 2, "Ev", "long subtract"],
  ["runp", 0x39, ALL, 10, "P", "run process"],
  ["xword", 0x3a, ALL, 4, "", "extend to word"],
  ["sb", 0x3b, ALL, 4, "m", "store byte"],
  ["gajw", 0x3c, ALL, 2, "am", "general adjust workspace"],
  ["savel", 0x3d, CLASSIC, 4, "", "save low priority queue registers"],
  ["saveh", 0x3e, CLASSIC, 4, "", "save high priority queue registers"],
  ["wcnt", 0x3f, ALL, 5, "", "word count"],
  ["shr", 0x40, ALL, 2, "", "shift right"],
  ["shl", 0x41, ALL, 2, "", "shift left"],
  ["mint", 0x42, ALL, 1, "", "minimum integer"],
  ["alt", 0x43, ALL, 2, "P", "alt start"],
  ["altwt", 0x44, ALL, 5, "PD", "alt wait"],
  ["altend", 0x45, ALL, 4, "P", "alt end"],
  ["and", 0x46, ALL, 1, "", "and"],
  ["enbt", 0x47, ALL, 8, "P", "enable timer"],
  ["enbc", 0x48, ALL, 5, "Pea", "enable channel"],
  ["enbs", 0x49, ALL, 3, "P", "enable skip"],
  ["move", 0x4a, ALL, 8, "Im", "move message"],
  ["or", 0x4b, ALL, 1, "", "or"],
  ["csngl", 0x4c, ALL, 3, "Ee", "check single"],
  ["ccnt1", 0x4d, ALL, 3, "Ee", "check count from 1"],
  ["talt", 0x4e, ALL, 4, "P", "timer alt start"],
  ["ldiff", 0x4f, ALL, 2, "", "long diff"],
  ["sthb", 0x50, CLASSIC, 1, "", "store high priority back pointer"],
  ["taltwt", 0x51, ALL, 15, "PDI", "timer alt wait"],
  ["sum", 0x52, ALL, 1, "", "sum"],
  ["mul", 0x53, ALL, 40, "Ev", "multiply"],
  ["sttimer", 0x54, ALL, 1, "P", "store timer"],
  ["stoperr", 0x55, CLASSIC, 2, "D", "stop on error"],
  ["cword", 0x56, ALL, 5, "Ee", "check word"],
  ["clrhalterr", 0x57, CLASSIC, 1, "", "clear halt-on-error"],
  ["sethalterr", 0x58, CLASSIC, 1, "", "set halt-on-error"],
  ["testhalterr", 0x59, CLASSIC, 2, "", "test halt-on-error"],
  ["dup", 0x5a, T425_ON, 1, "", "duplicate top of stack"],
  ["move2dinit", 0x5b, T425_ON, 8, "", "initialize data for 2D block move"],
  ["move2dall", 0x5c, T425_ON, 0, "Im", "2D block copy"],
  ["move2dnonzero", 0x5d, T425_ON, 0, "Im", "2D block copy non-zero bytes"],
  ["move2dzero", 0x5e, T425_ON, 0, "Im", "2D block copy zero bytes"],
  ["gtu", 0x5f, T9000, 1, "", "greater than unsigned"],
  ["unpacksn", 0x63, T4, 15, "", "unpack single length fp number"],
  ["postnormsn", 0x6c, T4, 5, "", "post-normalize correction of single length fp number"],
  ["roundsn", 0x6d, T4, 12, "", "round single length fp number"],
  ["ldinf", 0x71, T4, 1, "", "load single length infinity"],
  ["fmul", 0x72, ALL, 35, "Ev", "fractional multiply"],
  ["cflerr", 0x73, T4, 3, "E", "check floating point error"],
  ["crcword", 0x74, T425_ON, 35, "", "calculate CRC on word"],
  ["crcbyte", 0x75, T425_ON, 11, "", "calculate CRC on byte"],
  ["bitcnt", 0x76, T425_ON, 2, "", "count bits set in word"],
  ["bitrevword", 0x77, T425_ON, 36, "", "reverse bits in word"],
  ["bitrevnbits", 0x78, T425_ON, 4, "", "reverse bottom n bits in word"],
  ["pop", 0x79, T425 | T805 | T9000, 1, "", "pop processor stack"],
  ["timerdisableh", 0x7a, T425 | T805, 1, "", "disable high priority timer interrupt"],
  ["timerdisablel", 0x7b, T425 | T805, 1, "", "disable low priority timer interrupt"],
  ["timerenableh", 0x7c, T425 | T805, 1, "", "enable high priority timer interrupt"],
  ["timerenablel", 0x7d, T425 | T805, 1, "", "enable low priority timer interrupt"],
  ["ldmemstartval", 0x7e, T425 | T805 | T9000, 1, "P", "load value of memstart address"],
  ["fpsttest", 0x80, T8, 1, "", "factory test: store floating point state"],
  ["wsubdb", 0x81, T425_ON, 3, "", "form double word subscript"],
  ["fpldnldbi", 0x82, FPU, 6, "am", "floating point load non-local indexed double"],
  ["fpchkerr", 0x83, T8, 1, "E", "check fp error"],
  ["fpstnldb", 0x84, FPU, 3, "am", "floating point store non-local double"],
  ["fpldtest", 0x85, T8, 1, "", "factory test: load floating point state"],
  ["fpldnlsni", 0x86, FPU, 4, "am", "floating point load non-local indexed single"],
  ["fpadd", 0x87, FPU, 6, "Fiouxt", "floating point add"],
  ["fpstnlsn", 0x88, FPU, 2, "am", "floating point store non-local single"],
  ["fpsub", 0x89, FPU, 6, "Fiouxt", "floating point subtract"],
  ["fpldnldb", 0x8a, FPU, 3, "am", "floating point load non-local double"],
  ["fpmul", 0x8b, FPU, 11, "Fiouxt", "floating point multiply"],
  ["fpdiv", 0x8c, FPU, 16, "Fizouxt", "floating point divide"],
  ["fprange", 0x8d, T9000, 1, "iut", "floating point range reduce"],
  ["fpldnlsn", 0x8e, FPU, 2, "am", "floating point load non-local single"],
  ["fpremfirst", 0x8f, T8, 36, "F", "floating point remainder first step"],
  ["fpremstep", 0x90, T8, 32, "", "floating point remainder iteration"],
  ["fpnan", 0x91, FPU, 2, "", "floating point NaN"],
  ["fpordered", 0x92, FPU, 3, "it", "floating point orderability"],
  ["fpnotfinite", 0x93, FPU, 2, "", "floating point not finite"],
  ["fpgt", 0x94, FPU, 4, "Fit", "floating point greater than"],
  ["fpeq", 0x95, FPU, 3, "Fit", "floating point equality"],
  ["fpi32tor32", 0x96, FPU, 8, "amx", "int32 to real32"],
  ["fpge", 0x97, T9000, 1, "it", "floating point greater than or equals"],
  ["fpi32tor64", 0x98, FPU, 8, "am", "int32 to real64"],
  ["fpb32tor64", 0x9a, FPU, 8, "am", "bit32 to real64"],
  ["fplg", 0x9b, T9000, 1, "it", "floating point less than or greater than"],
  ["fptesterr", 0x9c, T425 | T8, 2, "", "test fp error false and clear"],
  ["fprtoi32", 0x9d, FPU, 7, "Fixt", "real to int32"],
  ["fpstnli32", 0x9e, FPU, 4, "am", "floating point store non-local int32"],
  ["fpldzerosn", 0x9f, FPU, 2, "", "load zero single"],
  ["fpldzerodb", 0xa0, FPU, 2, "", "load zero double"],
  ["fpint", 0xa1, FPU, 5, "Fixt", "round to floating integer"],
  ["fpdup", 0xa3, FPU, 1, "", "floating point duplicate"],
  ["fprev", 0xa4, FPU, 1, "", "floating point reverse"],
  ["fpldnladddb", 0xa6, FPU, 9, "Famiouxt", "floating point load non-local and add double"],
  ["fpentry3", 0xa7, T8, 1, "", "floating point unit entry 3"],
  ["fpldnlmuldb", 0xa8, FPU, 21, "Famiouxt", "floating point load non-local and multiply double"],
  ["fpentry2", 0xa9, T8, 1, "", "floating point unit entry 2"],
  ["fpldnladdsn", 0xaa, FPU, 8, "Famiouxt", "floating point load non-local and add single"],
  ["fpentry", 0xab, T8, 1, "", "floating point unit entry"],
  ["fpldnlmulsn", 0xac, FPU, 13, "Famiouxt", "floating point load non-local and multiply single"],
  ["settimeslice", 0xb0, T9000, 1, "P", "set timeslicing status"],
  ["break", 0xb1, T425 | T805, 9, "", "break (swap process context)"],
  ["clrj0break", 0xb2, T425 | T805, 1, "", "clear jump 0 break enable flag"],
  ["setj0break", 0xb3, T425 | T805, 1, "", "set jump 0 break enable flag"],
  ["testj0break", 0xb4, T425 | T805, 2, "", "test jump 0 break enable flag set"],
  ["ldflags", 0xb6, T9000, 1, "", "load error flags"],
  ["stflags", 0xb7, T9000, 1, "", "store error flags"],
  ["xbword", 0xb8, T9000, 1, "", "sign extend byte to word"],
  ["lbx", 0xb9, T9000, 1, "m", "load byte and sign extend"],
  ["cb", 0xba, T9000, 1, "e", "check byte"],
  ["cbu", 0xbb, T9000, 1, "e", "check byte unsigned"],
  ["insphdr", 0xbc, T9000, 1, "Pea", "inspect virtual channel header"],
  ["readbfr", 0xbd, T9000, 1, "Pea", "read buffer pointer from VLCB"],
  ["ldconf", 0xbe, T9000, 1, "Pe", "load from configuration register"],
  ["stconf", 0xbf, T9000, 1, "Pe", "store to configuration register"],
  ["ldcnt", 0xc0, T9000, 1, "Pe", "load message byte count"],
  ["ssub", 0xc1, T9000, 1, "", "sixteen subscript"],
  ["ldth", 0xc2, T9000, 1, "P", "load trap handler"],
  ["ldchstatus", 0xc3, T9000, 1, "Pea", "load channel status"],
  ["intdis", 0xc4, T9000, 1, "P", "interrupt disable"],
  ["intenb", 0xc5, T9000, 1, "P", "interrupt enable"],
  ["cir", 0xc7, T9000, 1, "e", "check in range"],
  ["ss", 0xc8, T9000, 1, "am", "store sixteen"],
  ["chantype", 0xc9, T9000, 1, "Pea", "channel type"],
  ["ls", 0xca, T9000, 1, "am", "load sixteen"],
  ["ciru", 0xcc, T9000, 1, "e", "check in range unsigned"],
  ["fprem", 0xcf, T9000, 1, "Iiut", "floating point remainder"],
  ["fprn", 0xd0, T9000, 1, "", "set rounding mode to round nearest"],
  ["fpdivby2", 0xd1, T9000, 1, "iuxt", "floating point divide by 2"],
  ["fpmulby2", 0xd2, T9000, 1, "iouxt", "floating point multiply by 2"],
  ["fpsqrt", 0xd3, T9000, 1, "ixt", "floating point square root"],
  ["fprp", 0xd4, T9000, 1, "", "set rounding mode to round plus"],
  ["fprm", 0xd5, T9000, 1, "", "set rounding mode to round minus"],
  ["fprz", 0xd6, T9000, 1, "", "set rounding mode to round zero"],
  ["fpr32tor64", 0xd7, T9000, 1, "it", "floating point real32 to real64"],
  ["fpr64tor32", 0xd8, T9000, 1, "iouxt", "floating point real64 to real32"],
  ["fpexpdec32", 0xd9, T9000, 1, "iuxt", "floating point divide by 2^32"],
  ["fpexpinc32", 0xda, T9000, 1, "iouxt", "floating point multiply by 2^32"],
  ["fpabs", 0xdb, T9000, 1, "it", "floating point absolute value"],
  ["fpadddbsn", 0xdd, T9000, 1, "iouxt", "floating point add double producing single"],
  ["fpchki32", 0xde, T9000, 1, "it", "check in range of int32"],
  ["fpchki64", 0xdf, T9000, 1, "it", "check in range of int64"],
  ["devlb", 0xf0, T9000, 1, "m", "device load byte"],
  ["devsb", 0xf1, T9000, 1, "m", "device store byte"],
  ["devls", 0xf2, T9000, 1, "am", "device load sixteen"],
  ["devss", 0xf3, T9000, 1, "am", "device store sixteen"],
  ["devlw", 0xf4, T9000, 1, "am", "device load word"],
  ["devsw", 0xf5, T9000, 1, "am", "device store word"],
  ["xsword", 0xf8, T9000, 1, "", "sign extend sixteen to word"],
  ["lsx", 0xf9, T9000, 1, "am", "load sixteen and sign extend"],
  ["cs", 0xfa, T9000, 1, "e", "check sixteen"],
  ["csu", 0xfb, T9000, 1, "e", "check sixteen unsigned"],
  ["lddevid", 0x17c, T425 | T805 | T9000, 1, "", "load device identity"],
  ["start", 0x1ff, CLASSIC, 1, "", "factory test: restart as if reset"],
  ["fpstall", -0x01, T9000, 1, "am", "floating point store all"],
  ["fpldall", -0x02, T9000, 1, "am", "floating point load all"],
  ["stshadow", -0x03, T9000, 1, "Pa", "store shadow registers"],
  ["ldshadow", -0x04, T9000, 1, "Pa", "load shadow registers"],
  ["tret", -0x05, T9000, 1, "P", "trap return"],
  ["goprot", -0x06, T9000, 1, "Pa", "go protected"],
  ["selth", -0x07, T9000, 1, "PDa", "select trap handler"],
  ["syscall", -0x08, T9000, 1, "", "system call"],
  ["wait", -0x0b, T9000, 1, "PDva", "wait"],
  ["signal", -0x0c, T9000, 1, "Pva", "signal"],
  ["timeslice", -0x0d, T9000, 1, "DT", "timeslice"],
  ["insertqueue", -0x0e, T9000, 1, "P", "insert at front of scheduler queue"],
  ["swaptimer", -0x0f, T9000, 1, "P", "swap timer queue"],
  ["swapqueue", -0x10, T9000, 1, "P", "swap scheduler queue"],
  ["stopch", -0x12, T9000, 1, "PDea", "stop virtual channel"],
  ["vout", -0x13, T9000, 1, "PDIea", "variable-length output message"],
  ["vin", -0x14, T9000, 1, "PDIea", "variable-length input message"],
  ["swapbfr", -0x17, T9000, 1, "Pea", "swap buffer pointer in VLCB"],
  ["sethdr", -0x18, T9000, 1, "Pea", "set virtual channel header"],
  ["setchmode", -0x19, T9000, 1, "Pea", "set channel mode"],
  ["initvlcb", -0x1a, T9000, 1, "Pea", "initialize VLCB"],
  ["writehdr", -0x1b, T9000, 1, "PIea", "write virtual channel header"],
  ["readhdr", -0x1c, T9000, 1, "PIea", "read virtual channel header"],
  ["disg", -0x1d, T9000, 1, "Pa", "disable grant"],
  ["enbg", -0x1e, T9000, 1, "Pa", "enable grant"],
  ["grant", -0x1f, T9000, 1, "PDa", "grant resource"],
  ["stmove2dinit", -0x20, T9000, 1, "am", "store move2dinit data"],
  ["causeerror", -0x21, T9000, 1, "", "cause error"],
  ["restart", -0x22, T9000, 1, "Pa", "restart"],
  ["unmkrc", -0x23, T9000, 1, "Pea", "unmark resource channel"],
  ["mkrc", -0x24, T9000, 1, "Pea", "mark resource channel"],
  ["irdsq", -0x25, T9000, 1, "Pa", "insert at front of RDS queue"],
  ["erdsq", -0x26, T9000, 1, "Pa", "empty resource data structure queue"],
  ["stresptr", -0x27, T9000, 1, "Pea", "store resource queue pointer"],
  ["ldresptr", -0x28, T9000, 1, "Pea", "load resource queue pointer"],
  ["devmove", -0x2c, T9000, 1, "Im", "device move"],
  ["icl", -0x2d, T9000, 1, "P", "invalidate cache line"],
  ["fdcl", -0x2e, T9000, 1, "P", "flush dirty cache line"],
  ["ica", -0x2f, T9000, 1, "m", "invalidate cache address"],
  ["fdca", -0x30, T9000, 1, "m", "flush dirty cache address"],
  ["nop", -0x40, T9000, 1, "", "no operation"],
  ["ldprodid", -0x84, T9000, 1, "", "load product identity"],
] as const;

const FPENTRY = [
  ["fpusqrtfirst", 0x01, T8, 27, "F", "floating point square root first step"],
  ["fpusqrtstep", 0x02, T8, 42, "", "floating point square root step"],
  ["fpusqrtlast", 0x03, T8, 8, "", "floating point square root end"],
  ["fpurp", 0x04, T8, 1, "", "set rounding mode to round plus"],
  ["fpurm", 0x05, T8, 1, "", "set rounding mode to round minus"],
  ["fpurz", 0x06, T8, 1, "", "set rounding mode to round zero"],
  ["fpur32tor64", 0x07, T8, 3, "F", "floating point real32 to real64"],
  ["fpur64tor32", 0x08, T8, 6, "F", "floating point real64 to real32"],
  ["fpuexpdec32", 0x09, T8, 6, "F", "floating point divide by 2^32"],
  ["fpuexpinc32", 0x0a, T8, 6, "F", "floating point multiply by 2^32"],
  ["fpuabs", 0x0b, T8, 2, "F", "floating point absolute value"],
  ["fpunoround", 0x0d, T8, 2, "", "real64 to real32 without rounding"],
  ["fpuchki32", 0x0e, T8, 3, "F", "check in range of int32"],
  ["fpuchki64", 0x0f, T8, 3, "F", "check in range of int64"],
  ["fpudivby2", 0x11, T8, 6, "F", "floating point divide by 2"],
  ["fpumulby2", 0x12, T8, 6, "F", "floating point multiply by 2"],
  ["fpurn", 0x22, T8, 1, "", "set rounding mode to round nearest"],
  ["fpuseterr", 0x23, T8, 1, "F", "set fp error"],
  ["fpuclrerr", 0x9c, T8, 1, "", "clear fp error"],
] as const;

export type Mnemonic = (typeof DIRECT | typeof OPR | typeof FPENTRY)[number][0];

export interface Operation {
  readonly mnemonic: Mnemonic;
  readonly title: string;
  /** `code` is a function number, the signed operand of `opr`, or the Areg of `fpentry`. */
  readonly kind: "direct" | "opr" | "fpentry";
  readonly code: number;
  /** The chips that have it, as `Chip` bits. */
  readonly chips: number;
  /**
   * The fixed part of a T800's cycle count, without prefixes. Handlers add the rest. We
   * lack the data sheet for what the T425 and T805 added to the T800's set, and for the factory tests.
   */
  readonly cycles: number;
  readonly traits: readonly Trait[];
}

function expand(kind: Operation["kind"], rows: readonly TableRow<Mnemonic>[]): Operation[] {
  return rows.map(([mnemonic, code, chips, cycles, letters, title]) => {
    const traits = Array.from(letters, (key) => TRAIT_LETTERS[key as keyof typeof TRAIT_LETTERS]);
    return { mnemonic, title, kind, code, chips, cycles, traits };
  });
}

function byCode(operations: readonly Operation[]): ReadonlyMap<number, Operation> {
  return new Map(operations.map((operation) => [operation.code, operation]));
}

/** Indexed by function number. */
export const DIRECT_FUNCTIONS: readonly Operation[] = expand("direct", DIRECT);
export const OPERATIONS_BY_CODE = byCode(expand("opr", OPR));
export const FP_ENTRIES_BY_CODE = byCode(expand("fpentry", FPENTRY));

/** What a function number and its operand mean, on whichever chips have the instruction. */
export function operationFor(fn: number, operand: number): Operation | undefined {
  const direct = DIRECT_FUNCTIONS[fn];
  return direct.mnemonic === "opr" ? OPERATIONS_BY_CODE.get(operand) : direct;
}

export const OPERATIONS: readonly Operation[] = [
  ...DIRECT_FUNCTIONS,
  ...OPERATIONS_BY_CODE.values(),
  ...FP_ENTRIES_BY_CODE.values(),
];
