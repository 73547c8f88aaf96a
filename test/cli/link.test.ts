/** `t9000 link` as a whole process, on its standard streams and on a port that it picks. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { fileURLToPath } from "node:url";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { scratch } from "../support/scratch.js";
import { boot, OPEN, peek, poke, reader, say, word } from "../servers/raw-link-support.js";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const t9000 = inject("t9000");

function pipe(input: number[], ...words: string[]) {
  const options = { input: Uint8Array.from(input), timeout: 20_000 };
  const run = spawnSync(process.execPath, [t9000, "link", ...words], options);
  return { status: run.status, output: [...run.stdout], message: run.stderr.toString() };
}

async function listen() {
  const child = spawn(process.execPath, [t9000, "link", "--listen", "0"]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const [line] = await once(child.stderr, "data");
  expect(String(line)).toMatch(/^t9000: listening on 127\.0\.0\.1:\d+\n$/);
  return Number(String(line).split(":").at(-1));
}

function dial(port: number, bytes: number[]) {
  const socket = connect(port, "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  socket.write(Uint8Array.from(bytes));
  return { socket, read: reader(socket) };
}

describe("t9000 link", { timeout: 30_000 }, () => {
  it("boots from stdin, and ends with status 3 and an account of a halt", () => {
    const { status, output, message } = pipe(boot(`${say("ldc 7")} sethalterr; seterr`));
    expect(status).toBe(3);
    expect(output).toEqual(word(7));
    expect(message).toMatch(/Error flag/);
  });

  it.each([
    [["--listen", "70000"], /Give a port/],
    [["--bind", "127.0.0.1"], /Add --listen/],
  ])("refuses %j", (words, message) => {
    expect(pipe([], ...words)).toMatchObject({
      status: 4,
      message: expect.stringMatching(message),
    });
  });

  it("keeps memory between clients, and serves one at a time", async () => {
    const port = await listen();
    const first = dial(port, poke(0x80001000, 1234));
    await once(first.socket.end().resume(), "close");
    const second = dial(port, peek(0x80001000));
    expect(await second.read(4)).toEqual(word(1234));

    const third = dial(port, OPEN);
    expect((await third.read(107)).slice(40, 42)).toEqual([65, 5]);
    second.socket.write(Uint8Array.from(peek(0x80001000)));
    expect(await second.read(4)).toEqual(word(1234));
    expect(pipe([], "--listen", String(port)).message).toMatch(/EADDRINUSE.*another port/);
  });

  it.each([0, 70_000])(
    "serves the next client after twenty have left %i bytes unread",
    async (unread) => {
      const bytes = [...boot("spin: j spin"), ...new Uint8Array(unread)];
      const port = await listen();
      // Each leaves the chip busy, so that the link is not free when the next comes.
      for (let count = 0; count < 20; count++) {
        await once(dial(port, bytes).socket.end(), "finish");
      }
      const next = dial(port, boot(say("ldc 7")));
      expect(await next.read(4)).toEqual(word(7));
    },
  );

  it("works with the manual's example driver", async () => {
    const manual = readFileSync(inProject("docs/link.md"), "utf8");
    const at = scratch({ "driver.mjs": /```js\n([^]*?)```/.exec(manual)?.[1] ?? "" });
    const words = [at("driver.mjs"), String(await listen())];
    const { stdout } = spawnSync(process.execPath, words, { encoding: "utf8", timeout: 20_000 });
    expect(stdout).toBe("Error is set\n42\n");
  });
});
