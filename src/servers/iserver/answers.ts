/** The usual forms of an answer to a request. */
import type { Answer } from "../host-server.js";
import { reply, Result } from "./protocol.js";

export const AWAITED: Answer = { kind: "input awaited" };
/** A reply's length, result and count must all fit, once padded, in 16 bits. */
export const MAX_READ_BYTES = 0xfffe - 3;
/** The most that FERRSTAT and COMMANDARG give. */
export const MAX_ITEM_BYTES = 1024;

export function answer(result: Result, fields?: readonly number[], data?: Uint8Array): Answer {
  return { kind: "reply", packet: reply(result, fields, data) };
}

export function success(fields?: readonly number[], data?: Uint8Array): Answer {
  return answer(Result.Success, fields, data);
}

export function verdict(succeeded: boolean | undefined): Answer {
  return answer(succeeded ? Result.Success : Result.Failure);
}

/** A success, unless the data must be cut to the length that the guest can take. */
export function truncated(fields: readonly number[], data: Uint8Array, most: number): Answer {
  const result = data.length > most ? Result.Truncated : Result.Success;
  return answer(result, fields, data.subarray(0, most));
}
