/** The manual's commands work, its links lead somewhere, and every `--help` shows an example. */
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, inject, it } from "vitest";
import { scratch } from "../support/scratch.js";

const t9000 = inject("t9000");
const PAGES = ["README.md", "ARCHITECTURE.md", "programs/README.md", "programs/samples/README.md"];
PAGES.push(...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])));

/** Commands with a placeholder, an old binary or a source file that the reader supplies. */
const NEEDS_OUTSIDE_FILES = /\bFILE\b|\.btl|\.occ|\.c\b|\.net\b|list\.tasm/;
const NEEDS_A_TOOLSET = "docs/building.md";
const DEADLOCK = 5;

function run(words, cwd = ".") {
  return spawnSync(process.execPath, [t9000, ...words], { cwd, encoding: "utf8", input: "" });
}

function commandsOf(page) {
  const lines = readFileSync(page, "utf8").matchAll(/^ *(?:npm install && npx )?t9000 ([^#\n]+)/gm);
  return [...lines]
    .map(([, line]) => line.trim())
    .filter((line) => !NEEDS_OUTSIDE_FILES.test(line));
}

const RUNNABLE_PAGES = PAGES.filter(
  (page) => page !== NEEDS_A_TOOLSET && commandsOf(page).length > 0,
);

it.each(RUNNABLE_PAGES)("runs the commands of %s", (page) => {
  const at = scratch({});
  cpSync("programs", at("programs"), { recursive: true });
  cpSync("programs/networks", at("."), { recursive: true });
  for (const line of commandsOf(page)) {
    const { status, stderr } = run(line.split(/ +/), at("."));
    expect(status, `t9000 ${line}\n${stderr}`).toBe(/^run .*deadlock/.test(line) ? DEADLOCK : 0);
  }
});

it.each(PAGES)("has no dead link in %s", (page) => {
  const links = readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g);
  const dead = [...links].filter(([, file, anchor]) => {
    const target = file === "" ? page : join(dirname(page), file);
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
});

function anchorsOf(page) {
  const headings = readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm);
  return [...headings].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

it("shows an example in every --help", () => {
  const seen = [];
  const visit = (words) => {
    const help = run([...words, "--help"]).stdout;
    seen.push(words.join(" "));
    expect(help).toMatch(new RegExp(`Examples?:\\n.*t9000 ${words.join(" ")}`, "s"));
    const [, commands = ""] = /^Commands:\n(.*?)\n\n/ms.exec(help) ?? [];
    for (const [, name] of commands.matchAll(/^ {2}(?!help)(\w+)/gm)) visit([...words, name]);
  };
  visit([]);
  expect(seen).toEqual(expect.arrayContaining(["run", "net traffic"]));
});

describe("t9000 examples", () => {
  it("lists them, and runs one from anywhere", () => {
    const away = scratch({})(".");
    expect(run(["examples"], away).stdout).toMatch(/^sieve +Finds primes/m);
    const expected = readFileSync("programs/samples/reals.expected", "utf8");
    expect(run(["examples", "reals", "--engine", "interpreter"], away).stdout).toBe(expected);
  });

  it("copies them, but not over anything", () => {
    const at = scratch({});
    const statuses = [1, 2].map(() => run(["examples", "--copy", at("mine")]).status);
    expect(statuses).toEqual([0, 4]);
    expect(existsSync(at("mine/hello.tasm"))).toBe(true);
  });

  it("says how to list them when the name is unknown", () => {
    const stderr = expect.stringContaining("`t9000 examples` lists");
    expect(run(["examples", "nothing"])).toMatchObject({ status: 4, stderr });
  });
});
