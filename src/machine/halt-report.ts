/** Tells a person why the processor halted: who, where, why and what to try. */

import { setting } from "../base/setting.js";
import { Reg } from "../chip/registers.js";
import { hex, MOST_NEG, priorityName } from "../chip/words.js";
import { EVENTS, LINK_INPUTS } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import { ErrorType, TrapReason, type Halt, type Trap } from "../cpu/errors.js";
import { instructionAt } from "../cpu/flow.js";
import { MODELS, type ModelName } from "../cpu/models.js";
import { disassembleAt } from "../cpu/spelling.js";
import type { Operation } from "../cpu/table.js";
import { AddressSpace, runningSpace } from "./inspect.js";
import type { Machine } from "./machine.js";

const INSTRUCTIONS_BEFORE = 4;
const INSTRUCTIONS_AFTER = 2;
const SUGGESTED_MODELS: readonly ModelName[] = ["t800", "t805", "t414", "t425", "t9000"];

/** The compilers emit `seterr` for a T9000 too, which lacks it and so stops there. */
const STOP =
  "the program reached a STOP (`seterr`). In occam that may also be CAUSEERROR, or an IF or " +
  "CASE with no branch to take.";

export function describeProcess(wdesc: number): string {
  return `the ${priorityName(wdesc)}-priority process with workspace ${hex(wdesc & ~3)}`;
}

export function describeExternalChannel(address: number): string {
  if (address >= EVENTS) return `event ${(address - EVENTS) >> 3}`;
  return `link ${(address >> 2) & 3} ${address < LINK_INPUTS ? "out" : "in"}`;
}

export function describeHalt(machine: Machine, halt: Halt): string {
  const { cpu } = machine;
  const { areg, breg, creg } = cpu;
  const reason = describeCause(machine, halt);
  const { cause } = halt;
  const isLinkAtFault =
    cause.kind === "subsystem" || (cause.kind === "memory" && cause.channel !== undefined);
  if (isLinkAtFault || (halt.wdesc & ~3) === MOST_NEG) return `The processor halted: ${reason}`;
  const who = cpu.isProtected
    ? `a P-process of ${describeProcess(cpu.reg[Reg.WdescStub])}`
    : describeProcess(halt.wdesc);
  return [
    `The processor halted: ${reason}`,
    `It was at ${hex(halt.eptr)}, in ${who}.`,
    ...listAround(machine, halt.eptr),
    `  Areg ${hex(areg)}  Breg ${hex(breg)}  Creg ${hex(creg)}`,
  ].join("\n");
}

function describeCause(machine: Machine, { cause, eptr }: Halt): string {
  switch (cause.kind) {
    case "trap":
      return describeTrap(machine.cpu, cause.trap, operationAt(machine, eptr));
    case "error flag":
      return "the Error flag was set while HaltOnError was on.";
    case "memory": {
      const top = hex(MOST_NEG + machine.memory.size - 1);
      const read = cause.address === eptr ? "a jump to" : "a read from";
      const attempt = cause.access === "read" ? read : "a write to";
      const by =
        cause.channel === undefined ? "" : `, by ${describeExternalChannel(cause.channel)}`;
      return (
        `${attempt} the unmapped address ${hex(cause.address)}${by}. RAM is ` +
        `${hex(MOST_NEG)} to ${top}: look for a stray pointer, or give more ${setting("memoryBytes")}.`
      );
    }
    case "endless queue":
      return "a queue of processes has become a ring. Something has overwritten a workspace.";
    case "subsystem":
      return cause.what;
    case "stopped":
    case "reset":
      return `it was ${cause.kind}.`;
  }
}

function describeTrap(cpu: Cpu, { reason, type, address }: Trap, operation?: Operation): string {
  const unhandled = cpu.model.isT9000 ? ", and the process has no trap handler" : "";
  if (reason === TrapReason.Breakpoint) return `a breakpoint (j 0)${unhandled}.`;
  if (type === ErrorType.None) return `a ${TrapReason[reason]} trap${unhandled}.`;
  const cause = reason === TrapReason.CauseError ? " from causeerror" : "";
  const place = address === undefined ? "" : ` at the address ${hex(address)}`;
  const isIllegal = type === ErrorType.IllegalInstruction && reason === TrapReason.Error;
  if (isIllegal && operation?.mnemonic === "seterr") return STOP;
  return `${ErrorType[type]}${cause}${place}${unhandled}.${isIllegal ? adviseChip(cpu, operation) : ""}`;
}

function operationAt(machine: Machine, eptr: number): Operation | undefined {
  const { operation } = instructionAt(new AddressSpace(machine).byteAt, eptr);
  return operation?.kind === "opr" ? operation : undefined;
}

function adviseChip(cpu: Cpu, operation: Operation | undefined): string {
  if (operation && operation.chips & cpu.model.chips) return " Its operand is not valid.";
  const model = SUGGESTED_MODELS.find((name) => operation && MODELS[name].chips & operation.chips);
  if (!operation || !model) return " No transputer has it: the program may have jumped into data.";
  return ` \`${operation.mnemonic}\` is a ${model.toUpperCase()} instruction: try \`${setting("cpu", model)}\`.`;
}

/** Data may lie before code, so what came before is taken from what has run, where that is kept. */
function listAround(machine: Machine, eptr: number): string[] {
  const { cpu, engine } = machine;
  const space = runningSpace(machine);
  const { byteAt } = space;
  const isKept = !cpu.isProtected && cpu.memory.offsetOf(eptr) >= 0;
  const before = (end: number) =>
    isKept ? engine.blocks.instructionBefore(end) : space.instructionBefore(end)?.address;
  if (Number.isNaN(byteAt(eptr))) return [];
  const lines: string[] = [];
  let address = eptr;
  for (let count = 0; count < INSTRUCTIONS_BEFORE; count++) address = before(address) ?? address;
  for (let after = -1; after < INSTRUCTIONS_AFTER && !Number.isNaN(byteAt(address));) {
    const { text, length } = disassembleAt(byteAt, address);
    lines.push(`  ${address === eptr ? ">" : " "} ${hex(address)}  ${text}`);
    if (((address - eptr) | 0) >= 0) after++;
    address = (address + length) | 0;
  }
  return lines;
}
