export const LF = 10;
export const CR = 13;

/** The answer to a read when the bytes have yet to arrive. Nothing has been consumed. */
export const NOT_YET = Symbol("not yet");

/**
 * What a guest's stream id stands for, with the behaviour of a C `FILE`. A stream lacks the
 * methods that make no sense for it. Bytes that it returns are valid until its next call.
 */
export interface Stream {
  /** As `feof`: a read has run into the end. */
  readonly atEnd: boolean;
  /** As `ferror`. */
  readonly error?: StreamError;
  readonly isTerminal?: boolean;
  /** Fewer than `count` bytes mean the end or an error. */
  read?(count: number): Uint8Array | typeof NOT_YET;
  /** At most `limit` bytes of a line, without its ending; `undefined` at the end of the stream. */
  readLine?(limit: number): Uint8Array | undefined | typeof NOT_YET;
  write?(bytes: Uint8Array): boolean;
  flush?(): boolean;
  seek?(distance: number, origin: SeekOrigin): boolean;
  tell?(): number;
}

export interface StreamError {
  readonly errno: number;
  readonly text: string;
}

export enum SeekOrigin {
  Start = 1,
  Current = 2,
  End = 3,
}
