/** ROM images (`.rom`). They have no header: the file's last byte lies at the top of store. */
import { setting } from "../base/setting.js";
import { BOOT_BANK_BYTES, BOOT_IPTR, BOOT_WPTR, romBase } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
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

/** A T9000's ROM ends with the Iptr and Wptr of its first process (§10.5.2). */
export function checkBootWords(path: string, image: Uint8Array, memoryBytes: number): void {
  const refuse = (reason: string) =>
    new InputError(
      `${path}: this is no ROM image for a T9000, or it is truncated: ${reason}. Make one with ` +
        `'t9000 asm FILE.tasm -o FILE.rom', or for an older chip give ${setting("cpu")}.`,
    );
  const base = romBase(image.length);
  if (base >= BOOT_IPTR) throw refuse("it is too short to hold code, an Iptr and a Wptr");
  const view = new DataView(image.buffer, image.byteOffset);
  const [iptr, wptr] = [BOOT_IPTR, BOOT_WPTR].map((at) => view.getInt32(at - base, true));
  if (iptr < base) throw refuse(`its Iptr, ${hex(iptr)}, is outside it`);
  if (wptr % 4 !== 0 || wptr >= MOST_NEG + memoryBytes) {
    throw refuse(`its Wptr, ${hex(wptr)}, is not a word of RAM`);
  }
}

/** A classic chip starts at the last two bytes of its ROM, which leave room only to jump back. */
export function checkResetJump(path: string, image: Uint8Array): void {
  const [prefix, last] = [-2, -1].map((index) => (image.at(index) ?? 0) >> 4);
  if (prefix === NFIX && ["j", "cj", "call"].includes(DIRECT_FUNCTIONS[last].mnemonic)) return;
  throw new InputError(
    `${path}: this is no ROM image for a classic chip, or it is truncated: its last two bytes ` +
      `are not a backward jump. If it is for a T9000, leave out ${setting("cpu")}.`,
  );
}
