/** ROM images. They have no header: the file's last byte lies at the top of store. */
import { latin1Text, viewOf } from "../base/bytes.js";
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

/** `ieprom` begins an image with the date and the name of its control file. */
const IEPROM_OPENING = /^\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}\n\0/;
const IEPROM_OPENING_BYTES = 26;

/** The image may have been read back from an EPROM, whose unused part comes first. */
export function isFromIeprom(image: Uint8Array): boolean {
  const start = image.findIndex((byte) => byte !== ERASED && byte !== 0);
  return IEPROM_OPENING.test(latin1Text(image.subarray(start, start + IEPROM_OPENING_BYTES)));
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
