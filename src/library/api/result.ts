/** What a run comes to. */

export interface Ending {
  /** `exit` is the guest's own doing, whatever its status. */
  readonly outcome: "exit" | "deadlock" | "error" | "limit";
  /** The status with which `t9000 run` would exit. */
  readonly status: number;
  /** The cause, for a person to read. Absent when the guest exited. */
  readonly message?: string;
}

export interface Output {
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
  /** If the run was given `files`: all of them, as they now are. */
  readonly files?: Readonly<Record<string, Uint8Array>>;
}

export interface Counts {
  /** Not counting prefixes. */
  readonly instructions: number;
  readonly cycles: number;
  /** Only where the T9000's pipeline is timed. */
  readonly groups?: number;
  readonly emulatedSeconds: number;
  /** Of all registers and memory at the end. */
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

/** What `t9000 run --report` writes, and what the guest printed. */
export interface RunResult extends Ending, Counts, Output {
  /** Of the report's layout. */
  readonly version: number;
  readonly hostSeconds: number;
  readonly nodes: readonly NodeReport[];
  /** Only for a network. */
  readonly switches?: readonly SwitchReport[];
  readonly workers?: number;
  /** From the compiler, or about a network's description. */
  readonly warnings: readonly string[];
}
