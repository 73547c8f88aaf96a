/**
 * How a message names a setting. It is spelt as a field of the library's options, unless the front
 * end has given its flags. Like a locale, that choice is made once for the whole program.
 */

export type SettingName =
  | "allow"
  | "allowSystem"
  | "board"
  | "boot"
  | "clockMHz"
  | "cpu"
  | "define"
  | "maxCycles"
  | "memoryBytes"
  | "network"
  | "root"
  | "server"
  | "timedAs"
  | "timing"
  | "toolset"
  | "workers";

export type Flags = Readonly<Record<SettingName, string>>;

let flags: Flags | undefined;

export function spellSettingsAs(given: Flags | undefined): void {
  flags = given;
}

/** To be passed on to another thread. */
export function currentFlags(): Flags | undefined {
  return flags;
}

/** Call it when the message is made: a module's constants are made before the flags are given. */
export function setting(name: SettingName, value?: string | number): string {
  if (flags) return value === undefined ? flags[name] : `${flags[name]} ${value}`;
  return value === undefined ? `options.${name}` : `options.${name} = ${JSON.stringify(value)}`;
}
