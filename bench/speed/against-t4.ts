import { inTemporaryDirectory } from "../corpus.js";
import { runCommand, runUntilPrinted, t4Command, t9000Command, type Job } from "../emulators.js";
import { benchmarkMembers, type Member } from "./members.js";
import { median, peakMegabytes, printRow, times, type Setting, type Study } from "./study.js";

interface Row {
  readonly member: Member;
  readonly t4Seconds: number;
  readonly ratio: number;
}

export function runOnce(member: Member, isT4: boolean, commandFor: (job: Job) => string[]) {
  return inTemporaryDirectory(async (directory) => {
    const job = member.prepare(directory, isT4);
    const { lastWords } = member;
    const command = commandFor(job);
    const outcome = lastWords
      ? await runUntilPrinted(command, job, lastWords)
      : runCommand(command, job);
    return { seconds: outcome.seconds, result: member.result(job, outcome) };
  });
}

async function measure(member: Member, { t4, rounds }: Setting): Promise<Row> {
  const ours: number[] = [];
  const theirs: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const our = await runOnce(member, false, t9000Command);
    const their = await runOnce(member, true, (job) => t4Command(t4, job));
    if (our.result !== their.result) throw new Error(`${member.name}: the outputs differ`);
    ours.push(our.seconds);
    theirs.push(their.seconds);
  }
  const ratio = median(theirs) / median(ours);
  const peak = inTemporaryDirectory((directory) => peakMegabytes(member.prepare(directory, false)));
  const seconds = [theirs, ours].map((each) => median(each).toFixed(2));
  printRow(member.name, ...seconds, times(ratio), peak.toFixed(0));
  return { member, t4Seconds: median(theirs), ratio };
}

function printMean(title: string, rows: readonly Row[]): void {
  const product = rows.reduce((all, { ratio }) => all * ratio, 1);
  if (rows.length > 0) printRow(title, "", "", times(product ** (1 / rows.length)));
}

export const againstT4: Study = {
  name: "t4",
  title: "whole processes, in turn under t9000 and t4, with the outputs compared",
  async run(setting) {
    const { corpus, scratch, programs } = setting;
    const members = benchmarkMembers(corpus, scratch).filter(
      ({ name }) => programs.length === 0 || programs.some((part) => name.includes(part)),
    );
    if (members.length === 0) throw new Error(`No program's name holds ${programs.join(" or ")}.`);
    printRow("", "t4, s", "t9000, s", "ratio", "peak MB");
    const rows: Row[] = [];
    for (const member of members) {
      const row = await measure(member, setting);
      if (!member.isPaced) rows.push(row);
    }
    console.log("Geometric means:");
    printMean(
      "  the core set",
      rows.filter(({ member }) => member.isCore),
    );
    printMean(
      "  over 1 s under t4",
      rows.filter(({ t4Seconds }) => t4Seconds > 1),
    );
    printMean(
      "  over 10 s under t4",
      rows.filter(({ t4Seconds }) => t4Seconds > 10),
    );
  },
};
