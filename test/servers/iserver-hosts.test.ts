/** What differs between the hosts that the iserver can claim to be. */
import { readdirSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { nodeFiles } from "../../src/platform/node-platform.js";
import {
  CLOSE,
  EOF,
  FAILED,
  FLUSH,
  GETINFO,
  GETS,
  OK,
  OPEN,
  padded,
  PUTS,
} from "./iserver-support.js";
import {
  PUTEOF,
  READ,
  REMOVE,
  RENAME,
  SEEK,
  start,
  TELL,
  TEXT,
  VERSION,
  WRITE,
} from "./iserver-support.js";
import { counted, int16, int32 } from "./packets.js";

const [START, CURRENT, END] = [1, 2, 3].map(int32);

describe("the host's identity", () => {
  it.each([
    [undefined, [7, 4], "-", "\n", 1],
    ["unix", [7, 4], "-", "\n", 1],
    ["dos", [1, 1], "/", "\r\n", 0],
  ] as const)("%s", (hostOs, codes, switchCharacter, newline, redirectsStderr) => {
    const { ask } = start({}, "", { hostOs });
    expect(ask(VERSION)).toEqual(padded(0, 15, ...codes, 2));
    expect(ask(GETINFO, 1, int16(9))).toEqual(padded(0, switchCharacter.charCodeAt(0)));
    expect(ask(GETINFO, 2, int16(9))).toEqual(padded(0, counted(newline)));
    expect(ask(GETINFO, 3, int16(9))).toEqual(padded(0, redirectsStderr));
  });
});

describe("text files", () => {
  it.each([
    [undefined, "a\nb\nc\x1Ad"],
    ["unix", "a\r\nb\nc\x1Ad\x1A"],
    ["dos", "a\nb\nc"],
  ] as const)("are read on host %s", (hostOs, expected) => {
    const { ask, open } = start({ a: "a\r\nb\nc\x1Ad\x1A" }, "", { hostOs });
    const id = open("a", "r", TEXT);
    expect(ask(READ, id, int16(99))).toEqual(padded(0, counted(expected)));
    expect(ask(EOF, id)).toEqual(OK);
  });

  it.each([
    [undefined, "a\r\nb\nc\n"],
    ["unix", "a\r\n\x1Ab\nc\n"],
    ["dos", "a\r\nb\r\nc\r\n"],
  ] as const)("are added to on host %s", (hostOs, expected) => {
    const { ask, open, contents } = start({ a: "a\r\n\x1A" }, "", { hostOs });
    const id = open("a", "a", TEXT);
    ask(WRITE, id, counted("b\n"));
    ask(PUTS, id, counted("c"));
    ask(CLOSE, id);
    expect(contents("a")).toBe(expected);
  });

  it("keep a final Ctrl-Z when opened for update, until it is written over", () => {
    const { ask, open, contents } = start({ a: "a\r\n\x1A" });
    ask(CLOSE, open("a", "r+", TEXT));
    expect(contents("a")).toBe("a\r\n\x1A");
    const id = open("a", "r+", TEXT);
    ask(READ, id, int16(9));
    ask(WRITE, id, counted("b"));
    ask(CLOSE, id);
    expect(contents("a")).toBe("a\r\nb");
  });

  describe.each(["\r\n", "\n"])("with %j are written over on DOS as DOS's own are", (end) => {
    const before = `ab${end}cdef${end}`;

    it.each([
      [["123"], `123\ncdef${end}`],
      [["123", "4"], `1234cdef${end}`],
      [["123", "", "45"], `12345def${end}`],
      [["123", "\n"], `123\r\ndef${end}`],
    ])("by writes of %j", (pieces, expected) => {
      const { ask, open, contents } = start({ a: before }, "", { hostOs: "dos" });
      const id = open("a", "r+", TEXT);
      for (const piece of pieces) ask(WRITE, id, counted(piece));
      ask(CLOSE, id);
      expect(contents("a")).toBe(expected);
    });

    it("by writes on either side of a snapshot", () => {
      const { ask, open, server, contents } = start({ a: before }, "", { hostOs: "dos" });
      const id = open("a", "r+", TEXT);
      ask(WRITE, id, counted("123"));
      server.resume(server.hostState);
      ask(WRITE, id, counted("45"));
      ask(CLOSE, id);
      expect(contents("a")).toBe(`12345def${end}`);
    });
  });

  it("are left alone by default if they are binary, or the guest is writing them", () => {
    const { ask, open } = start({ a: "\0\r\n" });
    expect(ask(READ, open("a", "r", TEXT), int16(9))).toEqual(padded(0, counted("\0\r\n")));
    const id = open("b", "w+", TEXT);
    ask(WRITE, id, counted("x\r\n"));
    ask(SEEK, id, int32(0), START);
    expect(ask(READ, id, int16(9))).toEqual(padded(0, counted("x\r\n")));
  });

  it.each([
    [undefined, "a\r\nb\n"],
    ["dos", "a\nb\n"],
  ] as const)("include stdin on host %s", (hostOs, expected) => {
    const { ask } = start({}, "a\r\nb\n", { hostOs });
    expect(ask(READ, int32(0), int16(9))).toEqual(padded(0, counted(expected)));
  });

  // The INMOS C library counts its own position, with 1 for a line's end on Unix and 2 on DOS.
  describe.each([
    [undefined, 1],
    ["dos", 2],
  ] as const)("have the positions that the C library counts, on host %s", (hostOs, newline) => {
    const line = (number: number) => `line number ${String(number).padStart(4, "0")}`;
    const LINES = 5000;
    const LINE_BYTES = 16 + newline;
    const ENDINGS = {
      "CR LF": () => "\r\n",
      LF: () => "\n",
      mixed: (number: number) => (number % 3 === 1 ? "\n" : "\r\n"),
    };
    const text = (ending: (number: number) => string) =>
      Array.from({ length: LINES }, (_, number) => line(number) + ending(number)).join("");

    describe.each(["CR LF", "LF", "mixed"] as const)("with %s", (ending) => {
      it.each(["r", "r+", "a+"] as const)("in mode %s", (mode) => {
        const { ask, open } = start({ a: text(ENDINGS[ending]) }, "", { hostOs });
        const id = open("a", mode, TEXT);
        for (const number of [10, 4999, 1820, 1821, 1855, 1856, 0, 3711]) {
          ask(SEEK, id, int32(number * LINE_BYTES), START);
          expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(line(number))));
          expect(ask(TELL, id)).toEqual(padded(0, int32((number + 1) * LINE_BYTES)));
        }
        ask(SEEK, id, int32(-3 * LINE_BYTES), CURRENT);
        expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(line(3709))));
        ask(SEEK, id, int32(-LINE_BYTES), END);
        expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(line(4999))));
      });

      it("after lines are written over", () => {
        const before = text(ENDINGS[ending]);
        const { ask, open, contents } = start({ a: before }, "", { hostOs });
        const id = open("a", "r+", TEXT);
        ask(SEEK, id, int32(9 * LINE_BYTES), START);
        ask(WRITE, id, counted("LINE NUMBER 0009\nLINE NUMBER 0010\n"));
        ask(SEEK, id, int32(9 * LINE_BYTES), START);
        expect(contents("a")).toBe(
          before.replace(/line number 00(09|10)/g, (s) => s.toUpperCase()),
        );

        const joined = "x".repeat(3 * LINE_BYTES - newline);
        ask(PUTS, id, counted(joined));
        expect(ask(TELL, id)).toEqual(padded(0, int32(12 * LINE_BYTES)));
        ask(SEEK, id, int32(4000 * LINE_BYTES), START);
        expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(line(4000))));
        const lines = before.split(/\r?\n/).toSpliced(9, 3, joined);
        expect(contents("a").split(/\r?\n/).join()).toBe(lines.join());
      });
    });

    it("where a line's end straddles two buffers", () => {
      const first = "x".repeat(32 * 1024 - 1);
      const { ask, open } = start({ a: `${first}\r\nnext\r\n` }, "", { hostOs });
      const id = open("a", "r", TEXT);
      ask(SEEK, id, int32(first.length), START);
      expect(ask(READ, id, int16(3))).toEqual(padded(0, counted("\nne")));
      ask(SEEK, id, int32(first.length + newline), START);
      expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted("next")));
    });
  });
});

