/** Bundles the command and the library: a few files load several times faster than hundreds. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { devNull } from "node:os";
import { join } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { assembleFile } from "../src/asm/assemble-file.js";
import { nodeFiles } from "../src/platform/node-files.js";

/** Every run needs it, and it loads faster from the bundle. Other packages load when needed. */
const BUNDLED_PACKAGE = "commander";

/** Running these uses most of what any run does, so that is what the bytecode holds. */
const TRAINING_RUNS = [
  ["run", "programs/samples/kernel.lku"],
  ["run", "programs/hello.tasm", "--report", devNull],
];

const LAZY_PACKAGES: Plugin = {
  name: "lazy packages",
  setup(bundler) {
    const path = resolve("src/platform/lazy-packages.ts");
    bundler.onResolve({ filter: /^\..*\/packages\.js$/ }, () => ({ path }));
  },
};

const COMMON: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  // Less to parse, and all ASCII once comments are gone. Names stay, for traces and profiles.
  minifyWhitespace: true,
  lineLimit: 120,
  logLevel: "warning",
  plugins: [LAZY_PACKAGES],
};

const COMMONJS: BuildOptions = {
  ...COMMON,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  define: { "import.meta.url": "moduleUrl" },
};
const MODULE_URL = `"use strict"; const moduleUrl = require("node:url").pathToFileURL(__filename).href;`;
const OPEN_FUNCTION = `(function (require, __filename) { ${MODULE_URL}`;

/** Few runs use these, and to load `child_process`, as commander does, takes a tenth of a short one. */
const LAZY_MODULES: Plugin = {
  name: "lazy Node modules",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(child_process|module|os|v8)$/ }, ({ path }) => ({
      path: path.slice("node:".length),
      namespace: "lazy",
    }));
    bundler.onLoad({ filter: /./, namespace: "lazy" }, async ({ path }) => {
      const getters = Object.keys((await import(path)).default).map(
        (name) => `get ${name}() { return require("${path}").${name}; }`,
      );
      return { contents: `module.exports = { ${getters.join()} };` };
    });
  },
};

/** esbuild wraps each module in an object keyed by its path, and V8 is slow to make so many shapes. */
function shareModuleShape(path: string): void {
  const text = readFileSync(path, "utf8");
  writeFileSync(path, text.replace(/(__esm\(\s*\{\s*)"[^"]+"/g, "$1load"));
}

export async function bundle(outdir: string): Promise<void> {
  const packages = Object.keys(manifest.dependencies);
  const licence = readFileSync(`node_modules/${BUNDLED_PACKAGE}/LICENSE`, "utf8");
  await build({
    ...COMMON,
    outdir,
    entryPoints: {
      t9000: "src/cli/main.ts",
      index: "src/index.ts",
      worker: "src/platform/worker.ts",
    },
    format: "esm",
    splitting: true,
    external: packages,
  });
  await build({
    ...COMMONJS,
    outdir,
    entryPoints: { cli: "src/cli/quick-main.ts" },
    external: packages.filter((name) => name !== BUNDLED_PACKAGE),
    plugins: [LAZY_PACKAGES, LAZY_MODULES],
    supported: { "dynamic-import": false },
    banner: { js: `/* This file includes ${BUNDLED_PACKAGE}.\n\n${licence}*/\n${OPEN_FUNCTION}` },
    footer: { js: "})" },
  });
  shareModuleShape(join(outdir, "cli.cjs"));
  await build({
    ...COMMONJS,
    outdir,
    entryPoints: { t9000: "src/cli/launcher.ts" },
    banner: { js: MODULE_URL },
  });
  const trainer = ["--import", "tsx", "scripts/write-bytecode.ts", outdir];
  const bootable = join(outdir, "training.btl");
  writeFileSync(bootable, assembleFile(nodeFiles, "scripts/bytecode-training.tasm").code);
  for (const run of [...TRAINING_RUNS, ["run", bootable, "--report", devNull]]) {
    execFileSync(process.execPath, [...trainer, ...run], { stdio: ["ignore", "ignore", 2] });
  }
  rmSync(bootable);
}
