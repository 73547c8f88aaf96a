import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { utf8Text } from "../../src/base/bytes.js";
import { nodeFiles, nodeClock, nodePlatform } from "../../src/platform/node-platform.js";
import { startDate } from "../../src/servers/iserver/environment.js";
import { MAX_OPEN_FILES } from "../../src/servers/iserver/files.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { PacketReader, ProtocolError } from "../../src/servers/iserver/protocol.js";
import { Sandbox } from "../../src/servers/iserver/sandbox.js";
import { RequestHandler, type HandlerOptions } from "../../src/servers/iserver/request-handler.js";
import { scratch } from "../support/scratch.js";
import { body, int16, counted, int32 } from "./packets.js";

const [OPEN, CLOSE, READ, WRITE, GETS, PUTS, FLUSH, SEEK, TELL, EOF] = [
  10, 11, 12, 13, 14, 15, 16, 17, 18, 19,
];
const [FERROR, REMOVE, RENAME, GETBLOCK, PUTBLOCK] = [20, 21, 22, 23, 24];
const [GETKEY, POLLKEY, GETENV, TIME, SYSTEM, EXIT] = [30, 31, 32, 33, 34, 35];
const [COMMAND, CORE, VERSION] = [40, 41, 42];
const [BINARY, TEXT] = [1, 2];
const MODES = { r: 1, w: 2, a: 3, "r+": 4, "w+": 5, "a+": 6 };

/** A reply's body: padded with zeros to an even length of at least 6. */
function padded(...fields: (number | number[])[]): number[] {
  const bytes = fields.flat();
  while (bytes.length < 6 || bytes.length % 2 === 1) bytes.push(0);
  return bytes;
}
const OK = padded(0);
const FAILED = padded(129);

