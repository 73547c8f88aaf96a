/** The configuration bus (§15.1): the registers' values, their write locks, and who listens. */

import { section, type Description } from "../base/state.js";
import { checked, WORD } from "../base/state-kinds.js";
import {
  CONFIGURATION_REGISTERS as TABLE,
  copiesOf,
  type RegisterName,
} from "./configuration-registers.js";

/** Write locks bind only the first (§15.3). */
export type BusMaster = "cpu" | "control unit";

type Listener = (written: number, previous: number) => void;

const BY_NAME = Object.fromEntries(TABLE.map(({ name }, index) => [name, index]));
const BY_ADDRESS = new Map(TABLE.map(({ address }, index) => [address, index]));
/** A guess: one copy of a shared register may be read, as INMOS's occam compiler does. */
const BY_COPY = new Map(TABLE.flatMap((row, index) => copiesOf(row).map((copy) => [copy, index])));

export function addressOf(name: RegisterName): number {
  return TABLE[BY_NAME[name]].address;
}

/** A register's place in `values`, for a unit that uses it too often to look it up by name. */
export function indexOf(name: RegisterName): number {
  return BY_NAME[name];
}

export class Configuration {
  readonly description: Description = CONFIGURATION;
  /** In the order of the table. A register with a home in the processor is there instead. */
  readonly values = new Int32Array(TABLE.length);
  /** Called when the processor is about to write. */
  beforeProcessorWrite: (() => void) | undefined = undefined;
  private readonly listeners = new Map<RegisterName, Listener[]>();

  constructor(
    private readonly reg: Int32Array,
    private readonly resetValues: Partial<Record<RegisterName, number>>,
  ) {
    this.reset();
  }

  /** A unit's own view of a register, whatever its access. */
  get(name: RegisterName): number {
    return this.valueAt(BY_NAME[name]);
  }

  /** Changes a register from within the chip. No listener is told. */
  set(name: RegisterName, value: number): void {
    const index = BY_NAME[name];
    const { home, mask } = TABLE[index];
    if (home === undefined) this.values[index] = value & mask;
    else this.reg[home] = value & mask;
  }

  /** Tells a unit of each write that comes over the bus, once the register holds it. */
  onWrite(name: RegisterName, listener: Listener): void {
    this.listeners.set(name, [...(this.listeners.get(name) ?? []), listener]);
  }

  /** Undefined if there is no such register, or it is write-only. */
  read(address: number): number | undefined {
    const index = BY_ADDRESS.get(address) ?? BY_COPY.get(address);
    return index === undefined || TABLE[index].access === "W" ? undefined : this.valueAt(index);
  }

  /** False if there is no such register, or it is read-only or locked. */
  write(address: number, value: number, master: BusMaster): boolean {
    const index = BY_ADDRESS.get(address);
    if (index === undefined) return false;
    const { name, access, lock } = TABLE[index];
    if (access === "R" || (master === "cpu" && lock !== undefined && this.read(lock))) return false;
    if (master === "cpu") this.beforeProcessorWrite?.();
    const previous = this.valueAt(index);
    this.set(name, access === "R/clear" ? 0 : value);
    for (const listener of this.listeners.get(name) ?? []) listener(value, previous);
    return true;
  }

  clearLocks(): void {
    for (const { name, address, lock } of TABLE) if (address === lock) this.set(name, 0);
  }

  reset(): void {
    for (const { name, reset } of TABLE) this.set(name, this.resetValues[name] ?? reset);
  }

  private valueAt(index: number): number {
    const { home } = TABLE[index];
    return home === undefined ? this.values[index] : this.reg[home];
  }
}

/** A register is stored under its name in the table. */
const CONFIGURATION = section(Configuration, "configuration registers", 1, {
  values: Object.fromEntries(
    TABLE.flatMap(({ name, mask, home }, index) => {
      const kind = checked(WORD, "clear in its unused bits", (value) => (value & ~mask) === 0);
      return home === undefined ? [[index, [name, kind]]] : [];
    }),
  ),
});
