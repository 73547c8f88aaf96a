/**
 * What serves the host's end of a link. A server has two halves. The first, `receive`, `poll` and
 * `complete`, depends only on the guest and on the answers that it is given, and is part of a run's
 * saved state. The second, `serve`, asks the host. Its answers are all that a recording needs.
 */

import type { Ending } from "../base/ending.js";
import type { Stateful } from "../base/state.js";
import type { OpenFile } from "./iserver/files.js";
import type { StandardInput } from "./iserver/standard-input.js";

/** Something that a server needs of the host. */
export interface HostRequest {
  /** Its first byte says what kind it is. A replay checks that. */
  readonly body: Uint8Array;
  /** The cycle until which the guest is to run on before it is answered. */
  readonly notBefore?: number;
}

export type FinalAnswer =
  | { readonly kind: "reply"; readonly packet: Uint8Array }
  /** The guest wanted input, and is told that there will be no more. */
  | { readonly kind: "input ended"; readonly packet: Uint8Array }
  | { readonly kind: "exit"; readonly status: number };

/** Nothing was done. Serve the request again after the wait. */
export type Wait =
  /** For input. The hint is for a user whose pipe stays silent. */
  | { readonly kind: "input awaited"; readonly hint?: string }
  /** For the wall clock to catch up, or for a key. */
  | { readonly kind: "sleep"; readonly milliseconds: number };

export type Answer = FinalAnswer | Wait;

/** What a server holds on the host between requests. */
export interface HostState {
  readonly files: readonly OpenFile[];
  readonly atEnd: boolean;
  readonly afterCr: boolean;
  /** What the guest is to read before anything more from the console. */
  readonly input?: Uint8Array;
}

export interface HostServer extends Stateful {
  /** Takes what the guest has output. The server finds its own packets in it. */
  receive(bytes: Uint8Array): void;
  /** The next request: one of the guest's, or one of its own, by which it may speak first. */
  poll(): HostRequest | undefined;
  /** The cycle at which it is to be polled even if the guest has been silent. */
  readonly due: number;
  /** Acts on an answer, from the host or from a recording. It may end the run. */
  complete(request: Uint8Array, answer: FinalAnswer): Ending | undefined;
  /** Why a guest that can do no more is at fault, if the server can tell. */
  explainSilence(): Ending | undefined;

  serve(request: Uint8Array): Answer;
  /** The kind of request by which a guest polls, if any, and the answer when there is nothing. */
  readonly emptyPoll?: { readonly tag: number; readonly answer: FinalAnswer };
  /** For a replay: carries out a request only as far as it writes to the console. */
  echo(request: Uint8Array): void;
  readonly stdin: StandardInput;
  readonly hostState: HostState;
  resume(state: HostState): void;
  /** Whether the guest has asked for the date. */
  readonly hasToldTime: boolean;
  flush(): void;
  /** Closes the guest's files. Returns a message for each that is incomplete. */
  close(): string[];
}
