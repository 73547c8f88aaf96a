/** One chip, whose host is the caller. */

import { Symbols, symbolsOf } from "../analysis/symbols.js";
import { readProgram } from "../asm/assemble-file.js";
import { assemble } from "../asm/assemble.js";
import { InputError } from "../base/input-error.js";
import { NEVER } from "../chip/part.js";
import { entry } from "../base/lists.js";
import { Probe } from "../debugger/target/probe.js";
import type { Assembly } from "../formats/assembly.js";
import type { Program } from "../formats/program.js";
import { ByteQueue } from "../links/byte-queue.js";
import type { StopReason } from "../machine/machine.js";
import { nodeClock, nodeFiles } from "../platform/node-platform.js";
import type { HostLink } from "../servers/guest.js";
import { loadProgram } from "../system/boot/load.js";
import { layOutProgram } from "../system/boot/loader.js";
import { openSystem } from "../system/open-system.js";
import { loneSpec } from "../system/spec.js";
import type { System } from "../system/system.js";
import type { ChipOptions } from "./api/options.js";
import type { Registers } from "./api/processor.js";
import type { Device, EventPins, Link, Stop, Transputer } from "./api/transputer.js";
import { BOOLEAN, BYTES, check, checkFields, PATH, TEXT_OR_BYTES } from "./arguments.js";
import { wholeNumber } from "./arguments.js";
import { mapDevice } from "./devices.js";
import { CHIP_OPTIONS } from "./options.js";
import { ProcessorView } from "./processor.js";

/** What messages call a program that has no file. */
const NO_FILE = "<program>";

/** A long message is given to the caller in pieces of this many bytes. */
const OUTPUT_BYTES = 4096;

export class BareTransputer extends ProcessorView implements Transputer {
  private readonly system: System;
  /** A system will not run until its output is taken, so that waits here for the caller. */
  private readonly outputs = new Map<number, ByteQueue>();
  /** A link is opened when it is first used, since that sets a T9000's registers. */
  private readonly ends = new Map<number, HostLink>();
  private readonly events = new Map<number, EventPins>();
  private probe: Probe | undefined;
  private isRunning = false;
  /** What a device threw, which is kept until the instruction has ended. */
  private failure: { readonly thrown: unknown } | undefined;

  constructor(given: ChipOptions) {
    const options = checkFields("options", given, CHIP_OPTIONS);
    const spec = loneSpec(nodeFiles, "t9000", options);
    const system = openSystem(spec, { clock: nodeClock }, { isBare: true, outlivesHalts: true });
    super(system.root.machine, new Symbols());
    this.system = system;
  }

  load(program: string | Uint8Array): void {
    const assembly = assemblyOf(check("program", program, TEXT_OR_BYTES));
    if (assembly.code.length === 0) throw new InputError("The program holds no instructions.");
    this.start({ kind: "assembly", path: NO_FILE, model: this.cpu, assembly });
  }

  loadFile(path: string): void {
    this.start(readProgram(nodeFiles, check("path", path, PATH)));
  }

  run(cycles: number): Stop {
    // A halted chip's count stands still, while its links go on.
    const untilCycle =
      Math.max(this.cycles, this.system.cycles) + check("cycles", cycles, wholeNumber(0));
    this.checkStill();
    return this.advance(untilCycle);
  }

  step(count = 1): Stop {
    const instructions = this.instructions + check("count", count, wholeNumber(1));
    this.checkStill();
    this.probe ??= new Probe(0, this.machine, () => this.pause());
    const { probe } = this;
    probe.arm([], { instructions, cycles: 0 }, false);
    try {
      for (;;) {
        const stop = this.advance(Number.MAX_SAFE_INTEGER);
        if (stop !== "output" && stop !== "event") return stop;
      }
    } finally {
      probe.clear();
      probe.arm([], undefined, false);
    }
  }

  reset(): void {
    this.checkStill();
    this.system.resetBareChip();
  }

  link(number: number): Link {
    check("link", number, wholeNumber(0, this.machine.model.links - 1));
    const output = entry(this.outputs, number, () => new ByteQueue());
    if (this.isRunning) this.endInRun(number);
    return {
      send: (bytes) => {
        check("bytes", bytes, BYTES);
        this.endInRun(number).send(bytes);
      },
      take: () => output.take(),
    };
  }

