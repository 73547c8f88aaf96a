/** Makes sense of what the INMOS tools print, and of how they end. */
import { type Ending, ExitStatus } from "../base/ending.js";

const TOOL_NAMES: Readonly<Record<string, string | undefined>> = {
  oc: "occam compiler",
  icc: "C compiler",
  ilink: "linker",
  ilibr: "librarian",
  icollect: "collector",
};

/** As in `Error-oc-prog.occ(3)- what is wrong`. */
const DIAGNOSTIC =
  /^(Warning|Error|Serious|Fatal(?: internal error)?)-\w+-(?:([\w./]+)(?:\((\d+)\))?-)? ?(.*)$/gm;
/** These say nothing that the errors do not. */
const CHATTER = /^(\d+ errors? found in source|Information-oc- ?Skipping.*)\n?/gm;
const UNOPENED = /Cannot open file "(.*)"|#include file "(.*)" wouldn't open/;

/** What to do about the errors that the tools of 1991 give to someone used to later ones. */
const HINTS: readonly (readonly [error: RegExp, hint: string])[] = [
  [
    /<(expression|command)> expected but found (a )?'(int|char|long|unsigned|float|double)'/,
    "The language is C89: declare variables at the start of a block, and not in a for.",
  ],
  [
    /type 'long' inconsistent with 'long'|'(inline|restrict|_Bool)'/,
    "The language is C89, which has no long long, inline, restrict or _Bool.",
  ],
  [
    /<(stdint|stdbool|inttypes|unistd|sys\/\w+)\.h> wouldn't open/,
    "The toolset has the headers of C89, and none of C99 or POSIX.",
  ],
  [/symbol main not found/, "No source defines main. Name all the program's sources in one build."],
  [/symbol (?!main )\S+ not found/, "Name all the program's sources in one build."],
  [/multiply defined/, "Two sources define that name. Name only one, or make the name static."],
  [
    /error: Incorrect indentation/,
    "occam is indented by exactly two spaces a level. A tab counts as eight.",
  ],
  [
    /error: Expected OF, found/,
    "The language is occam 2: write CHAN OF INT c, with no ? or ! after the name.",
  ],
  [
    /error: Expected "\?", "!" or ":=", found (name "TYPE"|INT|BYTE|BOOL|REAL)/,
    "The language is occam 2, which has no DATA TYPE, INITIAL or MOBILE.",
  ],
  [/Illegal character \(ASCII 95\)/, "A name in occam 2 may hold dots, and no underscores."],
  [
    /Illegal character \(ASCII (12[89]|1[3-9]\d|2\d\d)\)/,
    "Outside comments, occam is plain ASCII. In a string, write any other byte as *#E9.",
  ],
  [/value must have a type specifier/, "A real number needs its type, as in 1.0 (REAL32)."],
  [
    /error: (so\.[\w.]+|SP|sps\.\w+) is not declared/,
    'The host\'s routines need the lines #INCLUDE "hostio.inc" and #USE "hostio.lib".',
  ],
  [
    /Cannot open file "(course\.\w+|\w+\.module)"/,
    "That is a library of KRoC's. This toolset does its input and output with hostio.lib.",
  ],
  [/internal error/i, "That is a fault of the tool. Write the statement in another way."],
];

/** Puts the user's own file names back, in the form that editors understand. */
export function reword(
  printed: string,
  subject: string,
  origins: ReadonlyMap<string, string>,
): string {
  const origin = (name: string) => origins.get(name) ?? name;
  return printed
    .replace(/[^\t\n -~\u00A0-\uFFFF]/g, "")
    .replace(CHATTER, "")
    .replace(DIAGNOSTIC, (_, grade: string, file = "", line = "", text: string) => {
      // The linker cites its own list of files, or a line of that.
      const isOwn = file === "" || /^(\d+|linked\.\w+)$/.test(file);
      const place = isOwn ? subject : `${origin(file)}${line && `:${line}`}`;
      const named = text.replace(/\bfile_\d+\.\w+|\w+\.tco\b/g, origin);
      return `${place}: ${grade === "Warning" ? "warning" : "error"}: ${named}`;
    })
    .trim();
}

/** `said` has been reworded. `sources` are the user's files that the tool was given. */
export function explainFailure(
  tool: string,
  { outcome, status, message }: Ending,
  said: string,
  sources: ReadonlyMap<string, string>,
): string {
  const title = `the INMOS ${TOOL_NAMES[tool] ?? "tool"}, ${tool},`;
  const lines = (...texts: (string | undefined)[]) => texts.filter(Boolean).join("\n");
  if (outcome !== "exit") {
    const verb = outcome === "limit" ? "went into a loop" : "crashed";
    const advice =
      "That is a fault of the tool, and need not be one of the program. Take parts of the file " +
      "out until it builds, and write the part that matters in another way. docs/building.md " +
      "lists the known causes.";
    // The emulator's own complaint, such as that the tool's file is truncated.
    if (status === ExitStatus.BadInput) return lines(`${title} could not run.`, said, message);
    return lines(`${title} ${verb} on this file.`, said, advice);
  }
  if (status === 0 && said === "") return `${title} wrote no output. Check the compiler's flags.`;
  const hints = HINTS.filter(([error]) => error.test(said)).map(([, hint]) => hint);
  return lines(
    `${tool} failed.`,
    said,
    ...hints,
    hints.length === 0 ? unopened(said, sources) : "",
  );
}

function unopened(said: string, sources: ReadonlyMap<string, string>): string | undefined {
  const [, occam, c] = UNOPENED.exec(said) ?? [];
  const name: string | undefined = occam ?? c;
  if (name === undefined) return undefined;
  const isThere = sources.has(name) || [...sources.values()].includes(name);
  return isThere
    ? "That file is there, so includes nest too deeply. Does it include itself?"
    : "Put that file beside the one that names it, or in a directory that -I names.";
}
