/** Wires the PMI, the internal RAM and the caches to their registers and to the processor. */

import { record, section, type Description } from "../base/state.js";
import { FLAG, ifFitted, integer, mapOf, unhashed } from "../base/state-kinds.js";
import { Caches, CACHES } from "../cache/caches.js";
import { InternalRam } from "../cache/internal-ram.js";
import { addressOfTag, LINES, MAX_TAG } from "../cache/lines.js";
import { MainCache } from "../cache/main-cache.js";
import { Maintenance } from "../cache/maintenance.js";
import { BootBank, romBase } from "../chip/boot-bank.js";
import { CONFIGURATION_REGISTERS } from "../chip/configuration-registers.js";
import { addressOf } from "../chip/configuration.js";
import { JOURNAL, type Journal } from "../chip/journal.js";
import { Reg } from "../chip/registers.js";
import type { BlockCache } from "../cpu/blocks.js";
import type { Cpu } from "../cpu/cpu.js";
import { regionBase, regionStart } from "../cpu/protection.js";
import { ExternalBus } from "../pmi/external-bus.js";
import { BANK_NUMBERS, Pmi, type Bank } from "../pmi/pmi.js";
import { memorySettings, type Board } from "./board.js";
import { MemoryMap } from "./memory-map.js";

/** With the PMI's registers, all that decides what answers at an address. */
interface Decoding {
  readonly isConfigured: boolean;
  readonly isBootBankRemapped: boolean;
  /** By tag. */
  readonly lockedLines: ReadonlyMap<number, number>;
}

export class MemorySystem {
  readonly description: Description = MEMORY_SYSTEM;
  /** Present under `cycle` timing. */
  readonly caches: Caches | undefined;
  private readonly pmi: Pmi;
  private readonly bus: ExternalBus;
  private readonly internalRam: InternalRam;
  /** A classic chip decodes its own addresses, and uses all this only to be timed. */
  private readonly map: MemoryMap | undefined;

  /** The chip begins as boot code would have left it, ready to use the board. */
  constructor(
    private readonly cpu: Cpu,
    private readonly blocks: BlockCache,
    private readonly board: Board,
    timing: "fast" | "cycle" = "fast",
  ) {
    const { model, memory, configuration } = cpu;
    const waitStates = board.parts.map((part) => part.waitStates ?? 0);
    this.pmi = new Pmi(configuration, waitStates);
    this.bus = new ExternalBus(this.pmi);
    this.internalRam = new InternalRam((line, tag, isLocked) => this.relock(line, tag, isLocked));
    if (!model.isPipelined) return;
    if (model.isT9000) {
      memory.bus = this.map = new MemoryMap(memory, this.pmi, this.internalRam, board);
      if (board.bootRom) this.map.fitRom(board.bootRom);
    }
    if (timing === "cycle") this.caches = this.timeCaches();
    this.setUp();
    this.listen();
  }

  /** Does the work of boot code. */
  setUp(): void {
    const { configuration } = this.cpu;
    for (const [name, value] of memorySettings(this.board)) configuration.set(name, value);
    this.pmi.isConfigured = true;
    this.retime();
    this.map?.rehouse();
    this.internalRam.resize(configuration.get("RamSize"));
    this.resize();
  }

  /** Leaves the PMI off, and the cache as the first 16K of RAM (§9.6.1). */
  reset(): void {
    const { cpu, pmi } = this;
    cpu.drainJournal();
    for (const { name, lock } of CONFIGURATION_REGISTERS) {
      if (lock === addressOf("PMIWriteLock") || name === "RamSize") cpu.configuration.set(name, 0);
    }
    pmi.isConfigured = pmi.isBootBankRemapped = false;
    this.caches?.main.discard();
    this.remap();
    this.internalRam.reset();
    this.resize();
  }

  /** Puts a ROM at the top of the address space. */
  fitRom(image: Uint8Array): void {
    const { memory } = this.cpu;
    if (this.map) this.map.fitRom(image);
    else {
      memory.bus = new BootBank(image);
      memory.repeatsEnd = romBase(image.length);
    }
    this.blocks.clear();
  }

  explain(address: number): string | undefined {
    return this.map?.explain(address);
  }

  /** A profiler's journal is no part of the chip. */
  private get journal(): Journal | undefined {
    return this.caches && this.cpu.journal;
  }

