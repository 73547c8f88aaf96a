/** Checks what a caller passes, since JavaScript has no compiler to do it. */

import { inspect } from "node:util";
import { InputError } from "../base/input-error.js";

export interface ArgumentKind<Value> {
  /** Completes "… must be". */
  readonly wanted: string;
  accepts(value: unknown): value is Value;
}

export function kind<Value>(
  wanted: string,
  accepts: (value: unknown) => boolean,
): ArgumentKind<Value> {
  return { wanted, accepts: accepts as ArgumentKind<Value>["accepts"] };
}

export function check<Value>(
  name: string,
  value: unknown,
  { wanted, accepts }: ArgumentKind<Value>,
): Value {
  if (accepts(value)) return value;
  const brief = { depth: 0, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity };
  throw new InputError(`${name} must be ${wanted}, not ${inspect(value, brief)}.`);
}

export type FieldKinds<Shape> = {
  readonly [Name in keyof Shape]-?: ArgumentKind<NonNullable<Shape[Name]>>;
};

/** Returns a copy, without the fields that are undefined. A misspelt field is refused. */
export function checkFields<Shape>(name: string, given: unknown, fields: FieldKinds<Shape>): Shape {
  const entries = Object.entries(check(name, given, RECORD)).filter(([, it]) => it !== undefined);
  for (const [field, value] of entries) {
    if (!Object.hasOwn(fields, field)) {
      const known = Object.keys(fields).join(", ");
      throw new InputError(`${name} cannot have ${JSON.stringify(field)}. Choose from ${known}.`);
    }
    check<unknown>(`${name}.${field}`, value, fields[field as keyof Shape]);
  }
  return Object.fromEntries(entries) as Shape;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): ArgumentKind<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} up` : `${least} to ${most}`;
  return kind(
    `a whole number from ${range}`,
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
  );
}

export function oneOf<const Value extends string>(
  ...choices: readonly Value[]
): ArgumentKind<Value> {
  const wanted = `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`;
  return kind(wanted, (value) => choices.includes(value as Value));
}

export function listOf<Value>(
  wanted: string,
  item: ArgumentKind<Value>,
): ArgumentKind<readonly Value[]> {
  return kind(wanted, (value) => Array.isArray(value) && Array.from(value).every(item.accepts));
}

export function recordOf<Value>(
  wanted: string,
  item: ArgumentKind<Value>,
): ArgumentKind<Record<string, Value>> {
  return kind(wanted, (value) => RECORD.accepts(value) && Object.values(value).every(item.accepts));
}

export const RECORD = kind<Record<string, unknown>>(
  "an object",
  (value) => Object.prototype.toString.call(value) === "[object Object]",
);
export const BOOLEAN = kind<boolean>("true or false", (value) => typeof value === "boolean");
export const NUMBER = kind<number>("a number", (value) => typeof value === "number");
export const STRING = kind<string>("a string", (value) => typeof value === "string");
export const BYTES = kind<Uint8Array>("a Uint8Array", (value) => value instanceof Uint8Array);
export const TEXT_OR_BYTES = kind<string | Uint8Array>(
  "a string or a Uint8Array",
  (value) => STRING.accepts(value) || BYTES.accepts(value),
);
export const PATH = kind<string>(
  "a path",
  (value) => STRING.accepts(value) && value !== "" && !value.includes("\0"),
);
export const WORD = kind<number>("a 32-bit word", wholeNumber(-(2 ** 31), 2 ** 32 - 1).accepts);
