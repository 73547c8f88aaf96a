/** The CPokes that set up a chip's DS-Links (hardware reference §13.6) and a C104's routing. */
import { refuse } from "../../base/input-error.js";
import { addressOf } from "../../chip/configuration.js";
import { EVERY_ROUTING } from "../../control/c104.js";
import {
  C104_LINKS,
  createRouting,
  INTERVAL_LINK_SHIFT,
  IntervalBit,
  intervalOf,
  INTERVALS,
  PacketMode,
  ROUTING0,
  RoutingRegister,
  writeRouting,
} from "../../links/c104/routing.js";
import {
  BASE_SPEED,
  FULL_SPEED_MULTIPLY,
  LINK0,
  LinkCommand,
  LinkMode,
  LinkRegister,
  TOP_SPEED,
} from "../../links/ds/registers.js";
import type {
  Interval,
  LinkRouting,
  NetworkSettings,
  Routing,
} from "../../formats/network/description.js";
import { range } from "../../base/lists.js";
import type { RegisterWrite } from "../plan.js";
import type { WiredPort, Wiring } from "./wiring.js";

const MULTIPLIERS = [FULL_SPEED_MULTIPLY, 8, 12, 14, 16, 18, 20];
const DIVIDERS = [0, 1, 2, 3];
const LINKS = range(C104_LINKS);

/** In place of a link's number in the address of a routing register. */
const ALL_LINKS_NUMBER = (EVERY_ROUTING - ROUTING0) >> 8;

function linkWrite(link: number, register: LinkRegister, value: number): RegisterWrite {
  return [LINK0 + (link << 8) + register, value];
}

function routingWrite(link: number, register: number, value: number): RegisterWrite {
  return [ROUTING0 + (link << 8) + register, value];
}

export function writesFor(
  wiring: Wiring,
  device: number,
  settings: NetworkSettings,
  routing?: Routing,
): RegisterWrite[] {
  const cabled = wiring.sockets[device].flatMap((socket, link) =>
    socket && wiring.isDsLink({ device, link }) ? [{ ...socket, link }] : [],
  );
  const { kind, name, place } = wiring.devices[device];
  const isInMode0 = wiring.isInMode0(device);
  if (cabled.length === 0 || (isInMode0 && kind === "c100")) return [];
  const multiplier = multiplierFor(name, cabled);
  // To a C100, `resetch` on the T9000 is an error on the link (C100 §1.7.3), which must not be fatal.
  const localizes = settings.localizeErrors || kind === "c100" || isInMode0;
  const flags = LinkMode.DisableDats | (localizes ? LinkMode.LocalizeError : 0);
  const writes: RegisterWrite[] = [[addressOf("DSLinkPLL"), multiplier]];
  for (const { link, speed } of cabled) {
    writes.push(linkWrite(link, LinkRegister.Mode, flags | (speedBits(multiplier, speed) ?? 0)));
  }
  if (routing) {
    const most = Math.max(...routing.links.map(({ intervals }) => intervals.length));
    if (most > INTERVALS) {
      refuse(
        place,
        `${name} needs ${most} intervals, and a C104 has ${INTERVALS}. Put fewer nodes on it.`,
      );
    }
    const common = routing.links[cabled[0].link].intervals;
    writes.push(...intervalWrites(ALL_LINKS_NUMBER, common, []));
    for (const { link } of cabled) {
      const own = routing.links[link];
      const seed = seedFor(settings.seed, device, link);
      writes.push(...modeWrites(link, own, routing.headerBytes, seed));
      writes.push(...intervalWrites(link, own.intervals, common));
    }
  }
  for (const { link } of cabled) {
    writes.push(linkWrite(link, LinkRegister.Command, LinkCommand.StartLink));
  }
  return writes;
}

function speedBits(multiplier: number, speed: number): number | undefined {
  if (speed === BASE_SPEED) return 0;
  const divider = DIVIDERS.find((power) => (BASE_SPEED * multiplier) / 2 ** power === speed);
  return divider === undefined || speed > TOP_SPEED ? undefined : LinkMode.SpeedSelect | divider;
}

