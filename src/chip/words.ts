/** Special word values (hardware reference, appendix A). Every word is held as a signed int32. */

export const MOST_NEG = -0x80000000;

export const NOT_PROCESS = MOST_NEG;

export const ENABLING = MOST_NEG + 1;
export const WAITING = MOST_NEG + 2;
export const READY = MOST_NEG + 3;
export const NONE_SELECTED = -1;

export const TIME_SET = MOST_NEG + 1;
export const TIME_NOT_SET = MOST_NEG + 2;

export const DEACTIVATED = MOST_NEG + 1;
export const RES_CHAN = MOST_NEG + 2;
export const LENGTH_ERROR = -1;

/** Bit 0 of a process descriptor. */
export const HIGH = 0;
export const LOW = 1;

export function priorityName(wdesc: number): string {
  return (wdesc & 1) === LOW ? "low" : "high";
}

/** As `4C 6F …`, with the dots if there are more than `most`. */
export function hexBytes(bytes: Iterable<number>, most = Infinity): string {
  const all = [...bytes];
  const shown = all.slice(0, most).map((byte) => hex(byte, 2).slice(1));
  return shown.join(" ") + (all.length > most ? " …" : "");
}

/** A word as INMOS tools print it: `#80000070`. */
export function hex(word: number, digits = 8): string {
  return `#${(word >>> 0).toString(16).toUpperCase().padStart(digits, "0")}`;
}
