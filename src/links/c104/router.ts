/**
 * The data side of a C104: 32 links and the crossbar between them, with wormhole routing. A packet
 * claims an output, streams through it as fast as credit allows, and frees it with its terminator.
 */

import { fields, section } from "../../base/state.js";
import { choice, each, integer, PART, TIME, unhashed, WORD } from "../../base/state-kinds.js";
import { NEVER, TIME_ZERO, type Outlet, type Signal } from "../../chip/part.js";
import { DsLink, type LinkDesign } from "../ds/link.js";
import { arrivalOf, carriesTokens } from "../ds/signals.js";
import { isData } from "../ds/tokens.js";
import { C104_LINKS, createRouting, IntervalBit, INTERVAL_LINK_SHIFT } from "./routing.js";
import { intervalOf, PacketMode, randomHeader, RoutingRegister } from "./routing.js";

/** The data sheet gives 70 tokens in all. The split is a guess. */
const C104_LINK: LinkDesign = { inputTokens: 47, outputTokens: 23 };
/** A guess, from a latency of under 1 µs: the time from a header's arrival to its request. */
const ROUTING_TIME = 700;
/** The time for a token to cross. Fitted to the throughput of a 256-node Clos network. */
const CROSSBAR_TIME = 33;

/** Guesses. The link's number is added to each. */
enum RouterError {
  InvalidHeader = 0x20,
  ShortHeader = 0x40,
  NothingLeft = 0x60,
  Link = 0x80,
}

enum Phase {
  Idle,
  ReadingHeader,
  /** The output is known, and will be asked for at `at`. */
  Routed,
  Waiting,
  /** It has an output, which deleted its header and has been given nothing yet. */
  Deleting,
  Streaming,
  Dropping,
}

const NOBODY = -1;

class RouterLane {
  readonly routing = createRouting();
  // As an input.
  phase = Phase.Idle;
  header = 0;
  /** Bytes of the header that have been read and not passed on. */
  headerBytes = 0;
  target = 0;
  /** The time up to which its work has been done. */
  at = TIME_ZERO;
  // As an output.
  owner = NOBODY;
  freeAt = TIME_ZERO;
  /** The first link of its group, whose lane holds the three below for the whole group. */
  group: number;
  waiting = 0;
  lastWinner = C104_LINKS - 1;
  grantAt = NEVER;

  constructor(link: number) {
    this.group = link;
  }
}

export class Router {
  readonly links: readonly DsLink[];
  readonly lanes: readonly RouterLane[];
  due = NEVER;
  private readonly dues = new Float64Array(C104_LINKS).fill(NEVER);
  /** A bit for each link that has a time in `dues`. */
  private planned = 0;

  constructor(
    outlet: Outlet,
    private readonly unit: { record(code: number): void },
  ) {
    this.links = Array.from({ length: C104_LINKS }, (_, n) => new DsLink(outlet, n, C104_LINK));
    this.lanes = this.links.map((_, n) => new RouterLane(n));
  }

  /** `Part.neededAt`. Nothing comes of a packet until it asks for an output, and is given it. */
  neededAt(n: number, signal: Signal): number {
    const link = this.links[n];
    const lane = this.lanes[n];
    const { time, bytes } = signal;
    if (link.isSpareCredit(signal)) return NEVER;
    if (!carriesTokens(signal) || !link.isUp) return time;
    if (lane.phase === Phase.Routed || lane.phase === Phase.Waiting) return NEVER;
    if (lane.phase !== Phase.Idle || modeOf(lane) & PacketMode.Randomize) return time;
    const length = headerLength(lane);
    if (signal.length < length || link.input.tokensBeforeFct < length) return time;
    const interval = intervalOf(lane.routing, length === 1 ? bytes[0] : bytes[0] | (bytes[1] << 8));
    if (interval & (IntervalBit.Invalid | IntervalBit.Discard)) return time;
    return arrivalOf(signal, length - 1) + ROUTING_TIME;
  }

  receive(n: number, signal: Signal): void {
    const link = this.links[n];
    const wasUp = link.isUp;
    link.receive(signal);
    if (link.isUp === wasUp && !link.hasErrorToReport) this.move(n, signal.time);
    else this.pollLink(n, signal.time);
  }

  advance(now: number): void {
    const { links, lanes, dues } = this;
    let ready = 0;
    for (let n = this.plannedAfter(-1); n < C104_LINKS; n = this.plannedAfter(n)) {
      if (dues[n] > now) continue;
      if (links[n].due <= now) {
        links[n].advance(now);
        this.pollLink(n, now);
      }
      const lane = lanes[n];
      ready |= 1 << n;
      if (lane.phase !== Phase.Routed || lane.at > now) continue;
      const { group } = lanes[lane.target];
      lane.phase = Phase.Waiting;
      lanes[group].waiting |= 1 << n;
      ready |= 1 << group;
    }
    // Requests made at one time compete, so none is granted until all are in.
    for (; ready !== 0; ready &= ready - 1) this.grant(lowestBit(ready), now);
    let due = NEVER;
    for (let rest = this.planned; rest !== 0; rest &= rest - 1) {
      due = Math.min(due, dues[lowestBit(rest)]);
    }
    this.due = due;
  }

