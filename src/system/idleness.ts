/** Says why a guest is getting nowhere: a deadlock, or a boot file that does not fit. */

import { failure, ExitStatus, type Ending } from "../base/ending.js";
import { setting } from "../base/setting.js";
import { beginsLikeBootstrap } from "../formats/bootable.js";
import type { System } from "./system.js";

/** An odd boot file is given up on if its code has neither taken all of it nor spoken by now. */
const ODD_BOOT_SECONDS = 5;
/** So many zeros on each side of Iptr are no code. */
const EMPTY_BYTES = 1024;

/** A file that does not begin as INMOS's do may be no program. */
export function isLoadingOddFile({ spec: { bootable }, shard, link }: System): boolean {
  if (bootable?.kind !== "bootable" || !shard.sole || link.unread === 0) return false;
  return !beginsLikeBootstrap(bootable.bytes);
}

/** A bootable does not say which chip it is for, and a classic chip runs zeros for ever. */
function hasStrayed({ spec: { bootable }, shard }: System): boolean {
  if (bootable?.kind !== "bootable" || !shard.sole) return false;
  const { cpu, memory, boot } = shard.sole.machine;
  const offset = memory.offsetOf(cpu.iptr);
  if (offset < EMPTY_BYTES || !beginsLikeBootstrap(bootable.bytes)) return false;
  const around = memory.bytes.subarray(offset - EMPTY_BYTES, offset + EMPTY_BYTES);
  return around.every((byte) => byte === 0) && !boot.isWaiting;
}

/** For a guest that has yet to speak. */
export function checkOddBootFile(system: System): Ending | undefined {
  const { spec, link, seconds } = system;
  if (hasStrayed(system)) {
    return failure(
      ExitStatus.BadInput,
      `${spec.bootable?.path}: the program has run into empty memory, before any word to the ` +
        `host. It may be built for a 16-bit transputer, which is not emulated, or for another ` +
        `${setting("cpu")} or more ${setting("memoryBytes")}.`,
    );
  }
  if (seconds < ODD_BOOT_SECONDS || !isLoadingOddFile(system)) return undefined;
  return failure(
    ExitStatus.BadInput,
    `${spec.bootable?.path}: this does not seem to be a link bootable: after ${ODD_BOOT_SECONDS} ` +
      `emulated seconds, ${link.unread} of its bytes are not loaded. Is it the right file? ` +
      `If it is a ROM image, name it .rom.`,
  );
}

/** What a network's nodes wait for is added when all its threads have stopped. */
export function explainIdleness({ spec, link, root }: System, hasSpoken: boolean): Ending {
  const bootFile = hasSpoken ? undefined : spec.bootable?.path;
  // An iserver never speaks first.
  const wantsRawInput = !hasSpoken && link.guestIsInputting;
  const rawHint = `If the program begins by reading plain bytes from its link, give ${setting("server", "raw")}.`;
  if (bootFile !== undefined && wantsRawInput) {
    return failure(
      ExitStatus.BadInput,
      `${bootFile}: the file seems truncated: all of it has been sent, and its loader waits for more.\n${rawHint}`,
    );
  }
  const lines = ["Deadlock: no process can run, and nothing can wake one."];
  if (!spec.isNetwork) lines.push(root.machine.describeWaits());
  if (wantsRawInput) lines.push(rawHint);
  if (bootFile !== undefined && link.unread > 0) {
    lines.push(
      `${link.unread} bytes of ${bootFile} were never loaded. It may be built for another ` +
        `${setting("network")}, for another ${setting("cpu")} or for more ${setting("memoryBytes")}.`,
    );
  }
  return failure(ExitStatus.Deadlock, lines.join("\n"));
}
