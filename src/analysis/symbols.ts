/** Names and source lines for the addresses of a program, as it lies in one machine. */

import { basename } from "../base/paths.js";
import { printable } from "../base/text.js";
import type { SourceLine } from "../formats/assembly.js";
import { hex } from "../chip/words.js";
import type { MappedRegion } from "../formats/collector-map.js";
import type { Program } from "../formats/program.js";
import type { ProgramLayout } from "../system/boot/loader.js";
import { layOutNode } from "../system/boot/node-layout.js";
import type { SystemSpec } from "../system/spec.js";
import type { SystemNode } from "../system/system.js";

/** Such a label says less than the one before it. */
const MADE_BY_MACRO = /~\d+$/;

interface NamedAddress {
  readonly offset: number;
  readonly name: string;
}

/** A stretch of code, and what is known of it by offset. */
interface Known {
  readonly base: number;
  readonly bytes: number;
  readonly labels: Iterable<readonly [name: string, offset: number]>;
  /** An assembler labels every procedure. A linker keeps few names, so none covers what follows. */
  readonly labelsAll?: boolean;
  readonly lines?: readonly SourceLine[];
  readonly constants?: ReadonlyMap<string, number>;
  /** Where two overlap, the later has overwritten the earlier. */
  readonly regions?: readonly MappedRegion[];
}

export class Symbols {
  private readonly labels: readonly NamedAddress[];

  constructor(private readonly known: Known = { base: 0, bytes: 0, labels: [] }) {
    const rank = ({ name }: NamedAddress) => (name.includes("@") ? 0 : 1);
    // Of several labels at one place the last is found, and that should not be a local one.
    this.labels = [...known.labels]
      .filter(([name]) => !MADE_BY_MACRO.test(name))
      .map(([name, offset]) => ({ name: printable(name), offset }))
      .sort((a, b) => a.offset - b.offset || rank(a) - rank(b));
  }

  /** `name` or `name+bytes`, if a label covers the address. */
  nameAt(address: number): string | undefined {
    const offset = this.offsetOf(address);
    const label = lastUpTo(this.labels, offset);
    if (label?.offset === offset) return label.name;
    const before = this.known.labelsAll ? label : this.regionAt(offset, "code");
    return before && `${printable(before.name)}+${offset - before.offset}`;
  }

  /** The label that is exactly here. */
  labelAt(address: number): string | undefined {
    const offset = this.offsetOf(address);
    const label = lastUpTo(this.labels, offset);
    return label?.offset === offset ? label.name : undefined;
  }

  /** The name of the configured process to which a workspace belongs. */
  ownerOf(wptr: number): string | undefined {
    const region = this.regionAt(this.offsetOf(wptr), "workspace");
    return region && printable(region.name);
  }

  /** The address of each label, and of each file's code. */
  get addresses(): Map<string, number> {
    const files = (this.known.regions ?? []).filter(({ holds }) => holds === "code");
    const { base } = this.known;
    return new Map(
      [...files, ...this.labels].map(({ name, offset }) => [printable(name), (base + offset) | 0]),
    );
  }

  get constants(): ReadonlyMap<string, number> {
    return this.known.constants ?? new Map();
  }

  /** The source files, with that of the last line first: includes mostly come at the top. */
  get files(): string[] {
    return [...new Set((this.known.lines ?? []).map(({ file }) => file).reverse())];
  }

  /** Where the first line with any code, from this one on, begins. A repeated line has several. */
  addressesOfLine(file: string, line: number): number[] {
    const later = (this.known.lines ?? []).filter((at) => at.file === file && at.line >= line);
    const first = later.reduce((least, at) => Math.min(least, at.line), Infinity);
    return later.filter((at) => at.line === first).map((at) => (this.known.base + at.offset) | 0);
  }

  /** The name, or failing that the address. */
  describe(address: number): string {
    return this.nameAt(address) ?? hex(address);
  }

  /** As `listen+3 (euclid.tasm:22)`, with as much of that as is known. */
  locate(address: number): string {
    const source = this.lineAt(address);
    const line = source ? ` (${printable(basename(source.file))}:${source.line})` : "";
    return this.describe(address) + line;
  }

  lineAt(address: number): SourceLine | undefined {
    return lastUpTo(this.known.lines ?? [], this.offsetOf(address));
  }

  private regionAt(offset: number, holds: MappedRegion["holds"]): MappedRegion | undefined {
    return this.known.regions?.findLast(
      (region) => region.holds === holds && offset >= region.offset && offset < region.end,
    );
  }

  /** −1 outside the code. */
  private offsetOf(address: number): number {
    const offset = (address - this.known.base) >>> 0;
    return offset < this.known.bytes ? offset : -1;
  }
}

/** Bootables and ROM images have no layout, and no symbols. */
export function symbolsOf(program?: Program, layout?: ProgramLayout): Symbols {
  if (!layout || (program?.kind !== "assembly" && program?.kind !== "unit")) return new Symbols();
  const { code } = program.kind === "unit" ? program.unit : program.assembly;
  const base = layout.segments.find(({ bytes }) => bytes === code)?.address;
  if (base === undefined) throw new Error("The loader has left the code out of its layout.");
  const bytes = code.length;
  if (program.kind === "unit") return new Symbols({ base, bytes, labels: program.unit.symbols });
  const { labels, lines, constants } = program.assembly;
  return new Symbols({ base, bytes, labels, labelsAll: true, lines, constants });
}

export function symbolsOfNode(spec: SystemSpec, { device, program }: SystemNode): Symbols {
  return symbolsOf(program, layOutNode(spec, device));
}

function lastUpTo<Item extends { offset: number }>(sorted: readonly Item[], offset: number) {
  if (offset < 0) return undefined;
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle].offset <= offset) low = middle + 1;
    else high = middle;
  }
  return low > 0 ? sorted[low - 1] : undefined;
}
