import { utf8Text } from "../../src/base/bytes.js";
import type { ModelName } from "../../src/cpu/models.js";
import type { Settings } from "../../src/system/settings.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { start } from "../support/system.js";

export const MODELS: readonly ModelName[] = ["t9000", "classic", "t805", "t800", "t425", "t414"];

export async function run(path: string, settings: Settings, input = "") {
  const console = new MemoryConsole(input === "" ? null : Buffer.from(input));
  const { session } = await start(
    path,
    { maxCycles: 2e9, ...settings },
    { hashes: false },
    console,
  );
  const { status, message } = await session.run();
  return { status, message, output: utf8Text(console.written("stdout")) };
}

/** What `run` gives for a program that prints this and succeeds. */
export function printed(output: string) {
  return { status: 0, message: undefined, output };
}
