/** A request handler on a scratch directory, and the protocol's numbers. */
import { readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { nodeFiles, nodeClock, nodePlatform } from "../../src/platform/node-platform.js";
import { startDate } from "../../src/servers/iserver/environment.js";
import { hostIdentity, type HostOs } from "../../src/servers/iserver/host-identity.js";
import { RequestHandler, type HandlerOptions } from "../../src/servers/iserver/request-handler.js";
import { Sandbox } from "../../src/servers/iserver/sandbox.js";
import { scratch } from "../support/scratch.js";
import { body, int16, counted } from "./packets.js";

export const [OPEN, CLOSE, READ, WRITE, GETS, PUTS, FLUSH, SEEK, TELL, EOF] = [
  10, 11, 12, 13, 14, 15, 16, 17, 18, 19,
];
export const [FERROR, REMOVE, RENAME, GETBLOCK, PUTBLOCK] = [20, 21, 22, 23, 24];
export const [GETKEY, POLLKEY, GETENV, TIME, SYSTEM, EXIT] = [30, 31, 32, 33, 34, 35];
export const [COMMAND, CORE, VERSION] = [40, 41, 42];
export const [ISATTY, OPENREC, GETREC, PUTREC, PUTEOF, GETINFO] = [25, 26, 27, 28, 29, 43];
export const [FILEEXISTS, TRANSLATE, FERRSTAT, COMMANDARG] = [80, 81, 82, 83];
export const [BINARY, TEXT] = [1, 2];
export const MODES = { r: 1, w: 2, a: 3, "r+": 4, "w+": 5, "a+": 6 };

/** A reply's body: padded with zeros to an even length of at least 6. */
export function padded(...fields: (number | number[])[]): number[] {
  const bytes = fields.flat();
  while (bytes.length < 6 || bytes.length % 2 === 1) bytes.push(0);
  return bytes;
}
export const OK = padded(0);
export const FAILED = padded(129);

export function start(
  files: Record<string, string> = {},
  stdin = "",
  { hostOs, ...options }: Partial<HandlerOptions> & { hostOs?: HostOs } = {},
) {
  const at = scratch(files);
  const console = new MemoryConsole(Buffer.from(stdin));
  const environment = {
    wholeCommand: "iserver -sb a.btl x",
    guestCommand: "x",
    variables: new Map([["IBOARDSIZE", "#200000"]]),
    date: startDate(nodeClock, "1970-01-02T02:00:00+02:00"),
  };
  const server = new RequestHandler({
    console,
    sandbox: new Sandbox(nodeFiles, at("."), [], hostIdentity(hostOs)),
    environment,
    runCommand: nodePlatform(console).runCommand,
    ...options,
  });
  onTestFinished(() => void server.files.closeAll());
  const ask = (...fields: (number | number[])[]): number[] => {
    const answer = server.serve(body(...fields), 1.5);
    if (!("packet" in answer)) throw new Error(answer.kind);
    expect([...answer.packet.subarray(0, 2)]).toEqual(int16(answer.packet.length - 2));
    return [...answer.packet.subarray(2)];
  };
  const open = (name: string, mode: keyof typeof MODES, type = BINARY): number[] => {
    const [result, ...id] = ask(OPEN, counted(name), type, MODES[mode]);
    expect(result).toBe(0);
    return id.slice(0, 4);
  };
  return {
    at,
    console,
    server,
    ask,
    open,
    contents: (name: string) => readFileSync(at(name), "latin1"),
  };
}
