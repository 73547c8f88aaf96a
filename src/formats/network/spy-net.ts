/** The wiring file of the t4 emulator: a row for each processor, and a column for each link. */
import { refuse } from "../../base/input-error.js";
import type { Network } from "./description.js";
import type { ListingLine } from "./lines.js";
import { Listing } from "./listing.js";

/** These lines set up t4's own transport. */
const SPY_SETTING = /^(link|network|address|port|scale|node)\b/i;
const SPY_ROW = /^\d+ (host|(- )*\d+-\d+|(- )+host|-( -)* ?$)( |$)/i;

export function isSpyNet(lines: readonly ListingLine[]): boolean {
  return lines.some(({ text }) => SPY_ROW.test(text.replace(/--.*/, "")));
}

export function readSpyNet(path: string, lines: readonly ListingLine[]): Network {
  const listing = new Listing();
  for (const { text, place } of lines) {
    const [number, ...columns] = text.replace(/--.*/, "").trim().split(" ");
    if (number === "" || SPY_SETTING.test(number)) continue;
    if (!/^\d+$/.test(number)) {
      refuse(place, "expected a row such as '0 host - 1-0'. Start a comment with '--'.");
    }
    listing.add(Number(number), { model: "classic" }, place);
    listing.addLinks(Number(number), columns, place);
  }
  return listing.describe(path, listing.pairedMentions());
}
