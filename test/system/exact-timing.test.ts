/** A busy node notices its links on time. The programs say what they do. */
import { describe, expect, it } from "vitest";
import { utf8Text } from "../../src/base/bytes.js";
import { runFile } from "../../src/index.js";
import { range } from "./support.js";

const HEARTBEAT = "test/system/cases/heartbeat.yaml";
const BUSY_SERVER = "test/system/cases/busy-server.yaml";

/** More than a word's passage and a change of process take, in microseconds. */
const SLACK = 8;

async function numbersFrom(file, options) {
  const { stdout } = await runFile(file, options);
  return utf8Text(stdout).trim().split(" ").map(Number);
}

describe.each([
  { cpu: "t805" },
  { cpu: "t414", engine: "interpreter" },
  { cpu: "t9000" },
  { cpu: "t9000", timing: "cycle" },
])("with %o", (options) => {
  it("a heartbeat every 100 µs never meets a timeout of 200 µs", async () => {
    const [timeouts, shortest, longest] = await numbersFrom(HEARTBEAT, options);
    expect(timeouts).toBe(0);
    expect(shortest).toBeGreaterThan(100 - SLACK);
    expect(longest).toBeLessThan(100 + SLACK);
  });

  it("a server answers when its worker next gives way, which it does every 128 µs", async () => {
    const times = await numbersFrom(BUSY_SERVER, options);
    const expected = range(8).map((n) => 128 * Math.ceil((1000 * (n + 1)) / 128));
    const rounded = times.map((time) => 4 * SLACK * Math.round(time / (4 * SLACK)));
    expect(rounded).toEqual(expected);
  });
});

it.each([0, 100, 16384])("a quantum of %i is accepted, and changes nothing", async (quantum) => {
  const run = async (options) => {
    const result = await runFile(BUSY_SERVER, { date: "1994-04-11", ...options });
    return { ...result, hostSeconds: 0 };
  };
  expect(await run({ quantum })).toEqual(await run({}));
});
