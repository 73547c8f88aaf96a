/** Constants, in the forms in which occam passes them. */
import { utf8Bytes, viewOf } from "../../base/bytes.js";
import { type Place, refuse } from "../../base/input-error.js";
import type { Constant } from "../../formats/network/description.js";
import { VALUE_SIZES, type ValueParameter } from "../parameters.js";
import type { Argument } from "../plan.js";

/** A word may be written with or without a sign. */
const RANGES = {
  BOOL: [0, 1],
  BYTE: [0, 0xff],
  INT16: [-0x8000, 0x7fff],
  INT: [-(2 ** 31), 2 ** 32 - 1],
  INT32: [-(2 ** 31), 2 ** 32 - 1],
  INT64: [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
};

export function valueArgument(parameter: ValueParameter, value: Constant, place: Place): Argument {
  const { name, type, length, isVariable } = parameter;
  if (length === undefined) {
    if (typeof value !== "number") refuse(place, `${name} takes one number.`);
    const bytes = encode(parameter, [value], place);
    if (isVariable || bytes.length > 4) return { kind: "data", name, bytes };
    const word = type === "REAL32" ? viewOf(bytes).getInt32(0, true) : value | 0;
    return { kind: "word", name, value: word };
  }
  if (typeof value === "number") refuse(place, `${name} is an array. Give a list, as [1, 2, 3].`);
  const items = typeof value === "string" ? [...utf8Bytes(value)] : value;
  if (length !== "open" && length !== items.length) {
    refuse(place, `${name} has ${length} elements, and ${items.length} are given.`);
  }
  const openLength = length === "open" ? items.length : undefined;
  return { kind: "data", name, bytes: encode(parameter, items, place), openLength };
}

function encode(parameter: ValueParameter, items: readonly number[], place: Place): Uint8Array {
  const { name, type } = parameter;
  const size = VALUE_SIZES[type];
  const bytes = new Uint8Array(size * items.length);
  const view = viewOf(bytes);
  items.forEach((item, index) => {
    const at = size * index;
    if (type === "REAL32") return view.setFloat32(at, item, true);
    if (type === "REAL64") return view.setFloat64(at, item, true);
    const [least, most] = RANGES[type];
    if (!Number.isInteger(item) || item < least || item > most) {
      refuse(place, `${name} takes whole numbers from ${least} to ${most}, not ${item}.`);
    }
    for (let byte = 0; byte < size; byte++) bytes[at + byte] = Math.floor(item / 256 ** byte);
  });
  return bytes;
}
