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
    const advice =
      kin.length > 1
        ? `They run from ${kin[0]} to ${kin.at(-1)}.`
        : suggest(name, new Set([...this.keys()].map(baseOf)), "Declare it with the other nodes.");
    refuse(
      place,
      `there is no node ${quote(full)}. ${kin.length === 1 ? `Write ${kin[0]}.` : advice}`,
    );
  }
}
