/** What a run comes to. */

import type { Report } from "../../base/report.js";

export type { Ending } from "../../base/report.js";

export interface Output {
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
  /** If the run was given `files`: all of them, as they now are. */
  readonly files?: Readonly<Record<string, Uint8Array>>;
}

/** What `t9000 run --report` writes, and what the guest printed. */
export interface RunResult extends Report, Output {
  /** From the compiler, about a network's description, or about requests that were refused. */
  readonly warnings: readonly string[];
}
