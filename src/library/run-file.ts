/** Runs a file to its end. What only a network or a snapshot needs is loaded when one comes. */

import { nodePlatform } from "../platform/node-platform.js";
import { readSourceOrTarget } from "../project/source-target.js";
import { launch } from "../system/launch.js";
import { MemoryConsole } from "../base/memory-console.js";
import { wallMilliseconds } from "../servers/pacer.js";
import { makeReport, type Report } from "../system/report.js";
import type { RunOptions } from "./api/options.js";
import type { RunResult } from "./api/result.js";
import { check, checkFields, PATH } from "./arguments.js";
import { RUN_OPTIONS } from "./options.js";

export async function runToEnd(path: string, given: RunOptions): Promise<RunResult> {
  check("path", path, PATH);
  const options = checkFields("options", given, RUN_OPTIONS);
  const console = new MemoryConsole(Buffer.from(options.stdin ?? ""));
  const warnings: string[] = [];
  const target = await readSourceOrTarget(nodePlatform(console), path, options, (warning) =>
    warnings.push(warning),
  );
  const started = wallMilliseconds();
  const seconds = () => (wallMilliseconds() - started) / 1000;
  let report: Report;
  if (target.kind === "saved") {
    const { openSystem } = await import("../system/snapshot/system.js");
    const system = await openSystem(target, console, options, { hashes: true });
    const ending = await system.session.run().catch((error: unknown) => {
      throw system.blame(error);
    });
    report =
      system.network?.report(ending, seconds()) ??
      makeReport(system.nodes[0].machine, ending, seconds());
  } else if (target.kind === "network") {
    const { launchNetwork } = await import("../system/launch-network.js");
    const session = await launchNetwork(target, console, options, { hashes: true });
    warnings.push(...session.plan.warnings);
    report = session.report(await session.run(), seconds());
  } else {
    const { machine, session } = launch(target, console, options);
    report = makeReport(machine, await session.run(), seconds());
  }
  const [stdout, stderr] = [
    Buffer.from(console.written("stdout")),
    Buffer.from(console.written("stderr")),
  ];
  return { ...report, stdout, stderr, warnings };
}