  private get decoding(): Decoding {
    const { isConfigured, isBootBankRemapped } = this.pmi;
    return { isConfigured, isBootBankRemapped, lockedLines: this.internalRam.lines };
  }

  private set decoding({ isConfigured, isBootBankRemapped, lockedLines }: Decoding) {
    const { pmi, internalRam } = this;
    const outline = (): string =>
      JSON.stringify([this.decoding, pmi.banks, [...internalRam.lines]]);
    const before = outline();
    pmi.isConfigured = isConfigured;
    pmi.isBootBankRemapped = isBootBankRemapped;
    pmi.update();
    internalRam.restore(lockedLines);
    if (outline() === before) return;
    this.map?.findHomes();
    if (!this.resize()) this.blocks.clear();
  }

  private timeCaches(): Caches {
    const { cpu, pmi, bus } = this;
    const bankAt = (address: number): Bank | undefined =>
      pmi.bankAt(address) ?? (this.map ? undefined : pmi.banks[0]);
    const main = new MainCache(cpu.memory, bus, bankAt);
    const caches = new Caches(main, bus, (address) => {
      const region = address >>> 30;
      const descriptor = cpu.reg[Reg.Region + region];
      return descriptor === 0 ? 0 : (regionBase(descriptor) - regionStart(region, descriptor)) | 0;
    });
    cpu.memory.cache = new Maintenance(main, caches.stalls);
    cpu.openJournal(caches, { accesses: true });
    return caches;
  }

  /** A guess: once the PMI is on, a write to one of its registers acts at once. */
  private listen(): void {
    const { pmi, internalRam } = this;
    const { configuration } = this.cpu;
    const remap = (): void => {
      if (pmi.isConfigured) this.remap();
    };
    for (const bank of BANK_NUMBERS) {
      configuration.onWrite(`Address${bank}`, remap);
      configuration.onWrite(`Mask${bank}`, remap);
      for (const name of ["RASBits", "FormatControl", "TimingControl"] as const) {
        configuration.onWrite(`${name}${bank}`, () => pmi.update());
      }
    }
    configuration.onWrite("RefreshControl", () => this.retime());
    configuration.onWrite("DoPMIConfigured", () => {
      pmi.isConfigured = true;
      remap();
    });
    configuration.onWrite("RemapBootBank", () => {
      pmi.isBootBankRemapped = true;
      remap();
    });
    configuration.onWrite("DoRamSize", (written) => {
      if (written & 1) internalRam.resize(configuration.get("RamSize"));
      this.resize();
    });
    configuration.onWrite("DoAllocate", (written) => {
      const row = configuration.get("RamLineNumber");
      if (written & 1) internalRam.allocate(row, configuration.get("RamAddress"));
      this.resize();
    });
  }

  private retime(): void {
    this.pmi.update();
    this.bus.restartRefresh(this.cpu.cycles);
  }

  private remap(): void {
    this.retime();
    this.map?.rehouse();
    if (!this.resize()) this.blocks.clear();
  }

  private relock(line: number, tag: number, isLocked: boolean): void {
    const { map, caches } = this;
    if (isLocked) {
      map?.lock(line, tag);
      caches?.main.lock(line, tag, this.cpu.cycles);
    } else {
      map?.unlock(line, tag);
      caches?.main.unlock(line);
    }
    // Code from a ROM is not watched for change.
    if (map?.isRom(addressOfTag(tag))) this.blocks.clear();
  }

  /** Tells the engines how much RAM is plain. Returns whether that has changed. */
  private resize(): boolean {
    const { cpu } = this;
    const size = this.map?.plainBytes() ?? cpu.memory.size;
    if (size === cpu.memory.size) return false;
    cpu.memory.resize(size);
    cpu.setStatus(cpu.reg[Reg.Status]);
    this.blocks.clear();
    return true;
  }
}

const DECODING = record<Decoding>({
  isConfigured: ["PMIConfigured", FLAG],
  isBootBankRemapped: ["bootBankRemapped", FLAG],
  lockedLines: ["lockedLines", mapOf(integer(0, MAX_TAG), integer(0, LINES - 1))],
});

/** The configuration registers must be loaded before this. */
const MEMORY_SYSTEM = section(MemorySystem, "memory system", 1, {
  decoding: ["decoding", DECODING],
  caches: ["caches", ifFitted(CACHES)],
  journal: ["journal", unhashed(ifFitted(JOURNAL))],
});
