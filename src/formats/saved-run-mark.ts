/** Tells a snapshot or a recording, without loading what reads one. */

import { latin1Bytes } from "../base/bytes.js";

export const SAVED_RUN_MARK = latin1Bytes("\x89T9000 run\r\n");
const SAVED_RUN_NAME = /\.t9(snap|rec)$/i;

/** One that has lost its first bytes is known by its name, and so is called damaged. */
export function isSavedRun(path: string, bytes: Uint8Array): boolean {
  const opening = bytes.subarray(0, SAVED_RUN_MARK.length);
  const isMarked = opening.length > 1 && opening.every((byte, at) => byte === SAVED_RUN_MARK[at]);
  return isMarked || SAVED_RUN_NAME.test(path);
}
