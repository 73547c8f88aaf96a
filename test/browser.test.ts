/** Everything that is not a front end or the platform runs where there is no Node. */
import { readdirSync, readFileSync } from "node:fs";
import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { runFile } from "../src/index.js";

const HOST_FOLDERS = /^(platform|cli|tui|library|index)\b/;
const NETWORK = "programs/networks/ping-pong.yaml";

/** What a web page would write. It saves the run half way, and finishes it from the file. */
const PAGE = `
import { MemoryConsole } from "./base/memory-console.js";
import { MemoryFileSystem } from "./base/memory-file-system.js";
import { resolve } from "./project/resolve.js";
import { startSession } from "./project/start.js";
import { saveSnapshot } from "./system/snapshot/saved-session.js";

globalThis.run = async (contents, name) => {
  const clock = {
    milliseconds: () => Date.now(),
    date: () => ({ utcMilliseconds: 0, zoneMinutes: 0 }),
    yieldToEventLoop: async () => {},
  };
  const console = new MemoryConsole();
  const platform = { files: new MemoryFileSystem(contents), console, clock, variables: {} };
  const first = startSession(await resolve(name, { maxCycles: 100000 }, platform), platform);
  first.onEnding = () => saveSnapshot(platform.files, "half.t9snap", first);
  const { outcome } = await first.run();
  const second = startSession(await resolve("half.t9snap", {}, platform), platform);
  const ending = await second.run();
  const report = second.system.report(ending, 0);
  return { outcome, report, text: new TextDecoder().decode(console.written("stdout")) };
};`;

it("bundles for a browser, and runs a network in a bare JavaScript context", async () => {
  const modules = readdirSync("src", { recursive: true })
    .map((path) => String(path).replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts") && !HOST_FOLDERS.test(path));
  // Exporting every module keeps any from being left out.
  const exports = modules.map((path, index) => `export * as module${index} from "./${path}";`);
  const { outputFiles } = await build({
    stdin: { contents: [PAGE, ...exports].join("\n"), resolveDir: "src" },
    bundle: true,
    platform: "browser",
    format: "iife",
    globalName: "t9000",
    write: false,
    logLevel: "silent",
  });
  // Every browser and worker has these three, though the language does not.
  const context = createContext({ TextDecoder, TextEncoder, atob });
  runInContext(outputFiles[0].text, context);
  expect(Object.keys(context.t9000)).toHaveLength(modules.length);
  expect(runInContext("typeof process + typeof Buffer", context)).toBe("undefinedundefined");

  const names = ["ping-pong.yaml", "ping.tasm", "pong.tasm"];
  const files = names.map((name) => [name, readFileSync(`programs/networks/${name}`, "utf8")]);
  const { outcome, report, text } = await context.run(Object.fromEntries(files), names[0]);
  const { cycles, stateHash } = await runFile(NETWORK);
  expect(outcome).toBe("limit");
  expect(text).toMatch(/^1000 round trips/);
  expect(report).toMatchObject({ status: 0, cycles, stateHash });
});