/** A chip has one multiplier, which each link may divide by a power of two. */
function multiplierFor(name: string, sockets: readonly WiredPort[]): number {
  let fitting = MULTIPLIERS;
  for (const { speed, place } of sockets) {
    const fits = (multiplier: number) => speedBits(multiplier, speed) !== undefined;
    fitting = fitting.filter(fits);
    if (fitting.length > 0) continue;
    const reason = MULTIPLIERS.some(fits)
      ? `${name} cannot make ${speed} Mbit/s from the clock that its other links need.`
      : `a DS-Link cannot run at ${speed} Mbit/s.`;
    refuse(place, `${reason} Speeds that go together are 100, 50, 25, 12.5 and 10.`);
  }
  return fitting[0];
}

/** Sixteen bits that differ from link to link, or all would choose the same switches. */
function seedFor(seed: number, device: number, link: number): number {
  const GOLDEN_RATIO = 0x9e3779b1;
  const mixed = Math.imul(seed, GOLDEN_RATIO) + device * C104_LINKS + link + 1;
  return Math.imul(mixed, GOLDEN_RATIO) >>> 16;
}

function modeWrites(unit: number, link: LinkRouting, bytes: number, seed: number): RegisterWrite[] {
  const mode =
    (bytes === 2 ? PacketMode.TwoByteHeader : 0) |
    (link.random ? PacketMode.Randomize : 0) |
    (link.deletesHeader ? PacketMode.Delete : 0) |
    (link.continuesGroup ? PacketMode.Grouped : 0);
  const writes = mode === 0 ? [] : [routingWrite(unit, RoutingRegister.PacketMode, mode)];
  if (!link.random) return writes;
  return [
    ...writes,
    routingWrite(unit, RoutingRegister.RandomBase, link.random.base),
    routingWrite(unit, RoutingRegister.RandomRange, link.random.range),
    routingWrite(unit, RoutingRegister.RandomSeed, seed),
  ];
}

/** Only the registers that do not hold the right value already. */
function intervalWrites(
  unit: number,
  wanted: readonly Interval[],
  held: readonly Interval[],
): RegisterWrite[] {
  if (wanted === held) return [];
  return range(Math.max(wanted.length, held.length)).flatMap((index) => {
    const value = intervalValue(wanted[index]);
    if (value === intervalValue(held[index])) return [];
    return [routingWrite(unit, RoutingRegister.Interval0 + index, value)];
  });
}

function intervalValue(interval: Interval | undefined): number {
  if (!interval) return IntervalBit.Invalid | IntervalBit.Top;
  const { top, output } = interval;
  if (typeof output === "number") return top | (output << INTERVAL_LINK_SHIFT);
  return top | (output === "discard" ? IntervalBit.Discard : IntervalBit.Invalid);
}

/** A C104 as its register writes leave it, so that what is checked is what will be sent. */
export class ProgrammedSwitch {
  private readonly units = LINKS.map(() => createRouting());
  /** By link: a bit for each link of its group. */
  readonly groups: readonly number[];

  constructor(writes: readonly RegisterWrite[]) {
    for (const [address, value] of writes) {
      const link = (address - ROUTING0) >> 8;
      const units = this.units.filter((_, each) => link === each || link === ALL_LINKS_NUMBER);
      for (const unit of units) writeRouting(unit, address & 0xff, value);
    }
    const firsts = LINKS.filter((link) => !this.has(link, "Grouped"));
    const leaders = LINKS.map((link) => firsts.findLast((first) => first <= link) ?? 0);
    this.groups = leaders.map((own) =>
      leaders.reduce((mask, other, link) => (other === own ? mask | (1 << link) : mask), 0),
    );
  }

  has(link: number, mode: keyof typeof PacketMode): boolean {
    return (this.units[link][RoutingRegister.PacketMode] & PacketMode[mode]) !== 0;
  }

  /** The first header that a randomizing input may add, and how many there are. */
  randomHeaders(link: number): [base: number, count: number] {
    const unit = this.units[link];
    return [unit[RoutingRegister.RandomBase], Math.max(1, unit[RoutingRegister.RandomRange])];
  }

  outputFor(input: number, header: number): Interval["output"] {
    const interval = intervalOf(this.units[input], header);
    if (interval & IntervalBit.Invalid) return "invalid";
    if (interval & IntervalBit.Discard) return "discard";
    return (interval & IntervalBit.Link) >> INTERVAL_LINK_SHIFT;
  }
}
