/** The attributes of an NDL node. Their names and types are INMOS's; most meanings are guesses. */
import { type Place, refuse } from "../../base/input-error.js";
import { range } from "../../base/lists.js";
import { suggest } from "../../base/suggest.js";
import { quote } from "../../base/text.js";
import { MODELS, type ModelName } from "../../cpu/models.js";
import { BASE_SPEED } from "../../links/ds/registers.js";
import { C104_LINKS, type DeviceDescription, type Interval } from "./description.js";
import type { LinkRouting, Routing } from "./description.js";
import { isList, listOf, type NetworkValue, wholeNumberOf } from "./expression.js";
import { headerBytesFor } from "./intervals.js";
import { classicMemory, modelOf } from "./listing.js";
import { itemOf } from "./ndl-expression.js";
import { memoryOf } from "./ndl-memory.js";
import type { Assignment } from "./ndl-syntax.js";

const USED = `type memory memsize mode link.byte.mode link.speed.multiply link.speed.divide
  link.groups interval.separator link.select discard delete random random.interval node
  links`.split(/\s+/);

/** These set up memory, booting and unknown devices, or guide the configurer. */
const IGNORED = `root memconfig cachesize event.out preamble bootstrap local.rom system.rom rom.file
  boot.from.rom reboot.from.link pmi.config.inrom cache.config.inrom linkset.inrom bootstrap.inrom
  control.speed.divide outward return romsize memstart numlinks start.code identify.code
  identify.response expected.identity error.response error.handshake initialisation order.code
  order.vs order.ws location.code location.vs location.ws reserved tolerance linkquota routecost
  nodebug noprofile`.split(/\s+/);

/** The types that INMOS's tools know, and that have no model here. */
const UNEMULATED = ["t2", "t3", "t212", "t222", "t225", "m212", "t450", "st20", "unknown"];

const LABELS = 0x10000;
/** More than a C104 has links or intervals. */
const LONGEST_LIST = 64;
const BYTE_STREAM_MODE = 2;

export class NdlNode {
  private readonly attributes = new Map<string, { value: NetworkValue; place: Place }>();
  /** Of a C104: the nodes that give some of its links labels of their own, by link. */
  private readonly partitions: (NdlNode | undefined)[] = [];

  constructor(
    readonly name: string,
    readonly place: Place,
    private readonly defaults?: NdlNode,
  ) {}

  set({ attribute, subscripts, value: part }: Assignment, place: Place): void {
    if (IGNORED.includes(attribute)) return;
    if (!USED.includes(attribute)) {
      const advice = suggest(attribute, [...USED, ...IGNORED], "Remove it.");
      refuse(place, `there is no attribute ${quote(attribute)} to set. ${advice}`);
    }
    if (subscripts.length > 2 || subscripts.some((index) => index < 0 || index >= LONGEST_LIST)) {
      refuse(place, `${attribute} has no element [${subscripts.join("][")}].`);
    }
    const repeatsLast = attribute === "link.speed.divide";
    const value = replaced(this.get(attribute)?.value, subscripts, part, repeatsLast);
    if (isList(value) && value.length > LONGEST_LIST) {
      refuse(place, `${attribute} may have at most ${LONGEST_LIST} entries.`);
    }
    this.attributes.set(attribute, { value, place });
  }

  /** A node whose `node` names a C104 is a partition of it. */
  joinSwitch(nodes: ReadonlyMap<string, NdlNode>): void {
    const named = this.attributes.get("node");
    if (!named) return;
    const { place } = named;
    const whole = nodes.get(itemOf(named.value, "a C104", place).name);
    if (whole?.type().part !== "c104" || whole.attributes.has("node")) {
      refuse(place, "the node of a partition must be a C104.");
    }
    const links = this.linkRanges("links").flat();
    if (links.length === 0) refuse(place, "give the partition its links, as in [[0, 15]].");
    for (const link of links) {
      const other = whole.partitions[link];
      if (other) refuse(place, `link ${link} of ${whole.name} is in ${other.name} already.`);
      whole.partitions[link] = this;
    }
  }

  get isInMode0(): boolean {
    return this.get("mode")?.value === 0;
  }

