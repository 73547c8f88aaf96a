/** Link bootables. They have no header: the file is what a reset transputer reads from a link. */
import { lastIndexOfBytes } from "../base/bytes.js";
import { InputError, refuse } from "../base/input-error.js";
import { LONGEST_INSTRUCTION } from "../cpu/encoding.js";
import { instructionAt } from "../cpu/flow.js";

/** The bytes that follow control byte 0 (poke) and 1 (peek). Any other is the boot code's length. */
const COMMAND_BYTES = [8, 4];

/** The one byte of the instruction `in`. */
const IN = 0xf7;
/** The instruction `start`, after which the chip takes another boot. */
const START = Uint8Array.of(0x21, 0x2f, 0xff);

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
function stageAt(bytes: Uint8Array, from: number): number {
  let position = from;
  while (bytes[position] < COMMAND_BYTES.length) position += 1 + COMMAND_BYTES[bytes[position]];
  return position;
}

/** Whether the boots run to the end of the file, or one has an `in` with which to load the rest. */
export function canLoadItself(bytes: Uint8Array): boolean {
  for (let end = 0; ;) {
    const start = stageAt(bytes, end) + 1;
    if (start > bytes.length) return false;
    end = start + bytes[start - 1];
    if (end >= bytes.length) return end === bytes.length;
    const code = bytes.subarray(start, end);
    if (code.includes(IN)) return true;
    if (lastIndexOfBytes(code, START) < 0) return false;
  }
}

/** Only the first stage can be checked: the lengths of the others are in its code. */
export function checkBootable(path: string, bytes: Uint8Array): void {
  const position = stageAt(bytes, 0);
  if (position >= bytes.length) refuse(path, "the file holds no boot code. Is it the right file?");
  const present = bytes.length - position - 1;
  if (present < bytes[position]) {
    throw new InputError(
      `${path}: the file is truncated: it has ${present} of the ${bytes[position]} bytes of its ` +
        `first boot stage.`,
    );
  }
}
