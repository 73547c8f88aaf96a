/** A T9000's link engine: the VCP and its four DS-Links, and the two control links. */

import { section, type Description } from "../../base/state.js";
import { each, FLAG, PART, TIME } from "../../base/state-kinds.js";
import type { RegisterName } from "../../chip/configuration-registers.js";
import { addressOf, indexOf } from "../../chip/configuration.js";
import { MemoryError } from "../../chip/memory.js";
import { MICROSECOND, NEVER, type Signal } from "../../chip/part.js";
import { hex } from "../../chip/words.js";
import { ControlPort } from "../../control/control-port.js";
import type { ControlUnit } from "../../control/control-unit.js";
import { ErrorCode } from "../../control/protocol.js";
import { LINK_OUTPUTS, MIN_VIRTUAL_CHANNEL } from "../../cpu/channels.js";
import type { ExternalChannel } from "../../cpu/peripherals.js";
import type { DsLink, LinkFault } from "../../links/ds/link.js";
import { FULL_SPEED_MODE, FULL_SPEED_MULTIPLY } from "../../links/ds/registers.js";
import { LinkCommand, LinkRegister, LinkStatus } from "../../links/ds/registers.js";
import { PacketError, Vcp, VcpLinkMode, type VcpTiming } from "../../links/vcp/vcp.js";
import { VcpCommand, type VcpClock } from "../../links/vcp/virtual-links.js";
import { linkOf, vlcbOfChannel } from "../../links/vcp/vlcb.js";
import type { EngineChip, LinkEngine, LinkUse } from "./link-engine.js";
import { MESSAGES_LEAVING, MessagesLeaving } from "./messages-leaving.js";

/** The data links are ports 0 to 3. CLink1 is the port after this. */
export const T9000_CLINK0 = 4;

/** Against §13.7.2, the host's link stays up through `resetch`, so that the host loses no byte. */
const RESETCH_SPARES_HOST_LINK = true;

const DATA_LINKS = ["Link0", "Link1", "Link2", "Link3"] as const;
const NAMES = [...DATA_LINKS, "CLink0", "CLink1"] as const;
const CLINK0_STATUS = indexOf("CLink0Status");
const CLINK1_STATUS = indexOf("CLink1Status");

const PACKET_ERRORS: Readonly<Record<PacketError, string>> = {
  [PacketError.HeaderOutOfRange]: "has a header that is out of range",
  [PacketError.HeaderTooShort]: "ends within its header",
  [PacketError.PacketTooShort]: "is too short",
  [PacketError.PacketTooLong]: "is too long",
};

export class T9000Links implements LinkEngine, VcpClock {
  readonly description: Description = T9000_LINKS;
  readonly ports = NAMES.length;
  /** When the control links next have work. */
  private controlLinksDue = NEVER;
  private readonly outputs = new MessagesLeaving();
  /** By link: whether it is kept ready for a host. */
  private readonly leadsToHost = [false, false, false, false];
  private readonly control: ControlUnit;
  private readonly vcp: Vcp;
  private readonly controlPort: ControlPort;
  /** By port. */
  private readonly links: readonly DsLink[];
  /** In the order of their addresses. */
  private readonly byteChannels: readonly ExternalChannel[];

  constructor(
    private readonly chip: EngineChip,
    private readonly timing: VcpTiming,
  ) {
    const { machine, outlet } = chip;
    const control = machine.control as ControlUnit;
    this.control = control;
    control.virtualLinks.vcpClock = this;
    this.vcp = new Vcp(control.virtualLinks, {
      outlet,
      timing,
      cycleTime: MICROSECOND / machine.clockMHz,
      isStopped: () => control.isStopped,
      signalError: (link, error, header) =>
        this.fail(
          ErrorCode.Vcp,
          `a packet on link ${link} ${PACKET_ERRORS[error]}. Its header is ${hex(header, 4)}.`,
        ),
    });
    this.controlPort = new ControlPort(outlet, T9000_CLINK0, control.link);
    const { clink0, clink1 } = this.controlPort;
    const { lanes } = this.vcp;
    this.links = [...lanes.map(({ port }) => port.link), clink0, clink1];
    this.byteChannels = [false, true].flatMap((isInput) =>
      lanes.map(({ number }) => this.byteChannel(number, isInput)),
    );
    this.listen();
  }

  get due(): number {
    return Math.min(this.vcp.due, this.controlDue);
  }

  get use(): LinkUse[] {
    return this.vcp.lanes.map(({ port }) => port.link.output.use);
  }

  channelAt(address: number): ExternalChannel {
    return this.byteChannels[(address >> 2) & 7];
  }

  linkOf(channel: number): number {
    if (channel < MIN_VIRTUAL_CHANNEL) return (channel >> 2) & 3;
    return linkOf(this.chip.machine.memory, vlcbOfChannel(channel));
  }

