/** Runs a guest's command in the host's shell. */
import { spawnSync } from "node:child_process";
import { constants } from "node:os";
import { bytesOfText, hasEscapedBytes } from "../base/byte-text.js";

/** What C's `system` gives if the shell cannot be started. */
const NO_SHELL = 127;

export function runCommand(command: string, directory: string): number {
  const line = hasEscapedBytes(command) ? spellInOctal(command) : command;
  const { status, signal } = spawnSync(line, { shell: true, cwd: directory, stdio: "inherit" });
  return signal ? -constants.signals[signal] : (status ?? NO_SHELL);
}

/** Node can pass only UTF-8 to a program, so the shell makes the bytes again. */
function spellInOctal(command: string): string {
  const escapes = Array.from(bytesOfText(command), (byte) => `\\${byte.toString(8)}`);
  return `eval "$(printf '${escapes.join("")}')"`;
}
