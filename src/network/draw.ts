/** Draws a plan as SVG. A switch is a tall box, with its processors down its sides like pins. */
import { basename } from "../base/paths.js";
import { printable } from "../base/text.js";
import { arrange } from "./arrange.js";
import { linkName } from "./check.js";
import type { Position } from "../formats/network/description.js";
import { entry } from "../base/lists.js";
import type { Cable, PlannedDevice, Plan, Terminal } from "./plan.js";

const HOST = -1;

/** In pixels. A character's width is that of a monospaced font of 12. */
const CHARACTER = 7.3;
const PADDING = 8;
const HEAD_HEIGHT = 36;
const PIN_HEIGHT = 20;
const PIN_PITCH = 24;
const PIN_LEAD = 18;
const MARGIN = 24;
const COLUMN_GAP = 64;
const ROW_GAP = 64;
/** Between stages, so that the cables fanning out can be told apart. */
const MOST_ROW_GAP = 480;
/** With more lines than this, link numbers would be clutter, and only tooltips give them. */
const MOST_NUMBERED_LINES = 200;

const STYLE = `
text { font: 12px monospace; text-anchor: middle; fill: #1b1f24 }
.small { font-size: 10px; fill: #4a535e }
rect { stroke: #39424d }
path { fill: none; stroke: #2f66b3 }
.os { stroke: #b3591b }
.faint { stroke-opacity: 0.4 }
.page { fill: #fff; stroke: none }
.t9000 { fill: #dcebff }
.classic { fill: #ffe9cf }
.c104 { fill: #e2f3dc }
.c100 { fill: #eee2f7 }
.host { fill: #e8e8e8 }`;

/** `x` and `y` are the centre of the part that bears the name. */
interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

type Point = Pick<Box, "x" | "y">;
type DrawnCable = Pick<Cable, "ends" | "kind"> & { readonly speed?: number };

export function drawPlan(plan: Plan): string {
  return new Drawing(plan).svg();
}

class Drawing {
  /** By switch: the terminals drawn beside it. */
  private readonly pins = new Map<number, Terminal[]>();
  /** The other cables, with those between the same two devices together. */
  private readonly bundles = new Map<string, DrawnCable[]>();
  private readonly boxes = new Map<number, Box>();
  private readonly wires: string[] = [];
  private readonly shapes: string[] = [];
  private readonly numbers: string[] = [];
  private readonly extent = { left: 0, top: 0, right: 0, bottom: 0 };
  private readonly pinWidth: number;
  private pitch: Point = { x: 0, y: 0 };

  constructor(private readonly plan: Plan) {
    const { host, cables, devices } = plan;
    const pinned = new Map<number, Terminal>();
    for (const terminal of plan.terminals) {
      // A processor with several terminals is drawn at its first.
      if (pinned.has(terminal.port.device)) continue;
      pinned.set(terminal.port.device, terminal);
      entry(this.pins, terminal.switchPort.device, () => []).push(terminal);
    }
    this.pinWidth = Math.max(0, ...[...pinned.keys()].map((at) => widthOf(devices[at].name)));
    const wires: DrawnCable[] = [...cables];
    if (host) {
      const kind = classOf(devices[host.device]) === "t9000" ? "ds" : "os";
      wires.unshift({ ends: [{ device: HOST, link: 0 }, host], kind });
    }
    for (const wire of wires) {
      if (wire.ends.some(({ device, link }) => pinned.get(device)?.port.link === link)) continue;
      const key = String(wire.ends.map(({ device }) => device).sort((a, b) => a - b));
      entry(this.bundles, key, () => []).push(wire);
    }
    this.place(pinned);
    for (const bundle of this.bundles.values()) this.drawBundle(bundle);
  }

  svg(): string {
    const { left, top, right, bottom } = this.extent;
    const [x, y] = [left - MARGIN, top - MARGIN].map(Math.floor);
    const [width, height] = [right + MARGIN - x, bottom + MARGIN - y].map(Math.ceil);
    const size = `width="${width}" height="${height}"`;
    return [
      `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}">`,
      `<title>${escaped(basename(this.plan.path))}</title>`,
      `<style>${STYLE}\n</style>`,
      `<rect class="page" ${size}/>`,
      `<g transform="translate(${-x} ${-y})">`,
      ...this.wires,
      ...this.shapes,
      ...this.numbers,
      "</g>\n</svg>\n",
    ].join("\n");
  }

