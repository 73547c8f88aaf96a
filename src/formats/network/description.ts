/** A network as a file describes it, with every name resolved and every replicator unrolled. */
import type { Place } from "../../base/input-error.js";
import type { ModelName } from "../../cpu/models.js";

/** A device, by its index in `devices`, and one of its data links. */
export interface Port {
  readonly device: number;
  readonly link: number;
}

export const PROCESSOR_LINKS = 4;
export { C104_LINKS } from "../../links/c104/routing.js";
/** A C100's links 0 to 3 are DS-Links. Each is paired with the OS-Link this much higher. */
export const C100_PAIRS = 4;

export interface Network {
  readonly path: string;
  readonly devices: readonly DeviceDescription[];
  readonly cables: readonly CableDescription[];
  /** The processor link that leads to the host. */
  readonly host?: Port & { readonly place: Place };
  /** T9000s, C104s and C100s, nearest the controller first. Without it, in order of `devices`. */
  readonly controlChain?: readonly number[];
  readonly channels?: readonly ChannelDescription[];
  readonly faults?: readonly (FaultDescription & { readonly place: Place })[];
  readonly settings?: Partial<NetworkSettings>;
  /** What the reader left out, for the user. */
  readonly warnings?: readonly string[];
}

export interface NetworkSettings {
  /** In Mbit/s, for the cables that give no speed of their own. */
  readonly dsLinkSpeed: number;
  readonly osLinkSpeed: number;
  readonly localizeErrors: boolean;
  readonly vcpTiming: "ideal" | "gamma";
  /** For the C104s' random headers. */
  readonly seed: number;
}

export type DeviceDescription = ProcessorDescription | SwitchDescription | ConverterDescription;

interface ConverterDescription extends Named {
  readonly kind: "c100";
  /**
   * In mode 0: the T9000 that it makes look like a classic chip. The cables between the two are
   * implied, and any other at that T9000 is taken to be at the C100's OS-Link of the same number.
   */
  readonly t9000?: number;
}

interface Named {
  readonly name: string;
  readonly place: Place;
}

export type Constant = number | string | readonly number[];

export interface NodeChoice<Value> {
  readonly value: Value;
  readonly place: Place;
  /** Whether it was written for every node, and not for this one. */
  readonly isDefault: boolean;
}

export interface ProcessorDescription extends Named {
  readonly kind: "processor";
  /** Without one, the chip that suits the program. */
  readonly model?: ModelName;
  readonly clockMHz?: number;
  /** External memory. */
  readonly memoryBytes?: number;
  readonly program?: { readonly path: string; readonly place: Place };
  readonly values?: readonly (Named & { readonly value: Constant })[];
  /** A file, or the name of a board that is shipped. */
  readonly board?: NodeChoice<string>;
  readonly timing?: NodeChoice<"fast" | "cycle">;
  /** T9000 links to put in byte-stream mode, besides those to the host or a C100. */
  readonly byteLinks?: readonly number[];
}

export interface SwitchDescription extends Named {
  readonly kind: "c104";
  /** Without it, the switch is labelled along a spanning tree. */
  readonly routing?: Routing;
  readonly position?: Position;
}

/** A column and a row, for drawing. */
export type Position = readonly [column: number, row: number];

export interface Routing {
  readonly headerBytes: 1 | 2;
  /** One for each of the 32 links. */
  readonly links: readonly LinkRouting[];
}

export interface LinkRouting {
  /** For packets that come in by this link, in rising order. */
  readonly intervals: readonly Interval[];
  readonly random?: { readonly base: number; readonly range: number };
  /** For packets that leave by it. */
  readonly deletesHeader: boolean;
  readonly continuesGroup: boolean;
}

/** Headers above the previous interval's top, up to and including this one's. */
export interface Interval {
  readonly top: number;
  readonly output: number | "discard" | "invalid";
}

export interface CableDescription {
  readonly ends: readonly [Port, Port];
  /** In Mbit/s. */
  readonly speed?: number;
  readonly place: Place;
}

export interface ParameterEnd {
  readonly device: number;
  readonly parameter: string;
  /** In an array of channels. */
  readonly index?: number;
}

/** `none` is the far end of a channel that is deliberately left unused. */
export type ChannelEnd = ParameterEnd | "host" | "none";

export interface ChannelDescription {
  readonly from: ChannelEnd;
  readonly to: ChannelEnd;
  readonly place: Place;
}

/** `cut` parts the cable at a port; `corrupt` spoils the next token that the port sends. */
export type FaultDescription = { readonly nanoseconds: number } & (
  | { readonly kind: "cut" | "corrupt"; readonly port: Port }
  | { readonly kind: "halt"; readonly device: number }
);
