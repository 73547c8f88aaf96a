/** `npm run bench -- [--rounds N] [part of a name...]`: see docs/performance.md. */
import { existsSync } from "node:fs";
import { Command } from "commander";
import { findCorpus, inTemporaryDirectory, NO_CORPUS } from "./corpus.js";
import { T9000, t4Path } from "./emulators.js";
import { againstRelease } from "./speed/against-release.js";
import { againstT4 } from "./speed/against-t4.js";
import { debugging } from "./speed/debugging.js";
import { endurance } from "./speed/endurance.js";
import { NETWORK_STUDIES } from "./speed/networks.js";
import { realTime } from "./speed/real-time.js";
import { startUp } from "./speed/start-up.js";
import type { Study } from "./speed/study.js";

const STUDIES: readonly Study[] = [
  againstT4,
  againstRelease,
  startUp,
  realTime,
  debugging,
  ...NETWORK_STUDIES,
  endurance,
];

const STUDY_NAMES = [...new Set(STUDIES.flatMap(({ name, group }) => [group ?? name, name]))];

const command = new Command("bench")
  .argument("[names...]", `of studies (${STUDY_NAMES.join(", ")}) or programs`)
  .option("--rounds <count>", "runs of each program under each emulator", Number, 3)
  .parse();
const { rounds } = command.opts<{ rounds: number }>();
const corpus = findCorpus() ?? command.error(`There is nothing to time: ${NO_CORPUS}.`);
const t4 = t4Path(corpus) ?? command.error("The peer, t4, is built only for x86-64 Linux.");
if (!existsSync(T9000)) command.error("There is no build to time. Run `npm run build` first.");
if (!(rounds >= 1)) command.error("Give --rounds a number from 1 up.");

const { args: names } = command;
const named = STUDIES.filter(
  ({ name, group = name }) => names.includes(name) || names.includes(group),
);
const programs = names.filter((name) => !STUDY_NAMES.includes(name));
if (programs.length > 0 && !named.includes(againstT4)) named.unshift(againstT4);

for (const study of names.length > 0 ? named : STUDIES.filter(({ isLong }) => !isLong)) {
  console.log(`\n${study.name}: ${study.title}`);
  await inTemporaryDirectory((scratch) => study.run({ corpus, t4, rounds, scratch, programs }));
}