  private place(pinned: ReadonlyMap<number, Terminal>): void {
    const { devices, host } = this.plan;
    const ownerOf = (device: number) => pinned.get(device)?.switchPort.device ?? device;
    const given = new Map<number, Position | undefined>(host ? [[HOST, undefined]] : []);
    devices.forEach((device, index) => {
      if (pinned.has(index)) return;
      given.set(index, device.kind === "c104" ? device.position : undefined);
    });
    const neighbours = new Map<number, number[]>();
    for (const [{ ends }] of this.bundles.values()) {
      const owners = ends.map(({ device }) => ownerOf(device));
      owners.forEach((owner, end) => entry(neighbours, owner, () => []).push(owners[1 - end]));
    }
    const besideHost = host && given.get(ownerOf(host.device));
    if (besideHost) given.set(HOST, [-1, besideHost[1]]);
    const positions = arrange(given, neighbours);

    const width = Math.max(...[...given.keys()].flatMap((box) => this.linesOf(box).map(widthOf)));
    const sides = this.pinWidth > 0 ? 2 * (this.pinWidth + PIN_LEAD) : 0;
    const tops = this.rowTops(positions);
    this.pitch = { x: width + sides + COLUMN_GAP, y: HEAD_HEIGHT + ROW_GAP };
    for (const [device, [column, row]] of positions) {
      const box = { x: column * this.pitch.x, y: tops[row], width, height: HEAD_HEIGHT };
      this.drawBox(device, box, this.linesOf(device), this.depthOf(device));
      this.pins.get(device)?.forEach((terminal, index) => this.drawPin(terminal, box, index));
    }
  }

  private rowTops(positions: ReadonlyMap<number, Position>): number[] {
    const depths: number[] = [];
    for (const [device, [, row]] of positions) {
      depths[row] = Math.max(depths[row] ?? 0, this.depthOf(device));
    }
    const gaps = depths.map(() => ROW_GAP);
    for (const [{ ends }] of this.bundles.values()) {
      const [a, b] = ends.map(({ device }) => positions.get(device));
      if (!a || !b || Math.abs(a[1] - b[1]) !== 1) continue;
      const upper = Math.min(a[1], b[1]);
      gaps[upper] = Math.max(gaps[upper], Math.min(MOST_ROW_GAP, 40 * Math.abs(a[0] - b[0])));
    }
    let next = 0;
    return depths.map((depth, row) => {
      const top = next;
      next += HEAD_HEIGHT + depth + gaps[row];
      return top;
    });
  }

  /** How far a switch's box goes on below its name. */
  private depthOf(device: number): number {
    return PIN_PITCH * Math.ceil((this.pins.get(device)?.length ?? 0) / 2);
  }

  private linesOf(index: number): string[] {
    if (index === HOST) return ["host"];
    const device = this.plan.devices[index];
    if (device.kind !== "processor") return [device.name, device.kind.toUpperCase()];
    return [device.name, `${device.model.replace(/^t/, "T")} ${device.clockMHz} MHz`];
  }

  private drawBox(device: number, box: Box, [name, detail]: string[], depth = 0): void {
    const { x, y, width, height } = box;
    const [left, top] = [x - width / 2, y - height / 2];
    this.boxes.set(device, box);
    this.include({ x: left, y: top });
    this.include({ x: left + width, y: top + height + depth });
    const size = `width="${round(width)}" height="${height + depth}"`;
    const own = device === HOST ? undefined : this.plan.devices[device];
    this.shapes.push(
      `<g><title>${escaped(own ? this.tooltip(own) : name)}</title>` +
        `<rect class="${classOf(own)}" x="${round(left)}" y="${round(top)}" ${size} rx="4"/>` +
        text(name, { x, y: detail ? y - 6 : y }) +
        (detail ? text(detail, { x, y: y + 8 }, "small") : "") +
        "</g>",
    );
  }

  private tooltip(device: PlannedDevice): string {
    if (device.kind !== "processor") return device.name;
    const { name, model, clockMHz, memoryBytes, program } = device;
    const runs = program === undefined ? "" : `, ${basename(this.plan.programs[program].path)}`;
    return `${name}: ${model}, ${clockMHz} MHz, ${memoryBytes / 1024}K${runs}`;
  }

  private drawPin({ port, switchPort }: Terminal, owner: Box, index: number): void {
    const side = index % 2 === 0 ? -1 : 1;
    const y = owner.y + HEAD_HEIGHT / 2 + PIN_PITCH * (Math.floor(index / 2) + 0.5);
    const edge = owner.x + (side * owner.width) / 2;
    const x = edge + side * (PIN_LEAD + this.pinWidth / 2);
    const box = { x, y, width: this.pinWidth, height: PIN_HEIGHT };
    this.drawBox(port.device, box, [this.plan.devices[port.device].name]);
    const title = this.titleOf({ ends: [port, switchPort], kind: "ds" });
    this.wires.push(`<path d="M${at({ x: edge, y })} L${at(box)}"><title>${title}</title></path>`);
    this.numbers.push(text(String(switchPort.link), { x: edge - side * 10, y }, "small"));
  }

