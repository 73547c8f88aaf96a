/** Cases of assembly, with what they should leave, for any chip that has their instructions. */
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { hex } from "../../src/chip/words.js";
import { ErrorType, TrapReason } from "../../src/cpu/errors.js";
import { MODELS, type ModelName } from "../../src/cpu/models.js";
import { OPERATIONS } from "../../src/cpu/table.js";
import { DATA, run } from "../support/run.js";

/** Expected values are lists of assembly expressions, which may use the labels of the source. */
export interface Case {
  readonly name: string;
  /** It may use `harness.tasm`. */
  readonly source: string;
  /** Whether it uses `harness-traps.tasm` and the names of `traps.inc` as well. */
  readonly traps?: boolean;
  /** By default, every chip that has the instructions in the source. */
  readonly on?: readonly ModelName[];
  /** The top of the stack at the end, Areg last. */
  readonly stack?: string;
  readonly log?: string;
  /** It halts a T9000, and sets the Error flag of the others. */
  readonly error?: keyof typeof ErrorType;
  /** The error type, trap reason or other cause that halts any chip. */
  readonly halt?: string;
}

export const CLASSIC: readonly ModelName[] = ["t414", "t425", "t800", "t805"];
export const T9000: readonly ModelName[] = ["t9000"];
export const CHIPS = [...CLASSIC, ...T9000];

const LOG = DATA + 0x7000;
const HARNESS = readFileSync("test/cpu/harness.tasm", "utf8");
const TRAP_HARNESS = ["programs/include/traps.inc", "test/cpu/harness-traps.tasm"]
  .map((path) => readFileSync(path, "utf8"))
  .join("\n");

/**
 * A case from each line of "operands | instructions | results | error". Operands and results have
 * Areg last. Operands come from memory, so that a compiler cannot work the results out early.
 */
export function rows(table: string, on?: readonly ModelName[]): Case[] {
  const lines = table.split("\n").map((line) => line.trim().replace(/ +/g, " "));
  return lines
    .filter((line) => line !== "")
    .map((name) => {
      const [operands, code, results, error] = name.split("|").map((cell) => cell.trim());
      const words = operands === "" ? [] : operands.split(" ");
      const loads = words.map((_, index) => `get operands + ${4 * index}; `).join("");
      const source = `${loads}${code}; stopp; .align; operands: .word ${[...words, 0].join()}`;
      const stack = results === "" ? undefined : results.replaceAll(" ", ",");
      return { name, source, on, stack, error: error as Case["error"] };
    });
}

export function chipsFor({ source, on, traps }: Case): readonly ModelName[] {
  if (on ?? traps) return on ?? T9000;
  const words = new Set(source.split(/\W+/));
  const used = OPERATIONS.filter(({ mnemonic }) => words.has(mnemonic));
  return CHIPS.filter((name) => used.every(({ chips }) => chips & MODELS[name].chips));
}

function haltName(halt) {
  if (halt?.cause.kind !== "trap") return halt?.cause.kind;
  const { reason, type } = halt.cause.trap;
  return type === ErrorType.None ? TrapReason[reason] : ErrorType[type];
}

export function check(test: Case, model: ModelName, engine): void {
  const list = (name, words) => `${name}: ${words ? `.word ${words}` : ""}\n${name}_end:`;
  const source = [
    ".entry test_entry",
    HARNESS,
    test.traps ? TRAP_HARNESS : "",
    `test_entry: ${test.source}\nstopp\n.align`,
    list("expected_stack", test.stack),
    list("expected_log", test.log),
  ].join("\n");
  // A classic chip takes 2^32 cycles over the longest shift.
  const result = run(source, {
    model,
    engine,
    maxCycles: /\bsh[lr]\b/.test(test.source) ? 2 ** 33 : undefined,
  });
  const { label, words, word } = result;
  const listed = (name) => words(label(name), (label(`${name}_end`) - label(name)) / 4);
  const show = (values) => values.map((value) => (Math.abs(value) < 1000 ? value : hex(value)));

  const stack = listed("expected_stack");
  const halt = test.halt ?? (model === "t9000" ? test.error : undefined);
  expect({
    stop: result.stop,
    halt: haltName(result.halt),
    error: result.error,
    stack: show([result.creg, result.breg, result.areg].slice(3 - stack.length)),
    log: show(words(LOG + 4, word(LOG))),
  }).toEqual({
    stop: halt ? "halted" : "idle",
    halt,
    error: model !== "t9000" && test.error !== undefined,
    stack: show(stack),
    log: show(listed("expected_log")),
  });
}
