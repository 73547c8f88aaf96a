/**
 * Installs the package in an empty directory, and uses it there as a user would. It packs the
 * present build. With `--git` it installs the last commit from this repository's URL instead.
 */
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs, promisify } from "node:util";
import { guideExamples } from "./guide-examples.js";

/** Installing from git builds the package, with all of its tools. */
const TIMEOUT_MILLISECONDS = 300_000;

/** The package has a file of each of these kinds, and no other. */
const CONTENTS = [
  /^package\.json$/,
  /^README\.md$/,
  /^LICENSE$/,
  /^dist\/[\w-]+\.c?js$/,
  /^dist\/(cli|bootable)\.bytecode$/,
  /^dist\/types\/(index|base\/(input-error|report)|library\/api\/\w+)\.d\.ts$/,
  /^boards\/[\w-]+\.yaml$/,
  /^roms\/[\w-]+\.tasm$/,
  /^schemas\/[\w.-]+\.json$/,
  /^programs\/([\w-]+\/)?[\w-]+\.(tasm|inc|yaml|occ|c|h|lku|expected|md)$/,
];

const { values: flags } = parseArgs({ options: { git: { type: "boolean" } } });
const repository = fileURLToPath(new URL("..", import.meta.url));
const home = mkdtempSync(join(tmpdir(), "t9000-package-"));
const installed = join(home, "node_modules", "t9000");

async function run(command: string, words: readonly string[], cwd = home): Promise<string> {
  const running = promisify(execFile)(command, words, { cwd, timeout: TIMEOUT_MILLISECONDS });
  running.child.stdin?.end();
  const { stdout } = await running.catch((error: Error & { stdout?: string }) => {
    throw new Error(error.message + (error.stdout ?? ""));
  });
  return stdout;
}

function t9000(...words: string[]): Promise<string> {
  return run(join(home, "node_modules", ".bin", "t9000"), words);
}

async function pack(): Promise<string> {
  await run("npm", ["pack", "--ignore-scripts", "--pack-destination", home], repository);
  return `./${readdirSync(home)[0]}`;
}

async function install(): Promise<void> {
  const source = flags.git ? `git+${pathToFileURL(repository).href}` : await pack();
  writeFileSync(join(home, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source]);
  await t9000("examples", "--copy", "programs");
}

const CHECKS: Record<string, () => Promise<void> | void> = {
  "it holds what is needed and no more"() {
    const files = readdirSync(installed, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(installed, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
      .filter((file) => !file.startsWith("node_modules/"));
    const extra = files.filter((file) => !CONTENTS.some((kind) => kind.test(file)));
    const missing = CONTENTS.filter((kind) => !files.some((file) => kind.test(file)));
    assert.deepEqual({ extra, missing }, { extra: [], missing: [] });
  },

  async "a sample runs, from a ROM on a shipped board"() {
    const expected = readFileSync(join(repository, "programs/samples/kernel.expected"), "utf8");
    const options = ["--boot", "rom", "--board", "dram"];
    assert.equal(await t9000("run", "programs/samples/kernel.lku", ...options), expected);
  },

  async "the examples are listed and run"() {
    assert.match(await t9000("examples"), /^hello\s/m);
    assert.match(await t9000("examples", "hello"), /Six times seven is 42/);
  },

  async "a network runs on 2 workers"() {
    const options = ["--workers", "2", "--report", "report.json"];
    const output = await t9000("run", "programs/networks/ping-pong.yaml", ...options);
    assert.match(output, /^1000 round trips/);
    assert.match(readFileSync(join(home, "report.json"), "utf8"), /"workers": ?2\b/);
  },

  async "the debugger follows a script"() {
    writeFileSync(join(home, "script.txt"), "break print_number\ncontinue\nprint $w[1]\n");
    assert.match(await t9000("debug", "programs/hello.tasm", "--script", "script.txt"), /^42 /m);
  },

  async "the library's guide type-checks and runs"() {
    const examples = guideExamples().map((example, n) => ({ ...example, name: `example${n}` }));
    for (const { name, code } of examples) writeFileSync(join(home, `${name}.ts`), code);
    // Without Node's types or skipLibCheck, so that the declarations must stand alone.
    const compilerOptions = {
      ...{ strict: true, module: "NodeNext", target: "ES2022", types: [] },
      ...{ lib: ["ES2022", "WebWorker"], skipDefaultLibCheck: true },
    };
    const files = examples.map(({ name }) => `${name}.ts`);
    writeFileSync(join(home, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    await run(process.execPath, [createRequire(import.meta.url).resolve("typescript/bin/tsc")]);
    for (const { name, output } of examples) {
      assert.equal(await run(process.execPath, [`${name}.js`]), output);
    }
  },
};

async function attempt(name: string, check: () => Promise<void> | void): Promise<boolean> {
  try {
    await check();
    console.log(`ok    ${name}`);
    return true;
  } catch (error) {
    console.log(`FAIL  ${name}\n${(error as Error).message}`);
    process.exitCode = 1;
    return false;
  }
}

try {
  if (await attempt(`it installs from ${flags.git ? "a git URL" : "its tarball"}`, install)) {
    await Promise.all(Object.entries(CHECKS).map(([name, check]) => attempt(name, check)));
  }
} finally {
  rmSync(home, { recursive: true, force: true });
}
