import { type Place, refuse } from "../../base/input-error.js";
import { suggest } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { range } from "../../base/lists.js";

export function subscripted(name: string, indices: readonly number[]): string {
  return name + indices.map((index) => `[${index}]`).join("");
}

export function elementCount(dimensions: readonly number[]): number {
  return dimensions.reduce((product, length) => product * length, 1);
}

/** The subscripts of every element of an array, the last changing fastest. */
export function everyIndex(dimensions: readonly number[]): number[][] {
  return dimensions.reduce<number[][]>(
    (starts, length) => starts.flatMap((start) => range(length).map((index) => [...start, index])),
    [[]],
  );
}

/** Device numbers, by full name. */
export class DeviceNames extends Map<string, number> {
  find(full: string, place: Place): number {
    const found = this.get(full);
    if (found !== undefined) return found;
    const alike = [...this.keys()].find((other) => other.toLowerCase() === full.toLowerCase());
    if (alike) refuse(place, `write ${quote(full)} in the letter case of its node, ${alike}.`);
    const baseOf = (other: string) => other.split("[")[0];
    const name = baseOf(full);
    const kin = [...this.keys()].filter((other) => baseOf(other) === name);
    const missing = `there is no node ${quote(full)}.`;
    if (kin.length === 1) refuse(place, `${missing} Write ${kin[0]}.`);
    if (kin.length > 1) refuse(place, `${missing} They run from ${kin[0]} to ${kin.at(-1)}.`);
    const bases = new Set([...this.keys()].map(baseOf));
    refuse(place, `${missing} ${suggest(name, bases, "Declare it with the other nodes.")}`);
  }
}
