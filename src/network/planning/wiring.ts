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

  constructor(
    { devices, cables, host, path }: Network,
    /** By device, for the processors. */
    private readonly models: readonly (ModelName | undefined)[],
    private readonly settings: NetworkSettings,
  ) {
    checkLimit(path, "cables", cables.length);
    this.devices = [...devices];
    this.sockets = devices.map(() => []);
    if (host) {
      if (devices[host.device].kind !== "processor") {
        refuse(host.place, "the host must be cabled to a processor's link.");
      }
      this.plug(host, { far: "host", speed: this.usualSpeed(host), place: host.place });
    }
    for (const cable of cables) this.lay(cable);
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

  /** The processor link at the other end, through a C100 if there is one. */
  processorBeyond(port: Port): Port | undefined {
    const converter = this.neighbour(port, "c100");
    const last = converter ? { ...converter, link: converter.link ^ C100_PAIRS } : port;
    return this.neighbour(last, "processor");
  }

  nameOf({ device, link }: Port): string {
    return `link ${link} of ${this.devices[device].name}`;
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
    if (ends.some(({ device }) => this.devices[device].kind !== "processor")) {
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
