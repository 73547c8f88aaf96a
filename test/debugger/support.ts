import { onTestFinished } from "vitest";
import { execute } from "../../src/debugger/commands/table.js";
import { plain } from "../../src/debugger/line.js";
import { DebugSession } from "../../src/debugger/session.js";
import { openTarget } from "../../src/debugger/target/debug-target.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { nodeHost, nodePlatform } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";

export async function open(file: string, settings = {}, console: object = new MemoryConsole()) {
  const session = new DebugSession(
    await openTarget(file, settings, nodePlatform(console)),
    nodeHost,
  );
  onTestFinished(() => void session.target.close());
  return session;
}

/** A function that does some commands, and gives what the last one printed. */
export async function debug(file: string, settings = {}, console?: object) {
  const session = await open(file, settings, console);
  return async (...lines: string[]) => {
    let printed: string[] = [];
    session.print = (...more) => printed.push(...more.map(plain));
    for (const line of lines) {
      printed = [];
      await execute(session, line);
    }
    return printed.join("\n");
  };
}

export function debugSource(source: string, settings = {}) {
  return debug(scratch({ "a.tasm": source })("a.tasm"), { memoryBytes: 1 << 17, ...settings });
}
