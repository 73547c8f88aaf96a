/** Every register of the T9000's configuration space (chapter 15). */

import { Reg } from "./registers.js";
import { MOST_NEG } from "./words.js";

/** Any write clears an "R/clear" register (§11.7.2). */
type RegisterAccess = "R" | "W" | "R/W" | "R/clear";

export interface ConfigurationRegister<Name extends string = RegisterName> {
  readonly name: Name;
  /** The subsystem, or set of subsystems that share it, and then the place within that. */
  readonly address: number;
  /** The significant bits. With none, a write only causes an action. */
  readonly mask: number;
  readonly access: RegisterAccess;
  readonly reset: number;
  /** The address of the write lock that covers it. */
  readonly lock?: number;
  /** Where the processor keeps it, if it is one that instructions consult. */
  readonly home?: Reg;
}

/**
 * Guesses, as the manual gives few reset values, and the rest are taken to be 0. At first there
 * are no virtual channels, the events' resource words follow the events' channel words, and the
 * links carry byte streams.
 */
const RESET_MIN_INVALID_CHANNEL = MOST_NEG + 0x40;
export const RESET_EXTERNAL_RC_BASE = MOST_NEG + 0x40;
const RESET_VCP_LINK_MODE = 1;

export enum ModeStatus {
  ErrorSinceReset = 1,
  StandAloneMode = 2,
}

const WORD = -1;
const POINTER = ~3;
const ACTION = 0;
const bits = (count: number): number => (1 << count) - 1;

const FOUR = [0, 1, 2, 3] as const;

function row<const Name extends string>(
  name: Name,
  address: number,
  mask: number,
  access: RegisterAccess = "R/W",
  more: { reset?: number; home?: Reg } = {},
): ConfigurationRegister<Name> {
  return { name, address, mask, access, reset: 0, ...more };
}

/** A write lock, which covers itself, and the other registers that it covers (§15.3). */
function lockedBy<Lock extends string, Row extends ConfigurationRegister<string>>(
  lock: ConfigurationRegister<Lock>,
  rows: readonly Row[],
): ConfigurationRegister<Lock | Row["name"]>[] {
  return [lock, ...rows].map((register) => ({ ...register, lock: lock.address }));
}

function link<const Name extends string>(name: Name, base: number) {
  return lockedBy(row(`${name}WriteLock`, base + 4, 1), [
    row(`${name}Mode`, base + 1, bits(5)),
    row(`${name}Command`, base + 2, bits(4), "W"),
    row(`${name}Status`, base + 3, bits(6), "R"),
  ]);
}

/** The chip's model supplies the reset values of MemStart and DeviceID. */
const TABLE = [
  // Tables 15.3, 15.6 and 15.9: the CPU, the VCP and the scheduler.
  ...lockedBy(row("ChanWriteLock", 0x4900, 1), [
    row("HdrAreaBase", 0x0901, POINTER),
    row("MemStart", 0x410e, POINTER, "R/W", { home: Reg.MemStart }),
    row("MinInvalidChannel", 0x010f, POINTER, "R/W", {
      home: Reg.MinInvalidChannel,
      reset: RESET_MIN_INVALID_CHANNEL,
    }),
    row("ExternalRCBase", 0x4110, POINTER, "R/W", {
      home: Reg.ExternalRCBase,
      reset: RESET_EXTERNAL_RC_BASE,
    }),
    row("InitialIptr", 0x0111, WORD),
    row("InitialWptr", 0x0112, POINTER),
    row("Reason", 0x0113, WORD),
    row("EmiBadAddress", 0x0115, WORD),
    row("VCPStatus", 0x0802, WORD, "R/clear"),
    row("VCPCommand", 0x0804, bits(3)),
    ...FOUR.flatMap((n) => [
      row(`VCPLink${n}Mode`, 0x0805 + 4 * n, bits(3), "R/W", { reset: RESET_VCP_LINK_MODE }),
      row(`VCPLink${n}MaxHeader`, 0x0806 + 4 * n, bits(16)),
      row(`VCPLink${n}MinHeader`, 0x0807 + 4 * n, bits(16)),
      row(`VCPLink${n}HdrOffset`, 0x0808 + 4 * n, bits(16)),
    ]),
  ]),

  // Tables 15.4 and 15.5: the PMI.
  ...lockedBy(row("PMIWriteLock", 0x0600, 1), [
    ...FOUR.flatMap((n) => [
      row(`Address${n}`, 0x0202 + 3 * n, POINTER),
      row(`Mask${n}`, 0x0203 + 3 * n, POINTER),
      row(`FormatControl${n}`, 0x0204 + 3 * n, POINTER),
      row(`RASBits${n}`, 0x020e + n, POINTER),
      row(`RASStrobe${n}`, 0x0401 + n, POINTER),
      row(`CASStrobe${n}`, 0x0405 + n, POINTER),
      row(`ProgStrobe${n}`, 0x0409 + n, POINTER),
      row(`WriteStrobe${n}`, 0x040d + n, POINTER),
      row(`TimingControl${n}`, 0x0411 + n, POINTER),
    ]),
    row("DoPMIConfigured", 0x0212, ACTION, "W"),
    row("ErrorAddress", 0x0213, POINTER, "R"),
    row("RefreshControl", 0x0415, POINTER),
    row("RemapBootBank", 0x0416, ACTION, "W"),
  ]),

  // Table 15.7: system services.
  ...lockedBy(row("SysServWriteLock", 0x1006, 1), [
    row("DeviceID", 0x1001, bits(16), "R"),
    row("DeviceRevision", 0x1002, bits(16), "R"),
    row("ModeStatus", 0x1003, bits(2)),
    row("ErrorCode", 0x1004, bits(8), "R"),
    row("DSLinkPLL", 0x1005, bits(6)),
  ]),

  // Table 15.8: the cache, which has no lock.
  row("RamSize", 0x2001, bits(2)),
  row("DoRamSize", 0x2002, ACTION, "W"),
  row("RamLineNumber", 0x2003, bits(8)),
  row("RamAddress", 0x2004, WORD),
  row("DoAllocate", 0x2005, ACTION, "W"),

  // Tables 15.10 and 15.11: the data links and the control links.
  ...FOUR.flatMap((n) => link(`Link${n}`, 0x8000 + 0x100 * n)),
  ...link("CLink0", 0xfd00),
  ...link("CLink1", 0xfe00),
];

export type RegisterName = (typeof TABLE)[number]["name"];

export const CONFIGURATION_REGISTERS: readonly ConfigurationRegister[] = TABLE;

/** The addresses of the copies that each subsystem has of a shared register (§15.2.1). */
export function copiesOf({ address }: ConfigurationRegister): number[] {
  const isLink = address >= 0x8000;
  const subsystems = [0x100, 0x200, 0x400, 0x800, 0x4000].filter((bit) => address & bit);
  return isLink || subsystems.length < 2 ? [] : subsystems.map((bit) => bit | (address & 0xff));
}
