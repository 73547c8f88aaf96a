/** Link bootables. They have no header: the file is what a reset transputer reads from a link. */
import { InputError, refuse } from "../base/input-error.js";
import { LONGEST_INSTRUCTION } from "../cpu/encoding.js";
import { instructionAt } from "../cpu/flow.js";

/** The bytes that follow control byte 0 (poke) and 1 (peek). Any other is the boot code's length. */
const COMMAND_BYTES = [8, 4];

/** The one byte of the instruction `in`. */
const IN = 0xf7;

/** Boot code must first move its workspace clear of itself; INMOS's then saves the registers. */
const BOOTSTRAP_OPENING = ["ajw", "stl", "stl"];

export function beginsLikeBootstrap(bytes: Uint8Array): boolean {
  let position = 1;
  const opensRightly = BOOTSTRAP_OPENING.every((mnemonic) => {
    const { operation, next } = instructionAt((at) => bytes[at], position, LONGEST_INSTRUCTION);
    position = next;
    return operation?.mnemonic === mnemonic;
  });
  return opensRightly && position <= bytes[0];
}

/** Where the control byte of the boot code is, after any pokes and peeks. */
function firstStageAt(bytes: Uint8Array): number {
  let position = 0;
  while (bytes[position] < COMMAND_BYTES.length) position += 1 + COMMAND_BYTES[bytes[position]];
  return position;
}

/** Whether the first stage is the rest of the file, or has an `in` with which to load the rest. */
export function canLoadItself(bytes: Uint8Array): boolean {
  const start = firstStageAt(bytes) + 1;
  const end = start + bytes[start - 1];
  return end === bytes.length || (end < bytes.length && bytes.subarray(start, end).includes(IN));
}

/** Only the first stage can be checked: the lengths of the others are in its code. */
export function checkBootable(path: string, bytes: Uint8Array): void {
  const position = firstStageAt(bytes);
  if (position >= bytes.length) refuse(path, "the file holds no boot code. Is it the right file?");
  const present = bytes.length - position - 1;
  if (present < bytes[position]) {
    throw new InputError(
      `${path}: the file is truncated: it has ${present} of the ${bytes[position]} bytes of its ` +
        `first boot stage.`,
    );
  }
}
