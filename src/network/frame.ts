/** A program's arguments as they lie in memory, by the conventions of the INMOS occam compiler. */
import { NOT_PROCESS } from "../chip/words.js";
import { littleEndian, range } from "../base/lists.js";
import type { Channel, Software } from "./plan.js";

export interface ParameterFrame {
  /** Internal channels, arrays and long constants, in whole words. Its length is the same anywhere. */
  readonly data: Uint8Array;
  /** From Wptr+1 up. An occam unit takes the address of its vector space after these. */
  readonly words: readonly number[];
}

export interface FramePlaces {
  /** Where `data` is to lie. */
  readonly data: number;
  readonly free: number;
  readonly freeWords: number;
}

export function frameOf(software: Software, places: FramePlaces): ParameterFrame {
  const data: number[] = [];
  const append = (bytes: Iterable<number>): number => {
    const address = places.data + data.length;
    for (const byte of bytes) data.push(byte);
    while (data.length % 4 !== 0) data.push(0);
    return address;
  };
  const appendWords = (words: number[]) => append(words.flatMap((word) => littleEndian(word, 4)));
  const internals = appendWords(range(software.internalChannels).fill(NOT_PROCESS));
  const addressOf = (channel: Channel): number =>
    channel.kind === "internal" ? internals + 4 * channel.index : channel.address;
  // A second array of memory is a separate stack, for code in other languages. Empty means none.
  const firstMemory = software.arguments.find(({ kind }) => kind === "memory");

  const words = software.arguments.flatMap((argument): number[] => {
    switch (argument.kind) {
      case "word":
        return [argument.value];
      case "channel":
        return [addressOf(argument.channel)];
      case "memory":
        return [places.free, argument === firstMemory ? places.freeWords : 0];
      case "data": {
        const { bytes, openLength } = argument;
        return openLength === undefined ? [append(bytes)] : [append(bytes), openLength];
      }
      case "channels": {
        const address = appendWords(argument.channels.map(addressOf));
        return argument.isOpen ? [address, argument.channels.length] : [address];
      }
    }
  });
  return { data: Uint8Array.from(data), words };
}