describe.each([
  [undefined, "\r\n", "\n"],
  ["dos", "\n", "\r\n"],
] as const)(
  "a long text file with the other system's line ends, on host %s,",
  (hostOs, oldEnd, newEnd) => {
    const LINES = 60_000;
    const BEFORE = `abcdefg${oldEnd}`.repeat(LINES);
    /** It covers two of the old lines, and only its own end falls on one of theirs. */
    const NEW_LINE = "x".repeat(14 + newEnd.length);
    const after = (written: number) =>
      (NEW_LINE + oldEnd).repeat(written) + `abcdefg${oldEnd}`.repeat(LINES - 2 * written);

    it("has its tail moved a few times at most, however many writes cover a line end", () => {
      let writtenBytes = 0;
      const open = nodeFiles.open.bind(nodeFiles);
      const spy = vi.spyOn(nodeFiles, "open").mockImplementation((path, mode) => {
        const handle = open(path, mode);
        if (!handle) return undefined;
        const write = handle.write.bind(handle);
        handle.write = (bytes, position) => {
          writtenBytes += bytes.length;
          write(bytes, position);
        };
        return handle;
      });
      onTestFinished(() => spy.mockRestore());
      const guest = start({ a: BEFORE }, "", { hostOs });
      const id = guest.open("a", "r+", TEXT);
      for (let count = 0; count < 200; count++) {
        guest.ask(WRITE, id, counted(`${NEW_LINE}\n`));
        guest.ask(FLUSH, id);
        guest.ask(SEEK, id, int32(0), CURRENT);
      }
      guest.ask(CLOSE, id);
      expect(guest.contents("a")).toBe(after(200));
      expect(writtenBytes).toBeGreaterThan(BEFORE.length / 2);
      expect(writtenBytes).toBeLessThan(3 * BEFORE.length);
    });

    it("is whole on the disk when the host flushes it, or it is opened again", () => {
      const { ask, open, server, contents } = start({ a: BEFORE }, "", { hostOs });
      const id = open("a", "r+", TEXT);
      ask(WRITE, id, counted(`${NEW_LINE}\n`));
      server.flush();
      expect(contents("a")).toBe(after(1));
      ask(WRITE, id, counted(`${NEW_LINE}\n`));
      open("a", "r");
      expect(contents("a")).toBe(after(2));
    });

    it("keeps the place of another stream that is further on", () => {
      const { ask, open } = start({ a: BEFORE }, "", { hostOs });
      const reader = open("a", "r", TEXT);
      ask(READ, reader, int16(3 * 8));
      ask(WRITE, open("a", "r+", TEXT), counted(`${NEW_LINE}\n`));
      expect(ask(GETS, reader, int16(80))).toEqual(padded(0, counted("abcdefg")));
    });

    it("keeps the place of another stream that is within what is written", () => {
      const { ask, open } = start({ a: BEFORE }, "", { hostOs });
      const reader = open("a", "r", TEXT);
      ask(READ, reader, int16(8));
      ask(WRITE, open("a", "r+", TEXT), counted(`${"x".repeat(7 + newEnd.length)}1234567\n`));
      expect(ask(GETS, reader, int16(80))).toEqual(padded(0, counted("1234567")));
    });

    it("can be read, written and cut on either side of the last write", () => {
      const { ask, open, contents } = start({ a: BEFORE }, "", { hostOs });
      const id = open("a", "r+", TEXT);
      const seekPair = (pair: number) =>
        ask(SEEK, id, int32(2 * pair * (7 + newEnd.length)), START);
      for (const pair of [2, 0, 9000, 1]) {
        seekPair(pair);
        ask(WRITE, id, counted(`${NEW_LINE}\n`));
      }
      seekPair(0);
      const text = `${NEW_LINE}\n`.repeat(3) + "abcdefg\n";
      expect(ask(READ, id, int16(text.length))).toEqual(padded(0, counted(text)));
      seekPair(9000);
      expect(ask(GETS, id, int16(80))).toEqual(padded(0, counted(NEW_LINE)));
      seekPair(3);
      ask(PUTEOF, id);
      ask(CLOSE, id);
      expect(contents("a")).toBe((NEW_LINE + oldEnd).repeat(3));
    });
  },
);

