import { Reg } from "../chip/registers.js";
import { HIGH, NOT_PROCESS } from "../chip/words.js";
import { BoardCpu } from "./board-cpu.js";

/** A processor that returns to the run loop when its last high-priority process stops. */
export class NodeCpu extends BoardCpu {
  /** Every change of priority begins with this. A needless exit changes nothing. */
  override drainJournal(): void {
    super.drainJournal();
    if (this.priority === HIGH && this.reg[Reg.Front + HIGH] === NOT_PROCESS) this.requestExit();
  }
}
