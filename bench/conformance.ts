/** `npm run conformance -- [--quick] [--list] [part of a name...]`: see docs/running.md. */
import { existsSync } from "node:fs";
import { Command } from "commander";
import { buildChecks } from "./build-checks.js";
import { type Check, corpusChecks, fpgenCheck, sampleChecks } from "./checks.js";
import { findCorpus, NO_CORPUS } from "./corpus.js";
import { debuggerChecks } from "./debugger-checks.js";
import { T9000 } from "./emulators.js";
import { networkChecks } from "./network-checks.js";
import { timingCheck } from "./occam-cases.js";
import { occamNetworkCheck } from "./occam-network.js";

const command = new Command("conformance")
  .argument("[names...]", "run only the checks whose names hold one of these")
  .option("--quick", "leave out the long checks")
  .option("--list", "name the checks without running them")
  .parse();
const { quick, list } = command.opts<{ quick?: boolean; list?: boolean }>();

const checks = sampleChecks();
const absences: string[] = [];
const corpus = findCorpus();
if (corpus) {
  checks.push(...corpusChecks(corpus), ...buildChecks(corpus));
  checks.push(...networkChecks(corpus), occamNetworkCheck(corpus), timingCheck(corpus));
  checks.push(...debuggerChecks(corpus));
} else absences.push(`The real programs were NOT checked: ${NO_CORPUS}.`);
const vectors = process.env.T9000_FPGEN;
if (vectors) checks.push(fpgenCheck(vectors));
else absences.push("The FPgen vectors were NOT checked: T9000_FPGEN is not set.");

const chosen = checks.filter(
  ({ name, isLong }) =>
    !(quick && isLong) &&
    (command.args.length === 0 || command.args.some((part) => name.includes(part))),
);

if (list) for (const { name } of chosen) console.log(name);
else {
  if (!existsSync(T9000)) command.error("There is no build to check. Run `npm run build` first.");
  const passed = chosen.filter(passes).length;
  console.log(`\n${passed} passed, ${chosen.length - passed} failed`);
  if (passed === 0 || passed < chosen.length) process.exitCode = 1;
}
for (const absence of absences) console.log(absence);

function passes(check: Check): boolean {
  const started = performance.now();
  const show = (verdict: string, note = ""): void => {
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    console.log(`${verdict} ${check.name.padEnd(28)}${seconds.padStart(6)} s  ${note}`.trimEnd());
  };
  try {
    show("ok  ", check.run());
    return true;
  } catch (error) {
    show("FAIL", error instanceof Error ? error.message : String(error));
    return false;
  }
}