  receive(port: number, signal: Signal): void {
    if (port >= T9000_CLINK0) {
      this.links[port].receive(signal);
      return this.serveControl(signal.time);
    }
    this.vcp.hear(port, signal);
    if (this.links[port].takeError()) {
      const isParity = this.links[port].status & LinkStatus.ParityError;
      const cause = isParity ? "had a parity error" : "was disconnected";
      this.fail(ErrorCode.Link0 + port, `link ${port} ${cause}.`);
    }
    this.serveVcp(signal.time);
  }

  neededAt(port: number, signal: Signal): number {
    if (port < T9000_CLINK0) return this.vcp.neededAt(port, signal);
    return this.controlPort.neededAt(port, signal);
  }

  receiveLate(port: number, signal: Signal): void {
    if (port < T9000_CLINK0) return this.vcp.hearLate(port, signal);
    this.controlPort.receiveLate(port, signal);
    this.controlLinksDue = Math.min(this.controlLinksDue, this.controlPort.due);
  }

  advance(now: number): void {
    this.catchUp();
    if (this.controlDue <= now) this.serveControl(now);
    if (this.vcp.due <= now) this.serveVcp(now);
  }

  /** The control links are spared, or the chip could not answer the Reset. */
  reset(): void {
    const { now, machine } = this.chip;
    const { configuration } = machine.cpu;
    this.chip.outlet.cables?.deliverBefore(now);
    this.vcp.clear(now);
    for (const { number, port } of this.vcp.lanes) {
      port.link.setMultiply(configuration.get("DSLinkPLL"), now);
      port.link.setMode(configuration.get(`${NAMES[number]}Mode`), now);
    }
    this.outputs.refill([]);
    this.leadsToHost.forEach((isReady, link) => isReady && this.startByteStream(link));
    this.wakeVcp();
  }

  forgetProcesses(): void {
    for (const { stream } of this.vcp.lanes) stream.forgetProcesses();
    this.wakeVcp();
  }

  connectHost(link: number, hasController: boolean): void {
    this.vcp.lanes[link].stream.boot = this.chip.machine.boot;
    this.leadsToHost[link] = !hasController;
    if (!hasController) this.startByteStream(link);
  }

  /** A guess: the board has done for the host's link what its boot ROM would. */
  private startByteStream(link: number): void {
    const { cpu } = this.chip.machine;
    const name = DATA_LINKS[link];
    const write = (register: RegisterName, value: number) =>
      cpu.configuration.write(addressOf(register), value, "control unit");
    write("DSLinkPLL", FULL_SPEED_MULTIPLY);
    write(`${name}Mode`, FULL_SPEED_MODE);
    write(`VCP${name}Mode`, VcpLinkMode.ByteMode);
    write(`${name}Command`, LinkCommand.StartLink);
  }

  isInputting(link: number): boolean {
    const { left, isEnabled } = this.vcp.lanes[link].stream.state.input;
    return left > 0 || isEnabled;
  }

  /** A packet is taken whole. */
  taken(): number {
    return 0;
  }

  unsent(link: number): number {
    return this.vcp.lanes[link].stream.state.output.left;
  }

  scheduleFault(link: number, fault: LinkFault): void {
    this.links[link].schedule(fault);
    this.wakeVcp();
  }

  catchUp(): void {
    const { outlet, now } = this.chip;
    outlet.cables?.deliverBefore(now + 1);
  }

  noteQueued(): void {
    this.vcp.due = this.chip.now;
  }

  noteOutput(channel: number, bytes: number): void {
    const { now } = this.chip;
    this.vcp.occupy(this.timing.outputCycles, now);
    this.outputs.begin(channel, bytes, now);
  }

  noteEnd(channel: number): void {
    const message = this.outputs.end(channel);
    if (message) this.chip.noteMessage(this.linkOf(channel), message.bytes, message.from);
  }

  /** Under cycle timing each word of a message goes through the main cache (§9.3.2). */
  noteAccess(address: number, length: number, isWrite: boolean): void {
    const { machine, now } = this.chip;
    const { caches } = machine.memorySystem;
    if (!caches || length === 0) return;
    const { memory } = machine;
    this.chip.rollBack();
    // The cache keeps the processor's time, which is that of the end of an instruction.
    const start = Math.max(machine.cycles, this.chip.cycleAt(now));
    let wait = 0;
    for (let at = -(address & 3); at < length; at += 4) {
      const word = (address + at) | 0;
      const offset = memory.offsetOf(word);
      const old = isWrite && offset >= 0 ? memory.words[offset >> 2] : undefined;
      if (offset >= 0) wait += caches.serveVcp(word, start + wait, old);
    }
    this.vcp.occupy(wait, now);
  }

  /** An Error waits for the processor's time, or it could be heard before the halt had happened. */
  private get controlDue(): number {
    const { control, controlPort, controlLinksDue, chip } = this;
    const hasError = control.link.hasErrorToSend && !controlPort.awaitsAcknowledge;
    return hasError ? Math.min(controlLinksDue, chip.processorTime) : controlLinksDue;
  }

