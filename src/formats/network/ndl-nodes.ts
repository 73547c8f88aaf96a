/** The attributes of an NDL node. Their names are attested; the meanings of their values are guesses. */
import { type Place, refuse } from "../../base/input-error.js";
import { suggest } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { MODELS } from "../../cpu/models.js";
import { BASE_SPEED } from "../../links/ds/registers.js";
import { C104_LINKS, type DeviceDescription, type Interval, type Routing } from "./description.js";
import { listOf, type NetworkValue, wholeNumberOf } from "./expression.js";
import { headerBytesFor } from "./intervals.js";
import { memorySize } from "./limits.js";
import { range } from "../../base/lists.js";

const USED = `type memory mode link.byte.mode link.speed.multiply link.speed.divide link.groups
  interval.separator link.select discard delete random random.interval`.split(/\s+/);

/** These set up memory and booting, which the emulator does in its own way. */
const IGNORED = `root memconfig cachesize event.out preamble bootstrap local.rom system.rom rom.file
  boot.from.rom reboot.from.link pmi.config.inrom cache.config.inrom linkset.inrom bootstrap.inrom
  control.speed.divide outward return`.split(/\s+/);

const LABELS = 0x10000;
/** More than a C104 has links or intervals. */
const LONGEST_LIST = 64;
const BYTE_STREAM_MODE = 2;

export class NdlNode {
  private readonly attributes = new Map<string, { value: NetworkValue; place: Place }>();

  constructor(
    readonly name: string,
    readonly place: Place,
    private readonly defaults?: NdlNode,
  ) {}

  set(attribute: string, value: NetworkValue, place: Place): void {
    if (!USED.includes(attribute) && !IGNORED.includes(attribute)) {
      const advice = suggest(attribute, [...USED, ...IGNORED], "Remove it.");
      refuse(place, `the attribute ${quote(attribute)} is not supported. ${advice}`);
    }
    if (typeof value === "object" && value.length > LONGEST_LIST && USED.includes(attribute)) {
      refuse(place, `${attribute} may have at most ${LONGEST_LIST} entries.`);
    }
    this.attributes.set(attribute, { value, place });
  }

  describe(labels: number): DeviceDescription {
    const { name, place } = this;
    const type = this.get("type") ?? refuse(place, `${name} has no type. SET it to "T9000".`);
    if (typeof type.value !== "string") refuse(type.place, `a type is a string, such as "T9000".`);
    const part = type.value.toLowerCase();
    if (part === "c104") return { kind: "c104", name, place, routing: this.routing(labels) };
    if (part === "c100") {
      const mode = this.get("mode");
      if (!mode || mode.value === BYTE_STREAM_MODE) return { kind: "c100", name, place };
      refuse(mode.place, `a C100 in a network must be in mode ${BYTE_STREAM_MODE}.`);
    }
    const model = Object.values(MODELS).find((each) => each.name === part)?.name;
    if (!model)
      refuse(type.place, `${quote(part)} is no known type. Use T9000, C104, C100 or T805.`);
    const size = this.get("memory");
    const memoryBytes = size && memorySize(wholeNumberOf(size.value, size.place), size.place);
    const byteLinks = this.numbers("link.byte.mode").flatMap((isOn, link) => (isOn ? [link] : []));
    return { kind: "processor", name, place, model, memoryBytes, byteLinks };
  }

  /** In Mbit/s. The last divisor serves for all later links. */
  speedOf(link: number): number | undefined {
    const [multiply] = this.numbers("link.speed.multiply");
    const divisors = this.numbers("link.speed.divide");
    if (multiply === undefined && divisors.length === 0) return undefined;
    return (BASE_SPEED * (multiply ?? BASE_SPEED)) / (divisors[link] ?? divisors.at(-1) ?? 1);
  }

  /** One more than the highest label that it routes. */
  labels(): number {
    return this.numbers("interval.separator").at(-1) ?? 0;
  }

  private routing(labels: number): Routing | undefined {
    const intervals = this.intervals();
    if (!intervals) return undefined;
    const [deletes, randoms] = [this.numbers("delete"), this.numbers("random")];
    const [base = 0, limit = base + 1] = this.numbers("random.interval");
    if (base < 0 || limit <= base || limit > LABELS) {
      const { place = this.place } = this.get("random.interval") ?? {};
      refuse(place, `give a random.interval as [first, limit], rising within 0 to ${LABELS}.`);
    }
    const followers = this.groupFollowers();
    return {
      headerBytes: headerBytesFor(labels),
      links: range(C104_LINKS).map((link) => ({
        intervals,
        random: randoms[link] ? { base, range: limit - base } : undefined,
        deletesHeader: Boolean(deletes[link]),
        continuesGroup: followers.includes(link),
      })),
    };
  }

  /** Interval n runs from separator n up to, but not including, the next. */
  private intervals(): Interval[] | undefined {
    const place = this.get("interval.separator")?.place;
    if (!place) return undefined;
    const separators = this.numbers("interval.separator");
    const [links, discards] = [this.numbers("link.select"), this.numbers("discard")];
    if (separators.length !== links.length + 1) {
      refuse(place, `${this.name} needs one more interval.separator than link.select.`);
    }
    if (separators.some((label, at) => label <= (separators[at - 1] ?? -1) || label > LABELS)) {
      refuse(place, `the separators must rise, from 0 or more to ${LABELS} or less.`);
    }
    if (links.some((link, at) => !discards[at] && (link < 0 || link >= C104_LINKS))) {
      refuse(place, `link.select must choose from links 0 to ${C104_LINKS - 1}.`);
    }
    const outputs = links.map((link, at) => (discards[at] ? "discard" : link));
    return separators
      .map((label, at): Interval => ({ top: label - 1, output: outputs[at - 1] ?? "invalid" }))
      .filter(({ top }) => top >= 0);
  }

  /** The links of every group but its first. */
  private groupFollowers(): number[] {
    const { value = [], place = this.place } = this.get("link.groups") ?? {};
    const groups = listOf(value, place).map((group) => listOf(group, place));
    if (groups.reduce((sum, { length }) => sum + length, 0) > C104_LINKS) {
      refuse(place, `the groups name more than the ${C104_LINKS} links that a C104 has.`);
    }
    return groups.flatMap((group) => {
      const links = group.map((link) => wholeNumberOf(link, place));
      if (links.every((link, at) => link === links[0] + at)) return links.slice(1);
      refuse(place, "the links of a group must be consecutive, as in [[4, 5, 6]].");
    });
  }

  private get(attribute: string): { value: NetworkValue; place: Place } | undefined {
    return this.attributes.get(attribute) ?? this.defaults?.get(attribute);
  }

  private numbers(attribute: string): number[] {
    const { value = [], place = this.place } = this.get(attribute) ?? {};
    return (typeof value === "object" ? value : [value]).map((item) => wholeNumberOf(item, place));
  }
}
