/**
 * Format 1 leaves out whatever had not changed. Most of that is constant, and the files beside this
 * hold it. The rest followed from the recipe: the program in RAM, the board's registers, the
 * commands that boot a network. That is read from the saved state of a system newly built from the
 * same recipe, so these types follow the latest version of each section.
 */

export interface BuiltProcessor {
  readonly Areg: number;
  readonly Breg: number;
  readonly Creg: number;
  readonly Wptr: number;
  readonly IptrReg: number;
  readonly timesliceStart: number;
  readonly shadow: object;
  readonly clocks: { readonly startedAt: number };
  readonly configuration: Readonly<Record<string, number>>;
}

export interface BuiltMemorySystem {
  readonly decoding: {
    readonly PMIConfigured: boolean;
    readonly bootBankRemapped: boolean;
    readonly lockedLines: readonly (readonly [number, number])[];
  };
  readonly caches?: {
    readonly mainCache: Readonly<Record<"tags" | "dirtyWords" | "locked", readonly number[]>>;
    readonly externalBus: { readonly refreshAt: number };
  };
  readonly journal?: { readonly entries: readonly number[] };
}

export interface BuiltControlUnit {
  readonly grossState: string;
  readonly bootAddress: number;
  readonly previousState: readonly number[];
  readonly packetHandler: { readonly label: number; readonly returnHeader: number };
}

export interface BuiltTransputer {
  readonly memory: { readonly pages: unknown };
  readonly processor: BuiltProcessor;
  readonly memorySystem: BuiltMemorySystem;
  readonly controlUnit?: BuiltControlUnit;
  readonly boot: { readonly isWaiting: boolean };
  readonly bootSource: string;
}

export interface BuiltDsLink {
  readonly faults: { kind: string; at: number }[];
}

export interface BuiltPacketPort {
  readonly link: BuiltDsLink;
}

export interface BuiltDsLinks {
  readonly vcp: { readonly links: readonly { readonly port: BuiltPacketPort }[] };
  readonly leadsToHost: readonly boolean[];
}

export interface BuiltOsLinks {
  readonly links: readonly { readonly cutAt: number }[];
}

export interface BuiltNode {
  readonly transputer: BuiltTransputer;
  readonly links: BuiltDsLinks | BuiltOsLinks;
}

export interface BuiltC104 {
  readonly crossbar: { readonly links: readonly BuiltDsLink[] };
}

export interface BuiltC100 {
  readonly pairs: readonly { readonly DSLink: BuiltPacketPort }[];
}

export interface BuiltHostBuffers {
  readonly outgoing: Uint8Array;
}

/** An OS-Link's has the buffers, and a DS-Link's has them in its driver. */
export interface BuiltHostEnd {
  readonly buffers?: BuiltHostBuffers;
  readonly driver?: { readonly buffers: BuiltHostBuffers };
}

export interface BuiltBooter {
  readonly controller: {
    readonly devices: readonly {
      readonly commands: number[][];
      readonly opensAt: number;
      readonly isReachable: boolean;
    }[];
    readonly unreached: number[];
    readonly maySend: number[];
    readonly outstanding: number;
  };
  readonly stages: unknown[];
}

interface BuiltSession {
  readonly system: {
    readonly parts: { readonly simulator: { readonly parts: readonly { part: unknown }[] } };
  };
}

/** The plan's devices, and then the host's end, the controller and the chain, where there are any. */
export function builtParts(session: unknown): unknown[] {
  return (session as BuiltSession).system.parts.simulator.parts.map(({ part }) => part);
}

export function builtNode(part: unknown): BuiltNode {
  return (part as { node?: BuiltNode }).node ?? (part as BuiltNode);
}

/** What the host sends at the start. */
export function bootBytesOf(hostEnd: unknown): Uint8Array {
  const { driver, buffers = driver?.buffers } = hostEnd as BuiltHostEnd;
  return buffers?.outgoing ?? new Uint8Array();
}
