/** What to do about the errors that the tools of 1991 give to someone used to later ones. */

const HINTS: readonly (readonly [error: RegExp, hint: string])[] = [
  [
    /<(expression|command)> expected but found (a )?'(int|char|long|unsigned|float|double)'/,
    "The language is C89: declare variables at the start of a block, and not in a for.",
  ],
  [
    /<(stdint|stdbool|inttypes|unistd)\.h> wouldn't open/,
    "The toolset has the headers of C89, and none of C99 or POSIX.",
  ],
  [/symbol main not found/, "No source defines main. Name all the program's sources in one build."],
  [
    /error: Incorrect indentation/,
    "occam is indented by exactly two spaces a level. A tab counts as eight.",
  ],
  [
    /error: Expected OF, found/,
    "The language is occam 2: write CHAN OF INT c, with no ? or ! after the name.",
  ],
  [
    /error: (so\.[\w.]+|SP|sps\.\w+) is not declared/,
    'The host\'s routines need the lines #INCLUDE "hostio.inc" and #USE "hostio.lib".',
  ],
];

export function hintsFor(errors: string): string[] {
  return HINTS.flatMap(([error, hint]) => (error.test(errors) ? [hint] : []));
}
