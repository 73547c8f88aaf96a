/** The registers and memory of a machine, as the library shows them. */

import type { Symbols } from "../analysis/symbols.js";
import { InputError } from "../base/input-error.js";
import { MemoryError } from "../chip/memory.js";
import { hex } from "../chip/words.js";
import { REGISTERS } from "../debugger/inspect/registers.js";
import type { Machine } from "../machine/machine.js";
import type { CpuName } from "./api/options.js";
import type { Processor, Registers } from "./api/processor.js";
import { BYTES, check, checkFields, kind, NUMBER, STRING, wholeNumber } from "./arguments.js";
import { WORD, type FieldKinds } from "./arguments.js";

const REGISTER_KINDS: FieldKinds<Registers> = {
  areg: WORD,
  breg: WORD,
  creg: WORD,
  iptr: WORD,
  wptr: WORD,
  status: WORD,
  fa: NUMBER,
  fb: NUMBER,
  fc: NUMBER,
};

const WORD_ADDRESS = kind<number>(
  "a 32-bit multiple of 4",
  (value) => WORD.accepts(value) && value % 4 === 0,
);

export abstract class ProcessorView implements Processor {
  constructor(
    protected readonly machine: Machine,
    protected symbols: Symbols,
  ) {}

  /** Every change comes through here. */
  protected abstract edit(change: () => void): void;

  get cpu(): CpuName {
    return this.machine.model.name;
  }

  get cycles(): number {
    return this.machine.cycles;
  }

  get instructions(): number {
    return this.machine.instructions;
  }

  get registers(): Registers {
    const read = (name: string) => [name, REGISTERS.get(name)?.read(this.machine.cpu)];
    return Object.fromEntries(Object.keys(REGISTER_KINDS).map(read)) as Registers;
  }

  setRegisters(given: Partial<Registers>): void {
    const { cpu } = this.machine;
    const values = checkFields("registers", given, REGISTER_KINDS);
    if (cpu.isIdle) {
      throw new InputError("No process is running, so there are no registers to set.");
    }
    this.edit(() => {
      for (const [name, value] of Object.entries(values)) REGISTERS.get(name)?.write?.(cpu, value);
    });
  }

  readBytes(address: number, length: number): Uint8Array {
    const { memory } = this.machine;
    check("address", address, WORD);
    check("length", length, wholeNumber(0, memory.bytes.length));
    try {
      return memory.read(address | 0, length);
    } catch (thrown) {
      if (!(thrown instanceof MemoryError)) throw thrown;
      throw new InputError(`There is no RAM or ROM to read at ${hex(thrown.address)}.`);
    }
  }

  writeBytes(address: number, bytes: Uint8Array): void {
    const { memory } = this.machine;
    const start = check("address", address, WORD) | 0;
    const end = start + check("bytes", bytes, BYTES).length;
    for (let at = start & ~3; at < end; at += 4) {
      if (memory.offsetOf(at) < 0) throw new InputError(`There is no RAM to write at ${hex(at)}.`);
    }
    this.edit(() => memory.write(start, bytes));
  }

  readWord(address: number): number {
    return Buffer.from(this.readBytes(check("address", address, WORD_ADDRESS), 4)).readInt32LE();
  }

  writeWord(address: number, value: number): void {
    const bytes = Buffer.alloc(4);
    bytes.writeInt32LE(check("value", value, WORD) | 0);
    this.writeBytes(check("address", address, WORD_ADDRESS), bytes);
  }

  /** The assembler ignores letter case, but a linker does not. */
  addressOf(label: string): number {
    const { addresses } = this.symbols;
    const folded = check("label", label, STRING).toLowerCase();
    const address =
      addresses.get(label) ?? [...addresses].find(([name]) => name.toLowerCase() === folded)?.[1];
    if (address !== undefined) return address;
    throw new InputError(`The program has no label ${JSON.stringify(label)}.`);
  }
}
