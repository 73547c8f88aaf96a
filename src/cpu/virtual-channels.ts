/** The processor's side of the VCP. */

import { VirtualLinks } from "../links/vcp/virtual-links.js";
import { HeaderCtrl, InputFlag, OutputFlag, Vl, vlcbOfChannel } from "../links/vcp/vlcb.js";
import { finishTransfer, OUTPUT, type ChannelKind } from "./channels.js";
import type { Cpu } from "./cpu.js";
import type { ExternalChannel } from "./peripherals.js";
import { readyInput } from "./resources.js";

export function fitVirtualLinks(cpu: Cpu): VirtualLinks {
  cpu.peripherals.virtualLinks = new VirtualLinks({
    memory: cpu.memory,
    configuration: cpu.configuration,
    slots: cpu.model.slots,
    finishTransfer: (channel) => finishTransfer(cpu, channel),
    readyGuard: (channel) => readyInput(cpu, channel),
  });
  return cpu.peripherals.virtualLinks;
}

/** Only a T9000 has the address of a virtual channel. */
export function virtualLinksOf({ peripherals }: Cpu): VirtualLinks {
  return peripherals.virtualLinks as VirtualLinks;
}

/** The external channel at an address. */
export function externalChannel(cpu: Cpu, channel: number, kind: ChannelKind): ExternalChannel {
  if (kind === "virtual") return new VirtualChannel(virtualLinksOf(cpu), channel & ~3);
  return cpu.peripherals.channelAt(channel & ~3);
}

/** A view of one direction of a VLCB. */
class VirtualChannel implements ExternalChannel {
  private readonly vlcb: number;
  private readonly direction: HeaderCtrl;

  constructor(
    private readonly links: VirtualLinks,
    private readonly channel: number,
  ) {
    this.vlcb = vlcbOfChannel(channel);
    this.direction = channel & OUTPUT ? HeaderCtrl.OutputNormal : HeaderCtrl.InputNormal;
  }

  transfer(pointer: number, count: number): void {
    if (this.channel & OUTPUT) this.links.output(this.vlcb, pointer, count);
    else this.links.input(this.vlcb, pointer, count);
  }

  enable(): boolean {
    return this.links.setEnabled(this.vlcb, true);
  }

  disable(): boolean {
    return this.links.setEnabled(this.vlcb, false);
  }

  reset(): void {
    this.links.resetChannel(this.vlcb, this.direction);
  }

  setMode(active: boolean): void {
    this.links.setActive(this.vlcb, this.direction, active);
  }

  /** A packet is in the buffer, or one that was sent has not been acknowledged. */
  isOutstanding(): boolean {
    const [slot, bit] =
      this.channel & OUTPUT
        ? [Vl.DataQueueLink, OutputFlag.AwaitsAcknowledge]
        : [Vl.AckQueueLink, InputFlag.Held];
    return (this.links.chip.memory.loadWord(this.vlcb + slot) & bit) !== 0;
  }
}