  /** Has the VCP look for work at once. */
  private wakeVcp(): void {
    this.vcp.wakeLinks(this.chip.now);
  }

  private serveControl(now: number): void {
    this.chip.rollBack();
    this.controlPort.advance(now);
    this.controlLinksDue = this.controlPort.due;
    const { values } = this.chip.machine.cpu.configuration;
    values[CLINK0_STATUS] = this.controlPort.clink0.status;
    values[CLINK1_STATUS] = this.controlPort.clink1.status;
  }

  private serveVcp(now: number): void {
    try {
      this.vcp.advance(now);
    } catch (thrown) {
      if (!(thrown instanceof MemoryError)) throw thrown;
      const { address, access } = thrown;
      this.chip.machine.cpu.configuration.set("ErrorAddress", address);
      this.fail(
        ErrorCode.Pmi,
        `the VCP tried to ${access} the unmapped address ${hex(address)}. ` +
          `Look at the address and length of a message, or for a stray write to a VLCB.`,
      );
      this.wakeVcp();
    }
  }

  private fail(code: ErrorCode, what: string): void {
    this.chip.rollBack();
    this.control.signalError(code, { kind: "subsystem", what });
  }

  private listen(): void {
    const { chip, links } = this;
    const { configuration } = chip.machine.cpu;
    configuration.beforeProcessorWrite = () => {
      this.catchUp();
      this.wakeVcp();
      this.controlLinksDue = chip.now;
    };
    NAMES.forEach((name, port) => {
      for (const register of ["Mode", "Command"] as const) {
        configuration.onWrite(`${name}${register}`, (value) => {
          this.writeLink(port, LinkRegister[register], value);
          this.wakeVcp();
        });
      }
    });
    configuration.onWrite("DSLinkPLL", () => {
      for (const link of links) link.setMultiply(configuration.get("DSLinkPLL"), chip.now);
    });
    configuration.onWrite("VCPCommand", (written) => {
      if (written & VcpCommand.Reset) this.resetDataLinks();
      this.wakeVcp();
    });
  }

  /** The VCP's Reset resets all four links (§13.7.2). The board starts the host's again. */
  private resetDataLinks(): void {
    const { now } = this.chip;
    this.vcp.clear(now);
    this.outputs.refill([]);
    this.leadsToHost.forEach((isReady, link) => isReady && this.links[link].start(now));
  }

  private writeLink(port: number, register: LinkRegister, value: number): void {
    const { now } = this.chip;
    const link = this.links[port];
    const wasSending = link.output.isSending;
    link.write(register, value, now);
    const hasStopped = wasSending && !link.output.isSending;
    if (hasStopped && port < T9000_CLINK0) this.vcp.noteLinkReset(port, now);
  }

  /** `resetch` resets and restarts the link of a byte stream (§13.7.2). */
  private restartLink(link: number): void {
    const { now } = this.chip;
    const lane = this.vcp.lanes[link];
    const dsLink = this.links[link];
    const isSpared = lane.stream.boot !== undefined && RESETCH_SPARES_HOST_LINK;
    if (this.vcp.isByteStream(lane) && !isSpared) {
      // One that is silent already keeps its credit, which the far end would not give again.
      if (dsLink.output.isSending) dsLink.reset(now);
      this.vcp.noteLinkReset(link, now);
    }
    dsLink.start(now);
    this.wakeVcp();
  }

  private byteChannel(link: number, isInput: boolean): ExternalChannel {
    const { stream, port } = this.vcp.lanes[link];
    const setEnabled = (isEnabled: boolean): boolean => isInput && stream.setEnabled(isEnabled);
    return {
      transfer: (pointer, count) => {
        this.catchUp();
        this.vcp.wakeLink(link, this.chip.now);
        if (isInput) return stream.input(pointer, count);
        stream.output(pointer, count);
        this.noteOutput(LINK_OUTPUTS + 4 * link, count);
      },
      enable: () => setEnabled(true),
      disable: () => setEnabled(false),
      reset: () => {
        this.catchUp();
        if (isInput) stream.abandonInput();
        else stream.resetOutput();
        this.restartLink(link);
      },
      setMode: (active) => {
        this.catchUp();
        this.wakeVcp();
        if (active) port.link.start(this.chip.now);
        else this.writeLink(link, LinkRegister.Command, LinkCommand.ResetLink);
      },
      isOutstanding: () => false,
    };
  }
}

const T9000_LINKS = section(T9000Links, "DS-Links", 1, {
  vcp: ["vcp", PART],
  controlPort: ["controlLinks", PART],
  controlLinksDue: ["controlLinksDue", TIME],
  outputs: ["messagesLeaving", MESSAGES_LEAVING],
  leadsToHost: ["leadsToHost", each(FLAG)],
});
