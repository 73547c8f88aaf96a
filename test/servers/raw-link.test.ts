import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { nodeClock, nodeFiles, nodeHost } from "../../src/platform/node-platform.js";
import type { Settings } from "../../src/system/settings.js";
import { RawLink } from "../../src/servers/raw-link/raw-link.js";
import { LinkAdaptor } from "../../src/servers/raw-link/adaptor.js";
import { StreamClient } from "../../src/platform/stream-client.js";
import { unservedSpec } from "../../src/project/network-spec.js";
import { SystemBoard } from "../../src/system/link-board.js";
import { openSystem } from "../../src/system/open-system.js";
import { scratch } from "../support/scratch.js";
import { boot, OPEN, peek, poke, reader, say, word } from "./raw-link-support.js";

const MEM_START = 0x80000070;
const ROOT = [0, 0, 0, 0];
const half = (value: number) => [value >> 8, value & 0xff];
const pair = () => ({
  network: scratch({ "spy.net": "0 host 1-0 - -\n1 0-1 - - -\n" })("spy.net"),
});

function makeBoard(settings: Settings) {
  const spec = unservedSpec(nodeFiles, settings);
  return new SystemBoard(openSystem(spec, nodeHost, { outlivesHalts: true }));
}

function plugIn(settings: Settings = {}) {
  const news: string[] = [];
  const board = makeBoard(settings);
  const link = new RawLink(board, nodeClock, (line) => news.push(line));
  onTestFinished(() => link.stop());
  const [input, output] = [new PassThrough(), new PassThrough()];
  const client = new StreamClient(input, output);
  const send = (bytes: number[]) => input.write(Uint8Array.from(bytes));
  return { board, client, input, news, send, read: reader(output), over: link.serve(client) };
}

async function open(settings?: Settings) {
  const line = plugIn(settings);
  line.send(OPEN);
  expect((await line.read(107)).slice(0, 42)).toEqual([...OPEN.slice(0, 40), 65, 0]);
  const tell = (tag: number, body: number[] = []) =>
    line.send([...half(body.length + 3), tag, ...body]);
  const hear = async () => {
    const [high, low] = await line.read(2);
    return line.read(256 * high + low - 2);
  };
  const ask = (tag: number, body?: number[]) => (tell(tag, body), hear());
  return {
    ...{ ...line, tell, hear, ask },
    write: (bytes: number[], tenths = 0) => ask(3, [...half(tenths), ...bytes]),
    fetch: async (count: number, tenths = 0) =>
      (await ask(4, [...half(tenths), ...half(count)])).slice(2),
    isError: async () => (await ask(7, ROOT))[1] === 12,
  };
}

describe("plain bytes", () => {
  it.each(["classic", "t414", "t9000"] as const)("poke, peek and boot a %s", async (cpu) => {
    const { send, read, input, over } = plugIn({ cpu });
    send([...poke(0x80002000, -5), ...peek(0x80002000), ...boot(say("ldc 9"))]);
    input.end();
    expect(await read(8)).toEqual([...word(-5), ...word(9)]);
    expect(await over).toBeUndefined();
  });

  it("leave a classic process's pw.Pointer alone", async () => {
    const { send, read } = plugIn({ cpu: "t805" });
    send(boot(`ldc 77; stl -3; ${say("ldc 9")} ${say("ldl -3")}`));
    expect(await read(8)).toEqual([...word(9), ...word(77)]);
  });

  it("make a guest's timer take real time", async () => {
    const { send, read } = plugIn();
    const wait = "ldc 0; sttimer; ldc 3125; tin\n";
    send(boot(`${say("ldc 1")} ${wait} ${say("ldc 2")}`));
    await read(4);
    const start = performance.now();
    expect(await read(4)).toEqual(word(2));
    expect(performance.now() - start).toBeGreaterThan(100);
  });

  it("let the guest's clock run while it waits for the host", async () => {
    const { send, read } = plugIn();
    const input = "ldlp 3; mint; ldnlp 4; ldc 1; in\n";
    send(boot(`ldc 0; sttimer; ${say("ldc 0")} ${input} ${say("ldtimer")}`));
    await read(4);
    await sleep(128);
    send([0]);
    expect(Buffer.from(await read(4)).readInt32LE()).toBeGreaterThan(1900);
  });

  it("stop a busy guest's clock for a prompt answer", () => {
    const adaptor = new LinkAdaptor(makeBoard({}), nodeClock);
    const spin = "ldc 0; sttimer; ldc spin - from; ldlp 32; startp; from:\n";
    const ask = `${say("ldc 0")} ldlp 3; mint; ldnlp 4; ldc 1; in; spin: j spin`;
    adaptor.write(Uint8Array.from(boot(spin + ask)));
    // A wall clock that crawls, so that the wait cannot run out.
    let now = process.uptime();
    const clock = vi.spyOn(process, "uptime").mockImplementation(() => (now += 1e-5));
    onTestFinished(() => clock.mockRestore());
    for (let turn = 0; turn < 10; turn++) adaptor.advance(true);
    expect(adaptor.received.length).toBe(4);
    expect(adaptor.seconds).toBeLessThan(0.01);
    expect(adaptor.nap(true)).toBeGreaterThan(10);
  });

  it("hold back a guest that is not read, and a host that is not", async () => {
    const { send, read, board, client } = plugIn();
    send(boot("again: mint; mint; ldc 4096; out; j again"));
    for (let piece = 0; piece < 100; piece++) send(Array(4096).fill(0));
    await sleep(300);
    // 200 KB at 0.55 µs a byte.
    expect(board.guest.cycles / 20).toBeLessThan(110_000);
    expect(client.pending.length).toBeLessThan(100_000);
    for (let piece = 0; piece < 20; piece++) expect(await read(16_000)).toHaveLength(16_000);
  });

  it("reach a network that boots itself, and speaks first", async () => {
    const at = scratch({
      "a.tasm": ".param output ts\nldl 1; ldc 77; outword; ret",
      "net.yaml": "version: 1\nnodes:\n  root: { program: a.tasm }\n",
    });
    expect(await plugIn({ network: at("net.yaml") }).read(4)).toEqual(word(77));
  });
});