describe("names", () => {
  describe.each([
    [undefined, ["a"]],
    ["unix", ["A", "a"]],
    ["dos", ["a"]],
  ] as const)("that differ in case, on host %s,", (hostOs, names) => {
    it.each([
      ["w", "new"],
      ["w+", "new"],
      ["a", "oldnew"],
      ["a+", "oldnew"],
    ] as const)("are written in mode %s", (mode, expected) => {
      const { ask, open, at, contents } = start({ a: "old" }, "", { hostOs });
      const id = open("A", mode);
      ask(WRITE, id, counted("new"));
      ask(CLOSE, id);
      expect(readdirSync(at(".")).sort()).toEqual(names);
      expect(contents("a")).toBe(hostOs === "unix" ? "old" : expected);
    });
  });

  it.each([
    [undefined, "new"],
    ["unix", "old"],
  ] as const)("that differ in case are renamed over on host %s", (hostOs, expected) => {
    const { ask, contents } = start({ a: "old", b: "new" }, "", { hostOs });
    expect(ask(RENAME, counted("b"), counted("A"))).toEqual(OK);
    expect(contents("a")).toBe(expected);
  });

  it.each([
    [undefined, 0],
    ["unix", 129],
    ["dos", 0],
  ] as const)("in DOS's manner are found on host %s", (hostOs, result) => {
    const { ask } = start({ "d/a": "" }, "", { hostOs });
    expect(ask(OPEN, counted("D/A"), 1, 1)[0]).toBe(result);
    expect(ask(OPEN, counted("d\\a"), 1, 1)[0]).toBe(result);
  });

  it.each([
    [undefined, OK],
    ["dos", FAILED],
  ] as const)("in use are renamed over on host %s", (hostOs, expected) => {
    const { ask } = start({ a: "", b: "" }, "", { hostOs });
    expect(ask(RENAME, counted("a"), counted("b"))).toEqual(expected);
  });

  // Others' file systems refuse a name that is not UTF-8.
  describe.runIf(process.platform === "linux")("are bytes", () => {
    const NAMES = ["n\x84.txt", "n\x94.txt", "n\xC3\x84.txt", "n\xC3\xA4.txt", "n\xEF\xBF\xBD.txt"];

    it.each([undefined, "dos"] as const)("on host %s", (hostOs) => {
      const { ask, open, at } = start({}, "", { hostOs });
      for (const name of NAMES) open(name, "w");
      expect(readdirSync(at("."), "latin1").sort()).toEqual(NAMES);
      expect(ask(RENAME, counted("N\x84.TXT"), counted("\xFF"))).toEqual(OK);
      expect(ask(REMOVE, counted("n\x94.txt"))).toEqual(OK);
      expect(readdirSync(at("."), "latin1").sort()).toEqual([...NAMES.slice(2), "\xFF"]);
    });
  });
});