function start(
  files: Record<string, string> = {},
  stdin = "",
  options: Partial<HandlerOptions> = {},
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
    sandbox: new Sandbox(nodeFiles, at(".")),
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

describe("framing", () => {
  it("finds packets however they are split", () => {
    const bytes = Uint8Array.of(6, 0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7);
    for (let size = 1; size <= bytes.length; size++) {
      const reader = new PacketReader();
      const lengths: number[] = [];
      for (let at = 0; at < bytes.length; at += size) {
        reader.push(bytes.subarray(at, at + size));
        for (let next = reader.next(); next; next = reader.next())
          lengths.push(next[next.length - 1]);
      }
      expect(lengths).toEqual([6, 7]);
    }
  });

  it.each([0, 5, 1041, 65535])("refuses a length of %i", (length) => {
    const reader = new PacketReader();
    reader.push(Uint8Array.from(int16(length)));
    expect(() => reader.next()).toThrow(ProtocolError);
  });

  it("refuses a string that overruns its packet", () => {
    expect(() => start().ask(WRITE, int32(1), int16(200), 65)).toThrow("WRITE");
  });

  it("answers seeded random requests with a reply or a protocol error", () => {
    const { server } = start({ a: "abc" });
    let seed = 1;
    const next = (range: number) => (seed = (seed * 48271) % 0x7fffffff) % range;
    for (let round = 0; round < 20_000; round++) {
      const fields = Array.from(
        { length: 6 + next(12) },
        () => [0, 0, 0, 1, 2, 3, 97, 255][next(8)],
      );
      try {
        server.serve(body(10 + next(34), fields), 0);
      } catch (error) {
        if (!(error instanceof ProtocolError)) throw error;
      }
    }
  });
});

describe("files", () => {
  it("reads, and is at the end only after running into it", () => {
    const { ask, open } = start({ a: "abcd" });
    const id = open("a", "r");
    expect(ask(READ, id, int16(4))).toEqual(padded(0, counted("abcd")));
    expect(ask(EOF, id)).toEqual(FAILED);
    expect(ask(READ, id, int16(4))).toEqual(padded(0, int16(0)));
    expect(ask(GETBLOCK, id, int16(4))).toEqual(padded(129, int16(0)));
    expect(ask(EOF, id)).toEqual(OK);
    expect(ask(SEEK, id, int32(-3), int32(3))).toEqual(OK);
    expect(ask(EOF, id)).toEqual(FAILED);
    expect(ask(SEEK, id, int32(1), int32(2))).toEqual(OK);
    expect(ask(TELL, id)).toEqual(padded(0, int32(2)));
    expect(ask(SEEK, id, int32(-1), int32(1))).toEqual(FAILED);
    expect(ask(GETBLOCK, id, int16(9))).toEqual(padded(0, counted("cd")));
  });

  it("reads lines as fgets does, and DOS text as Unix text", () => {
    const { ask, open } = start({ a: "one\r\nt\rwo\n\nlast\x1A" });
    const id = open("a", "r", TEXT);
    for (const line of ["one", "t\rwo", ""])
      expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(line)));
    expect(ask(GETS, id, int16(4))).toEqual(padded(0, counted("las")));
    expect(ask(GETS, id, int16(4))).toEqual(padded(0, counted("t")));
    expect(ask(GETS, id, int16(4))).toEqual(FAILED);
    expect(ask(READ, open("a", "r", TEXT), int16(80))).toEqual(
      padded(0, counted("one\nt\rwo\n\nlast")),
    );
    expect(ask(READ, open("a", "r"), int16(5))).toEqual(padded(0, counted("one\r\n")));
  });

  it.each([
    ["w", "XY\n"],
    ["w+", "XY\n"],
    ["a", "abcdXY\n"],
    ["a+", "abcdXY\n"],
    ["r+", "XY\nd"],
  ] as const)("writes in mode %s", (mode, expected) => {
    const { ask, open, contents } = start({ a: "abcd" });
    const id = open("a", mode);
    expect(ask(WRITE, id, counted("X"))).toEqual(padded(0, int16(1)));
    expect(ask(PUTS, id, counted("Y"))).toEqual(OK);
    expect(ask(FLUSH, id)).toEqual(OK);
    expect(contents("a")).toBe(expected);
    expect(ask(CLOSE, id)).toEqual(OK);
    expect(ask(CLOSE, id)).toEqual(FAILED);
  });

  it("reports a write to a file that is open for reading", () => {
    const { ask, open } = start({ a: "abcd" });
    const id = open("a", "r");
    expect(ask(FERROR, id)).toEqual(FAILED);
    expect(ask(WRITE, id, counted("X"))).toEqual(padded(0, int16(0)));
    expect(ask(PUTBLOCK, id, counted("X"))).toEqual(padded(129, int16(0)));
    expect(ask(FERROR, id).slice(0, 5)).toEqual([0, ...int32(9)]);
  });

  it("agrees with an array under seeded seeks, reads and writes on two streams", () => {
    const { ask, open, server, at } = start();
    const ids = [open("a", "w+"), open("A", "r+")];
    const model = Buffer.alloc(200_000);
    const positions = [0, 0];
    let [size, seed] = [0, 7];
    const next = (range: number) => (seed = (seed * 48271) % 0x7fffffff) % range;
    for (let round = 0; round < 1500; round++) {
      const which = Math.floor(round / 150) % 2;
      const [id, position, count] = [ids[which], positions[which], 1 + next(500)];
      if (next(40) === 0) ask(SEEK, id, int32((positions[which] = next(70_000))), int32(1));
      else if (next(4) > 0) {
        ask(WRITE, id, counted(String.fromCharCode(round & 0xff).repeat(count)));
        model.fill(round & 0xff, position, (positions[which] += count));
        size = Math.max(size, position + count);
      } else {
        const expected = model.toString("latin1", position, Math.min(size, position + count));
        expect(ask(READ, id, int16(count)).join()).toBe(padded(0, counted(expected)).join());
        positions[which] += expected.length;
      }
    }
    expect(server.files.closeAll()).toEqual([]);
    expect(readFileSync(at("a")).equals(model.subarray(0, size))).toBe(true);
  });

  it("renames and removes", () => {
    const { ask, at, contents } = start({ a: "1", "d/b": "2" });
    expect(ask(RENAME, counted("A"), counted("d\\c"))).toEqual(OK);
    expect(contents("d/c")).toBe("1");
    expect(ask(REMOVE, counted("D/B"))).toEqual(OK);
    expect(existsSync(at("d/b"))).toBe(false);
    for (const name of ["a", "d", ""]) expect(ask(REMOVE, counted(name))).toEqual(FAILED);
  });

  it("fails bad names, types, modes and ids", () => {
    const { ask } = start({ "d/a": "" });
    for (const name of ["", "missing", "d", "d/a\0"])
      expect(ask(OPEN, counted(name), 1, 1)).toEqual(FAILED);
    expect(ask(OPEN, counted("d/a"), 3, 1)).toEqual(FAILED);
    expect(ask(OPEN, counted("d/a"), 1, 7)).toEqual(FAILED);
    for (const id of [-1, 3, 1e9]) expect(ask(TELL, int32(id))).toEqual(FAILED);
  });

  it("limits the files open at once", () => {
    const { ask, open } = start({ a: "" });
    for (let count = 0; count < MAX_OPEN_FILES; count++) open("a", "r");
    expect(ask(OPEN, counted("a"), 1, 1)).toEqual(FAILED);
  });
});

