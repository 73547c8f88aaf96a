/**
 * Makes a module fit for the T9000. Each T800 sequence gives way to a T9000 one of the same length,
 * so that no address changes. docs/building.md lists them.
 */
import { assemble } from "../asm/assemble.js";
import { OPERATIONS_BY_NAME } from "../asm/instructions.js";
import { holdsAt } from "../base/bytes.js";
import { PFIX } from "../cpu/encoding.js";
import { ChipBit, FP_ENTRIES_BY_CODE, type Mnemonic } from "../cpu/table.js";
import { TRAP_HANDLER_SLOT } from "../cpu/models.js";
import { Flow, type ModuleInstruction } from "./flow.js";
import type { ObjectModule } from "./module.js";

/** What takes the place of `ldc n; fpentry`, where that is not the same name without its `u`. */
const FP_ENTRIES: Partial<Record<Mnemonic, string>> = {
  fpusqrtfirst: "nop",
  fpusqrtstep: "nop",
  fpusqrtlast: "fpsqrt",
  fpuseterr: "nop",
  fpuclrerr: "nop",
};

/** A T9000 traps where the error happens, so no error flag is left to act on later. */
const NEEDLESS = new Set<Mnemonic>(["fpchkerr", "stoperr", "sethalterr"]);

const REMAINDER_LOOP = "fpremfirst eqc cj fpremstep cj";
/** A priority is put into a workspace's address, and a new process is started there. */
const STARTS_PROCESS = /^(ldpri|ldc) (or|and) runp\b/;
const GIVE_HANDLER_AND_RUN = `dup; ldc -4; and; ldth; rev; stnl ${TRAP_HANDLER_SLOT / 4}; runp`;

/** The bytes of two sequences that lie close together. */
type Idiom = readonly [opening: number[], closing: number[]];
const IDIOM_BYTES = 64;
/** Room for `ldc 0; cj` across any module. */
const JUMP_BYTES = 8;

/**
 * A high-priority process's trap handler, as INMOS's last compiler finds it (`be/gen1.c`): word −2
 * of the low-priority one points to it, and the null handler stands for both.
 */
const LOAD_HIGH_HANDLER = "mint; ldth; mint; diff; cj found; ldth; ldnl -2; ldc 0; found: bsub";

function bytesOf(source: string): number[] {
  return [...assemble(source).code];
}

/** Prefixes of zero make up the length. */
function overwrite(code: number[], start: number, end: number, bytes: readonly number[]): void {
  code.fill(PFIX << 4, start, end);
  code.splice(end - bytes.length, bytes.length, ...bytes);
}

/** `seterr` stays: it is an illegal instruction, which stops the program as STOP should. */
function isForeign({ operation }: ModuleInstruction): boolean {
  return (operation.chips & ChipBit.T9000) === 0 && operation.mnemonic !== "seterr";
}

function lacking(mnemonic: Mnemonic): string {
  return `it uses \`${mnemonic}\`, which the T9000 lacks`;
}

/** For what a compiler made for the T9000. Returns the reason, if the T9000 cannot run it. */
export function repairCompiled(module: ObjectModule): string | undefined {
  if (module.isOccam) repairPriPars(module.code);
  const repaired = new Set(module.isOccam ? repairConversions(module.code) : []);
  module.save();
  const flow = new Flow(module);
  flow.followEntries();
  for (const instruction of flow.instructions) {
    const { mnemonic } = instruction.operation;
    if (isForeign(instruction)) return lacking(mnemonic);
    if (mnemonic === "fpadddbsn" && !repaired.has(instruction.next)) return lacking("fpunoround");
  }
  return undefined;
}

/**
 * Finds what the occam compiler emits for an early design of the T9000. It is matched as bytes,
 * since it has seven or more and will not appear in data by chance. Gives the start of each
 * closing, and of the nearest opening before it.
 */
function findIdioms(code: number[], [opening, closing]: Idiom): [start: number, at: number][] {
  const found: [number, number][] = [];
  for (let at = 0; at < code.length; at++) {
    if (!holdsAt(code, at, closing)) continue;
    let start = at;
    while (start > at - IDIOM_BYTES && !holdsAt(code, start, opening)) start--;
    if (holdsAt(code, start, opening)) found.push([start, at]);
  }
  return found;
}

/**
 * PRI PAR expects a second trap handler after the first, and sets bit 1 of the descriptor. The right
 * code is longer, so it goes at the end. `cj` leads there and back: `j` could be timesliced, and
 * `call` could overwrite the new workspace.
 */
