/** What a program takes: from a unit's PROC heading, or from the `.param` lines of assembly. */
import { type Place, refuse } from "../base/input-error.js";
import type { Assembly } from "../formats/assembly.js";
import type { Program } from "../formats/program.js";
import { checkEntryPoint } from "../formats/tcoff.js";
import type { ChannelDirection } from "./plan.js";

/** In bytes. */
export const VALUE_SIZES = {
  BOOL: 1,
  BYTE: 1,
  INT16: 2,
  INT: 4,
  INT32: 4,
  INT64: 8,
  REAL32: 4,
  REAL64: 8,
} as const;

interface Formal {
  readonly name: string;
  /** For an array. An open one takes its length from what is bound to it. */
  readonly length?: number | "open";
}

export interface ChannelParameter extends Formal {
  readonly kind: "channel";
  readonly direction?: ChannelDirection;
  /** As an occam heading gives it. */
  readonly protocol?: string;
}

export interface ValueParameter extends Formal {
  readonly kind: "value";
  readonly type: keyof typeof VALUE_SIZES;
  /** Not a VAL, so passed by its address. */
  readonly isVariable?: boolean;
  readonly otherwise?: number;
}

export type Parameter = ChannelParameter | ValueParameter | (Formal & { readonly kind: "memory" });

const C_FUNCTION: readonly Parameter[] = [
  { kind: "value", name: "static.base", type: "INT", otherwise: 0 },
  { kind: "channel", name: "fs", direction: "input" },
  { kind: "channel", name: "ts", direction: "output" },
];

/** Undefined for assembly that declares none, and so starts as it does when run alone. */
export function parametersOf(program: Program, place: Place): readonly Parameter[] | undefined {
  if (program.kind === "assembly") return program.assembly.parameters?.map(declared);
  if (program.kind !== "unit") return [];
  const { descriptor } = program.unit;
  if (!descriptor) return C_FUNCTION;
  checkEntryPoint(place, descriptor);
  return readHeading(descriptor.heading, place);
}

function declared({ name, kind, isArray }: NonNullable<Assembly["parameters"]>[number]): Parameter {
  const length = isArray ? "open" : undefined;
  if (kind === "memory") return { kind, name };
  if (kind === "value") return { kind, name, length, type: "INT" };
  return { kind: "channel", name, length, direction: kind };
}

/** The compiler gives each parameter a line, and then lists the channels' uses: `in?`, `out!`. */
export function readHeading(heading: string, place: Place): Parameter[] {
  const close = heading.lastIndexOf(")");
  const list = heading.slice(heading.indexOf("(") + 1, close);
  const uses = new Set(heading.slice(close).split(/\s+/));
  const directionOf = (name: string): ChannelDirection | undefined => {
    const [inputs, outputs] = [uses.has(`${name}?`), uses.has(`${name}!`)];
    return inputs === outputs ? undefined : inputs ? "input" : "output";
  };
  const formals = list.split(",").map((formal) => formal.trim().replace(/\s+/g, " "));
  return formals.filter(Boolean).map((formal): Parameter => {
    const [, val, count, type = "", name] =
      /^(VAL )?(?:\[(\d*)\])?(\w.*) (\S+)$/.exec(formal) ?? [];
    const length = count === undefined ? undefined : count === "" ? "open" : Number(count);
    if (type.startsWith("CHAN")) {
      const protocol = type.replace(/^CHAN OF /, "");
      return { kind: "channel", name, length, direction: directionOf(name), protocol };
    }
    if (!val && length === "open" && type === "INT") return { kind: "memory", name };
    if (isValueType(type)) return { kind: "value", name, length, type, isVariable: !val };
    refuse(
      place,
      `the program takes ${JSON.stringify(formal)}, which cannot be bound. ` +
        `Its PROC may take channels, numbers, and arrays of them in one dimension.`,
    );
  });
}

/** Only simple protocols can be compared: two units may give one protocol different names. */
export function protocolsClash(one = "", other = ""): boolean {
  const plain = (type: string) => (type === "INT" ? "INT32" : type);
  return isValueType(one) && isValueType(other) && plain(one) !== plain(other);
}

function isValueType(type: string): type is ValueParameter["type"] {
  return Object.hasOwn(VALUE_SIZES, type);
}

/** Assembly ignores letter case, and occam may have two names that differ only in it. */
export function findParameter(all: readonly Parameter[], wanted: string): Parameter | undefined {
  return (
    all.find(({ name }) => name === wanted) ??
    all.find(({ name }) => name.toLowerCase() === wanted.toLowerCase())
  );
}
