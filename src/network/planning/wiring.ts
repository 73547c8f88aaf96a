/** The cables of a network, checked, and indexed by port. */
import { type Place, refuse } from "../../base/input-error.js";
import { MODELS, type ModelName } from "../../cpu/models.js";
import {
  C100_PAIRS,
  C104_LINKS,
  type CableDescription,
  type DeviceDescription,
  type Network,
  type NetworkSettings,
  type Port,
  PROCESSOR_LINKS,
} from "../../formats/network/description.js";
import { checkLimit } from "../../formats/network/limits.js";
import type { Cable } from "../plan.js";

const LINKS = { processor: PROCESSOR_LINKS, c104: C104_LINKS, c100: 2 * C100_PAIRS };
const OS_LINK_SPEEDS = [5, 10, 20];
/** That of the DS-Links of a C100 in mode 0, with its HalfSpeed pins low (C100 table 1.9). */
const MODE_0_SPEED = 50;

export interface WiredPort {
  readonly far: Port | "host";
  readonly speed: number;
  readonly place: Place;
}

export class Wiring {
  /** Those described, and a C100 for each cable from a T9000 to a classic chip. */
  readonly devices: DeviceDescription[];
  readonly cables: Cable[] = [];
  /** By device, then link. */
  readonly sockets: (WiredPort | undefined)[][];
  /** By T9000: the C100 in mode 0 that it is behind. */
  private readonly converters = new Map<number, number>();

  constructor(
    { devices, cables, host, path }: Network,
    /** By device, for the processors. */
    private readonly models: readonly (ModelName | undefined)[],
    private readonly settings: NetworkSettings,
  ) {
    checkLimit(path, "cables", cables.length);
    this.devices = [...devices];
    this.sockets = devices.map(() => []);
    devices.forEach((device, c100) => {
      if (device.kind === "c100" && device.t9000 !== undefined)
        this.layMode0(device.t9000, c100, host);
    });
    if (host) {
      if (devices[host.device].kind !== "processor") {
        refuse(host.place, "the host must be cabled to a processor's link.");
      }
      const port = this.outerPort(host);
      this.plug(port, { far: "host", speed: this.usualSpeed(port), place: host.place });
    }
    for (const { ends, ...cable } of cables) {
      this.lay({ ...cable, ends: [this.outerPort(ends[0]), this.outerPort(ends[1])] });
    }
  }

  /** Whether it is a C100 in mode 0, or the T9000 behind one. */
  isInMode0(device: number): boolean {
    return this.converters.has(device) || this.t9000Behind(device) !== undefined;
  }

  isT9000(device: number): boolean {
    const model = this.models[device];
    return model !== undefined && MODELS[model].isT9000;
  }

  isDsLink({ device, link }: Port): boolean {
    const { kind } = this.devices[device];
    return kind === "c104" || (kind === "c100" ? link < C100_PAIRS : this.isT9000(device));
  }

  /** The other end of the cable, if that is a device of this kind. */
  neighbour({ device, link }: Port, kind: DeviceDescription["kind"]): Port | undefined {
    const far = this.sockets[device][link]?.far;
    return far && far !== "host" && this.devices[far.device].kind === kind ? far : undefined;
  }

  /** The processor link at the other end, through any C100s. */
  processorBeyond(port: Port): Port | undefined {
    let last = port;
    for (let c100 = this.neighbour(last, "c100"); c100; c100 = this.neighbour(last, "c100")) {
      last = { ...c100, link: c100.link ^ C100_PAIRS };
    }
    return this.neighbour(last, "processor");
  }

  nameOf({ device, link }: Port): string {
    const t9000 = this.t9000Behind(device);
    if (t9000 !== undefined) return this.nameOf({ device: t9000, link: link % C100_PAIRS });
    return `link ${link} of ${this.devices[device].name}`;
  }