  event(number: number): EventPins {
    check("event", number, wholeNumber(0, this.machine.model.isT9000 ? 3 : 0));
    const known = this.events.get(number);
    if (known) return known;
    const channel = this.machine.peripherals.attachEvent(number);
    const pins: EventPins = {
      drive: (level) => channel.drive(check("level", level, BOOLEAN)),
      get out() {
        return channel.eventOut;
      },
    };
    this.events.set(number, pins);
    return pins;
  }

  mapDevice(address: number, bytes: number, device: Device): void {
    this.checkStill();
    const { system } = this;
    mapDevice(system, system.root, { address, bytes, device }, (method) => this.call(method));
  }

  explain(): string {
    this.checkStill();
    return this.machine.describeHalt() || this.machine.describeWaits().replace(/^ {2}/gm, "");
  }

  stateHash(): string {
    return this.system.stateHash();
  }

  override setRegisters(values: Partial<Registers>): void {
    this.checkStill();
    super.setRegisters(values);
  }

  protected edit(change: () => void): void {
    change();
  }

  /** A device may use a link in the midst of a run, which must then make room for it. */
  private endInRun(link: number): HostLink {
    this.system.idleUntil(this.cycles);
    this.machine.stopBy(0);
    return this.endOf(link);
  }

  private endOf(link: number): HostLink {
    return entry(this.ends, link, () => this.system.openLink(link));
  }

  private start(program: Program): void {
    const { machine } = this;
    this.checkStill();
    if (!machine.boot.isWaiting) {
      throw new InputError("The transputer has been booted. Call reset() first, or make another.");
    }
    const layout = layOutProgram(machine, program);
    // A bootable may hold more than this chip's program, for the caller to pass on.
    if (program.kind === "bootable") this.link(0).send(program.bytes);
    else loadProgram(machine, program, layout);
    this.system.devices.reconnect(machine);
    this.symbols = symbolsOf(program, layout);
  }

  private advance(untilCycle: number): Stop {
    const { machine, system } = this;
    this.isRunning = true;
    try {
      for (const number of this.outputs.keys()) this.endOf(number);
      system.wake();
      const stop = this.runSystem(untilCycle);
      system.idleUntil(machine.cycles);
      if (this.failure) throw this.failure.thrown;
      const hasHalted = machine.cpu.halt && system.root.part.haltedAt !== NEVER;
      if (hasHalted && (stop === "idle" || stop === "limit")) return "halted";
      return stop === "paused" ? "limit" : stop;
    } finally {
      this.isRunning = false;
      machine.isPausing = false;
      system.isPausing = false;
      this.failure = undefined;
    }
  }

  /** A link carries a message in short runs, and the caller is told when it has all come. */
  private runSystem(untilCycle: number): StopReason {
    const { system } = this;
    let gathered = 0;
    for (;;) {
      const stop = system.run(untilCycle);
      if (stop === "paused" && !system.isPausing) continue;
      if (stop !== "output") return stop === "idle" && gathered > 0 ? "output" : stop;
      for (const [number, output] of this.outputs) {
        const bytes = this.endOf(number).take();
        output.push(bytes);
        gathered += bytes.length;
        const isWhole = bytes.length > 0 && system.root.part.links.unsent(number) <= 0;
        if (isWhole || gathered >= OUTPUT_BYTES) return "output";
      }
    }
  }

  /** An exception must not unwind an engine, which would leave an instruction half done. */
  private call<Result>(method: () => Result): Result | undefined {
    this.system.devices.isLive = false;
    try {
      return method();
    } catch (thrown) {
      this.failure ??= { thrown };
      this.pause();
      return undefined;
    } finally {
      this.system.devices.isLive = true;
    }
  }

  private pause(): void {
    this.machine.isPausing = true;
    this.system.isPausing = true;
    this.machine.cpu.requestExit();
  }

  private checkStill(): void {
    if (!this.isRunning) return;
    throw new InputError(
      "A device may not do this in the midst of an access. Do it after the run.",
    );
  }
}

function assemblyOf(program: string | Uint8Array): Assembly {
  if (typeof program === "string") return assemble(program, { fileName: NO_FILE });
  return { code: program, entry: 0, labels: new Map(), constants: new Map(), lines: [] };
}
