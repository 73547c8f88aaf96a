/** This process's arguments and variables, with any bytes in them that are not UTF-8. */
import { readFileSync } from "node:fs";
import { REPLACEMENT_CHARACTER, textOfBytes } from "../base/byte-text.js";

/** After the names of Node and of the script. */
export function processArguments(): string[] {
  const words = process.argv.slice(2);
  if (!words.some(isDamaged)) return words;
  return wordsIn("/proc/self/cmdline")?.slice(-words.length) ?? words;
}

/** Only those that are read are looked at, since that is slow. */
export const processVariables: Readonly<Record<string, string | undefined>> = new Proxy(
  process.env,
  {
    get(variables, name: string) {
      const value = variables[name];
      if (typeof value !== "string" || !isDamaged(value)) return value;
      const original = wordsIn("/proc/self/environ")?.find((word) => word.startsWith(`${name}=`));
      return original?.slice(name.length + 1) ?? value;
    },
  },
);

function isDamaged(word: string): boolean {
  return word.includes(REPLACEMENT_CHARACTER);
}

/** Node has already replaced such bytes. Linux keeps the originals, each ended by a zero. */
function wordsIn(path: string): string[] | undefined {
  try {
    return textOfBytes(readFileSync(path)).split("\0").slice(0, -1);
  } catch {
    return undefined;
  }
}
