/** The computer that the server claims to run on. All that differs between DOS and Unix is here. */
import { CR, LF } from "./stream.js";

export type HostOs = "unix" | "dos";

export interface HostIdentity {
  /** VERSION's host and operating system. The INMOS libraries deduce the rest from these. */
  readonly machine: number;
  readonly system: number;
  readonly switchCharacter: "-" | "/";
  readonly newline: readonly number[];
  readonly canRedirectStderr: boolean;
  /** Which text files are converted: all, those that DOS seems to have written, or none. */
  readonly convertsText: "always" | "from DOS" | "never";
  /** Whether Ctrl-Z ends a text file wherever it stands, and not only as the last byte. */
  readonly stopsAtCtrlZ: boolean;
  /** Whether a name may have `\` for `/`, and match in any letter case. */
  readonly takesDosNames: boolean;
  readonly renameReplaces: boolean;
  /** What C's `system` gives for an empty command. */
  readonly emptyCommandStatus: number;
  /** What it gives for a command's exit code, or for the negated signal that killed it. */
  commandStatus(code: number): number;
}

/** A Sun386i under SunOS. */
const UNIX: HostIdentity = {
  machine: 7,
  system: 4,
  switchCharacter: "-",
  newline: [LF],
  canRedirectStderr: true,
  convertsText: "never",
  stopsAtCtrlZ: false,
  takesDosNames: false,
  renameReplaces: true,
  emptyCommandStatus: 0,
  commandStatus: (code) => (code < 0 ? -code : code << 8),
};

/** An IBM PC under MS-DOS. */
const DOS: HostIdentity = {
  machine: 1,
  system: 1,
  switchCharacter: "/",
  newline: [CR, LF],
  canRedirectStderr: false,
  convertsText: "always",
  stopsAtCtrlZ: true,
  takesDosNames: true,
  renameReplaces: false,
  emptyCommandStatus: 1,
  commandStatus: (code) => Math.max(code, -1),
};

/** Most old files come from DOS. They are shown as if they had been converted when copied. */
const DEFAULT: HostIdentity = {
  ...UNIX,
  convertsText: "from DOS",
  takesDosNames: true,
};

export function hostIdentity(hostOs: HostOs | undefined): HostIdentity {
  return hostOs === undefined ? DEFAULT : { unix: UNIX, dos: DOS }[hostOs];
}
