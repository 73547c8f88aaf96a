/** The directives that make data or describe the program. `expander.ts` has the others. */

import { quote } from "../base/text.js";
import { PARAMETER_KINDS, MAX_WORKSPACE_WORDS, MODELS } from "../formats/assembly.js";
import type { Builder, BuilderOptions } from "./builder.js";
import type { Cursor } from "./cursor.js";
import { fail } from "./diagnostics.js";
import { datumBytes } from "./layout.js";
import { MAX_CODE_BYTES } from "./limits.js";
import { realValue, stringBytes, stringText } from "./literals.js";

type Directive = (cursor: Cursor, builder: Builder) => void;

function integers(width: number): Directive {
  return (cursor, builder) =>
    cursor.list(() => {
      if (width === 1 && cursor.peek()?.kind === "string") {
        return builder.addBytes(cursor.head, Uint8Array.from(stringBytes(cursor.take("text"))));
      }
      const value = builder.expression(cursor);
      const known = builder.symbols.known(value);
      if (known === undefined) builder.add(cursor.head, { kind: "datum", value }, width);
      else builder.addBytes(cursor.head, datumBytes(value, known, width));
    });
}

function reals(width: number): Directive {
  return (cursor, builder) =>
    cursor.list(() => {
      const negative = cursor.accept("-");
      if (!negative) cursor.accept("+");
      const magnitude = realValue(cursor.take("a real number"), width);
      const view = new DataView(new ArrayBuffer(width));
      if (width === 4) view.setFloat32(0, magnitude, true);
      else view.setFloat64(0, magnitude, true);
      const bytes = [...new Uint8Array(view.buffer)];
      // Set by hand, since JavaScript does not keep the sign of a NaN.
      bytes[width - 1] = (bytes[width - 1] & 0x7f) | (negative ? 0x80 : 0);
      builder.addBytes(cursor.head, bytes);
    });
}

function space(cursor: Cursor, builder: Builder): void {
  const size = builder.constantWithin(cursor, "the size", 0, MAX_CODE_BYTES);
  const fill = cursor.accept(",") ? builder.constantWithin(cursor, "the filling", -128, 255) : 0;
  builder.addBytes(cursor.head, new Uint8Array(size).fill(fill));
}

function align(cursor: Cursor, builder: Builder): void {
  const boundary = cursor.peek() ? builder.constant(cursor) : 4;
  if (boundary < 1 || boundary & (boundary - 1)) {
    fail(cursor.head, `the alignment must be a power of two, in bytes, not ${boundary}.`);
  }
  builder.add(cursor.head, { kind: "align", boundary }, 0);
}

function padTo(cursor: Cursor, builder: Builder): void {
  builder.add(cursor.head, { kind: "pad", address: builder.constant(cursor) }, 0);
}

function setting<Name extends keyof BuilderOptions>(
  name: Name,
  read: (cursor: Cursor, builder: Builder) => BuilderOptions[Name],
): Directive {
  return (cursor, builder) => {
    if (name in builder.settings) fail(cursor.head, `.${name} is given twice. Remove one.`);
    builder.settings[name] = read(cursor, builder);
  };
}

function cpu(cursor: Cursor): string {
  const model = cursor.take("a chip model");
  if (MODELS.includes(model.key)) return model.key;
  fail(model, `${quote(model.text)} is not a chip model. Use one of ${MODELS.join(", ")}.`);
}

function origin(cursor: Cursor, builder: Builder): number {
  if (builder.pieces.length > 0) {
    fail(cursor.head, ".origin must come before all code and data. To skip ahead, use .padto.");
  }
  const address = builder.constant(cursor);
  if (address & 3) fail(cursor.head, "the origin must be a multiple of 4.");
  return address;
}

function workspace(cursor: Cursor, builder: Builder): number {
  return builder.constantWithin(cursor, "the workspace, in words,", 0, MAX_WORKSPACE_WORDS);
}

function param(cursor: Cursor, builder: Builder): void {
  const kind = PARAMETER_KINDS.find((word) => cursor.accept(word));
  if (!kind) cursor.expected("input, output, value or memory");
  cursor.list(() => {
    const name = cursor.take("a parameter's name", "name");
    if (name.key.includes("@")) fail(name, "a parameter cannot be local. Remove the '@'.");
    const hasBrackets = cursor.accept("[");
    if (hasBrackets) cursor.require("]");
    const isArray = hasBrackets || kind === "memory";
    builder.parameters.push({ name: name.text, kind, isArray });
    builder.defineParameterWord(name);
    if (!isArray) return;
    builder.defineParameterWord({ ...name, text: `${name.text}.size`, key: `${name.key}.size` });
  });
}

function error(cursor: Cursor): never {
  const message = stringText(cursor.take("a message in double quotes", "string"));
  fail(cursor.head, message.replace(/\p{C}/gu, " "));
}

export const DIRECTIVES: ReadonlyMap<string, Directive> = new Map([
  [".byte", integers(1)],
  [".half", integers(2)],
  [".word", integers(4)],
  [".single", reals(4)],
  [".double", reals(8)],
  [".space", space],
  [".align", align],
  [".padto", padTo],
  [".cpu", setting("cpu", cpu)],
  [".origin", setting("origin", origin)],
  [".workspace", setting("workspace", workspace)],
  [".entry", setting("entry", (cursor, builder) => builder.expression(cursor))],
  [".param", param],
  [".error", error],
]);
