/** Which lines of the main cache are locked, and so are RAM (§9.5). */

import { bankOf, CACHE_BANKS, LINES, NO_TAG, tagAt } from "./lines.js";

/** By RamSize (table 9.8). That the undefined value 2 is like 1 is a guess. */
const LOCKED_LINES = [LINES, LINES / 2, LINES / 2, 0];

export class InternalRam {
  /** By line: `NO_TAG` for one that is cache. */
  readonly tags = new Int32Array(LINES).fill(NO_TAG);
  /** By tag, the locked lines that are not at their addresses of table 9.13. Few ever are. */
  private readonly moved = new Map<number, number>();

  /** `onChange` is told of each line as it is locked, and as it is set free. */
  constructor(private readonly onChange: (line: number, tag: number, isLocked: boolean) => void) {}

  /** The locked lines, by tag. */
  get lines(): Map<number, number> {
    const lines = new Map<number, number>();
    this.forEachLocked((line, tag) => lines.set(tag, line));
    return lines;
  }

  forEachLocked(visit: (line: number, tag: number) => void): void {
    const { tags } = this;
    for (let line = 0; line < LINES; line++) if (tags[line] !== NO_TAG) visit(line, tags[line]);
  }

  lineAt(address: number): number | undefined {
    return this.lineOf(tagAt(address));
  }

  /** Lines that become RAM take their addresses from table 9.13. Those that already are stay. */
  resize(ramSize: number): void {
    const locked = LOCKED_LINES[ramSize];
    for (let line = locked; line < LINES; line++) this.unlock(line);
    for (let line = 0; line < locked; line++) if (this.tags[line] === NO_TAG) this.lock(line, line);
  }

  /** §9.6.1. */
  reset(): void {
    for (let line = 0; line < LINES; line++) this.lock(line, line);
  }

  /** RamLineNumber has only eight bits, so it is the row, and the address gives the bank. */
  allocate(row: number, address: number): void {
    const tag = tagAt(address);
    this.lock(row * CACHE_BANKS + bankOf(tag), tag);
  }

  /** Takes saved lines, and tells nobody. */
  restore(lines: ReadonlyMap<number, number>): void {
    this.tags.fill(NO_TAG);
    this.moved.clear();
    for (const [tag, line] of lines) this.setTag(line, tag);
  }

  private lineOf(tag: number): number | undefined {
    if (tag < LINES && this.tags[tag] === tag) return tag;
    return this.moved.size > 0 ? this.moved.get(tag) : undefined;
  }

  private setTag(line: number, tag: number): void {
    this.tags[line] = tag;
    if (tag !== line) this.moved.set(tag, line);
  }

  private lock(line: number, tag: number): void {
    if (this.tags[line] === tag) return;
    this.unlock(line);
    this.unlock(this.lineOf(tag) ?? line);
    this.setTag(line, tag);
    this.onChange(line, tag, true);
  }

  private unlock(line: number): void {
    const tag = this.tags[line];
    if (tag === NO_TAG) return;
    this.tags[line] = NO_TAG;
    if (tag !== line) this.moved.delete(tag);
    this.onChange(line, tag, false);
  }
}
