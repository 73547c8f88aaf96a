/** A T9000's link in byte-stream mode, whose far end is a C100 (§11.5, tables 11.5 and 11.6). */

import { section, type Data, type Description } from "../../base/state.js";
import { BYTES, FLAG, WORD } from "../../base/state-kinds.js";
import { MOST_NEG } from "../../chip/words.js";
import { COUNT_HEADER, DATA_HEADER, REPEATED_COUNT_HEADER } from "../c100/converters.js";
import type { Packet } from "../ds/packet-port.js";
import { EOM, EOP } from "../ds/tokens.js";
import { NO_VLCB, type Outgoing, type VirtualLinks } from "./virtual-links.js";
import { PACKET_BYTES } from "./vlcb.js";

const NO_TRANSFER = -1;
const INPUTS = 0x10;
const NO_BYTES = new Uint8Array();

/** What takes a link's bytes in place of a process, while its chip waits to be booted. */
export interface BootReader {
  /** The bytes to be sent back on a link, which the caller removes as they go. */
  answerOn(link: number): number[];
  /** How many bytes it would take from a link now. */
  wanted(link: number): number;
  /** With no bytes, it only turns to that link for its next command. */
  take(link: number, bytes: Uint8Array): void;
}

function createOutput() {
  return { pointer: 0, left: NO_TRANSFER, hasBegun: false, awaitsAcknowledge: false };
}

function createInput() {
  return {
    pointer: 0,
    left: NO_TRANSFER,
    owesCount: false,
    /** Whether its count has been sent, so that another would be a repeat. */
    hasAsked: false,
    owesAcknowledge: false,
    /** Whether the C100 has told of a byte that nothing has asked for. */
    isReady: false,
    isEnabled: false,
  };
}

export class ByteStream {
  readonly description: Description = BYTE_STREAM;
  readonly state = { output: createOutput(), input: createInput() };
  /** Only a host's link has one. It stands in for a ROM that boots as a classic chip does. */
  boot: BootReader | undefined = undefined;
  /** What a host sent for an input that has since been reset. The next input takes it. */
  private surplus: Uint8Array = NO_BYTES;
  private readonly outputChannel: number;

  constructor(
    private readonly links: VirtualLinks,
    private readonly link: number,
  ) {
    this.outputChannel = MOST_NEG + 4 * link;
  }

  get hasPacket(): boolean {
    const { input, output } = this.state;
    const hasData = output.left > 0 || Boolean(this.boot?.answerOn(this.link).length);
    return input.owesAcknowledge || input.owesCount || (hasData && !output.awaitsAcknowledge);
  }

  /** Whether `conclude` and `takePacket` have nothing to do, until a packet or an instruction comes. */
  get isQuiet(): boolean {
    const { input, output } = this.state;
    const isEnding = output.left === 0 || input.left === 0;
    return !isEnding && !input.isReady && this.surplus.length === 0 && !this.hasPacket;
  }

  output(pointer: number, count: number): void {
    const { output } = this.state;
    output.pointer = pointer;
    output.left = Math.max(count, 0);
    output.hasBegun = false;
  }

  input(pointer: number, count: number): void {
    const { input } = this.state;
    input.pointer = pointer;
    input.left = Math.max(count, 0);
    input.owesCount = count > 0;
    input.hasAsked = false;
    input.isReady &&= count <= 0;
  }

  setEnabled(isEnabled: boolean): boolean {
    const { input } = this.state;
    input.isEnabled = isEnabled && !input.isReady;
    return input.isReady;
  }

  resetOutput(): void {
    this.state.output = createOutput();
  }

  resetInput(): void {
    this.state.input = createInput();
    this.surplus = NO_BYTES;
  }

  /** For `resetch`. A host is sent a count of zero, so that it keeps what was asked for. */
  abandonInput(): void {
    const { owesAcknowledge } = this.state.input;
    this.state.input = createInput();
    if (this.boot) Object.assign(this.state.input, { owesAcknowledge, owesCount: true });
  }

  /** Gives up both transfers on a link that stays up. A count of zero withdraws the input's. */
  forgetProcesses(): void {
    const { input, output } = this.state;
    output.left = NO_TRANSFER;
    input.owesCount ||= input.left > 0;
    input.hasAsked = false;
    input.left = NO_TRANSFER;
    input.isEnabled = false;
  }

  /**
   * The link has stopped, so the far end has forgotten what it held, told and was asked (C100
   * §1.7.3). An output that has begun goes no further, since even the bytes that were acknowledged
   * may have been lost. An input repeats its count, which the far end ignores if it has lost any.
   */
  noteLinkReset(): void {
    const { input, output } = this.state;
    output.awaitsAcknowledge ||= output.hasBegun && output.left > 0;
    input.owesCount = input.left > 0;
    input.owesAcknowledge = false;
    input.isReady = false;
  }

