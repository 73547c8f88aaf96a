/** Names the words of a workspace, by what the source calls them in the code that comes next. */

import type { Symbols } from "../../analysis/symbols.js";
import type { SourceCache } from "../sources.js";
import { codeFrom } from "./backtrace.js";
import type { AddressSpace } from "./space.js";

const LOCAL_ACCESS = /\b(?:ldl|stl|ldlp)\s+(@?[a-z_][\w.]*)/gi;

/** By word from Wptr. */
export function namesOfLocals(
  space: AddressSpace,
  iptr: number,
  symbols: Symbols,
  sources: SourceCache,
): Map<number, string> {
  const names = new Map<number, string>();
  if (!symbols.lineAt(iptr)) return names;
  const constants = new Map(
    [...symbols.constants].map(([name, value]) => [name.toLowerCase(), value]),
  );
  for (const [{ address, operation, operand }, bytes] of codeFrom(space, iptr)) {
    const source = /^(ldl|stl|ldlp)$/.test(operation?.mnemonic ?? "") && symbols.lineAt(address);
    const word = operand + bytes / 4;
    if (!source || names.has(word)) continue;
    const owner = symbols.nameAt(address)?.replace(/[@+].*/, "");
    const valueOf = (name: string) =>
      constants.get((name.startsWith("@") ? owner + name : name).toLowerCase());
    const text = sources.linesOf(source.file)[source.line - 1] ?? "";
    const match = [...text.matchAll(LOCAL_ACCESS)].find(([, name]) => valueOf(name) === operand);
    if (match) names.set(word, match[1]);
  }
  return names;
}