describe("standard streams", () => {
  it("writes bytes unchanged", () => {
    const { ask, console } = start();
    ask(WRITE, int32(1), counted("\xE9\r\n"));
    ask(PUTS, int32(2), counted("oops"));
    expect([...console.written("stdout")]).toEqual([0xe9, 13, 10]);
    expect(utf8Text(console.written("stderr"))).toBe("oops\n");
  });

  it("shares one input among keys, lines and blocks, with any line ending as Enter", () => {
    const { ask } = start({}, "a\n\r\nline\r\nrest\n");
    expect(ask(POLLKEY)).toEqual(padded(0, 97));
    expect(ask(GETKEY)).toEqual(padded(0, 13));
    expect(ask(GETKEY)).toEqual(padded(0, 13));
    expect(ask(GETS, int32(0), int16(80))).toEqual(padded(0, counted("line")));
    expect(ask(READ, int32(0), int16(80))).toEqual(padded(0, counted("rest\n")));
    expect(ask(EOF, int32(0))).toEqual(OK);
    expect(ask(GETKEY)).toEqual(FAILED);
  });
});

describe("other requests", () => {
  it("tells the guest of its surroundings", () => {
    const { ask } = start();
    expect(ask(GETENV, counted("IBOARDSIZE"))).toEqual(padded(0, counted("#200000")));
    expect(ask(GETENV, counted("PATH"))).toEqual(FAILED);
    expect(ask(COMMAND, 0)).toEqual(padded(0, counted("x")));
    expect(ask(COMMAND, 1)).toEqual(padded(0, counted("iserver -sb a.btl x")));
    expect(ask(VERSION)).toEqual(padded(0, 14, 7, 4, 2));
    expect(ask(TIME)).toEqual(padded(0, int32(86_401 + 7200), int32(86_401)));
    expect(ask(99)).toEqual(padded(1));
  });

  it.each([
    [999_999_999, 0],
    [-999_999_999, 1],
    [13, 13],
    [-1, 255],
  ])("takes EXIT %i for status %i", (value, status) => {
    expect(start().server.serve(body(EXIT, int32(value)), 0)).toEqual({ kind: "exit", status });
  });

  it("serves CORE only from a peeked copy", () => {
    expect(start().ask(CORE, int32(0), int16(2))).toEqual(FAILED);
    const { ask } = start({}, "", { core: Buffer.from("abcd") });
    expect(ask(CORE, int32(2), int16(9))).toEqual(padded(0, counted("cd")));
    expect(ask(CORE, int32(4), int16(1))).toEqual(FAILED);
  });

  it("runs a host command only if allowed", () => {
    const command = counted("echo made > made; exit 7");
    const refused = start();
    expect(refused.ask(SYSTEM, command)).toEqual(FAILED);
    expect(existsSync(refused.at("made"))).toBe(false);
    expect(refused.console.notices).toEqual([expect.stringContaining("options.allowSystem")]);

    const allowed = start({}, "", { allowSystem: true });
    expect(allowed.ask(SYSTEM, command)).toEqual(padded(0, int32(7)));
    expect(allowed.contents("made")).toBe("made\n");
  });

  it.each(["yesterday", "1994-02-30", "1969-12-31", "2200-01-01", ""])(
    "refuses the date %j",
    (date) => {
      expect(() => startDate(nodeClock, date)).toThrow("not a date");
    },
  );
});
