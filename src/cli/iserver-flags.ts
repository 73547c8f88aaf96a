/** What the flags of INMOS's iserver mean for a run. */
import { InputError } from "../base/input-error.js";
import {
  isDosOption,
  namesFile,
  type PathTest,
  sortWords,
} from "../servers/iserver/command-words.js";
import type { HostOs } from "../servers/iserver/host-identity.js";

const DEFAULT_PEEK_KILOBYTES = 8;
const UNIX_OPTION = /^-[a-z]/i;

export interface IserverFlags {
  /** What `-sb` or `-sc` names. */
  readonly file: string;
  /** DOS if that flag is written with `/`, unless the guest's options are all written with `-`. */
  readonly hostOs?: HostOs;
  readonly stopOnError: boolean;
  /** Under `-sa`, the bytes to peek before booting. */
  readonly coreBytes?: number;
  readonly guestWords: readonly string[];
}

export function parseIserverFlags(words: readonly string[], exists: PathTest): IserverFlags {
  const { flags: given, guestWords } = sortWords(words, exists);
  const flags = new Map<string, string>();
  for (const { name, value } of given) {
    if (value === undefined) throw new InputError(`-${name} needs a value after it.`);
    flags.set(name, value);
  }

  const file = flags.get("sb") ?? flags.get("sc");
  if (file === undefined) {
    const reason = flags.has("sm")
      ? "there is no session manager for -sm to start"
      : "the emulated chip starts with none";
    throw new InputError(`Name a program with -sb FILE: ${reason}.`);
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
  const hasUnixOptions =
    guestWords.some((word) => UNIX_OPTION.test(word)) &&
    !guestWords.some((word) => isDosOption(word, exists));
  const hostOs = given.find(namesFile)?.prefix === "/" && !hasUnixOptions ? "dos" : undefined;
  return { file, hostOs, stopOnError: flags.has("se"), coreBytes, guestWords };
}
