/** The cache instructions (§9.4). Where the caches are not timed, they never find a line. */

import { LINE_BYTES } from "../../cache/lines.js";
import { CACHE_INSTRUCTION_CYCLES } from "../../cache/maintenance.js";
import type { CacheAction } from "../../chip/memory.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { Permission } from "../protection.js";

/** What the grouper has charged already. */
const ISSUE_CYCLES = 1;

/** A guess: invalidating a line can undo writes, so a P-process needs leave to write there. */
const INVALIDATE_ACCESS = Permission.Write;

function byAddress(action: CacheAction, access: Permission): Handler {
  return (cpu) => {
    const address = cpu.physical(cpu.areg, access);
    const { cache } = cpu.memory;
    if (cache) cpu.drainJournal();
    finish(cpu, LINE_BYTES, cache?.byAddress(action, address, cpu.cycles));
  };
}

/** A guess: Breg is the lower bound, and addresses are signed. */
function byLine(action: CacheAction): Handler {
  return (cpu) => {
    const { cache } = cpu.memory;
    if (cache) cpu.drainJournal();
    finish(cpu, 1, cache?.byLine(action, cpu.areg, cpu.breg, cpu.creg, cpu.cycles));
  };
}

function finish(cpu: Cpu, step: number, cycles = CACHE_INSTRUCTION_CYCLES): void {
  cpu.cycles += cycles - ISSUE_CYCLES;
  cpu.areg = (cpu.areg + step) | 0;
}

export const CACHE = {
  fdca: byAddress("flush", Permission.Read),
  ica: byAddress("invalidate", INVALIDATE_ACCESS),
  fdcl: byLine("flush"),
  icl: byLine("invalidate"),
} satisfies Family;
