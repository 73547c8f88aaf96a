/** One chip, whose host is the caller. */

import { Symbols, symbolsOf } from "../analysis/symbols.js";
import { assemble, type Assembly } from "../asm/assemble.js";
import { readProgram } from "../asm/read-program.js";
import { InputError } from "../base/input-error.js";
import { Probe } from "../debugger/target/probe.js";
import type { Program } from "../formats/program.js";
import { checkBootWords, checkResetJump } from "../formats/rom.js";
import { nodeFiles } from "../platform/node-platform.js";
import { bootFromRom, loadDirectly } from "../system/boot/boot.js";
import { makeMachine } from "../system/launch.js";
import { layOutAssembly, layOutUnit } from "../system/boot/loader.js";
import { ByteQueue } from "../links/byte-queue.js";
import type { LinkEnd } from "../machine/machine.js";
import { MappedDevices } from "../devices/mapped-devices.js";
import type { ChipOptions } from "./api/options.js";
import type { Registers } from "./api/processor.js";
import type { Device, EventPins, Link, Stop, Transputer } from "./api/transputer.js";
import { BOOLEAN, BYTES, check, checkFields, kind, PATH, TEXT_OR_BYTES } from "./arguments.js";
import { wholeNumber, WORD } from "./arguments.js";
import { CHIP_OPTIONS } from "./options.js";
import { ProcessorView } from "./processor.js";

/** What messages call a program that has no file. */
const NO_FILE = "<program>";

const DEVICE = kind<Device>("an object with a read or a write method", (value) => {
  const { read, write } = Object(value) as Device;
  const methods = [read, write].filter((method) => method !== undefined);
  return methods.length > 0 && methods.every((method) => typeof method === "function");
});

export class BareTransputer extends ProcessorView implements Transputer {
  private readonly devices = new MappedDevices(this.machine);
  /** A machine will not run until its output is taken, so that waits here for the caller. */
  private readonly links = new Map<number, { end: LinkEnd; output: ByteQueue }>();
  private readonly events = new Map<number, EventPins>();
  private probe: Probe | undefined;
  private isRunning = false;
  /** What a device threw, which is kept until the instruction has ended. */
  private failure: { readonly thrown: unknown } | undefined;

  constructor(given: ChipOptions) {
    const options = checkFields("options", given, CHIP_OPTIONS);
    super(makeMachine(options.cpu ?? "t9000", options), new Symbols());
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
    const untilCycle = this.cycles + check("cycles", cycles, wholeNumber(0));
    this.checkStill();
    return this.advance(untilCycle);
  }

  step(count = 1): Stop {
    const instructions = this.instructions + check("count", count, wholeNumber(1));
    this.checkStill();
    const probe = (this.probe ??= new Probe(0, this.machine, () => this.pause()));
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
    this.machine.reset();
  }

  link(number: number): Link {
    check("link", number, wholeNumber(0, 3));
    const link = this.links.get(number) ?? {
      end: this.machine.attach(number),
      output: new ByteQueue(),
    };
    this.links.set(number, link);
    return {
      send: (bytes) => link.end.send(check("bytes", bytes, BYTES)),
      take: () => link.output.take(),
    };
  }

  event(number: number): EventPins {
    check("event", number, wholeNumber(0, this.machine.model.isT9000 ? 3 : 0));
    const known = this.events.get(number);
    if (known) return known;
    const channel = this.machine.attachEvent(number);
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
    check("address", address, WORD);
    check("bytes", bytes, wholeNumber(4));
    check("device", device, DEVICE);
    this.checkStill();
    this.devices.map(address | 0, bytes, {
      read: (offset, width) =>
        this.call(() =>
          device.read ? check("What a device reads as", device.read(offset, width), WORD) : 0,
        ) ?? 0,
      write: (offset, value, width) => this.call(() => device.write?.(offset, value, width)),
    });
  }

  explain(): string {
    this.checkStill();
    return this.machine.describeHalt() || this.machine.describeWaits().replace(/^ {2}/gm, "");
  }

  stateHash(): string {
    return this.machine.stateHash();
  }

  override setRegisters(values: Partial<Registers>): void {
    this.checkStill();
    super.setRegisters(values);
  }

  protected edit(change: () => void): void {
    change();
  }

  private start(program: Program): void {
    const { machine } = this;
    const { path } = program;
    this.checkStill();
    if (!machine.boot.isWaiting) {
      throw new InputError("The transputer has been booted. Call reset() first, or make another.");
    }
    if (program.kind === "bootable") this.link(0).send(program.bytes);
    else if (program.kind === "rom") {
      if (machine.model.isT9000) checkBootWords(path, program.bytes, machine.memoryBytes);
      else checkResetJump(path, program.bytes);
      bootFromRom(machine, program.bytes);
      this.devices.connect();
    } else if (program.kind === "unit") {
      loadDirectly(machine, layOutUnit(machine, path, program.unit));
    } else loadDirectly(machine, layOutAssembly(machine, path, program.assembly));
    this.symbols = symbolsOf(program, machine);
  }

  private advance(untilCycle: number): Stop {
    const { machine, devices } = this;
    this.isRunning = devices.isLive = true;
    try {
      const stop = machine.run(untilCycle);
      for (const { end, output } of this.links.values()) output.push(end.take());
      if (this.failure) throw this.failure.thrown;
      return stop === "paused" ? "limit" : stop;
    } finally {
      this.isRunning = devices.isLive = machine.isPausing = false;
      this.failure = undefined;
    }
  }

  /** An exception must not unwind an engine, which would leave an instruction half done. */
  private call<Result>(method: () => Result): Result | undefined {
    this.devices.isLive = false;
    try {
      return method();
    } catch (thrown) {
      this.failure ??= { thrown };
      this.pause();
      return undefined;
    } finally {
      this.devices.isLive = true;
    }
  }

  private pause(): void {
    this.machine.isPausing = true;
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
