/** Where iserver 1.42h and 1.50 differ, the expected values are those that 1.50 gave, but for GETS. */
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { utf8Text } from "../../src/base/bytes.js";
import { nodeClock } from "../../src/platform/node-platform.js";
import { startDate } from "../../src/servers/iserver/environment.js";
import { MAX_OPEN_FILES } from "../../src/servers/iserver/files.js";
import { PacketReader, ProtocolError } from "../../src/servers/iserver/protocol.js";
import { CLOSE, COMMAND, COMMANDARG, CORE, EOF, EXIT, FAILED, FERROR } from "./iserver-support.js";
import { FERRSTAT, FILEEXISTS, FLUSH, GETBLOCK, GETENV, GETINFO } from "./iserver-support.js";
import { GETKEY, GETS, ISATTY, OK, OPEN, padded, POLLKEY, PUTBLOCK } from "./iserver-support.js";
import { PUTEOF, PUTS, READ, REMOVE, RENAME, SEEK, start, SYSTEM } from "./iserver-support.js";
import { TELL, TEXT, TIME, TRANSLATE, VERSION, WRITE } from "./iserver-support.js";
import { body, int16, counted, int32 } from "./packets.js";

const BAD_ID = padded(135);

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

  it("takes a body of 4,094 bytes", () => {
    const reader = new PacketReader();
    reader.push(Uint8Array.from([...int16(4094), ...new Uint8Array(4094)]));
    expect(reader.next()).toHaveLength(4094);
  });

  it("holds only so much that it has not served", () => {
    const reader = new PacketReader();
    reader.push(new Uint8Array(2 << 20));
    expect(() => reader.push(Uint8Array.of(0))).toThrow("keeps sending");
  });

  it.each([0, 5, 4095, 65535])("refuses a length of %i", (length) => {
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
        server.serve(body(next(8) > 0 ? 10 + next(34) : 80 + next(4), fields), 0);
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
    expect(ask(CLOSE, id)).toEqual(BAD_ID);
  });

  it("reports a write to a file that is open for reading", () => {
    const { ask, open } = start({ a: "abcd" });
    const id = open("a", "r");
    expect(ask(FERROR, id)).toEqual(FAILED);
    expect(ask(WRITE, id, counted("X"))).toEqual(padded(0, int16(0)));
    expect(ask(PUTBLOCK, id, counted("X"))).toEqual(padded(129, int16(0)));
    expect(ask(FERROR, id).slice(0, 5)).toEqual([0, ...int32(9)]);
    expect(ask(FERRSTAT, id, int16(3))).toEqual(padded(134, int32(9), counted("Bad")));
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
    for (const name of ["d", ""]) expect(ask(REMOVE, counted(name))).toEqual(FAILED);
    for (const name of ["a", "e/a"]) expect(ask(REMOVE, counted(name))).toEqual(padded(133));
    expect(ask(RENAME, counted("e/a"), counted("b"))).toEqual(FAILED);
  });

  it("fails bad names, types, modes and ids", () => {
    const { ask } = start({ "d/a": "" });
    for (const name of ["", "missing", "d", "e/a", "\0d/a"])
      expect(ask(OPEN, counted(name), 1, 1)).toEqual(FAILED);
    expect(ask(OPEN, counted("d/a"), 3, 1)).toEqual(FAILED);
    expect(ask(OPEN, counted("d/a"), 1, 7)).toEqual(FAILED);
    for (const id of [-1, 3, 1e9]) expect(ask(TELL, int32(id))).toEqual(BAD_ID);
  });

  it("limits the files open at once", () => {
    const { ask, open } = start({ a: "" });
    for (let count = 0; count < MAX_OPEN_FILES; count++) open("a", "r");
    expect(ask(OPEN, counted("a"), 1, 1)).toEqual(padded(132));
  });

  it.each(["a", "a+"] as const)("starts at the end in mode %s", (mode) => {
    const { ask, open } = start({ a: "abcd" });
    expect(ask(TELL, open("a", mode))).toEqual(padded(0, int32(4)));
  });

  it("ends a name or a line at a zero byte", () => {
    const { ask, open, contents } = start({ a: "de\0f\n" });
    const id = open("a\0junk", "r+");
    expect(ask(GETS, id, int16(9))).toEqual(padded(0, counted("de")));
    ask(PUTS, id, counted("p\0q"));
    ask(CLOSE, id);
    expect(contents("a")).toBe("de\0f\np\n");
  });

  it("cuts a file short by PUTEOF", () => {
    const { ask, open, contents } = start({ a: "abcd" });
    expect(ask(PUTEOF, open("a", "r"))).toEqual(FAILED);
    const id = open("a", "r+");
    ask(WRITE, id, counted("X"));
    expect(ask(PUTEOF, id)).toEqual(OK);
    expect(contents("a")).toBe("X");
  });

  it.each([
    ["d/a", padded(0, 1)],
    ["d", padded(0, 1)],
    [".", padded(0, 1)],
    ["b", padded(0, 0)],
    ["e/a", padded(0, 0)],
    ["..", padded(0, 0)],
    ["", FAILED],
  ])("answers FILEEXISTS of %j", (name, expected) => {
    expect(start({ "d/a": "" }).ask(FILEEXISTS, counted(name))).toEqual(expected);
  });
});