  /** Link n has been started, stopped or given a fault. */
  pollLink(n: number, now: number): void {
    if (this.links[n].takeError()) this.unit.record(RouterError.Link + n);
    this.move(n, now);
    this.offer(n, now);
    this.plan(n);
  }

  /** A PacketMode register has changed. Packets that were waiting ask again. */
  regroup(now: number): void {
    this.lanes.forEach((lane, n, lanes) => {
      const isGrouped = n > 0 && modeOf(lane) & PacketMode.Grouped;
      lane.group = isGrouped ? lanes[n - 1].group : n;
      lane.waiting = 0;
      if (lane.phase !== Phase.Waiting) return;
      lane.phase = Phase.Routed;
      lane.at = now;
      this.plan(n);
    });
  }

  /** Stops every link, empties its buffers, and frees every route. */
  reset(now: number): void {
    this.links.forEach((link, n) => {
      link.clear(now);
      Object.assign(this.lanes[n], { phase: Phase.Idle, owner: NOBODY, waiting: 0 });
      this.plan(n);
    });
  }

  /** Drops the packet at input n. Any output that it holds is closed with EOP, and freed. */
  abandon(n: number, now: number): void {
    const lane = this.lanes[n];
    if (lane.phase === Phase.Idle) return;
    if (holdsOutput(lane)) {
      lane.at = Math.max(now, lane.at);
      this.links[lane.target].output.closePacket(lane.at);
      this.release(lane.target, lane.at);
    }
    this.lanes[this.lanes[lane.target].group].waiting &= ~(1 << n);
    lane.phase = Phase.Dropping;
    this.move(n, now);
  }

  /** Moves what can be moved from link n, and to it. */
  private move(n: number, now: number): void {
    const { owner } = this.lanes[n];
    if (owner !== NOBODY) this.serve(owner, now);
    this.serve(n, now);
  }

  private serve(n: number, now: number): void {
    const lane = this.lanes[n];
    const { input, output } = this.links[n];
    if (holdsOutput(lane)) this.stream(n, now);
    while (input.hasToken && (lane.phase <= Phase.ReadingHeader || lane.phase === Phase.Dropping)) {
      const { arrival } = input;
      lane.at = Math.max(lane.at, arrival, now);
      if (lane.phase === Phase.Idle) this.begin(n, arrival);
      else if (lane.phase === Phase.ReadingHeader) this.readHeader(n, input.take(lane.at), arrival);
      else {
        lane.at += CROSSBAR_TIME;
        if (!isData(input.take(lane.at))) lane.phase = Phase.Idle;
      }
    }
    output.flush();
  }

  private begin(n: number, arrival: number): void {
    const lane = this.lanes[n];
    lane.phase = Phase.ReadingHeader;
    lane.header = lane.headerBytes = 0;
    if (!(modeOf(lane) & PacketMode.Randomize)) return;
    lane.headerBytes = headerLength(lane);
    lane.header = randomHeader(lane.routing) & ((1 << (8 * lane.headerBytes)) - 1);
    this.route(n, arrival);
  }

  private readHeader(n: number, token: number, arrival: number): void {
    const lane = this.lanes[n];
    if (!isData(token)) {
      lane.phase = Phase.Idle;
      return this.unit.record(RouterError.ShortHeader + n);
    }
    lane.header |= token << (8 * lane.headerBytes++);
    if (lane.headerBytes >= headerLength(lane)) this.route(n, arrival);
  }

  private route(n: number, arrival: number): void {
    const lane = this.lanes[n];
    const interval = intervalOf(lane.routing, lane.header);
    if (interval & IntervalBit.Invalid) {
      lane.phase = Phase.Dropping;
      this.unit.record(RouterError.InvalidHeader + n);
    } else if (interval & IntervalBit.Discard) lane.header = lane.headerBytes = 0;
    else {
      lane.phase = Phase.Routed;
      lane.target = (interval & IntervalBit.Link) >> INTERVAL_LINK_SHIFT;
      lane.at = Math.max(lane.at, arrival + ROUTING_TIME);
      this.plan(n);
    }
  }

