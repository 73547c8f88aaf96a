/** The map's value for a word that holds code. */
export const CODE = 255;

/** A page of the host's memory, which is committed when it is first written. */
const PAGE_SHIFT = 12;

/**
 * Which words of RAM hold decoded instructions. Each word has a byte: `CODE`, less its distance
 * to the next code word above, or 0 if that is far. So one look tells whether a run of up to 255
 * words is free of code. The end of RAM counts as code, so that look checks the bounds as well.
 */
export class CodeMap {
  readonly proximity: Uint8Array;
  private end = 0;
  /** The pages of the map that may hold anything but zeros. */
  private readonly markedPages = new Set<number>();

  constructor(buffer: ArrayBufferLike, base: number, words: number) {
    this.proximity = new Uint8Array(buffer, base, words + 1);
  }

  /** Sets the first word that compiled code may not reach. */
  setEnd(word: number): void {
    this.end = word;
    this.mark(word, word + 1);
  }

  /** Marks the words from `first` up to, but not including, `end`. */
  mark(first: number, end: number): void {
    const { proximity } = this;
    const lowest = Math.max(first - CODE, 0);
    for (let page = lowest >> PAGE_SHIFT; page <= (end - 1) >> PAGE_SHIFT; page++) {
      this.markedPages.add(page);
    }
    proximity.fill(CODE, first, end);
    for (let word = first - 1, near = CODE - 1; word >= 0 && proximity[word] < near; word--) {
      proximity[word] = near--;
    }
  }

  unmark(first: number, end: number): void {
    const { proximity } = this;
    if (end - first === proximity.length - 1) {
      for (const page of this.markedPages) {
        proximity.fill(0, page << PAGE_SHIFT, (page + 1) << PAGE_SHIFT);
      }
      this.markedPages.clear();
      return this.setEnd(this.end);
    }
    for (let word = end - 1; word >= 0; word--) {
      const near = word === this.end ? CODE : Math.max(proximity[word + 1] - 1, 0);
      if (word < first && (proximity[word] === CODE || proximity[word] === near)) return;
      proximity[word] = near;
    }
  }

  hasCode(first: number, end: number): boolean {
    for (let word = first; word < end; word += CODE) {
      if (CODE - this.proximity[word] < Math.min(end - word, CODE)) return true;
    }
    return false;
  }
}