  private t9000Behind(device: number): number | undefined {
    const described = this.devices[device];
    return described.kind === "c100" ? described.t9000 : undefined;
  }

  /** Where a cable for this link is plugged in. */
  private outerPort(port: Port): Port {
    const c100 = this.converters.get(port.device);
    if (c100 === undefined || !(port.link >= 0 && port.link < C100_PAIRS)) return port;
    return { device: c100, link: C100_PAIRS + port.link };
  }

  /** C100 §1.2.2. The way to the host is never among a plan's cables. */
  private layMode0(t9000: number, c100: number, host: Port | undefined): void {
    const { place } = this.devices[c100];
    if (!this.isT9000(t9000)) {
      const { name } = this.devices[t9000];
      refuse(place, `a C100 in mode 0 is for a T9000, and ${name} is a classic chip. Remove it.`);
    }
    this.converters.set(t9000, c100);
    const speed = MODE_0_SPEED;
    for (let link = 0; link < C100_PAIRS; link++) {
      const port = { device: t9000, link };
      if (host?.device === t9000 && host.link === link)
        this.plug(port, { far: "host", speed, place });
      else this.lay({ ends: [port, { device: c100, link }], speed, place });
    }
  }

  private usualSpeed(port: Port): number {
    return this.isDsLink(port) ? this.settings.dsLinkSpeed : this.settings.osLinkSpeed;
  }

  private lay(cable: CableDescription): void {
    const { ends, place, speed = this.usualSpeed(ends[0]) } = cable;
    const [a, b] = ends;
    if (this.isDsLink(a) !== this.isDsLink(b)) return this.convert(cable);
    const kind = this.isDsLink(a) ? "ds" : "os";
    if (kind === "os" && !OS_LINK_SPEEDS.includes(speed)) {
      refuse(place, `an OS-Link runs at 5, 10 or 20 Mbit/s, not ${speed}.`);
    }
    this.plug(a, { far: b, speed, place });
    this.plug(b, { far: a, speed, place });
    this.cables.push({ kind, ends, speed });
  }

  /** Each gets its own C100, since only OSLink0 can boot a classic chip (C100 §1.6.2). */
  private convert({ ends, place, speed }: CableDescription): void {
    const [ds, os] = this.isDsLink(ends[0]) ? ends : ends.toReversed();
    const isProcessor = ({ device }: Port) =>
      this.devices[device].kind === "processor" || this.isInMode0(device);
    if (!ends.every(isProcessor)) {
      refuse(
        place,
        `${this.nameOf(ds)} is a DS-Link, and ${this.nameOf(os)} is an OS-Link. ` +
          `Cable a classic chip to another one, or straight to a T9000.`,
      );
    }
    const device = this.devices.length;
    const name = `c100[${this.devices.filter(({ kind }) => kind === "c100").length}]`;
    this.devices.push({ kind: "c100", name, place });
    this.sockets.push([]);
    this.lay({ ends: [ds, { device, link: 0 }], place });
    this.lay({ ends: [{ device, link: C100_PAIRS }, os], place, speed });
  }

  private plug(port: Port, socket: WiredPort): void {
    const { name, kind } = this.devices[port.device];
    const model = this.models[port.device];
    const links = model ? MODELS[model].links : LINKS[kind];
    if (!(port.link >= 0 && port.link < links)) {
      const chip = links < LINKS[kind] ? `${name}, a ${model?.toUpperCase()},` : name;
      refuse(socket.place, `${chip} has links 0 to ${links - 1}, and no link ${port.link}.`);
    }
    const earlier = this.sockets[port.device][port.link];
    if (earlier) {
      const far = earlier.far === "host" ? "the host" : this.nameOf(earlier.far);
      refuse(
        socket.place,
        `${this.nameOf(port)} is used twice: ${earlier.place} cables it to ${far}. ` +
          `Choose a free link.`,
      );
    }
    this.sockets[port.device][port.link] = socket;
  }
}
