import { readProgram } from "../../src/asm/read-program.js";
import { utf8Text } from "../../src/base/bytes.js";
import type { ModelName } from "../../src/cpu/models.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { launch, type Settings } from "../../src/system/open-system.js";
import { MemoryConsole } from "../../src/base/memory-console.js";

export const MODELS: readonly ModelName[] = ["t9000", "classic", "t805", "t800", "t425", "t414"];

export async function run(path: string, settings: Settings, input = "") {
  const console = new MemoryConsole(input === "" ? null : Buffer.from(input));
  const { session } = launch(readProgram(nodeFiles, path), console, {
    maxCycles: 2e9,
    ...settings,
  });
  const { status, message } = await session.run();
  return { status, message, output: utf8Text(console.written("stdout")) };
}

/** What `run` gives for a program that prints this and succeeds. */
export function printed(output: string) {
  return { status: 0, message: undefined, output };
}
