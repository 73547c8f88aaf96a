/** The time that external cycles take (§10.2): page mode, precharge, bus release and refresh. */

import { record, section } from "../base/state.js";
import { COUNT, each, FLAG, integer, optional, TIME, WORD } from "../base/state-kinds.js";
import { BOOT_BANK, type Bank, type Pmi } from "./pmi.js";

type LastBank = Pick<Bank, "number" | "precharge" | "release">;

export class ExternalBus {
  /** When the last CASTime ends. */
  freeAt = 0;
  pageHits = 0;
  pageMisses = 0;
  refreshes = 0;
  private refreshAt = Infinity;
  /** The last access. Only its bank can have a row open. */
  private last: LastBank | undefined = undefined;
  private lastAddress = 0;
  private wasRead = false;
  readonly prechargedAt = new Float64Array(BOOT_BANK + 1);

  constructor(private readonly pmi: Pmi) {}

  restartRefresh(now: number): void {
    const { interval } = this.pmi.refresh;
    this.refreshAt = interval > 0 ? now + interval : Infinity;
  }

  /** Makes some transfers in one row, asked for at `now`. Returns when the first CASTime begins. */
  access(bank: Bank, address: number, isWrite: boolean, transfers: number, now: number): number {
    if (Math.max(now, this.freeAt) >= this.refreshAt) this.refresh(Math.max(now, this.freeAt));
    const { last, prechargedAt } = this;
    const begin = Math.max(now, this.freeAt);
    const isSameBank = last?.number === bank.number;
    const isSameRow = bank.ras === 0 || ((address ^ this.lastAddress) & bank.rasBits) === 0;
    const isOpen = isSameBank && isSameRow;
    // A row stays open until the PMI learns that the next access is elsewhere.
    if (last && !isOpen) prechargedAt[last.number] = begin + last.precharge;

    let start = begin;
    if (last && this.wasRead && (isWrite || !isSameBank)) {
      start = Math.max(start, this.freeAt + last.release);
    }
    if (!isOpen) start = Math.max(start, prechargedAt[bank.number]) + bank.ras;
    if (bank.ras > 0) {
      this.pageMisses += +!isOpen;
      this.pageHits += transfers - +!isOpen;
    }
    this.freeAt = start + transfers * bank.cas;
    this.last = bank;
    this.lastAddress = address;
    this.wasRead = !isWrite;
    return start;
  }

  /** Of the refreshes that have fallen due, only the last can still be in the way. */
  private refresh(now: number): void {
    const { interval, cycles } = this.pmi.refresh;
    const earlier = Math.floor((now - this.refreshAt) / interval);
    const due = this.refreshAt + earlier * interval;
    const precharge = earlier === 0 ? (this.last?.precharge ?? 0) : 0;
    this.freeAt = Math.max(due, this.freeAt) + precharge + cycles;
    this.refreshAt = due + interval;
    this.refreshes += earlier + 1;
    this.last = undefined;
  }
}

const LAST_BANK = record<LastBank>({
  number: ["number", integer(0, BOOT_BANK)],
  precharge: ["PrechargeTime", COUNT],
  release: ["BusReleaseTime", COUNT],
});

export const EXTERNAL_BUS = section(ExternalBus, "external bus", 1, {
  freeAt: ["freeAt", TIME],
  refreshAt: ["refreshAt", TIME],
  prechargedAt: ["prechargedAt", each(TIME)],
  last: ["lastBank", optional(LAST_BANK)],
  lastAddress: ["lastAddress", WORD],
  wasRead: ["wasRead", FLAG],
  pageHits: ["pageHits", COUNT],
  pageMisses: ["pageMisses", COUNT],
  refreshes: ["refreshes", COUNT],
});
