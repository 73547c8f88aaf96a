/** The shape of the main cache (§9.1.1). A line's number is its row times four, plus its bank. */

import { MOST_NEG } from "../chip/words.js";

export const LINE_BYTES = 16;
export const CACHE_BANKS = 4;
export const ROWS = 256;
export const LINES = CACHE_BANKS * ROWS;
export const CACHE_BYTES = LINES * LINE_BYTES;

/** A tag here counts lines' worths of addresses from MostNeg. Its low two bits are the bank. */
export const NO_TAG = -1;
export const MAX_TAG = 2 ** 32 / LINE_BYTES - 1;

export const tagAt = (address: number): number => (address ^ MOST_NEG) >>> 4;
export const addressOfTag = (tag: number): number => (tag << 4) ^ MOST_NEG;
export const bankOf = (tagOrLine: number): number => tagOrLine & (CACHE_BANKS - 1);
