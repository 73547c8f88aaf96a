import type { Flags, SettingName } from "../base/setting.js";
import { SETTING_NAMES } from "../system/settings.js";

/** `maxCycles` is `--max-cycles`. A flag leaves out the unit, which its value may carry. */
export function flagOf(name: string): string {
  const words = name.replace(/(Bytes|MHz)$/, "").replace(/[A-Z]/g, (capital) => `-${capital}`);
  return `--${words.toLowerCase()}`;
}

/** The flags for the settings that messages name. */
export const FLAGS = Object.fromEntries(
  [...SETTING_NAMES, "define" satisfies SettingName].map((name) => [name, flagOf(name)]),
) as Flags;

/** Gathers the values of an option that may be given more than once. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
