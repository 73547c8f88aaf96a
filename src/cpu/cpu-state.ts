/** The stored form of the processor's registers, and of a trap or a halt. */

import { fields, record } from "../base/state.js";
import { FLAG, integer, oneOf, optional, TEXT, union, WORD } from "../base/state-kinds.js";
import { Reg, Shadow } from "../chip/registers.js";
import { ErrorType, TrapReason, type Halt, type HaltCause, type Trap } from "./errors.js";

const FP_STACK = "FPAregLow FPAregHigh FPBregLow FPBregHigh FPCregLow FPCregHigh";
const REGIONS = "RegionReg0 RegionReg1 RegionReg2 RegionReg3 PstateReg WdescStubReg";
const MOVE_2D = "BMreg0 BMreg1 BMreg2";

/** Fields for the words from `first` on. */
function words(first: number, names: string, kind = WORD) {
  return Object.fromEntries(
    names.split(" ").map((name, at) => [first + at, [name, kind] as const]),
  );
}

export const REGISTERS = {
  ...words(Reg.FA, FP_STACK),
  ...words(Reg.FAType, "FPAregType FPBregType FPCregType", integer(0, 1)),
  ...words(Reg.Rounding, "RoundMode", integer(0, 3)),
  ...words(Reg.FpError, "FPError StatusReg FptrReg0 FptrReg1 BptrReg0 BptrReg1"),
  ...words(Reg.Priority, "Priority", integer(0, 1)),
  ...words(Reg.Th, `ThReg ${MOVE_2D} InterruptsDisabled`),
  ...words(Reg.Ereg, `Ereg Xreg EptrReg InterruptRequested ${REGIONS} WlReg WuReg`),
  ...words(Reg.TimerHead, "TptrReg0 TptrReg1 MemStart MinInvalidChannel ExternalRCBase"),
  ...words(Reg.Analysed, "Analysed Stopping J0Break TestDreg TestEreg TestStatus"),
};

export const SHADOW_REGISTERS = fields<Int32Array>({
  ...words(Reg.Shadow + Shadow.Region, `${REGIONS} ThReg StatusReg WdescReg IptrReg`),
  ...words(Reg.Shadow + Shadow.Areg, `Areg Breg Creg Ereg Xreg ${MOVE_2D} EptrReg`),
  ...words(Reg.Shadow + Shadow.FpStatus, `FPstatusReg ${FP_STACK} WlReg WuReg FPError`),
});

/** The reason and the type are the numbers that a trap handler is given. */
export const TRAP = record<Trap>({
  reason: ["reason", integer(0, TrapReason.Watchpoint)],
  type: ["errorType", integer(0, ErrorType.FPInexact)],
  completed: ["completed", FLAG],
  address: ["address", optional(WORD)],
});

const CAUSE = union<HaltCause>({
  trap: { trap: ["trap", TRAP] },
  "error flag": {},
  memory: {
    address: ["address", WORD],
    access: ["access", oneOf("read", "write")],
    channel: ["channel", optional(WORD)],
  },
  "endless queue": {},
  subsystem: { what: ["what", TEXT] },
  stopped: {},
  reset: {},
});

export const HALT = record<Halt>({
  cause: ["cause", CAUSE],
  wdesc: ["WdescReg", WORD],
  eptr: ["EptrReg", WORD],
});
