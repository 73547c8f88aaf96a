/**
 * Tells iserver's own words on a command line from its guest's. A flag may stand anywhere, in any
 * case, after `-` or `/`, and flags may run together (`/se/sb`). iserver 1.42h scanned characters.
 * We take whole words, as 1.50 does, so that `-search` and `/srv/x.occ` reach the guest.
 */

/** Only the last flag of a word can take a value, or be `-st`. */
const FLAG_WORD = /^(?:[-/]s(?:[aeimrs]|z[12]?))*[-/]s(?:[abceiklmprst]|z[12]?)$/i;
const FLAGS_WITH_VALUES = ["sb", "sc", "sk", "sl", "sp"];
/** 1.42h lets a value touch its flag. Only some such words cannot be meant for the guest. */
const TOUCHING_SIZE = /^((?:[-/]s[aeirsz])*[-/]sp)(\d+)$/i;
const TOUCHING_FILE = /^((?:[-/]s[aeirsz])*[-/]s[bc])([^/]+\.\w+(?:\/s[aeirsz])*)$/i;
/** After `/sb`, flags may also follow a value, as in `prog.btl/se`, or touch a guest's option. */
const FLAGS_AFTER_VALUE = /^(.+?)((?:\/s[aeirsz])+)$/i;
const FLAGS_AROUND_OPTION = /^((?:\/s[aeirsz])*)(\/[a-z]{1,3}\d*)((?:\/s[aeirsz])*)$/i;
/** The INMOS tools take one option a word, so a word with a second `/` is a path. */
const DOS_OPTION = /^\/[a-z?][^/]*$/i;

/** Whether the host has a file or directory of this name. Only that tells `/tmp` from `/t8`. */
export type PathTest = (path: string) => boolean;

export interface ServerFlag {
  /** In lower case, such as `sb`. */
  readonly name: string;
  readonly prefix: string;
  /** Undefined if the flag needs one, and the words ran out. */
  readonly value?: string;
}

export interface CommandWords {
  readonly flags: readonly ServerFlag[];
  readonly guestWords: readonly string[];
  /** For each word, whether the server keeps all of it. */
  readonly isForServer: readonly boolean[];
}

export function namesFile({ name }: ServerFlag): boolean {
  return name === "sb" || name === "sc";
}

/** `-st` gives all the words after it to the guest. */
export function isLastFlag(word: string): boolean {
  return FLAG_WORD.test(word) && /st$/i.test(word);
}

export function isDosOption(word: string, exists: PathTest): boolean {
  return DOS_OPTION.test(word) && !exists(word);
}

export function sortWords(words: readonly string[], exists: PathTest = () => false): CommandWords {
  let patterns = [TOUCHING_SIZE];
  let file = scan(words, patterns, false, exists).flags.find(namesFile);
  if (!file) {
    patterns = [TOUCHING_SIZE, TOUCHING_FILE];
    file = scan(words, patterns, false, exists).flags.find(namesFile);
  }
  return scan(words, patterns, file?.prefix === "/", exists);
}

function scan(
  words: readonly string[],
  touching: readonly RegExp[],
  isDos: boolean,
  exists: PathTest,
): CommandWords {
  const flags: ServerFlag[] = [];
  const guestWords: string[] = [];
  const isForServer = words.map(() => true);
  let hasEnded = false;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const match = touching.map((pattern) => pattern.exec(word)).find(Boolean);
    const flagWord = match?.[1] ?? word;
    if (hasEnded || !FLAG_WORD.test(flagWord)) {
      const [guestWord, flagText] = isDos && !hasEnded ? splitOption(word, exists) : [word, ""];
      flags.push(...flagsIn(flagText));
      guestWords.push(guestWord);
      isForServer[index] = false;
      continue;
    }
    hasEnded = isLastFlag(flagWord);
    for (const flag of flagsIn(flagWord)) {
      if (!FLAGS_WITH_VALUES.includes(flag.name)) {
        flags.push(flag);
        continue;
      }
      if (!match) index++;
      const value = match?.[2] ?? words.at(index);
      const [bareValue, flagText] = isDos && value ? splitValue(value, exists) : [value, ""];
      flags.push({ ...flag, value: bareValue }, ...flagsIn(flagText));
    }
  }
  return { flags, guestWords, isForServer };
}

/** A word that could be a path stays whole, even if its last part has yet to be made. */
function splitOption(word: string, exists: PathTest): [option: string, flagText: string] {
  const match = FLAGS_AROUND_OPTION.exec(word);
  if (!match || exists(`/${word.split("/")[1]}`)) return [word, ""];
  const [, before, option, after] = match;
  return [option, before + after];
}

function splitValue(word: string, exists: PathTest): [value: string, flagText: string] {
  const match = FLAGS_AFTER_VALUE.exec(word);
  return !match || exists(word) ? [word, ""] : [match[1], match[2]];
}

function flagsIn(word: string): ServerFlag[] {
  const found = [...word.toLowerCase().matchAll(/([-/])(\w+)/g)];
  return found.map(([, prefix, name]) => ({ name, prefix, value: "" }));
}
