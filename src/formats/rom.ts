/** ROM images. They have no header: the file's last byte lies at the top of store. */
import { latin1Text, viewOf } from "../base/bytes.js";
import { range } from "../base/lists.js";
import { setting } from "../base/setting.js";
import { BOOT_BANK_BYTES, BOOT_IPTR, BOOT_WPTR, ERASED, romBase } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
import { MAX_MEMORY_BYTES } from "../chip/memory.js";
import { hex, MOST_NEG } from "../chip/words.js";
import { NFIX } from "../cpu/encoding.js";
import { DIRECT_FUNCTIONS } from "../cpu/table.js";

export const ROM_NAME = /\.rom$/i;

export function checkRomFits(path: string, bytes: number): void {
  if (bytes <= BOOT_BANK_BYTES) return;
  throw new InputError(
    `${path}: the ROM image takes ${bytes} bytes, and the boot bank holds ${BOOT_BANK_BYTES}. ` +
      `Make the program smaller.`,
  );
}

/** `ieprom` begins an image with the date, here as a pattern for each of its bytes. */
const IEPROM_OPENING = Array.from(
  "Aaa Aaa _9 99:99:99 9999\n\0",
  (mark) => ({ A: "[A-Z]", a: "[a-z]", _: "[ \\d]", 9: "\\d" })[mark] ?? mark,
);
const WORD_BYTES = [2, 4];

/** The image may have been read back from an EPROM, whose unused part comes first. */
function openingOf(image: Uint8Array): string {
  const start = image.findIndex((byte) => byte !== ERASED && byte !== 0);
  return latin1Text(image.subarray(start, start + IEPROM_OPENING.length));
}

function opensWith(opening: string, patterns: readonly string[]): boolean {
  return new RegExp(`^${patterns.join("")}`).test(opening);
}

export function isFromIeprom(image: Uint8Array): boolean {
  return opensWith(openingOf(image), IEPROM_OPENING);
}

/** `ieprom`'s `byte.select` makes an image for each of the EPROMs that lie side by side. */
export function checkWholeWords(path: string, image: Uint8Array): void {
  const opening = openingOf(image);
  const lanes = WORD_BYTES.flatMap((width) =>
    range(width).map((lane) => IEPROM_OPENING.filter((_, at) => at % width === lane)),
  );
  if (!lanes.some((patterns) => opensWith(opening, patterns))) return;
  throw new InputError(
    `${path}: this ROM image holds one byte of each word, from ieprom's byte.select. ` +
      `Make it again with output.all.`,
  );
}

/** The chip whose way of starting the image's last bytes suit. */
export function chipOfRom(image: Uint8Array): "t9000" | "classic" | undefined {
  if (faultInBootWords(image, MAX_MEMORY_BYTES) === undefined) return "t9000";
  return endsInResetJump(image) ? "classic" : undefined;
}

/** A T9000's ROM ends with the Iptr and Wptr of its first process (§10.5.2). */
function faultInBootWords(image: Uint8Array, memoryBytes: number): string | undefined {
  const base = romBase(image.length);
  if (base >= BOOT_IPTR) return "it is too short to hold code, an Iptr and a Wptr";
  const [iptr, wptr] = [BOOT_IPTR, BOOT_WPTR].map((at) => viewOf(image).getInt32(at - base, true));
  if (iptr < base) return `its Iptr, ${hex(iptr)}, is outside it`;
  const isInRam = wptr % 4 === 0 && wptr < MOST_NEG + memoryBytes;
  return isInRam ? undefined : `its Wptr, ${hex(wptr)}, is not a word of RAM`;
}

/** A classic chip starts at the last two bytes of its ROM, which leave room only to jump back. */
function endsInResetJump(image: Uint8Array): boolean {
  const [prefix, last] = [-2, -1].map((index) => (image.at(index) ?? 0) >> 4);
  return prefix === NFIX && ["j", "cj", "call"].includes(DIRECT_FUNCTIONS[last].mnemonic);
}

export function checkBootWords(path: string, image: Uint8Array, memoryBytes: number): void {
  const fault = faultInBootWords(image, memoryBytes);
  if (fault === undefined) return;
  const cure = endsInResetJump(image)
    ? `It ends as a classic chip's does, so give ${setting("cpu", "classic")}.`
    : `Make one with 't9000 asm FILE.tasm -o FILE.rom', or for a classic chip with ieprom's output.all.`;
  throw new InputError(
    `${path}: this is no ROM image for a T9000, or it is truncated: ${fault}. ${cure}`,
  );
}

export function checkResetJump(path: string, image: Uint8Array): void {
  if (endsInResetJump(image)) return;
  const cure = isFromIeprom(image)
    ? "Make it again, in one piece, with ieprom's output.all."
    : `If it is for a T9000, leave out ${setting("cpu")}.`;
  throw new InputError(
    `${path}: this is no ROM image for a classic chip, or it is truncated: its last two bytes ` +
      `are not a backward jump. ${cure}`,
  );
}
