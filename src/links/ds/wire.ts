/** The sending end of one direction of a cable. It gathers tokens into as few signals as it can. */

import { MAX_SIGNAL_BYTES, NEVER, Signal, type Outlet } from "../../chip/part.js";
import { appendOffset, DsSignal, OFFSET_BYTES } from "./signals.js";
import { EOP } from "./tokens.js";

const notice = new Signal();

export class DsWire {
  /** Both are empty between one event and the next, so they are not state. */
  private readonly run = new Signal();
  private readonly credit = new Signal();
  private spacing = NEVER;

  constructor(
    private readonly outlet: Outlet,
    private readonly port: number,
    private readonly cable: { readonly isCut: boolean; readonly loopsTo: number | undefined },
  ) {}

  /** A byte joins the run unless it is more than `slack` out of step with it. */
  data(byte: number, arrival: number, slack: number): void {
    const { run } = this;
    const spacing = arrival - run.time - run.a;
    if (run.length === 1) this.spacing = spacing;
    else if (run.length === MAX_SIGNAL_BYTES || Math.abs(spacing - this.spacing) > slack) {
      this.sendHeld(run);
    }
    if (run.length === 0) run.set(arrival, DsSignal.Data);
    run.a = (arrival - run.time) | 0;
    run.bytes[run.length++] = byte;
  }

  terminator(token: number, arrival: number): void {
    const { run } = this;
    if (run.length === 0) run.set(arrival, DsSignal.Data);
    run.kind = token === EOP ? DsSignal.DataEop : DsSignal.DataEom;
    run.b = (arrival - run.time) | 0;
    this.send(run);
  }

  fct(arrival: number): void {
    const { credit } = this;
    if (credit.length + OFFSET_BYTES > MAX_SIGNAL_BYTES) this.send(credit);
    if (credit.length === 0) credit.set(arrival, DsSignal.Credit);
    appendOffset(credit, arrival - credit.time);
  }

  notify(kind: DsSignal, arrival: number, a = 0, b = 0): void {
    this.flush();
    this.send(notice.set(arrival, kind, a, b));
  }

  flush(): void {
    this.sendHeld(this.run);
    this.sendHeld(this.credit);
  }

  private sendHeld(signal: Signal): void {
    if (signal.length > 0) this.send(signal);
  }

  private send(signal: Signal): void {
    const { isCut, loopsTo } = this.cable;
    if (loopsTo !== undefined) this.outlet.cables?.sendBack(loopsTo, signal);
    else if (!isCut) this.outlet.cables?.send(this.port, signal);
    signal.length = 0;
  }
}
