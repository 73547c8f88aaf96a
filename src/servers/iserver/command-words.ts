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
/** Under DOS they may also follow a value, as in `/sb prog.btl/se`, or stand among the guest's. */
const DOS_FLAG = /\/s[aeirsz](?=\/|$)/gi;
const TRAILING_DOS_FLAGS = /^(.+?)((?:\/s[aeirsz])+)$/i;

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

export function sortWords(words: readonly string[]): CommandWords {
  let patterns = [TOUCHING_SIZE];
  let file = scan(words, patterns, false).flags.find(namesFile);
  if (!file) {
    patterns = [TOUCHING_SIZE, TOUCHING_FILE];
    file = scan(words, patterns, false).flags.find(namesFile);
  }
  return scan(words, patterns, file?.prefix === "/");
}

function scan(words: readonly string[], touching: readonly RegExp[], isDos: boolean): CommandWords {
  const flags: ServerFlag[] = [];
  const guestWords: string[] = [];
  const isForServer = words.map(() => true);
  let hasEnded = false;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const match = touching.map((pattern) => pattern.exec(word)).find(Boolean);
    const flagWord = match?.[1] ?? word;
    if (hasEnded || !FLAG_WORD.test(flagWord)) {
      const mayHoldFlags = isDos && !hasEnded && word.startsWith("/");
      if (mayHoldFlags) flags.push(...flagsIn(word.match(DOS_FLAG)?.join("") ?? ""));
      guestWords.push(mayHoldFlags ? word.replace(DOS_FLAG, "") : word);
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
      const trailing = isDos ? TRAILING_DOS_FLAGS.exec(value ?? "") : null;
      flags.push({ ...flag, value: trailing?.[1] ?? value }, ...flagsIn(trailing?.[2] ?? ""));
    }
  }
  return { flags, guestWords, isForServer };
}

function flagsIn(word: string): ServerFlag[] {
  const found = [...word.toLowerCase().matchAll(/([-/])(\w+)/g)];
  return found.map(([, prefix, name]) => ({ name, prefix, value: "" }));
}
