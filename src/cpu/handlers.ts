/** What each instruction does, gathered from the families. */

import { ALTERNATION } from "./instructions/alternation.js";
import { ARITHMETIC } from "./instructions/arithmetic.js";
import { BITS } from "./instructions/bits.js";
import { CACHE } from "./instructions/cache.js";
import { CHECKS } from "./instructions/checks.js";
import { COMMUNICATION } from "./instructions/communication.js";
import { CONFIGURATION } from "./instructions/configuration.js";
import { DEVICE_MOVE } from "./instructions/device-move.js";
import { ERROR_FLAG } from "./instructions/error-flag.js";
import { EXTERNAL_CHANNELS } from "./instructions/external-channels.js";
import type { Family } from "./cpu.js";
import { FLOAT_SUPPORT } from "./instructions/float-support.js";
import { FLOATING_POINT } from "./instructions/floating-point.js";
import { IDENTITY } from "./instructions/identity.js";
import { INTERRUPTS } from "./instructions/interrupts.js";
import { JUMPS } from "./instructions/jumps.js";
import { LONG_ARITHMETIC } from "./instructions/long-arithmetic.js";
import { MEMORY } from "./instructions/memory.js";
import { MOVES } from "./instructions/moves.js";
import { PROCESSES } from "./instructions/processes.js";
import { RESOURCES } from "./instructions/resources.js";
import { SEMAPHORES } from "./instructions/semaphores.js";
import { TIMERS } from "./instructions/timers.js";
import { TRAPPING } from "./instructions/trapping.js";
import { VIRTUAL_LINKS } from "./instructions/virtual-links.js";

export const HANDLERS: Family = {
  ...ALTERNATION,
  ...ARITHMETIC,
  ...BITS,
  ...CACHE,
  ...CHECKS,
  ...COMMUNICATION,
  ...CONFIGURATION,
  ...ERROR_FLAG,
  ...EXTERNAL_CHANNELS,
  ...FLOAT_SUPPORT,
  ...FLOATING_POINT,
  ...IDENTITY,
  ...INTERRUPTS,
  ...JUMPS,
  ...LONG_ARITHMETIC,
  ...MEMORY,
  ...MOVES,
  ...DEVICE_MOVE,
  ...PROCESSES,
  ...RESOURCES,
  ...SEMAPHORES,
  ...TIMERS,
  ...TRAPPING,
  ...VIRTUAL_LINKS,
};
