/**
 * WebAssembly instructions as nested arrays of bytes, so that code reads as expressions:
 * `i32.add(get(x), int(1))`. Branches name a `Label`, and `module.ts` works out their depths.
 */

export class Label {
  depth = 0;
}

/** The inside of a block, loop or if. */
export class LabelScope {
  constructor(
    readonly label: Label | undefined,
    readonly body: Code,
  ) {}
}

export type Code = number | Label | LabelScope | readonly Code[];

export enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
  None = 0x40,
}

/** Not a byte: it marks the branch after it as seldom taken. */
export const UNLIKELY = -1;

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  if (value >= -0x40 && value < 0x40) return value & 0x7f;
  return [(value & 0x7f) | 0x80, signed(Math.floor(value / 0x80))];
}

const SMALL_INTS = Array.from({ length: 64 }, (_, value): Code => [0x41, value]);
const GETS = Array.from({ length: 128 }, (_, local): Code => [0x20, local]);

export function int(value: number): Code {
  return value >>> 0 < SMALL_INTS.length ? SMALL_INTS[value | 0] : [0x41, signed(value | 0)];
}

/** The value must be a safe integer. */
export const long = (value: number): Code => [0x42, signed(value)];

export function longOf(high: number, low: number): Code {
  const bytes = [0, 7, 14, 21].map((shift) => ((low >>> shift) & 0x7f) | 0x80);
  return [0x42, bytes, signed(16 * high + (low >>> 28))];
}

export const get = (local: number): Code => GETS[local] ?? [0x20, unsigned(local)];
export const getGlobal = (index: number): Code => [0x23, index];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];

export const DROP = 0x1a;
export const UNREACHABLE = 0x00;
export const select = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, 0x1b];

export function block(label: Label, body: Code, result = Type.None): Code {
  return [0x02, result, new LabelScope(label, body)];
}

export function loop(label: Label, body: Code): Code {
  return [0x03, Type.None, new LabelScope(label, body)];
}

export function when(condition: Code, ...body: Code[]): Code {
  return [condition, 0x04, Type.None, new LabelScope(undefined, body)];
}

export const seldom = (condition: Code): Code => [condition, UNLIKELY];
export const br = (label: Label): Code => [0x0c, label];
export const brIf = (label: Label, condition: Code): Code => [condition, 0x0d, label];

export function brTable(index: Code, labels: readonly Label[], otherwise: Label): Code {
  return [index, 0x0e, unsigned(labels.length), labels, otherwise];
}

export const give = (...values: Code[]): Code => [values, 0x0f];
export const call = (fn: number, ...args: Code[]): Code => [args, 0x10, unsigned(fn)];
export const tailCall = (fn: number, ...args: Code[]): Code => [args, 0x12, unsigned(fn)];

/** Through table 0, to a function of type 0. */
export const tailCallIndirect = (index: Code, ...args: Code[]): Code => [args, index, 0x13, 0, 0];

export function memoryCopy(to: Code, from: Code, length: Code): Code {
  return [to, from, length, 0xfc, 10, 0, 0];
}

export type Unary = (a: Code) => Code;
export type Binary = (a: Code, b: Code) => Code;
export type Load = (offset: number, address?: Code) => Code;
export type Store = (offset: number, address: Code, value: Code) => Code;

export const ZERO = int(0);

function unary(opcode: Code): Unary {
  return (a) => [a, opcode];
}

function binary(opcode: number): Binary {
  return (a, b) => [a, b, opcode];
}

function load(opcode: number): Load {
  return (offset, address = ZERO) => [address, opcode, 0, unsigned(offset)];
}

function store(opcode: number): Store {
  return (offset, address, value) => [address, value, opcode, 0, unsigned(offset)];
}

/** Both widths of integer have their opcodes in one order, from these two. */
function integer(comparisons: number, arithmetic: number) {
  return {
    eqz: unary(comparisons),
    eq: binary(comparisons + 1),
    ne: binary(comparisons + 2),
    lt: binary(comparisons + 3),
    ltU: binary(comparisons + 4),
    gt: binary(comparisons + 5),
    gtU: binary(comparisons + 6),
    le: binary(comparisons + 7),
    leU: binary(comparisons + 8),
    ge: binary(comparisons + 9),
    geU: binary(comparisons + 10),
    clz: unary(arithmetic),
    ctz: unary(arithmetic + 1),
    popcnt: unary(arithmetic + 2),
    add: binary(arithmetic + 3),
    sub: binary(arithmetic + 4),
    mul: binary(arithmetic + 5),
    div: binary(arithmetic + 6),
    divU: binary(arithmetic + 7),
    rem: binary(arithmetic + 8),
    and: binary(arithmetic + 10),
    or: binary(arithmetic + 11),
    xor: binary(arithmetic + 12),
    shl: binary(arithmetic + 13),
    shr: binary(arithmetic + 14),
    shrU: binary(arithmetic + 15),
    rotr: binary(arithmetic + 17),
  };
}

function float(comparisons: number, arithmetic: number) {
  return {
    eq: binary(comparisons),
    ne: binary(comparisons + 1),
    lt: binary(comparisons + 2),
    gt: binary(comparisons + 3),
    le: binary(comparisons + 4),
    ge: binary(comparisons + 5),
    abs: unary(arithmetic),
    neg: unary(arithmetic + 1),
    ceil: unary(arithmetic + 2),
    floor: unary(arithmetic + 3),
    trunc: unary(arithmetic + 4),
    nearest: unary(arithmetic + 5),
    sqrt: unary(arithmetic + 6),
    add: binary(arithmetic + 7),
    sub: binary(arithmetic + 8),
    mul: binary(arithmetic + 9),
    div: binary(arithmetic + 10),
  };
}

export const i32 = {
  ...integer(0x45, 0x67),
  load: load(0x28),
  load8: load(0x2c),
  load8U: load(0x2d),
  load16: load(0x2e),
  load16U: load(0x2f),
  store: store(0x36),
  store8: store(0x3a),
  store16: store(0x3b),
  extend8: unary(0xc0),
  extend16: unary(0xc1),
  wrap: unary(0xa7),
  bitsOf: unary(0xbc),
};

export const i64 = {
  ...integer(0x50, 0x79),
  load: load(0x29),
  store: store(0x37),
  extend: unary(0xac),
  extendU: unary(0xad),
  bitsOf: unary(0xbd),
  truncate: unary([0xfc, 6]),
};

export const f32 = {
  ...float(0x5b, 0x8b),
  constant: (value: number): Code => [0x43, ...new Uint8Array(Float32Array.of(value).buffer)],
  load: load(0x2a),
  store: store(0x38),
  fromInt: unary(0xb2),
  demote: unary(0xb6),
};

export const f64 = {
  ...float(0x61, 0x99),
  constant: (value: number): Code => [0x44, ...new Uint8Array(Float64Array.of(value).buffer)],
  load: load(0x2b),
  store: store(0x39),
  fromInt: unary(0xb7),
  fromUnsigned: unary(0xb8),
  promote: unary(0xbb),
};

export function plus(value: Code, constant: number): Code {
  return (constant | 0) === 0 ? value : i32.add(value, int(constant));
}

export function absolute(value: Code): Code {
  return select(i32.lt(value, ZERO), i32.sub(ZERO, value), value);
}
