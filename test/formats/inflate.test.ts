import * as zlib from "node:zlib";
import { deflateRawSync, gzipSync } from "node:zlib";
import { describe, expect, it, beforeEach, vi } from "vitest";
import { concatBytes } from "../../src/base/bytes.js";
import { gunzip, inflate } from "../../src/formats/inflate.js";
import { loadZlib } from "../../src/formats/packages.js";

vi.mock("../../src/formats/packages.js", () => ({ loadZlib: vi.fn() }));

const BYTES = Uint8Array.from({ length: 100_000 }, (_, index) => (index * index) % 251);
const STORED = gzipSync(BYTES, { level: 0 });

describe.each([
  { name: "inflate", unpack: inflate, packed: deflateRawSync(BYTES) },
  { name: "gunzip", unpack: gunzip, packed: gzipSync(BYTES) },
])("$name", ({ unpack, packed }) => {
  it("unpacks as much as its limit, and no more", () => {
    expect(unpack(packed, BYTES.length)).toEqual(BYTES);
    expect(() => unpack(packed, BYTES.length - 1)).toThrow(RangeError);
  });

  it("refuses what is cut short", () => {
    expect(() => unpack(packed.subarray(0, packed.length >> 1), Infinity)).toThrow();
  });
});

describe.each([
  ["fflate", undefined],
  ["zlib", zlib],
])("a gzip file, with %s,", (_, library) => {
  beforeEach(() => {
    vi.mocked(loadZlib).mockReturnValue(library);
  });

  it.each([1000, STORED.length + 1000])("is refused if byte %d of two members changes", (at) => {
    const both = concatBytes([STORED, STORED]);
    expect(() => gunzip(both.with(at, both[at] ^ 1), Infinity)).toThrow("checksum");
  });

  it.each([0, 26])("may be padded with the byte %d", (byte) => {
    expect(gunzip(concatBytes([STORED, new Uint8Array(100).fill(byte)]), Infinity)).toEqual(BYTES);
  });

  it("may have several members", () => {
    expect(gunzip(concatBytes([STORED, STORED]), Infinity)).toHaveLength(2 * BYTES.length);
  });

  it("is refused if a byte has changed", () => {
    expect(() => gunzip(STORED.with(1000, STORED[1000] ^ 1), Infinity)).toThrow("checksum");
  });
});
