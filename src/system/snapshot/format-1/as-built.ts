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
