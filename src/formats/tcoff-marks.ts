/** The two words with which a TCOFF module names the chips that can run it. */
import { refuse } from "../base/input-error.js";

/** Bits of the first word. Its low bits are groups of instructions. */
const CLASSIC_ARCHITECTURE = 0x100000;
const T9000_ARCHITECTURE = 0x200000;
const ST20_INSTRUCTIONS = 0xe000000;
/** The whole word for a T801 or T805. The linker of 1991 marks T9000 code the same way. */
export const T805_INSTRUCTIONS = 0x1ffffb;

/** Bits of the second word, the attributes. */
export const SIXTEEN_BIT = 0x01;
const SIXTY_FOUR_BIT = 0x04;
export const HALT_ON_ERROR = 0x80;

export type MarkedChip = "classic" | "t805 or t9000" | "t9000";

/** Refuses the marks of any chip that is not emulated. */
export function markedChip(path: string, instructions: number, attributes: number): MarkedChip {
  const unemulated: (chip: string) => never = (chip) =>
    refuse(path, `the unit is for ${chip}, which is not emulated. Compile it with -t8 or -t425.`);
  if (!(instructions & (CLASSIC_ARCHITECTURE | T9000_ARCHITECTURE))) {
    unemulated("a processor that is no transputer");
  }
  if (attributes & SIXTY_FOUR_BIT) unemulated("a 64-bit processor");
  if (attributes & SIXTEEN_BIT) unemulated("a 16-bit transputer (a T212, T222, T225 or M212)");
  if (instructions & T9000_ARCHITECTURE) return "t9000";
  if (instructions & ST20_INSTRUCTIONS) unemulated("an ST20 or T450");
  return instructions === T805_INSTRUCTIONS ? "t805 or t9000" : "classic";
}
