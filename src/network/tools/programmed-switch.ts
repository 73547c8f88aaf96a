/** A C104 as its register writes leave it, so that what is checked is what will be sent. */
import {
  C104_LINKS,
  createRouting,
  IntervalBit as IntervalBits,
  INTERVAL_LINK_SHIFT,
  intervalOf,
  PacketMode,
  ROUTING0,
  RoutingRegister,
  writeRouting,
} from "../../links/c104/routing.js";
import type { Interval } from "../../formats/network/description.js";
import { range } from "../../base/lists.js";
import type { RegisterWrite } from "../plan.js";
import { ALL_LINKS_NUMBER } from "../planning/register-writes.js";

const LINKS = range(C104_LINKS);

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
    if (interval & IntervalBits.Invalid) return "invalid";
    if (interval & IntervalBits.Discard) return "discard";
    return (interval & IntervalBits.Link) >> INTERVAL_LINK_SHIFT;
  }
}
