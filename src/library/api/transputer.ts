import type { Processor } from "./processor.js";

/**
 * Why a transputer is still again: the cycles or steps are done, a link has new bytes to take, an
 * EventOut pin has changed, nothing can happen until something is sent or driven, or it has halted.
 */
export type Stop = "limit" | "output" | "event" | "idle" | "halted";

/** The host's end of a link that carries bytes. */
export interface Link {
  /** Queues bytes, which the guest inputs at the link's speed. */
  send(bytes: Uint8Array): void;
  /** What the guest has output since the last call. */
  take(): Uint8Array;
}

export interface EventPins {
  /** Sets the level of EventIn, which is EventReq on a classic chip. */
  drive(level: boolean): void;
  /** The level of EventOut, or EventAck. */
  readonly out: boolean;
}

/** It is called once for each access by the guest. A `width` is in bytes. */
export interface Device {
  /** Without this, it reads as zero. */
  read?(offset: number, width: 1 | 2 | 4): number;
  write?(offset: number, value: number, width: 1 | 2 | 4): void;
  /** All that it holds, for snapshots and for running backward. Give both of these, or neither. */
  save?(): Uint8Array;
  load?(state: Uint8Array): void;
}

/** Gives a device some whole words of a node's address space, outside RAM. */
export interface DeviceMapping {
  /** The default is the node nearest the host. */
  readonly node?: string;
  readonly address: number;
  readonly bytes: number;
  readonly device: Device;
}

/** One chip with its memory, and no host but the caller. It begins waiting for a boot by link. */
export interface Transputer extends Processor {
  /** Loads and starts assembly text, or machine code that begins at its first byte. */
  load(program: string | Uint8Array): void;
  /** Loads and starts assembly, an image, a linked unit or a ROM. A bootable is sent to link 0. */
  loadFile(path: string): void;
  /** Runs until this many more cycles have passed, or until it needs the caller. */
  run(cycles: number): Stop;
  /** Runs so many instructions, unless it idles or halts first. The default is 1. */
  step(count?: number): Stop;
  /** Pulses the Reset pin. Memory keeps its contents. */
  reset(): void;
  /** From 0 to 3. Until a link is first asked for, output to it waits. */
  link(number: number): Link;
  /** From 0 to 3 on a T9000. A classic chip has only 0. */
  event(number: number): EventPins;
  /** Gives a device some whole words of the address space, outside RAM. */
  mapDevice(address: number, bytes: number, device: Device): void;
  /** Why it has halted, or else what its processes wait for: text for a person to read. */
  explain(): string;
  /** Of all registers and memory. What a device holds is no part of it. */
  stateHash(): string;
}