  /** Hands the group's free links, lowest first, to the waiting inputs in turn. */
  private grant(first: number, now: number): void {
    const { lanes, links } = this;
    const group = lanes[first];
    group.grantAt = NEVER;
    for (let n = first; group.waiting !== 0 && n < C104_LINKS && lanes[n].group === first; n++) {
      const output = lanes[n];
      if (output.owner !== NOBODY || !links[n].isUp) continue;
      if (output.freeAt > now) {
        group.grantAt = Math.min(group.grantAt, output.freeAt);
        continue;
      }
      const winner = lowestBit(group.waiting & (-2 << group.lastWinner) || group.waiting);
      group.waiting &= ~(1 << winner);
      group.lastWinner = winner;
      this.connect(winner, n, now);
    }
    this.plan(first);
  }

  private connect(n: number, target: number, now: number): void {
    const lane = this.lanes[n];
    const deletes = modeOf(this.lanes[target]) & PacketMode.Delete;
    this.lanes[target].owner = n;
    lane.target = target;
    lane.at = now;
    lane.phase = deletes ? Phase.Deleting : Phase.Streaming;
    if (deletes) lane.headerBytes = 0;
    this.serve(n, now);
  }

  private stream(n: number, now: number): void {
    const lane = this.lanes[n];
    const { input } = this.links[n];
    const { output } = this.links[lane.target];
    let at = Math.max(lane.at, now);
    for (; lane.headerBytes > 0 && output.hasRoom; lane.headerBytes--, lane.header >>= 8) {
      at = output.put(lane.header & 0xff, at + CROSSBAR_TIME);
    }
    while (input.hasToken && output.hasRoom && lane.phase !== Phase.Idle) {
      const { token } = input;
      at = Math.max(at, input.arrival) + CROSSBAR_TIME;
      if (isData(token) || lane.phase === Phase.Streaming) at = output.put(token, at);
      else this.unit.record(RouterError.NothingLeft + n);
      input.take(at);
      lane.phase = isData(token) ? Phase.Streaming : Phase.Idle;
    }
    lane.at = at;
    output.flush();
    if (lane.phase === Phase.Idle) this.release(lane.target, at);
  }

  private release(n: number, at: number): void {
    this.lanes[n].owner = NOBODY;
    this.lanes[n].freeAt = at;
    this.offer(n, at);
  }

  /** Output n may be of use from this time to inputs that wait for its group. */
  private offer(n: number, from: number): void {
    const first = this.lanes[n].group;
    const group = this.lanes[first];
    if (group.waiting === 0) return;
    group.grantAt = Math.min(group.grantAt, from);
    this.plan(first);
  }

  private plan(n: number): void {
    const { phase, at, grantAt } = this.lanes[n];
    this.dues[n] = Math.min(this.links[n].due, grantAt, phase === Phase.Routed ? at : NEVER);
    this.due = Math.min(this.due, this.dues[n]);
    this.notePlan(n);
  }

  notePlan(n: number): void {
    if (this.dues[n] === NEVER) this.planned &= ~(1 << n);
    else this.planned |= 1 << n;
  }

  /** The next link that has a time, or C104_LINKS. To serve one link may give a time to another. */
  private plannedAfter(n: number): number {
    const later = n < 0 ? this.planned : this.planned & (-2 << n);
    return later === 0 ? C104_LINKS : lowestBit(later);
  }
}

function modeOf(lane: RouterLane): number {
  return lane.routing[RoutingRegister.PacketMode];
}

function headerLength(lane: RouterLane): number {
  return modeOf(lane) & PacketMode.TwoByteHeader ? 2 : 1;
}

function holdsOutput({ phase }: RouterLane): boolean {
  return phase === Phase.Streaming || phase === Phase.Deleting;
}

function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

const LINK = integer(0, C104_LINKS - 1);

const PHASE = choice({
  idle: Phase.Idle,
  "reading header": Phase.ReadingHeader,
  routed: Phase.Routed,
  waiting: Phase.Waiting,
  deleting: Phase.Deleting,
  streaming: Phase.Streaming,
  dropping: Phase.Dropping,
});

const LANE = fields<RouterLane>({
  routing: ["routingRegisters", each(WORD)],
  phase: ["phase", PHASE],
  header: ["header", WORD],
  headerBytes: ["headerBytes", integer(0, 2)],
  target: ["target", LINK],
  at: ["at", TIME],
  owner: ["owner", integer(NOBODY, C104_LINKS - 1)],
  freeAt: ["freeAt", TIME],
  group: ["group", LINK],
  waiting: ["waiting", WORD],
  lastWinner: ["lastWinner", LINK],
  grantAt: ["grantAt", TIME],
});

export const ROUTER = section(
  Router,
  "crossbar",
  1,
  {
    links: ["links", each(PART)],
    lanes: ["routes", each(LANE)],
    due: ["due", unhashed(TIME)],
    dues: ["dues", unhashed(each(TIME))],
  },
  { afterLoad: (router) => router.links.forEach((_, n) => router.notePlan(n)) },
);
