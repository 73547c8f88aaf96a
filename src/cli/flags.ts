import type { Flags } from "../base/setting.js";

/** The flags for the settings that messages name. */
export const FLAGS: Flags = {
  allow: "--allow",
  allowSystem: "--allow-system",
  board: "--board",
  boot: "--boot",
  clockMHz: "--clock",
  cpu: "--cpu",
  define: "--define",
  maxCycles: "--max-cycles",
  memoryBytes: "--memory",
  network: "--network",
  root: "--root",
  timedAs: "--timed-as",
  timing: "--timing",
  toolset: "--toolset",
  workers: "--workers",
};
