import { MOST_NEG } from "../chip/words.js";
import { ChipBit } from "./table.js";

export type ModelName =
  "t9000" | "classic" | "t805" | "t801" | "t800" | "t426" | "t425" | "t414" | "t400";

/** Byte offsets from Wptr of the words that hold a waiting process's state. */
export interface Slots {
  readonly iptr: number;
  readonly link: number;
  readonly pointer: number;
  readonly tlink: number;
  readonly time: number;
}

export interface Model {
  readonly name: ModelName;
  readonly isT9000: boolean;
  /** Whether it is timed by the T9000's pipeline and caches. */
  readonly isPipelined: boolean;
  /** The chips whose instructions it has. */
  readonly chips: number;
  readonly slots: Slots;
  readonly memStart: number;
  /** RAM that comes on top of the external memory. A T9000's is its cache, which hides none. */
  readonly onChipBytes: number;
  /** Its data links are numbered from 0. */
  readonly links: number;
  /** What `lddevid` pushes, on chips that have it. */
  readonly deviceId: number;
  readonly timesliceMicroseconds: number;
  readonly defaultMemoryBytes: number;
  readonly defaultClockMHz: number;
}

/** Table 3.2 puts the trap handler at −3, which pushes the later slots down a word. */
export const TRAP_HANDLER_SLOT = -12;
const T9000_SLOTS: Slots = { iptr: -4, link: -8, pointer: -16, tlink: -20, time: -24 };
const CLASSIC_SLOTS: Slots = { iptr: -4, link: -8, pointer: -12, tlink: -16, time: -20 };

/** From `hdblib.h` in the occam compiler. Each is the first of a range, which revisions count up. */
const DEVICE_IDS = { t425: 0, t805: 10, t801: 20, t426: 30, t400: 50, t9000: 300 };
/** A guess: the manual gives MemStart no reset value. */
const T9000_RESET_MEM_START = MOST_NEG + 0x70;

const MEGABYTE = 1024 * 1024;

function classic(name: ModelName, chips: number, onChipBytes: number, deviceId = 0): Model {
  return {
    name,
    isT9000: false,
    isPipelined: false,
    chips,
    slots: CLASSIC_SLOTS,
    memStart: MOST_NEG + (chips === ChipBit.T414 ? 0x48 : 0x70),
    onChipBytes,
    links: 4,
    deviceId,
    timesliceMicroseconds: 1024,
    defaultMemoryBytes: 2 * MEGABYTE,
    defaultClockMHz: 20,
  };
}

export const MODELS: Readonly<Record<ModelName, Model>> = {
  t9000: {
    name: "t9000",
    isT9000: true,
    isPipelined: true,
    chips: ChipBit.T9000,
    slots: T9000_SLOTS,
    memStart: T9000_RESET_MEM_START,
    onChipBytes: 0,
    links: 4,
    deviceId: DEVICE_IDS.t9000,
    timesliceMicroseconds: 256,
    defaultMemoryBytes: 8 * MEGABYTE,
    defaultClockMHz: 50,
  },
  classic: classic("classic", ChipBit.T805 | ChipBit.T414, 4096, DEVICE_IDS.t805),
  t805: classic("t805", ChipBit.T805, 4096, DEVICE_IDS.t805),
  t801: classic("t801", ChipBit.T805, 4096, DEVICE_IDS.t801),
  t800: classic("t800", ChipBit.T800, 4096),
  t426: classic("t426", ChipBit.T425, 4096, DEVICE_IDS.t426),
  t425: classic("t425", ChipBit.T425, 4096, DEVICE_IDS.t425),
  t414: classic("t414", ChipBit.T414, 2048),
  t400: { ...classic("t400", ChipBit.T425, 2048, DEVICE_IDS.t400), links: 2 },
};

export function modelFor(name: ModelName, timedAs?: "t9000"): Model {
  if (!timedAs) return MODELS[name];
  return { ...MODELS[name], isPipelined: true, defaultClockMHz: MODELS[timedAs].defaultClockMHz };
}
