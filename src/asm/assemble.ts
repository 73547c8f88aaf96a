/** The assembler's way in. docs/assembly.md describes the language. */

import type { Assembly, SourceLine } from "../formats/assembly.js";
import { Builder } from "./builder.js";
import { fail, outermostCall } from "./diagnostics.js";
import { Expander, type IncludeReader } from "./expander.js";
import { CodeLayout, type Piece } from "./layout.js";

export interface AssembleOptions {
  /** The name that messages and source lines give the text. */
  readonly fileName?: string;
  readonly readInclude?: IncludeReader;
  /** The load address, for a source that has no `.origin` of its own. */
  readonly origin?: number;
}

/** Throws an `InputError` that gives the file, line and column of the first fault. */
export function assemble(source: string, options: AssembleOptions = {}): Assembly {
  const builder = new Builder();
  const fileName = options.fileName ?? "<source>";
  new Expander(builder, options.readInclude).readFile({ fileName, text: source });

  const { pieces, symbols, settings } = builder;
  const given = settings.origin ?? options.origin;
  const origin = given === undefined ? undefined : given | 0;
  const layout = new CodeLayout(pieces, symbols, origin);
  const code = layout.emit();

  let entry = 0;
  if (settings.entry) {
    entry = layout.offsetOf(settings.entry);
    if (entry < 0 || entry >= code.length) {
      fail(settings.entry.start, "the entry point is outside the code. Label an instruction.");
    }
  }

  const labels = new Map<string, number>();
  const constants = new Map<string, number>();
  for (const [name, { word, bases }] of symbols.entries()) {
    if (bases === 1) labels.set(name, (word - (origin ?? 0)) | 0);
    else if (bases === 0 || origin !== undefined) constants.set(name, word);
  }
  const lines = sourceLines(pieces, layout.offsets);
  const { cpu, workspace } = settings;
  const parameters = builder.parameters.length > 0 ? builder.parameters : undefined;
  return { code, entry, labels, constants, lines, cpu, workspace, origin, parameters };
}

function sourceLines(pieces: readonly Piece[], offsets: Int32Array): SourceLine[] {
  const lines: SourceLine[] = [];
  pieces.forEach(({ place, size }, index) => {
    const { file, line } = outermostCall(place);
    const last = lines.at(-1);
    if (size === 0 || (last?.line === line && last.file === file)) return;
    lines.push({ offset: offsets[index], file, line });
  });
  return lines;
}
