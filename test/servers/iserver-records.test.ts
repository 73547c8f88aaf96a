/** Files of records. The expected values are what iserver 1.50 gave. */
import { describe, expect, it } from "vitest";
import { CLOSE, FAILED, GETREC, MODES, OK, OPENREC, padded, PUTEOF } from "./iserver-support.js";
import { PUTREC, SEEK, start, TELL } from "./iserver-support.js";
import { counted, int16, int32 } from "./packets.js";

/** The organisation and the format. */
const LAYOUTS = { formatted: [3, 0], unformatted: [3, 1], fixed: [4, 1] };
const [START, CURRENT, END] = [1, 2, 3];
const [NO_POSITION, END_OF_FILE] = [padded(136), padded(138)];
const ID = int32(3);

function chunk(text: string, recordBytes = text.length): number[] {
  return padded(0, int32(recordBytes), counted(text));
}

function startRecords(...given: Parameters<typeof start>) {
  const started = start(...given);
  const { ask } = started;
  return {
    ...started,
    open(layout: keyof typeof LAYOUTS, mode: keyof typeof MODES, most: number) {
      const [organisation, format] = LAYOUTS[layout];
      return ask(OPENREC, counted("f"), organisation, MODES[mode], 0, format, int32(most));
    },
    put: (text: string, size = text.length, offset = 0, writes = 1) =>
      ask(PUTREC, ID, int32(size), int16(text.length), int32(offset), writes, counted(text)),
    get: (count = 100, offset = 0, reads = 1) =>
      ask(GETREC, ID, int16(count), int32(offset), reads),
    seek: (distance: number, origin: number) => ask(SEEK, ID, int32(distance), int32(origin)),
  };
}

describe("OPENREC", () => {
  it("gives the longest record, the id and the type", () => {
    expect(startRecords().open("fixed", "w", 8)).toEqual(padded(0, int32(8), ID, int32(2)));
  });

  it("tells a missing file from a bad request", () => {
    const { ask, open } = startRecords();
    expect(open("fixed", "r", 8)).toEqual(padded(133));
    const requests = [
      [2, 2, 0, 0],
      [3, 7, 0, 0],
      [3, 2, 3, 0],
      [3, 2, 0, 2],
    ];
    for (const fields of requests) {
      expect(ask(OPENREC, counted("f"), fields, int32(8))).toEqual(FAILED);
    }
  });

  it("limits the room for records", () => {
    const { open, console } = startRecords();
    expect(open("fixed", "w", 3 << 20)[0]).toBe(0);
    expect(open("fixed", "w", 3 << 20)).toEqual(padded(132));
    expect(open("fixed", "w", -1)).toEqual(padded(132));
    expect(console.notices).toEqual([expect.stringContaining("4M")]);
  });
});

describe("formatted records", () => {
  it("are lines, which pass in chunks", () => {
    const { ask, open, put, get, seek, contents } = startRecords();
    open("formatted", "w+", 8);
    put("one");
    put("");
    put("abc", 6, 0, 0);
    expect(put("def", 6, 3)).toEqual(OK);
    expect(put("123456789")).toEqual(FAILED);
    expect(ask(TELL, ID)).toEqual(padded(0, int32(3)));
    expect(get()).toEqual(NO_POSITION);
    expect(seek(0, START)).toEqual(OK);
    expect(contents("f")).toBe("one\n\nabcdef\n");
    expect(get()).toEqual(chunk("one"));
    expect(put("x")).toEqual(NO_POSITION);
    expect(get()).toEqual(chunk(""));
    expect(get(4)).toEqual(chunk("abcd", 6));
    expect(get(4, 4, 0)).toEqual(chunk("ef", 6));
    expect(get()).toEqual(END_OF_FILE);
  });

  it("can only be rewound or backspaced, and the end counts as one", () => {
    const { open, get, seek } = startRecords({ f: "one\ntwo\n" });
    open("formatted", "r", 8);
    for (let count = 0; count < 3; count++) get();
    expect(seek(-1, CURRENT)).toEqual(OK);
    expect(seek(-1, CURRENT)).toEqual(OK);
    expect(get()).toEqual(chunk("two"));
    expect(seek(1, START)).toEqual(FAILED);
    expect(seek(0, END)).toEqual(FAILED);
    expect(seek(-2, CURRENT)).toEqual(FAILED);
  });

  it("must end, and in time", () => {
    const { open, get } = startRecords({ f: "abcd\nabcdefg\nab" });
    open("formatted", "r", 3);
    expect(get()).toEqual(chunk("abcd"));
    expect(get()).toEqual(padded(142));
    expect(get()).toEqual(chunk("fg"));
    expect(get()).toEqual(END_OF_FILE);
  });

  it("end in CR LF under DOS, and are cut off by PUTEOF", () => {
    const { ask, open, put, get, seek, contents } = startRecords({}, "", { hostOs: "dos" });
    open("formatted", "w+", 8);
    put("one");
    put("two");
    seek(-1, CURRENT);
    expect(ask(PUTEOF, ID)).toEqual(OK);
    expect(contents("f")).toBe("one\r\n");
    expect(get()).toEqual(END_OF_FILE);
  });
});

describe("unformatted records", () => {
  it("lie between two copies of their length, and the last is written on closing", () => {
    const { ask, open, put, contents } = startRecords();
    open("unformatted", "w", 8);
    put("one");
    put("un", 2, 0, 0);
    ask(CLOSE, ID);
    expect(contents("f")).toBe("\x03\0\0\0one\x03\0\0\0\x02\0\0\0un\x02\0\0\0");
  });

  it("are counted by SEEK", () => {
    const { open, put, get, seek } = startRecords();
    open("unformatted", "w+", 8);
    for (const text of ["one", "three", "", "four"]) put(text);
    seek(1, START);
    expect(get()).toEqual(chunk("three"));
    seek(-1, END);
    expect(get()).toEqual(chunk("four"));
    expect(get()).toEqual(END_OF_FILE);
    seek(-2, CURRENT);
    expect(get()).toEqual(chunk("four"));
    expect(seek(9, START)).toEqual(FAILED);
  });

  it("may be too big", () => {
    const { open, get } = startRecords({ f: "\x05\0\0\0three\x05\0\0\0" });
    open("unformatted", "a+", 4);
    expect(get()).toEqual(padded(143));
  });
});

describe("fixed records", () => {
  it("are reached in any order", () => {
    const { open, put, get, seek, contents } = startRecords();
    open("fixed", "w+", 4);
    put("aaaa");
    seek(2, START);
    put("cdef");
    seek(-1, END);
    expect(contents("f")).toBe("aaaa\0\0\0\0cdef");
    expect(get(2, 1)).toEqual(chunk("de", 4));
    expect(get()).toEqual(END_OF_FILE);
  });

  it("go on from a saved state, which later chunks do not change", () => {
    const { ask, open, put, server, contents } = startRecords();
    open("fixed", "w+", 4);
    put("ab", 4, 0, 0);
    const saved = server.hostState;
    put("XY", 4, 0, 0);
    server.resume(saved);
    put("cd", 4, 2);
    ask(CLOSE, ID);
    expect(contents("f")).toBe("abcd");
  });
});