  /** Undefined for a partition, and for a device that is not emulated. `warnings` is by subject. */
  describe(labels: number, warnings: Map<string, string>): DeviceDescription | undefined {
    const { name, place } = this;
    if (this.attributes.has("node")) return undefined;
    const { part, place: typePlace } = this.type();
    if (part === "c104") return { kind: "c104", name, place, routing: this.routing(labels) };
    if (part === "c100") {
      const mode = this.get("mode");
      if (!mode || mode.value === BYTE_STREAM_MODE || this.isInMode0)
        return { kind: "c100", name, place };
      refuse(mode.place, `a C100 in a network must be in mode 0 or ${BYTE_STREAM_MODE}.`);
    }
    if (UNEMULATED.includes(part)) {
      const reason = `the type ${part.toUpperCase()} is not emulated`;
      const result = `${name} is left out, with its links unconnected`;
      warnings.set(name, `${typePlace}: ${reason}, so ${result}.`);
      return undefined;
    }
    const model =
      processorOf(part) ??
      refuse(typePlace, `${quote(part)} is no known type. Use T9000, C104, C100 or T805.`);
    const size =
      this.attributes.get("memory") ??
      this.attributes.get("memsize") ??
      this.get("memory") ??
      this.get("memsize");
    const bytes = size && memoryOf(size.value, size.place, warnings);
    const memoryBytes = bytes && (model === "t9000" ? bytes : classicMemory(bytes));
    const byteLinks = this.numbers("link.byte.mode").flatMap((isOn, link) => (isOn ? [link] : []));
    return { kind: "processor", name, place, model, memoryBytes, byteLinks };
  }

  private type(): { part: string; place: Place } {
    const { value, place } =
      this.get("type") ?? refuse(this.place, `${this.name} has no type. SET it to "T9000".`);
    if (typeof value !== "string") refuse(place, `a type is a string, such as "T9000".`);
    return { part: value.toLowerCase(), place };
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
    const owners = range(C104_LINKS).map((link) => this.partitions[link] ?? this);
    const tables = new Map([...new Set(owners)].map((owner) => [owner, owner.intervals()]));
    if ([...tables.values()].every((intervals) => !intervals)) return undefined;
    const followers = this.linkRanges("link.groups").flatMap((group) => group.slice(1));
    return {
      headerBytes: headerBytesFor(labels),
      links: owners.map((owner, link) => ({
        intervals: tables.get(owner) ?? [],
        random: owner.random(link),
        deletesHeader: [owner, this].some((node) => node.numbers("delete")[link]),
        continuesGroup: followers.includes(link),
      })),
    };
  }

  private random(link: number): LinkRouting["random"] {
    const [base = 0, limit = base + 1] = this.numbers("random.interval");
    if (base < 0 || limit <= base || limit > LABELS) {
      const { place = this.place } = this.get("random.interval") ?? {};
      refuse(place, `give a random.interval as [first, limit], rising within 0 to ${LABELS}.`);
    }
    return this.numbers("random")[link] ? { base, range: limit - base } : undefined;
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

  /** Each entry is a first and a last link, or else lists all its links. */
  private linkRanges(attribute: string): number[][] {
    const { value = [], place = this.place } = this.get(attribute) ?? {};
    const ranges = listOf(value, place).map((entry) => {
      const links = listOf(entry, place).map((link) => wholeNumberOf(link, place));
      const [first = 0, last = -1] = [links.at(0), links.at(-1)];
      const isRun = links.length === 2 || links.every((link, at) => link === first + at);
      if (!isRun || (links.length > 0 && (first < 0 || last < first || last >= C104_LINKS))) {
        const span = `from 0 to ${C104_LINKS - 1}`;
        refuse(
          place,
          `${attribute} takes pairs of a first and a last link ${span}, as in [[4, 6]].`,
        );
      }
      return range(last - first + 1).map((index) => first + index);
    });
    if (ranges.flat().length > C104_LINKS) {
      refuse(place, `${attribute} names more than the ${C104_LINKS} links that a C104 has.`);
    }
    return ranges;
  }

  private get(attribute: string): { value: NetworkValue; place: Place } | undefined {
    return this.attributes.get(attribute) ?? this.defaults?.get(attribute);
  }

  private numbers(attribute: string): number[] {
    const { value = [], place = this.place } = this.get(attribute) ?? {};
    return (isList(value) ? value : [value]).map((item) => wholeNumberOf(item, place));
  }
}

/** The Gamma parts were early T9000s. */
function processorOf(part: string): ModelName | undefined {
  if (/^t9000(gamma[de]?)?$/.test(part)) return "t9000";
  return modelOf(part) ?? Object.values(MODELS).find(({ name }) => name === part)?.name;
}

/** A copy of a list with one element changed. Those before it that were never set are 0. */
function replaced(
  whole: NetworkValue | undefined,
  [index, ...inner]: readonly number[],
  part: NetworkValue,
  repeatsLast: boolean,
): NetworkValue {
  if (index === undefined) return part;
  const old = isList(whole) ? whole : [];
  const [length, filler] = repeatsLast ? [C104_LINKS, old.at(-1) ?? 1] : [index + 1, 0];
  const list = range(Math.max(length, index + 1, old.length)).map((at) => old[at] ?? filler);
  return list.with(index, replaced(old[index], inner, part, false));
}