  /** Wakes the processes whose transfers have ended. An empty one ends with no packet sent. */
  conclude(): void {
    const { input, output } = this.state;
    const { links } = this;
    if (output.left === 0 && !output.awaitsAcknowledge) {
      output.left = NO_TRANSFER;
      links.finishTransfer(this.outputChannel);
    }
    if (this.surplus.length > 0) this.deliver([...this.surplus], 0);
    if (input.left === 0) {
      input.left = NO_TRANSFER;
      links.finishTransfer(this.outputChannel + INPUTS);
    }
    input.isReady ||= this.surplus.length > 0;
    if (input.isReady && input.left === NO_TRANSFER) this.readBootCommand();
    if (input.isEnabled && input.isReady) {
      input.isEnabled = false;
      links.chip.readyGuard(this.outputChannel + INPUTS);
    }
  }

  takePacket(): Outgoing | undefined {
    const { input, output } = this.state;
    if (!this.hasPacket) return undefined;
    if (input.owesAcknowledge) {
      input.owesAcknowledge = false;
      return { bytes: [DATA_HEADER], end: EOP, vlcb: NO_VLCB };
    }
    if (input.owesCount) {
      input.owesCount = false;
      const bytes = [input.hasAsked ? REPEATED_COUNT_HEADER : COUNT_HEADER];
      input.hasAsked = true;
      for (let count = input.left; count > 0; count >>= 8) bytes.push(count & 0xff);
      return { bytes, end: EOM, vlcb: NO_VLCB };
    }
    output.awaitsAcknowledge = true;
    const answer = this.boot?.answerOn(this.link);
    if (answer?.length) {
      return { bytes: [DATA_HEADER, ...answer.splice(0)], end: EOM, vlcb: NO_VLCB };
    }
    const length = Math.min(output.left, PACKET_BYTES);
    const bytes = this.links.read(output.pointer, length, [DATA_HEADER]);
    output.pointer = (output.pointer + length) | 0;
    output.left -= length;
    output.hasBegun = true;
    return { bytes, end: output.left > 0 ? EOP : EOM, vlcb: NO_VLCB };
  }

  /** The packet's data is what follows `start` bytes of header. */
  accept({ bytes, end }: Packet, start: number): void {
    const { input, output } = this.state;
    if (bytes.length > start) {
      input.owesAcknowledge = true;
      if (this.surplus.length === 0) this.deliver(bytes, start);
      else this.deliver([...this.surplus, ...bytes.slice(start)], 0);
    } else if (end !== EOM) output.awaitsAcknowledge = false;
    // News of a byte may cross with the count that asks for it.
    else input.isReady = input.left <= 0;
  }

  private deliver(bytes: readonly number[], start: number): void {
    const { input } = this.state;
    const length = Math.min(bytes.length - start, Math.max(input.left, 0));
    const end = start + length;
    this.surplus = this.boot && end < bytes.length ? Uint8Array.from(bytes.slice(end)) : NO_BYTES;
    if (length === 0) return;
    if (this.boot?.wanted(this.link)) {
      return this.acceptBootBytes(Uint8Array.from(bytes.slice(start, end)));
    }
    this.links.write(input.pointer, bytes, start, length);
    input.pointer = (input.pointer + length) | 0;
    input.left -= length;
  }

  private readBootCommand(): void {
    const wanted = this.boot?.wanted(this.link) ?? 0;
    if (wanted === 0) return;
    this.boot?.take(this.link, new Uint8Array());
    this.input(0, wanted);
  }

  private acceptBootBytes(bytes: Uint8Array): void {
    const { input } = this.state;
    input.left -= bytes.length;
    if (input.left === 0) input.left = NO_TRANSFER;
    this.boot?.take(this.link, bytes);
  }
}

/** Version 1 did not say how far a transfer had got, so the worst is assumed. */
function upgrade(saved: Data): Data {
  return { ...saved, outputHasBegun: true, inputHasAsked: saved.owesCount === false };
}

const BYTE_STREAM = section(
  ByteStream,
  "byte stream",
  2,
  {
    state: {
      output: {
        pointer: ["outputPointer", WORD],
        left: ["outputLeft", WORD],
        hasBegun: ["outputHasBegun", FLAG],
        awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
      },
      input: {
        pointer: ["inputPointer", WORD],
        left: ["inputLeft", WORD],
        owesCount: ["owesCount", FLAG],
        hasAsked: ["inputHasAsked", FLAG],
        owesAcknowledge: ["owesAcknowledge", FLAG],
        isReady: ["isReady", FLAG],
        isEnabled: ["isEnabled", FLAG],
      },
    },
    surplus: ["surplus", BYTES],
  },
  { upgrade },
);
