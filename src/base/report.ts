/**
 * How a run ends, and what `--report` writes. Programs read these, so fields may be added but never
 * changed. The library declares this file, so it imports nothing.
 */

export interface Ending {
  /** `exit` is the guest's own doing, whatever its status. */
  readonly outcome: "exit" | "deadlock" | "error" | "limit";
  /** The status with which `t9000 run` would exit. */
  readonly status: number;
  /** The cause, for a person to read. Absent when the guest exited. */
  readonly message?: string;
}

export interface Counts {
  /** Not counting prefixes. */
  readonly instructions: number;
  readonly cycles: number;
  /** Only where the T9000's pipeline is timed. */
  readonly groups?: number;
  readonly emulatedSeconds: number;
  /** Of the whole state at the end. Only those of one release can be compared. */
  readonly stateHash: string;
}

export interface LinkReport {
  readonly link: number;
  /** The other end of its cable, as `name.link`, or `host`. */
  readonly to: string;
  readonly bytesSent: number;
  /** The time for which its outgoing wire carried data. */
  readonly busySeconds: number;
}

export interface SwitchReport {
  readonly name: string;
  readonly links: readonly LinkReport[];
}

/** Only a node of a network has a name and links. */
export interface NodeReport extends Counts, Partial<SwitchReport> {
  readonly cpu: string;
  readonly clockMHz: number;
  readonly memoryBytes: number;
  readonly idleCycles: number;
}

export interface Report extends Counts, Ending {
  /** Of the report's layout. */
  readonly version: number;
  readonly hostSeconds: number;
  readonly nodes: readonly NodeReport[];
  /** Only for a network. */
  readonly switches?: readonly SwitchReport[];
  readonly workers?: number;
}