  private drawBundle(bundle: readonly DrawnCable[]): void {
    const [{ ends, kind }] = bundle;
    const [a, b] = ends.flatMap(({ device }) => this.boxes.get(device) ?? []);
    const bend = this.bend(a, b);
    this.include({ x: (a.x + b.x) / 4 + bend.x / 2, y: (a.y + b.y) / 4 + bend.y / 2 });
    const isCrowded = this.bundles.size > MOST_NUMBERED_LINES;
    this.wires.push(
      `<path class="${kind}${isCrowded ? " faint" : ""}" d="M${at(a)} Q${at(bend)} ${at(b)}" ` +
        `stroke-width="${round(1.3 * Math.sqrt(bundle.length))}">` +
        `<title>${bundle.map((wire) => this.titleOf(wire)).join("\n")}</title></path>`,
    );
    if (isCrowded) return;
    ends.forEach(({ device }, end) => {
      if (device === HOST || this.plan.devices[device].kind === "c104") return;
      const ports = bundle.flatMap((wire) => wire.ends).filter((port) => port.device === device);
      const label = ports.map(({ link }) => link).join(",");
      this.numbers.push(text(label, justOutside([a, b][end], bend, label.length), "small"));
    });
  }

  /** A cable along a row or a column bows out, to miss the boxes between its ends. */
  private bend(a: Box, b: Box): Point {
    const [x, y] = [(a.x + b.x) / 2, (a.y + b.y) / 2];
    const [across, down] = [Math.abs(a.x - b.x), Math.abs(a.y - b.y)];
    if (a === b) return { x, y: y - 2 * HEAD_HEIGHT };
    const bow = (length: number) => 4 * Math.sqrt(length);
    if (down === 0 && across > 1.5 * this.pitch.x) return { x, y: y - bow(across) };
    const isBetween = (box: Box) => box.x === x && Math.abs(box.y - y) < down / 2;
    const isBlocked = across === 0 && [...this.boxes.values()].some(isBetween);
    return isBlocked ? { x: x + this.pitch.x / 2 + bow(down), y } : { x, y };
  }

  private titleOf({ ends, speed }: DrawnCable): string {
    const names = ends.map((end) => (end.device === HOST ? "host" : linkName(this.plan, end)));
    return escaped(names.join(" <-> ") + (speed ? ` at ${speed} Mbit/s` : ""));
  }

  private include({ x, y }: Point): void {
    const { extent } = this;
    [extent.left, extent.right] = [Math.min(extent.left, x), Math.max(extent.right, x)];
    [extent.top, extent.bottom] = [Math.min(extent.top, y), Math.max(extent.bottom, y)];
  }
}

/** Beside the place where a line towards `target` leaves a box. */
function justOutside(box: Box, target: Point, characters: number): Point {
  const [dx, dy] = [target.x - box.x, target.y - box.y];
  const acrossShare = (box.width / 2 + 4 + 3 * characters) / Math.abs(dx);
  const downShare = (box.height / 2 + 8) / Math.abs(dy);
  if (acrossShare < downShare)
    return { x: box.x + dx * acrossShare, y: box.y + dy * acrossShare - 7 };
  const aside = (dx > 0 ? -1 : 1) * (4 + 3 * characters + 5 * Math.abs(dx / dy));
  return { x: box.x + dx * downShare + aside, y: box.y + dy * downShare };
}

function classOf(device: PlannedDevice | undefined): string {
  if (device?.kind !== "processor") return device?.kind ?? "host";
  return device.model === "t9000" ? "t9000" : "classic";
}

function widthOf(words: string): number {
  return words.length * CHARACTER + 2 * PADDING;
}

function text(words: string, { x, y }: Point, style?: string): string {
  const classes = style ? ` class="${style}"` : "";
  return `<text${classes} x="${round(x)}" y="${round(y + 4)}">${escaped(words)}</text>`;
}

function at({ x, y }: Point): string {
  return `${round(x)} ${round(y)}`;
}

function round(pixels: number): number {
  return Math.round(pixels * 10) / 10;
}

/** XML cannot hold most control characters, even as references. */
function escaped(words: string): string {
  return printable(words).replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
