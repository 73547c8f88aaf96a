/** Commands that read and change memory and registers. */

import { InputError } from "../../base/input-error.js";
import { chunks, range } from "../../base/lists.js";
import { spellReal } from "../../base/text.js";
import type { Width } from "../../chip/memory.js";
import { hex } from "../../chip/words.js";
import { parseExpression, readOrRefuse } from "../expression.js";
import { REGISTERS } from "../inspect/registers.js";
import { toned, type Line } from "../line.js";
import type { DebugSession } from "../session.js";
import { disassembly } from "../views/code.js";
import { character, spellSingle } from "../views/data.js";
import { readPlace } from "./arguments.js";
import { expressionWords, required, type DebuggerCommand } from "./command.js";

export const MAX_EXAMINED = 4096;
const MAX_STRING_BYTES = 256;
const SIZES = new Map<string, Width | 8>(Object.entries({ b: 1, h: 2, w: 4, g: 8 } as const));
const ROW_BYTES = 16;

const FORMATS: Record<string, (value: number, width: number, session: DebugSession) => string> = {
  x: (value, width) => hex(value, 2 * width),
  d: (value, width) => String((value << (32 - 8 * width)) >> (32 - 8 * width)),
  u: (value) => String(value >>> 0),
  t: (value, width) => (value >>> 0).toString(2).padStart(8 * width, "0"),
  c: (value) => `'${character(value & 0xff)}'`,
  a: (value, _, { chip }) => chip.symbols.locate(value),
  f: (value) => spellSingle(new Float32Array(Int32Array.of(value).buffer)[0]),
};

const FORMAT_LETTERS = Object.keys(FORMATS).join("");

/** Splits `/4xb rest`. */
function readFormat(text: string, known: string) {
  const [, digits = "", typed = "", rest] = /^(?:\/(\d*)(\S*))?\s*(.*)$/s.exec(text) ?? [];
  const letters = [...typed.toLowerCase()];
  const unknown = letters.find((letter) => !known.includes(letter));
  if (!unknown) return { count: digits === "" ? undefined : Number(digits), letters, rest };
  throw new InputError(`"${unknown}" is no format. Choose from ${[...known].join(" ")}.`);
}

function print(session: DebugSession, text: string): void {
  const { letters, rest } = readFormat(text, FORMAT_LETTERS);
  const { chip } = session;
  const { isWide, evaluate } = parseExpression(required(rest, "an expression"), chip.symbols);
  const value = evaluate(session.scope);
  if (isWide && (letters.length === 0 || letters[0] === "f"))
    return session.print(spellReal(value));
  if (letters.length > 0) return session.print(FORMATS[letters[0]](value, 4, session));
  const name = chip.nameValue(value);
  session.print(`${value} (${hex(value)})${name ? ` ${name}` : ""}`);
}

function examineStrings({ scope }: DebugSession, start: number, count: number): [Line[], number] {
  let address = start;
  const lines = range(count).map(() => {
    const [first, bytes] = [address, [] as number[]];
    while (bytes.length < MAX_STRING_BYTES && bytes.at(-1) !== 0)
      bytes.push(readOrRefuse(scope.space, address++, 1));
    const text = String.fromCharCode(...bytes).replace(/\0$/, "");
    return [toned("name", `${hex(first)}  `), JSON.stringify(text)];
  });
  return [lines, address];
}

function examineValues(
  session: DebugSession,
  start: number,
  count: number,
  letters: readonly string[],
): [Line[], number] {
  const { space } = session.scope;
  const format = letters.find((letter) => letter in FORMATS) ?? (letters.includes("g") ? "f" : "x");
  const size =
    SIZES.get(letters.find((letter) => SIZES.has(letter)) ?? (format === "c" ? "b" : "w")) ?? 4;
  if (size === 8 ? format !== "f" : format === "f" && size !== 4) {
    throw new InputError(
      "A real number is a word or a double: use /fw or /fg. Only a real can be /g.",
    );
  }
  const first = start & -Math.min(size, 4);
  const texts = range(count).map((index) => {
    const address = first + size * index;
    if (size !== 8) return FORMATS[format](readOrRefuse(space, address, size), size, session);
    const halves = Int32Array.from([0, 4], (offset) => readOrRefuse(space, address + offset, 4));
    return spellReal(new Float64Array(halves.buffer)[0]);
  });
  const perRow = format === "t" ? 2 : Math.min(8, ROW_BYTES / size);
  const lines = chunks(texts, perRow).map((cells, row) => [
    toned("name", `${hex(first + size * perRow * row)}  `),
    cells.join("  "),
  ]);
  return [lines, first + size * count];
}

function examine(session: DebugSession, text: string): void {
  const known = `${FORMAT_LETTERS}si${[...SIZES.keys()].join("")}`;
  const { count = 1, letters, rest } = readFormat(text, known);
  if (count < 1 || count > MAX_EXAMINED)
    throw new InputError(`Examine from 1 to ${MAX_EXAMINED} items at a time.`);
  const onward = rest === "" ? session.examined?.end : undefined;
  const start = (onward ?? session.evaluate(required(rest, "an address"))) | 0;
  if (letters.includes("i"))
    return session.print(...disassembly(session, start, { before: 0, count }));
  const [lines, end] = letters.includes("s")
    ? examineStrings(session, start, count)
    : examineValues(session, start, count, letters);
  session.examined = { start, end };
  session.print(...lines);
}

function assign(session: DebugSession, text: string): void {
  const [, left, right] = /^(?:var(?:iable)?\s+)?(.+?)(?<![<>=!])=(?!=)(.+)$/is.exec(text) ?? [];
  if (left === undefined) throw new InputError("Write it as: set $areg = 1, or set $w[2] = 1.");
  const { chip, scope, target } = session;
  const { register, memory, evaluate, isWide } = parseExpression(left, chip.symbols);
  const { write } = REGISTERS.get(register ?? "") ?? {};
  if (register && !write) throw new InputError(`$${register} can only be read.`);
  if (!register && !memory) {
    throw new InputError(
      `Set a register or memory. For the word at an address, write *${left.trim()}.`,
    );
  }
  evaluate(scope);
  if (write && (scope.frame || !session.process))
    throw new InputError("Only the running process's registers can be set.");
  const value = session.evaluate(right);
  if (!isWide && !Number.isInteger(value))
    throw new InputError(`A word holds a whole number, not ${value}.`);
  const place = memory && readPlace(session, left);
  session.before = session.sample();
  target.edit(() => {
    if (place) chip.machine.memory.store(place.address, memory.width, value | 0);
    else write?.(chip.machine.cpu, value);
  });
  session.forget();
}

export const MEMORY: readonly DebuggerCommand[] = [
  {
    name: "print",
    aliases: ["p"],
    takes: "[/FORMAT] EXPRESSION",
    summary: "Evaluate an expression. Formats: x d u t (binary) c a (address) f",
    example: "print/x $w[2] + 4",
    words: expressionWords,
    run: print,
  },
  {
    name: "x",
    takes: "[/N FORMAT SIZE] [ADDRESS]",
    summary: "Examine memory. More formats: s (string) i (instruction). Sizes: b h w g",
    example: "x/8dw $wptr",
    words: expressionWords,
    run: examine,
  },
  {
    name: "set",
    takes: "PLACE = EXPRESSION",
    summary: "Change a register or memory. The history after this point is discarded",
    example: "set $areg = 1",
    needsStop: true,
    words: expressionWords,
    run: assign,
  },
];
