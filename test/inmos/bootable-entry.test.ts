import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { fileBytes, numberBytes } from "../../src/formats/tcoff-records.js";
import { readLinkedUnit } from "../../src/formats/tcoff.js";
import { withCollectorHeading } from "../../src/inmos/bootable-entry.js";
import { OCCAM, record } from "./objects.js";

const CODE = assemble("stopp; ldl 3; ret").code;
const ENTRY = 2;

function unit(formals: string): Uint8Array {
  const text = Buffer.concat([numberBytes(9), numberBytes(300), Buffer.from(`PROC p(${formals})`)]);
  return fileBytes([
    record(28),
    record(2, 0x1f83fb, 0xbe0d2, 2, ""),
    record(6, CODE),
    record(15, 0, 1, ENTRY),
    record(26, 0, OCCAM, text),
    record(12, 0),
    record(3),
  ]);
}

const adapted = (formals: string) => readLinkedUnit("a", withCollectorHeading("a", unit(formals)));

describe("a unit for the collector", () => {
  it("is given `memory`, and an entry that moves the address of vector space into its place", () => {
    const { descriptor, code, entry } = adapted("CHAN OF SP fs,\nCHAN OF SP ts");
    expect(descriptor.heading).toContain("p(CHAN OF SP fs,\nCHAN OF SP ts,\n[]INT memory)");
    expect(descriptor.vectorWords).toBe(300);
    expect(entry).toBe(5);
    // ldl 5; stl 3; j -7, from byte 9 to byte 2.
    expect([...code.subarray(entry)]).toEqual([0x75, 0xd3, 0x60, 0x09]);
  });

  it("keeps its entry if only the protocols differ", () => {
    const { descriptor, entry } = adapted("CHAN OF ANY a,\nCHAN OF ANY b,\n[]INT c");
    expect(descriptor.heading).toContain("CHAN OF SP fs");
    expect(entry).toBe(ENTRY);
  });

  it("is refused if it could not run alone", () => {
    expect(() => adapted("VAL INT n")).toThrow("must take (CHAN OF SP fs, ts, []INT memory)");
  });

  it.each([
    [250, [250]],
    [251, [251, 251]],
    [300, [252, 44, 1]],
    [65536, [253, 0, 0, 1, 0]],
  ])("has %i in its shortest form", (value, bytes) => {
    expect([...numberBytes(value)]).toEqual(bytes);
  });
});