function repairPriPars(code: number[]): void {
  const [opening, closing] = ["ldth; ldnlp 20", "adc 2; runp"].map(bytesOf);
  for (const [start, at] of findIdioms(code, [opening, closing])) {
    const end = at + closing.length;
    const moved = code.slice(start + opening.length, at);
    overwrite(code, start, end, bytesOf(`ldc 0; cj ${code.length - end}`));
    code.push(...bytesOf(LOAD_HIGH_HANDLER), ...moved, ...bytesOf("runp"));
    const back = code.length;
    code.push(...Array<number>(JUMP_BYTES).fill(0));
    overwrite(code, back, code.length, bytesOf(`ldc 0; cj ${end - code.length}`));
  }
}

/**
 * INT64 to REAL32: operation #DD was to narrow without rounding. Now it adds, and rounds once.
 * Returns the address after each conversion.
 */
function repairConversions(code: number[]): number[] {
  const opening = bytesOf("fpb32tor64; fpadddbsn");
  return ["", "fprz;"].flatMap((rounding) => {
    const closing = bytesOf(`fpexpinc32; fpadddbsn; ${rounding} fpadd`);
    return findIdioms(code, [opening, closing]).map(([start, at]) => {
      overwrite(code, start, start + opening.length, bytesOf("fpb32tor64"));
      overwrite(code, at, at + closing.length, bytesOf(`fpexpinc32; ${rounding} fpadddbsn`));
      return at + closing.length;
    });
  });
}

/** For a library module made for the T800. Returns the reason, if the T9000 cannot run it. */
export function translate(module: ObjectModule): string | undefined {
  const flow = new Flow(module);
  if (!module.isLaidOut || !flow.followEntries()) return "its code cannot be told from its data";
  flow.followCandidates();
  const { instructions } = flow;
  const uses = (name: Mnemonic) =>
    instructions.some(({ operation }) => operation.mnemonic === name);
  if (module.isOccam && (uses("startp") || (uses("runp") && uses("endp")))) {
    return "its PAR leaves each process too little workspace for a T9000";
  }
  // Without `fpuclrerr` before it, `fptesterr` can only be a check that nothing has gone wrong.
  const measuresErrors = instructions.some(
    (_, index) => selected(instructions.slice(index, index + 2)) === "fpuclrerr",
  );

  for (let index = 0; index < instructions.length;) {
    const window = adjacent(instructions, index);
    const [count, source] = replacement(module, window, measuresErrors) ?? [1];
    const [first, last] = [window[0], window[count - 1]];
    if (source) overwrite(module.code, first.address, last.next, bytesOf(source));
    else if (isForeign(first)) return lacking(first.operation.mnemonic);
    index += count;
  }
  module.save();
  return undefined;
}

/** Up to five instructions with nothing between them. */
function adjacent(instructions: readonly ModuleInstruction[], index: number): ModuleInstruction[] {
  const window = instructions.slice(index, index + 5);
  const gap = window.findIndex(({ address }, at) => at > 0 && window[at - 1].next !== address);
  return gap < 0 ? window : window.slice(0, gap);
}

/** The operation that `ldc n; fpentry` selects. */
function selected([first, second]: readonly ModuleInstruction[]): Mnemonic | undefined {
  if (first.operation.mnemonic !== "ldc" || second?.operation.mnemonic !== "fpentry") return;
  return FP_ENTRIES_BY_CODE.get(first.operand)?.mnemonic;
}

function replacement(
  module: ObjectModule,
  window: readonly ModuleInstruction[],
  measuresErrors: boolean,
): [count: number, source: string] | undefined {
  const names = window.map(({ operation }) => operation.mnemonic);
  const entry = selected(window);
  const direct = entry && (FP_ENTRIES[entry] ?? entry.replace("fpu", "fp"));
  if (direct && OPERATIONS_BY_NAME.has(direct)) return [2, direct];
  if (NEEDLESS.has(names[0])) return [1, "nop"];
  if (names[0] === "fptesterr" && !measuresErrors) return [1, "ldc 1"];
  // Unlike `fprem`, `fprange` leaves the quotient in FBreg, as the T800 does.
  if (names.join(" ") === REMAINDER_LOOP) return [5, "fprange"];
  if (module.isOccam || !STARTS_PROCESS.test(names.join(" "))) return undefined;

  // A new T9000 process needs its trap-handler slot set, which is done in a routine at the end.
  const { code } = module;
  const { address } = window[0];
  const call = `call ${code.length - window[2].next}`;
  const moved = code.slice(address, window[1].next);
  code.push(...bytesOf("ldl 1"), ...moved, ...bytesOf(`${GIVE_HANDLER_AND_RUN}; ret`));
  return [3, call];
}
