/** Comments that YAML does not have: JSON's, and the fence round text that is copied from Markdown. */
import { loadYaml } from "./packages.js";

const FOREIGN_COMMENT = /^[ \t]*\/\/(?=\s)|^```/gm;

/** Every character keeps its place, and the text of block and quoted scalars is left as it is. */
export function withYamlComments(text: string): string {
  const asComment = (opening: string) => opening.replace(/\S/g, "#");
  const trial = text.replace(FOREIGN_COMMENT, asComment);
  if (trial === text) return text;
  const comments = commentOffsets(trial);
  return text.replace(FOREIGN_COMMENT, (opening, at: number) =>
    comments.has(at + opening.search(/\S/)) ? asComment(opening) : opening,
  );
}

function commentOffsets(text: string): Set<number> {
  const { CST, Lexer } = loadYaml();
  const offsets = new Set<number>();
  let [at, isScalar] = [0, false];
  for (const token of new Lexer().lex(text)) {
    if (!isScalar && token.startsWith("#")) offsets.add(at);
    // The lexer adds marks of its own, one of which comes before a plain or a block scalar.
    const isMark: boolean = !isScalar && [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR].includes(token);
    if (!isMark) at += token.length;
    isScalar = isMark && token === CST.SCALAR;
  }
  return offsets;
}
