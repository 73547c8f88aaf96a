/** Bounds that keep the assembler's time and memory finite on any input. See docs/assembly.md. */

export const MAX_CODE_BYTES = 16 << 20;
export const MAX_SOURCE_BYTES = 128 << 20;
export const MAX_LINE_LENGTH = 1 << 20;
export const MAX_NAME_LENGTH = 255;
/** Tokens read in all, counting a block again each time it is skipped or expanded. */
export const MAX_TOKENS = 5_000_000;
/** Of includes, macro calls and blocks together; of brackets; and of forward references. */
export const MAX_NESTING = 64;