describe("standard streams", () => {
  it("says which are terminals", () => {
    const { ask, console } = start();
    Object.assign(console, { isTerminal: (name: string) => name === "stderr" });
    expect(ask(ISATTY, int32(0))).toEqual(FAILED);
    expect(ask(ISATTY, int32(1))).toEqual(FAILED);
    expect(ask(ISATTY, int32(2))).toEqual(padded(0, 1));
    expect(ask(ISATTY, int32(9))).toEqual(BAD_ID);
  });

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
    expect(ask(VERSION)).toEqual(padded(0, 15, 7, 4, 2));
    expect(ask(TIME)).toEqual(padded(0, int32(86_401 + 7200), int32(86_401)));
  });

  it.each([
    [0, FAILED],
    [5, padded(0, int32(1))],
    [6, padded(0, int32(50))],
    [7, padded(0, int32(4096))],
    [8, FAILED],
  ])("answers GETINFO of item %i", (item, expected) => {
    expect(start().ask(GETINFO, item, int16(100))).toEqual(expected);
  });

  it("gives a variable in parts, with its whole length", () => {
    const { ask } = start();
    const part = (offset: number, name: string) =>
      ask(TRANSLATE, int32(offset), int16(3), counted(name));
    expect(part(0, "IBOARDSIZE")).toEqual(padded(0, int32(7), counted("#20")));
    expect(part(6, "IBOARDSIZE")).toEqual(padded(0, int32(7), counted("0")));
    expect(part(0, "PATH")).toEqual(FAILED);
  });

  it.each([
    [0, 20, padded(0, int16(7), 1, counted("iserver"))],
    [1, 20, padded(0, int16(7), 0, counted("x y"))],
    [3, 3, padded(134, int16(7), 1, counted("g.b"))],
    [4, 20, padded(0, int16(7), 1, counted("-st"))],
    [5, 20, padded(0, int16(7), 0, counted("-se"))],
    [7, 20, FAILED],
    [1, 1025, FAILED],
  ])("answers COMMANDARG of word %i, in %i bytes", (index, most, expected) => {
    const environment = {
      wholeCommand: 'iserver "x y" -sb g.btl -st -se z',
      guestCommand: '"x y" -se z',
      variables: new Map(),
      date: nodeClock.date(),
    };
    const { ask } = start({}, "", { environment });
    expect(ask(COMMANDARG, int16(index), int16(most))).toEqual(expected);
  });

  it("warns once of each kind of request that it does not serve, however many", () => {
    const { ask, console } = start();
    const tags = [50, ...Array.from({ length: 20 }, (_, index) => 200 + index)];
    for (const tag of [...tags, ...tags]) expect(ask(tag)).toEqual(padded(1));
    expect(console.notices).toEqual(tags.map((tag) => expect.stringContaining(`request ${tag} `)));
    expect(console.notices[0]).toContain("MSDOS");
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
    expect(allowed.ask(SYSTEM, command)).toEqual(padded(0, int32(7 << 8)));
    expect(allowed.contents("made")).toBe("made\n");
  });

  it.each([
    [undefined, "exit 3", 768],
    [undefined, "kill -9 $$", 9],
    [undefined, "", 0],
    ["dos", "exit 3", 3],
    ["dos", "", 1],
  ] as const)(
    "gives the status that C's system does, on host %s, for %j",
    (hostOs, command, status) => {
      const { ask } = start({}, "", { allowSystem: true, hostOs });
      expect(ask(SYSTEM, counted(command))).toEqual(padded(0, int32(status)));
    },
  );

  it.each(["yesterday", "1994-02-30", "1969-12-31", "2200-01-01", ""])(
    "refuses the date %j",
    (date) => {
      expect(() => startDate(nodeClock, date)).toThrow("not a date");
    },
  );
});
