/** The processor's way onto the configuration bus (table 6.30). */

import { ErrorType, fault } from "../errors.js";
import type { Family } from "../cpu.js";

export const CONFIGURATION = {
  ldconf(cpu) {
    cpu.areg = cpu.configuration.read(cpu.areg) ?? fault(cpu, ErrorType.IntegerError);
  },
  stconf(cpu) {
    // Earlier accesses are timed by the registers as they were.
    cpu.drainJournal();
    const isWritten = cpu.configuration.write(cpu.areg, cpu.breg, "cpu");
    if (!isWritten) fault(cpu, ErrorType.IntegerError);
    cpu.areg = cpu.creg;
    // Compiled code holds copies of some registers.
    cpu.requestExit();
  },
} satisfies Family;
