import { join } from "node:path";
import { prepare, PROGRAMS } from "../corpus.js";
import { runCommand, t9000Command, type Job } from "../emulators.js";
import { runOnce } from "./against-t4.js";
import { benchmarkMembers } from "./members.js";
import { alternate, findRelease, median, printRow, times, type Study } from "./study.js";

const START_UP_ROUNDS = 61;

export const againstRelease: Study = {
  name: "release",
  title: "this build's time as a multiple of that of the built checkout T9000_RELEASE",
  isLong: true,
  async run({ corpus, scratch, rounds }) {
    const release = findRelease();
    const commands = [(job: Job) => t9000Command(job).with(1, release), t9000Command];
    const print = (name: string, [before, now]: readonly number[]): number => {
      printRow(name, before.toFixed(3), now.toFixed(3), times(now / before));
      return now / before;
    };
    printRow("", "release, s", "this, s", "ratio");
    const members = benchmarkMembers(corpus, scratch).filter(({ isCore }) => isCore);
    let product = 1;
    for (const member of members) {
      const seconds = commands.map((): number[] => []);
      for (let round = 0; round < rounds; round++) {
        for (const [index, command] of commands.entries()) {
          seconds[index].push((await runOnce(member, false, command)).seconds);
        }
      }
      product *= print(member.name, seconds.map(median));
    }
    printRow("geometric mean", "", "", times(product ** (1 / members.length)));

    const [hello] = PROGRAMS.filter(({ name }) => name === "hello");
    const bootable = prepare(corpus, hello, scratch);
    const source = join(release, "..", "..", "programs", "hello.tasm");
    for (const [name, job] of [
      ["hello.btl", bootable],
      ["hello.tasm", { ...bootable, file: source }],
    ] as const) {
      const runs = commands.map((command) => () => runCommand(command(job), job).seconds);
      print(`start-up: ${name}`, alternate(START_UP_ROUNDS, ...runs));
    }
  },
};