describe.each([
  ["a chip", () => ({})],
  ["a network", pair],
])("linkops to %s", (_, settings) => {
  it("analyses: the old process, the queue and the flags are kept", async () => {
    const { write, fetch, tell } = await open(settings());
    const spin = boot("ldc #4000; mint; or; sthb; seterr; here: j here");
    const wptr = MEM_START + ((spin[0] + 3) & ~3) + 64;
    const here = MEM_START + spin[0] - 4;
    const report = boot(
      `testerr; stl 3; ldlp 4; saveh; mint; stlf
       ${["ldl 1", "ldl 2", "ldl 3", "ldl 5", "testpranal"].map(say).join("")}`,
    );
    await write(spin);
    tell(6, ROOT);
    await write(report);
    expect(await fetch(20)).toEqual([here, wptr | 1, 0, 0x80004000, 1].flatMap(word));
    tell(5, ROOT);
    await write(report);
    expect((await fetch(20)).slice(16)).toEqual(word(0));
  });

  it("pokes and peeks blocks, across a reset", async () => {
    const { ask, tell } = await open(settings());
    const data = Array.from({ length: 2048 }, (_, index) => index % 251);
    const address = [0x80, 0x01, 0x00, 0x00];
    expect(await ask(9, [...ROOT, ...address, ...data])).toEqual([73, 0]);
    tell(5, ROOT);
    const reply = await ask(11, [...ROOT, ...half(512), ...address]);
    expect(reply).toEqual([75, 0, ...ROOT, ...data]);
  });

  it("times out with part of a transfer done", async () => {
    const { write, fetch } = await open(settings());
    await write(boot(say("ldc 3")));
    expect(await fetch(8, 1)).toEqual(word(3));
    expect(await write(Array(2000).fill(0), 1)).toEqual([67, 0, ...half(1024)]);
  });

  it("forwards requests, replies and the Error pin as they come", async () => {
    const { write, tell, hear, isError } = await open(settings());
    const input = "ldlp 3; mint; ldnlp 4; ldc 8; in\n";
    await write(boot(`${say("ldc #02010006")} ${say("ldc #06050403")} ${input} seterr`));
    expect(await isError()).toBe(false);
    tell(12);
    tell(15);
    expect(await hear()).toEqual([129, 0, 6, 0, 1, 2, 3, 4, 5, 6]);
    tell(16, [6, 0, 0, 0, 0, 0, 0, 0]);
    expect(await hear()).toEqual([130, ...ROOT, 1]);
  });

  it("keeps from the chip iserver's notice that a key has been typed", async () => {
    const { write, tell, hear } = await open(settings());
    const input = "ldlp 3; mint; ldnlp 4; ldc 4; in\n";
    await write(boot(`${input} ${say("ldl 3")}`));
    tell(15);
    tell(16, [2, 0, 139, 0]);
    tell(16, [2, 0, 0, 120]);
    expect(await hear()).toEqual([129, 0, 2, 0, 0, 120]);
  });
});

describe("linkops", () => {
  it("shows a far chip's halt on the Error pin, while the root runs on", async () => {
    const { write, fetch, tell, isError, news } = await open(pair());
    const far = boot("sethalterr; seterr");
    const forward = `ldlp 4; mint; ldnlp 4; ldc ${far.length}; in
      ldlp 4; mint; ldnlp 1; ldc ${far.length}; out
      ldc 0; sttimer; ldc 50; tin\n`;
    await write([...boot(forward + say("ldc 1")), ...far]);
    expect(await fetch(4)).toEqual(word(1));
    expect(await isError()).toBe(true);
    expect(news).toEqual([expect.stringMatching(/^Node node\[1\]: /)]);
    tell(5, ROOT);
    expect(await isError()).toBe(false);
  });

  it("gives up an endless read for a Close", async () => {
    const { tell, hear, over } = await open();
    tell(4, [0, 0, 0, 1]);
    tell(2);
    expect(await hear()).toEqual([68, 0]);
    expect(await hear()).toEqual([66, 0]);
    expect(await over).toBeUndefined();
  });

  it.each([
    [[0, 3, 99], "99 is no command"],
    [[0, 0, 4], "ReadLink cannot be 0 bytes long"],
    [[255, 255, 3], "WriteLink cannot be 65535 bytes long"],
    [[0, 7, 4, 0, 0, 255, 255], "a reply holds at most 8192 bytes, not 65535"],
  ])("refuses %j", async (packet, message) => {
    const { send, hear, over } = await open();
    send(packet);
    expect(await hear()).toEqual([128, 1, ...Buffer.from(message), 0]);
    expect((await over)?.message).toBe(message);
  });
});
