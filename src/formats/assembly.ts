import { MODELS as CHIP_MODELS } from "../cpu/models.js";

/** What `.cpu` may name. */
export const MODELS = Object.keys(CHIP_MODELS);

export const MAX_WORKSPACE_WORDS = 1 << 28;

/** What the assembler makes, and what an image file holds. */
export interface Assembly {
  readonly code: Uint8Array;
  /** The offset in `code` of the first instruction to run. */
  readonly entry: number;
  /** Offsets in `code`, by name as spelled where defined. A local label is `owner@name`. */
  readonly labels: ReadonlyMap<string, number>;
  readonly constants: ReadonlyMap<string, number>;
  /** In order of offset. Each covers the bytes up to the next. */
  readonly lines: readonly SourceLine[];
  /** The chip model that `.cpu` named, in lower case. */
  readonly cpu?: string;
  /** The words that `.workspace` asked for below the first Wptr. */
  readonly workspace?: number;
  /** The address at which `code` must be loaded. Without one, any word boundary will do. */
  readonly origin?: number;
  /** What `.param` declared, in order from Wptr+1. */
  readonly parameters?: readonly DeclaredParameter[];
}

export const PARAMETER_KINDS = ["input", "output", "value", "memory"] as const;

export interface DeclaredParameter {
  readonly name: string;
  readonly kind: (typeof PARAMETER_KINDS)[number];
  /** It takes two words: an address, and a number of elements. Memory always does. */
  readonly isArray: boolean;
}

/** Bytes that come from a macro belong to the line that called it. */
export interface SourceLine {
  readonly offset: number;
  readonly file: string;
  readonly line: number;
}
