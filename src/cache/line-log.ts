/** What the lines of the main cache held at a checkpoint, for those that have changed since. */

import { LINES } from "./lines.js";

const WORDS_A_LINE = 4;

export interface LineArrays {
  readonly tags: Int32Array;
  readonly dirty: Uint8Array;
  readonly cleanWords: Int32Array;
}

export class LineLog {
  readonly changed: number[] = [];
  private readonly hasChanged = new Uint8Array(LINES);
  private readonly old: LineArrays;

  constructor(private readonly lines: LineArrays) {
    const { tags, dirty, cleanWords } = lines;
    this.old = { tags: tags.slice(), dirty: dirty.slice(), cleanWords: cleanWords.slice() };
  }

  mark(): void {
    for (const line of this.changed) this.hasChanged[line] = 0;
    this.changed.length = 0;
  }

  /** To be called before a line is changed. */
  save(line: number): void {
    if (this.hasChanged[line]) return;
    this.hasChanged[line] = 1;
    this.changed.push(line);
    copyLine(this.old, this.lines, line);
  }

  undo(): void {
    for (const line of this.changed) copyLine(this.lines, this.old, line);
  }
}

function copyLine(to: LineArrays, from: LineArrays, line: number): void {
  to.tags[line] = from.tags[line];
  to.dirty[line] = from.dirty[line];
  for (let word = WORDS_A_LINE * line; word < WORDS_A_LINE * (line + 1); word++) {
    to.cleanWords[word] = from.cleanWords[word];
  }
}
