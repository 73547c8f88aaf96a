/** Lets whatever runs a file take occam or C too. The builder is loaded only for those. */
import { InputError } from "../base/input-error.js";
import { setting } from "../base/setting.js";
import type { ModelName } from "../cpu/models.js";
import type { BuildPlatform } from "../inmos/build.js";
import { readTarget, type Target } from "./target.js";
import { isSource } from "../inmos/language.js";

interface Choices {
  readonly cpu?: ModelName;
  readonly toolset?: string;
  readonly network?: string;
}

/** `warn` takes the compiler's warnings. */
export async function readSourceOrTarget(
  platform: BuildPlatform,
  path: string,
  { cpu, toolset, network }: Choices,
  warn?: (message: string) => void,
): Promise<Target> {
  if (!isSource(path)) return readTarget(platform.files, path, network);
  if (network !== undefined) {
    throw new InputError(
      `${path}: ${setting("network")} is for a bootable that loads many processors. ` +
        `Build this with \`t9000 build\`, name the result in a network file, and run that.`,
    );
  }
  const { buildProgram } = await import("../inmos/build.js");
  return buildProgram(platform, path, { cpu, toolset, warn });
}
