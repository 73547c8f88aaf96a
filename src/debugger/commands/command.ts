/** What a command is, and how its words are found. */

import { InputError } from "../../base/input-error.js";
import { namesOf, suggest } from "../expression.js";
import { REGISTER_NAMES } from "../inspect/registers.js";
import type { DebugSession } from "../session.js";

export interface DebuggerCommand {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What may follow the name. If absent, nothing may. */
  readonly takes?: string;
  readonly summary: string;
  readonly example?: string;
  /** It moves the target or changes what stops it, so it must wait while the target runs. */
  readonly needsStop?: boolean;
  /** An empty line at the prompt does it again. */
  readonly repeats?: boolean;
  /** The words that its arguments are completed from. */
  words?(session: DebugSession): Iterable<string>;
  run(session: DebugSession, text: string): void | Promise<void>;
}

/** The item with a name or alias, or the only one that begins so. `kind` is for the refusal. */
export function lookUp<Item extends Pick<DebuggerCommand, "name" | "aliases">>(
  items: readonly Item[],
  typed: string,
  kind: string,
  advice: string,
): Item {
  const word = typed.toLowerCase();
  const exact = items.find(({ name, aliases }) => name === word || aliases?.includes(word));
  const begun = items.filter(({ name }) => word !== "" && name.startsWith(word));
  if (exact ?? begun.length === 1) return exact ?? begun[0];
  const names = (begun.length > 1 ? begun : items).map(({ name }) => name);
  if (begun.length > 1) throw new InputError(`"${typed}" could be ${names.join(", ")}.`);
  if (word === "") throw new InputError(`Name one of ${names.join(", ")}.`);
  throw new InputError(`There is no ${kind} "${typed}". ${suggest(word, names, advice)}`);
}

export function splitWord(text: string): [word: string, rest: string] {
  const [, word, rest] = /^(\S*)\s*(.*)$/s.exec(text) ?? [];
  return [word, rest];
}

export function required(text: string, what: string): string {
  if (text === "") throw new InputError(`Give ${what}.`);
  return text;
}

export function expressionWords({ chip }: DebugSession): string[] {
  return [...namesOf(chip.symbols).keys(), ...REGISTER_NAMES];
}
