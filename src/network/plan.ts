/** All that is needed to build, configure and load a network. It is plain data throughout. */
import type { ModelName } from "../cpu/models.js";
import type { Program } from "../formats/program.js";
import type {
  FaultDescription,
  Port,
  Position,
  NetworkSettings,
} from "../formats/network/description.js";
import type { Board } from "../machine/board.js";

export interface Plan extends Pick<NetworkSettings, "localizeErrors" | "vcpTiming"> {
  readonly path: string;
  /** Those of the description, in its order, and then any C100s that had to be added. */
  readonly devices: readonly PlannedDevice[];
  readonly cables: readonly Cable[];
  /** The processor link that carries the host's byte stream. It is not among the `cables`. */
  readonly host?: Port;
  /**
   * T9000s, C104s and C100s, nearest the controller first. A classic chip is loaded directly, and a
   * T9000 behind a C100 in mode 0 boots from ROM.
   */
  readonly controlChain: readonly number[];
  /** The processor links that are cabled to a switch. */
  readonly terminals: readonly Terminal[];
  /** Each once, however many processors run it. */
  readonly programs: readonly Program[];
  /** In order of time. */
  readonly faults: readonly FaultDescription[];
  /** For the user, each beginning with its place. */
  readonly warnings: readonly string[];
}

export type PlannedDevice = PlannedProcessor | Switch | PlannedConverter;

export type RegisterWrite = readonly [address: number, value: number];

interface PlannedChip {
  readonly name: string;
  /**
   * CPokes that set the speeds of its cabled DS-Links and its routing, and last of all start
   * those links. Behind a C100 in mode 0, a T9000's ROM makes them. A classic chip has none.
   */
  readonly writes: readonly RegisterWrite[];
}

export interface PlannedProcessor extends PlannedChip, Software {
  readonly kind: "processor";
  readonly model: ModelName;
  readonly clockMHz: number;
  /** External memory. With a board, that which runs unbroken from MostNeg. */
  readonly memoryBytes: number;
  /** Without one, it has the built-in board. */
  readonly board?: Board;
  readonly timing?: "fast" | "cycle";
  /** For each of the four links. */
  readonly linkModes: readonly LinkTraffic[];
}

/** A classic chip's links carry bytes. */
export type LinkTraffic = "unused" | "bytes" | "packets";

export interface Software {
  /** An index in `programs`. Without one, the processor idles or is booted down a link. */
  readonly program?: number;
  /** In the order of the program's parameters. */
  readonly arguments: readonly Argument[];
  /** The index of each is its VLCB's number, and the header with which its packets arrive. */
  readonly virtualLinks: readonly VirtualLink[];
  /** The length of that header, on every link. */
  readonly headerBytes: 1 | 2;
  /** How many channel words the loader must find room for, and empty. */
  readonly internalChannels: number;
}

export interface VirtualLink {
  /** The physical link by which it sends. */
  readonly link: number;
  /** In sending order: the far terminal's label, if switches lie between, then the far number. */
  readonly header: readonly number[];
  readonly peer: { readonly device: number; readonly virtualLink: number };
}

export type ChannelDirection = "input" | "output";

/** `address` is what the program gives to `in` or `out`. */
export type Channel =
  | { readonly kind: "internal"; readonly index: number }
  | ({ readonly direction: ChannelDirection; readonly address: number } & (
      | { readonly kind: "virtual"; readonly virtualLink: number }
      | { readonly kind: "host" | "link"; readonly link: number }
    ));

/** An array is passed as its address, and an open one is followed by its number of elements. */
export type Argument = { readonly name: string } & (
  | { readonly kind: "word"; readonly value: number }
  | { readonly kind: "data"; readonly bytes: Uint8Array; readonly openLength?: number }
  | { readonly kind: "channel"; readonly channel: Channel }
  | { readonly kind: "channels"; readonly channels: readonly Channel[]; readonly isOpen: boolean }
  | { readonly kind: "memory" }
);

export interface Switch extends PlannedChip {
  readonly kind: "c104";
  readonly position?: Position;
}

/** It converts byte streams: in mode 2 if it is in the control chain, and otherwise in mode 0. */
type PlannedConverter = PlannedChip & { readonly kind: "c100" };

export interface Cable {
  readonly kind: "ds" | "os";
  readonly ends: readonly [Port, Port];
  /** In Mbit/s, both ways. */
  readonly speed: number;
}

export interface Terminal {
  readonly port: Port;
  readonly switchPort: Port;
  /** Terminals can reach one another if they share this number. */
  readonly fabric: number;
  /** The bytes that take a packet here, in sending order. Empty if no interval leads here. */
  readonly header: readonly number[];
}
