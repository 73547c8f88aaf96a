/** Format 1 holds registers in arrays. These are their stored names, by place. `-` has none. */

const FOUR = [0, 1, 2, 3];
const FP_STACK = "FPAregLow FPAregHigh FPBregLow FPBregHigh FPCregLow FPCregHigh";
const REGIONS = "RegionReg0 RegionReg1 RegionReg2 RegionReg3 PstateReg WdescStubReg";

function names(...lists: string[]): readonly string[] {
  return lists.join(" ").split(" ");
}

export const TIMESLICE_START_AT = 22;
export const SHADOW_AT = 48;
export const REGISTER_WORDS = 80;

export const REGISTERS = names(
  `${FP_STACK} FPAregType FPBregType FPCregType RoundMode FPError StatusReg`,
  "FptrReg0 FptrReg1 BptrReg0 BptrReg1 Priority ThReg BMreg0 BMreg1 BMreg2 InterruptsDisabled - -",
  `Ereg Xreg EptrReg InterruptRequested ${REGIONS} WlReg WuReg TptrReg0 TptrReg1`,
  "MemStart MinInvalidChannel ExternalRCBase Analysed Stopping J0Break TestDreg TestEreg",
);

export const SHADOW_REGISTERS = names(
  `${REGIONS} ThReg StatusReg WdescReg IptrReg Areg Breg Creg Ereg Xreg BMreg0 BMreg1 BMreg2`,
  `EptrReg FPstatusReg ${FP_STACK} WlReg WuReg FPError`,
);

const OF_VCP_LINK = names("Mode MaxHeader MinHeader HdrOffset");
const OF_BANK = names(
  "Address Mask FormatControl RASBits RASStrobe CASStrobe ProgStrobe WriteStrobe TimingControl",
);
const OF_LINK = names("WriteLock Mode Command Status");

export const CONFIGURATION_REGISTERS = names(
  "ChanWriteLock HdrAreaBase - - - InitialIptr InitialWptr Reason EmiBadAddress",
  "VCPStatus VCPCommand",
  ...FOUR.flatMap((link) => OF_VCP_LINK.map((name) => `VCPLink${link}${name}`)),
  "PMIWriteLock",
  ...FOUR.flatMap((bank) => OF_BANK.map((name) => `${name}${bank}`)),
  "DoPMIConfigured ErrorAddress RefreshControl RemapBootBank",
  "SysServWriteLock DeviceID DeviceRevision ModeStatus ErrorCode DSLinkPLL",
  "RamSize DoRamSize RamLineNumber RamAddress DoAllocate",
  ...names("Link0 Link1 Link2 Link3 CLink0 CLink1").flatMap((link) =>
    OF_LINK.map((name) => `${link}${name}`),
  ),
);

export function byName(list: readonly string[], words: Int32Array): Record<string, number> {
  return Object.fromEntries(list.flatMap((name, at) => (name === "-" ? [] : [[name, words[at]]])));
}

export function byPlace(list: readonly string[], registers: object): Int32Array {
  return Int32Array.from(list, (name) => (registers as Record<string, number>)[name] ?? 0);
}
