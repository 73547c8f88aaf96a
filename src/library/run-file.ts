/** Runs a file, or a network given as an object, to its end. */

import { resolve } from "../project/resolve.js";
import { startSession } from "../project/start.js";
import type { RunOptions } from "./api/options.js";
import type { RunResult } from "./api/result.js";
import { check, checkFields } from "./arguments.js";
import { LibraryHost } from "./host.js";
import { RUN_OPTIONS, SOURCE } from "./options.js";

export async function runToEnd(source: string | object, given: RunOptions): Promise<RunResult> {
  check("path", source, SOURCE);
  const host = new LibraryHost(checkFields("options", given, RUN_OPTIONS));
  const { platform, settings, addDevices } = host;
  const warnings: string[] = [];
  const warn = (warning: string) => warnings.push(warning);
  const resolved = await resolve(source, { ...settings, warn }, platform);
  if (!resolved.saved) warnings.push(...resolved.spec.plan.warnings);
  const started = platform.clock.milliseconds();
  const session = startSession(resolved, platform, { addDevices });
  const ending = await session.run();
  const report = session.system.report(ending, (platform.clock.milliseconds() - started) / 1000);
  const { files } = host;
  warnings.push(...host.notices);
  const output = { stdout: host.written("stdout"), stderr: host.written("stderr") };
  return { ...report, ...output, warnings, ...(files && { files }) };
}
