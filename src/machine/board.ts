/** What is wired to a T9000's memory interface, and how boot code sets the chip up for it. */

import type { RegisterName } from "../chip/configuration-registers.js";
import { MOST_NEG } from "../chip/words.js";
import { FULL_SPEED_MULTIPLY, LinkCommand, LinkMode } from "../links/ds/registers.js";
import { VcpLinkMode } from "../links/vcp/vcp.js";
import { largest, pack, PORT_BITS } from "../pmi/fields.js";
import { BANK_NUMBERS, MIN_CAS_CYCLES } from "../pmi/pmi.js";

export type RegisterSetting = readonly [register: RegisterName, value: number];

/** What is wired to one bank of the PMI. Times are in cycles. */
export interface BankWiring {
  /** A device is a set of registers that hold what is written, for device instructions only. */
  readonly kind: "sram" | "dram" | "rom" | "device";
  readonly address: number;
  readonly bytes: number;
  readonly width: (typeof PORT_BITS)[number];
  readonly isCached: boolean;
  readonly cas: number;
  readonly ras?: number;
  readonly precharge?: number;
  readonly busRelease?: number;
  readonly waitStates?: number;
  readonly pageBytes?: number;
  readonly image?: Uint8Array;
}

export interface Board {
  /** By bank. */
  readonly parts: readonly BankWiring[];
  /** How much of the 16K on the chip is cache. */
  readonly cache: keyof typeof RAM_SIZES;
  readonly refresh?: { readonly interval: number; readonly cycles: number };
  readonly bootRom?: Uint8Array;
  /** Values for the PMI's registers, in place of those that follow from the rest. */
  readonly registers?: readonly RegisterSetting[];
}

/** Table 9.8. */
const RAM_SIZES = { none: 0b00, half: 0b01, all: 0b11 };

/** Table 10.16. */
const ON_READ = 0b01;
const ON_WRITE = 0b10;
const PHASES_A_CYCLE = 4;

/** One bank of the fastest static RAM that a 32-bit port can use. */
export function builtInBoard(bytes: number): Board {
  const cas = MIN_CAS_CYCLES;
  return {
    parts: [{ kind: "sram", address: MOST_NEG, bytes, width: 32, isCached: true, cas }],
    cache: "all",
  };
}

/** The addresses that a part takes up: banks come in powers of two (§10.3). */
export function spanOf({ bytes }: BankWiring): number {
  return 2 ** Math.ceil(Math.log2(bytes));
}

export function isRam({ kind }: BankWiring): boolean {
  return kind === "sram" || kind === "dram";
}

/** The RAM that runs unbroken from MostNeg, in which programs are loaded. */
export function mainMemoryBytes({ parts }: Board): number {
  let bytes = 0;
  for (const part of parts.filter(isRam).sort((one, other) => one.address - other.address)) {
    if (part.address === MOST_NEG + bytes) bytes += part.bytes;
  }
  return bytes;
}

/** In the order of §9.6.2: the memory interface, and only then the cache. */
export function memorySettings(board: Board): RegisterSetting[] {
  const settings = new Map<RegisterName, number>([
    ...board.parts.flatMap((part, bank) => bankSettings(part, BANK_NUMBERS[bank])),
    ["RefreshControl", refreshControl(board)],
    ...(board.registers ?? []),
  ]);
  return [
    ...[...settings].filter(([, value]) => value !== 0),
    ["DoPMIConfigured", 0],
    ["RamSize", RAM_SIZES[board.cache]],
    ["DoRamSize", 1],
  ];
}

/** All that a chip needs after a reset, with a host on link 0 (tables 13.4 to 13.6, 11.14). */
export function bootSettings(board: Board): RegisterSetting[] {
  return [
    ...memorySettings(board),
    ["DSLinkPLL", FULL_SPEED_MULTIPLY],
    ["Link0Mode", LinkMode.SpeedSelect],
    ["VCPLink0Mode", VcpLinkMode.ByteMode],
    ["Link0Command", LinkCommand.StartLink],
  ];
}

function bankSettings(part: BankWiring, bank: (typeof BANK_NUMBERS)[number]): RegisterSetting[] {
  const { cas, ras = 0, pageBytes = 0, width } = part;
  const phases = cas * PHASES_A_CYCLE;
  const columnBits = pageBytes > 0 ? Math.log2(pageBytes / (width / 8)) : 0;
  const format = pack({
    ShiftAmount: Math.min(columnBits, largest("ShiftAmount")),
    PortSize: PORT_BITS.indexOf(width),
    CacheMode: +part.isCached,
  });
  const timing = pack({
    RASTime: ras,
    RASEdgeTime: Math.min(ras, 1) * (PHASES_A_CYCLE / 2),
    CASTime: cas,
    PrechargeTime: part.precharge ?? 0,
    BusReleaseTime: part.busRelease ?? 0,
    WaitEnable: part.waitStates ? 1 : 0,
  });
  const always = ON_READ | ON_WRITE;
  return [
    [`Address${bank}`, part.address],
    [`Mask${bank}`, -spanOf(part) | 0],
    [`RASBits${bank}`, -pageBytes & (spanOf(part) - 1)],
    [`FormatControl${bank}`, format],
    [`TimingControl${bank}`, timing],
    [`RASStrobe${bank}`, ras > 0 ? strobe(phases, phases - 1, always) : 0],
    [`CASStrobe${bank}`, strobe(0, phases - 1, always)],
    [`WriteStrobe${bank}`, part.kind === "rom" ? 0 : strobe(2, phases - 2, ON_WRITE)],
  ];
}

function strobe(falling: number, rising: number, active: number): number {
  return pack({ E1Time: falling, E2Time: rising, ActiveCode: active });
}

function refreshControl({ parts, refresh }: Board): number {
  if (!refresh) return 0;
  return pack({
    RefreshInterval: refresh.interval,
    RefreshTime: refresh.cycles,
    RASedge: PHASES_A_CYCLE / 2,
    DRAM: parts.reduce((banks, { kind }, bank) => banks | (+(kind === "dram") << bank), 0),
  });
}
