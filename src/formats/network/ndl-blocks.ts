/** Joins NDL's continued lines, and nests its statements by their indentation. */
import { refuse } from "../../base/input-error.js";
import type { ListingLine } from "./lines.js";
import { QUOTED } from "./ndl-expression.js";

const DEEPEST_NESTING = 64;
const QUOTED_OR_COMMENT = new RegExp(`(${QUOTED.source}|"[^"]*")|--.*`, "g");
const UNFINISHED = /([-+*/\\,([=<>&|^%~]|(?<![\w.])(IS|TO|WITH|FOR|AND|OR))$/i;
/** Each of these is an operator where it follows an operand, and otherwise a name. */
const INFIX_WORD = /^(ONTO|FROM|REM|PLUS|MINUS|TIMES|BITAND|BITOR|AFTER)$/i;
/** An operand or a name comes after each of these. */
const LEADING_WORD = /^(NETWORK|CONNECT|NOT|IS|TO|WITH|FOR|AND|OR)$/i;

export interface NdlBlock extends ListingLine {
  readonly children: NdlBlock[];
}

function isUnfinished(text: string): boolean {
  if (UNFINISHED.test(text)) return true;
  const tokens = text.match(/[\w.]+|\S/g) ?? [];
  let isOperand = false;
  for (const token of tokens) {
    if (INFIX_WORD.test(token)) isOperand = !isOperand;
    else isOperand = /[\w)\]"']$/.test(token) && !LEADING_WORD.test(token) && token !== "SIZE";
  }
  return !isOperand && INFIX_WORD.test(tokens.at(-1) ?? "");
}

/** As in occam, a line that ends in a comma or an operator goes on to the next. */
export function nest(lines: readonly ListingLine[]): NdlBlock[] {
  const open: NdlBlock[] = [{ text: "", place: "", indent: -1, children: [] }];
  let unfinished: ListingLine | undefined;
  for (const line of lines) {
    const own = line.text.replace(QUOTED_OR_COMMENT, "$1").trim();
    if (own === "") continue;
    const whole = unfinished
      ? { ...unfinished, text: `${unfinished.text} ${own}` }
      : { ...line, text: own };
    unfinished = isUnfinished(own) ? whole : undefined;
    if (unfinished) continue;
    while (open[open.length - 1].indent >= whole.indent) open.pop();
    if (open.length > DEEPEST_NESTING) {
      refuse(whole.place, `statements may nest at most ${DEEPEST_NESTING} deep.`);
    }
    const block = { ...whole, children: [] };
    open[open.length - 1].children.push(block);
    open.push(block);
  }
  if (unfinished) refuse(unfinished.place, "the file ends in the middle of this statement.");
  return open[0].children;
}
