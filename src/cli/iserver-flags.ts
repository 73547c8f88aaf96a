/**
 * The command line of INMOS's iserver. Its flags may stand anywhere, in any case, after `-` or `/`,
 * and may run together (`/se/sb`). The original scanned characters; we take whole words only, so
 * that `-search` and `/srv/x.occ` reach the guest.
 */
import { InputError } from "../base/input-error.js";

const DEFAULT_PEEK_KILOBYTES = 8;

/** Only the last flag of a word can take a value. */
const FLAG_WORD = /^(?:[-/]s[aeirsz])*[-/]s[abceilprsz]$/i;
const PEEK_WITH_SIZE = /^[-/]sp(\d+)$/i;

export interface IserverFlags {
  /** What `-sb` or `-sc` names. */
  readonly file: string;
  readonly stopOnError: boolean;
  /** Under `-sa`, the bytes to peek before booting. */
  readonly coreBytes?: number;
  readonly guestWords: readonly string[];
}

export function parseIserverFlags(words: readonly string[]): IserverFlags {
  const flags = new Map<string, string>();
  const guestWords: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const size = PEEK_WITH_SIZE.exec(word)?.[1];
    if (size) flags.set("sp", size);
    else if (!FLAG_WORD.test(word)) guestWords.push(word);
    else {
      for (const flag of word.toLowerCase().split(/[-/]/).slice(1)) {
        const value = ["sb", "sc", "sl", "sp"].includes(flag) ? words[++index] : "";
        if (value === undefined) throw new InputError(`-${flag} needs a value after it.`);
        flags.set(flag, value);
      }
    }
  }

  const file = flags.get("sb") ?? flags.get("sc");
  if (file === undefined) {
    throw new InputError("Name a program with -sb FILE: the emulated chip starts with none.");
  }
  if (flags.has("sb") && flags.has("sc")) throw new InputError("Give -sb or -sc, not both.");
  if (flags.has("sa") && (flags.has("sr") || flags.has("sb"))) {
    throw new InputError("-sa analyses the chip, but -sr and -sb reset it. Use -sa -ss -sc FILE.");
  }
  if (!flags.has("sb") && !flags.has("ss")) {
    throw new InputError("Add -ss: the emulated chip cannot run on after its server has ended.");
  }
  const peek = flags.get("sp") ?? String(DEFAULT_PEEK_KILOBYTES);
  if (!/^\d+$/.test(peek)) throw new InputError(`-sp takes a number of kilobytes, not "${peek}".`);
  const coreBytes = flags.has("sa") ? Number(peek) * 1024 : undefined;
  return { file, stopOnError: flags.has("se"), coreBytes, guestWords };
}
