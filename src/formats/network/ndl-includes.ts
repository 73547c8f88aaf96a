/** Puts the lines of the files that NDL includes in place of their `#INCLUDE` lines. */
import type { FileSystem } from "../../base/file-system.js";
import { citing, refuse } from "../../base/input-error.js";
import { sum } from "../../base/lists.js";
import { basename } from "../../base/paths.js";
import { quote } from "../../base/text.js";
import { readBinaryFile } from "../binary-file.js";
import { textOf } from "../file-kinds.js";
import { findFile } from "../find-file.js";
import { checkLineLengths, linesOf, type ListingLine } from "./lines.js";

const MOST_CHARACTERS = 1024 * 1024;
const MOST_INCLUDES = 100;
const INCLUDE = /^# ?INCLUDE ?"([^"]+)"/i;
/** The toolsets' own. The constants that a description needs of them are predefined. */
const STANDARD_FILES = ["stdndl.inc", "occonf.inc"];

export function withIncludes(
  files: FileSystem,
  path: string,
  lines: readonly ListingLine[],
): ListingLine[] {
  let [characters, includes] = [0, 0];
  const expand = (from: string, own: readonly ListingLine[]): ListingLine[] => {
    characters += sum(own.map(({ text }) => text.length));
    if (characters > MOST_CHARACTERS) {
      refuse(
        path,
        "an NDL file may hold at most 1M, with all that it includes. Replicate with DO.",
      );
    }
    return own.flatMap((line) => {
      const [, name] = INCLUDE.exec(line.text) ?? [];
      if (name === undefined) return [line];
      const { place } = line;
      const found = findFile(files, name, [files.paths.dirname(from)]);
      if (found === undefined) {
        if (STANDARD_FILES.includes(basename(name).toLowerCase())) return [];
        refuse(place, `there is no file ${quote(name)}. Put it beside this one.`);
      }
      if (++includes > MOST_INCLUDES) {
        refuse(place, `at most ${MOST_INCLUDES} files may be included. Does one include itself?`);
      }
      const inner = citing(place, () => readLines(files, found));
      return expand(found, inner).map((each) => ({ ...each, indent: each.indent + line.indent }));
    });
  };
  return expand(path, lines);
}

function readLines(files: FileSystem, path: string): ListingLine[] {
  const size = files.stat(path)?.size ?? 0;
  if (size === 0) return [];
  if (size > 4 * MOST_CHARACTERS) refuse(path, "the file is too big to be NDL.");
  const text = textOf(path, readBinaryFile(files, path), "NDL", "Include another file.");
  const lines = linesOf(path, text);
  checkLineLengths(lines);
  return lines;
}
