/** A whole chip in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import { PagedArray } from "./apply-changes.js";
import type { BuiltTransputer } from "./as-built.js";
import { NEVER, stored, times } from "./ds-links.js";
import { convertMemorySystem, oldMemorySystem } from "./memory-system.js";
import { convertControlUnit, convertCpu, convertEvent } from "./processor.js";
import { oldControlUnit, oldCpu, oldEvent } from "./processor.js";

const NOT_PROCESS_AT_LOW_PRIORITY = -0x7fff_ffff;
const QUEUE_BYTES = 1024;

export function oldByteQueue(bytes: Uint8Array = new Uint8Array()) {
  const buffer = new Uint8Array(bytes.length > QUEUE_BYTES ? 2 * bytes.length : QUEUE_BYTES);
  buffer.set(bytes);
  return { buffer, start: 0, end: bytes.length };
}

export function bytesIn({ buffer, start, end }: ReturnType<typeof oldByteQueue>): Uint8Array {
  return buffer.subarray(start, end);
}

/** Only a lone chip used these links, whose times are in cycles. */
function oldByteLinks(bootBytes: Uint8Array | undefined, clockMHz: number) {
  const direction = () => ({ due: NEVER, pointer: 0, count: -1, run: 0, isStarted: true });
  const outputs = times(4, () => ({ ...direction(), lastSentAt: 0 }));
  const inputs = times(4, (link) => ({
    ...direction(),
    offered: oldByteQueue(link === 0 ? bootBytes : undefined),
    offeredAt: link === 0 && bootBytes?.length ? Math.ceil(20 * clockMHz) : 0,
    enabled: false,
  }));
  return { outputs, inputs };
}

/** `bootBytes` are what a lone chip's host had sent. `fitted` is a node's link engine. */
export function oldMachine(
  built: BuiltTransputer,
  clockMHz: number,
  { bootBytes, fitted }: { bootBytes?: Uint8Array; fitted?: object },
) {
  const memorySystem = oldMemorySystem(built);
  const { outputs, inputs } = oldByteLinks(bootBytes, clockMHz);
  const control = built.controlUnit && oldControlUnit(built.controlUnit);
  return {
    memory: {
      bytes: new PagedArray(),
      size: 0,
      bus: { homes: new PagedArray() },
      cache: memorySystem.caches?.maintenance,
    },
    memorySystem,
    cpu: oldCpu(built.processor),
    control,
    bootSource: built.bootSource,
    idleCycles: 0,
    untilCycle: 0,
    boot: { isWaiting: built.boot.isWaiting, busyUntil: 0 },
    devices: {
      hasPinChanged: false,
      fitted,
      events: times(built.controlUnit ? 4 : 1, oldEvent),
      channels: [...outputs, ...inputs],
      attached: [outputs[0], inputs[0]],
      virtualLinks: control?.virtualLinks,
      sent: [oldByteQueue()],
    },
    // The release kept this beside the machine. It is the interpreter's place in a block.
    place: { address: 0, index: 0 },
    byteLinks: { outputs, inputs },
    builtPages: built.memory.pages,
  };
}

export type OldMachine = ReturnType<typeof oldMachine>;

/** What had come of a boot command, or was yet to go of a peek's answer. */
export interface BootProgress {
  readonly link: number;
  readonly command: readonly number[] | undefined;
  readonly answer: readonly number[];
}

const NO_PROGRESS: BootProgress = { link: 0, command: undefined, answer: [] };

export function convertMachine(old: OldMachine, progress = NO_PROGRESS): Data {
  const { cpu, control, devices } = old;
  return stored("transputer", {
    memory: stored("memory", { pages: old.memory.bytes.pages ?? old.builtPages }),
    processor: convertCpu(cpu),
    memorySystem: convertMemorySystem(old.memorySystem),
    controlUnit: control && convertControlUnit(control, cpu),
    interpreter: stored("pipeline", { block: old.place }),
    events: stored("events", {
      channels: devices.events.map(convertEvent),
      hasPinChanged: devices.hasPinChanged,
    }),
    boot: stored("boot from link", {
      isWaiting: old.boot.isWaiting,
      oldWdesc: NOT_PROCESS_AT_LOW_PRIORITY,
      ...progress,
    }),
    bootSource: old.bootSource,
    idleCycles: old.idleCycles,
    runUntil: old.untilCycle,
  });
}
