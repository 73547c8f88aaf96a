import { once } from "node:events";
import type { Readable } from "node:stream";
import { assemble } from "../../src/asm/assemble.js";

export const OPEN = [
  ...Buffer.from("inmos.com(tcplink-linkops-01.00)".padEnd(40)),
  1,
  ...Array<number>(65).fill(0),
];

export const word = (value: number) => [0, 8, 16, 24].map((shift) => (value >> shift) & 0xff);
export const poke = (address: number, value: number) => [0, ...word(address), ...word(value)];
export const peek = (address: number) => [1, ...word(address)];

/** Outputs a value on link 0. */
export const say = (value: string) => `${value}; mint; rev; outword\n`;

/** A boot message. Its code finds the Areg and Breg that it started with in locals 1 and 2. */
export function boot(source: string): number[] {
  const { code } = assemble(`ajw 16; stl 1; stl 2\n${source}\nstopp`);
  return [code.length, ...code];
}

/** It takes no more from the stream than it must, so that a slow host can be played. */
export function reader(stream: Readable) {
  let held: number[] = [];
  return async (count: number): Promise<number[]> => {
    while (held.length < count) {
      const bytes = stream.read();
      if (bytes) held = held.concat([...bytes]);
      else await once(stream, "readable");
    }
    return held.splice(0, count);
  };
}
