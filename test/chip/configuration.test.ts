/** The configuration space (chapter 15). Addresses and widths are from tables 15.3 to 15.11. */
import { describe, expect, it } from "vitest";
import { CONFIGURATION_REGISTERS } from "../../src/chip/configuration-registers.js";
import { ErrorType } from "../../src/cpu/errors.js";
import { ENGINES, load, run } from "../support/run.js";
import { loadChip } from "../support/system.js";

const space = () => load("").machine.cpu.configuration;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);

/** The registers of each write lock's subsystems, with the lock first (§15.3). */
const LOCKED = [
  [0x4900, 0x0901, 0x410e, 0x010f, 0x4110, 0x111, 0x112, 0x113, 0x115, 0x802].concat(
    range(0x804, 0x814),
  ),
  [0x0600, ...range(0x202, 0x213), ...range(0x401, 0x416)],
  [0x1006, ...range(0x1001, 0x1005)],
  ...[0x8000, 0x8100, 0x8200, 0x8300, 0xfd00, 0xfe00].map((link) =>
    [4, 1, 2, 3].map((place) => link + place),
  ),
];
const ALL = [...LOCKED.flat(), ...range(0x2001, 0x2005)];
const ofLinks = (place) => LOCKED.slice(3).map((registers) => registers[place]);
const READ_ONLY = [0x213, 0x1001, 0x1002, 0x1004, ...ofLinks(3)];
const WRITE_ONLY = [0x212, 0x416, 0x2002, 0x2005, ...ofLinks(2)];

describe("the configuration space", () => {
  it("has the manual's registers and no others", () => {
    expect(CONFIGURATION_REGISTERS.map(({ address }) => address).sort()).toEqual(ALL.toSorted());
  });

  it("reads and writes each only as the manual allows", () => {
    const bus = space();
    expect(ALL.filter((address) => bus.read(address) === undefined).sort()).toEqual(
      WRITE_ONLY.toSorted(),
    );
    expect(ALL.filter((address) => !bus.write(address, 0, "cpu")).sort()).toEqual(
      READ_ONLY.toSorted(),
    );
  });

  it.each([
    [0x0111, -1],
    [0x0112, -4],
    [0x0805, 7],
    [0x0806, 0xffff],
    [0x1005, 63],
    [0x2003, 255],
    [0x8201, 31],
    // Any write clears VCPStatus (§11.7.2).
    [0x0802, 0],
  ])("keeps only the significant bits of register %d", (address, kept) => {
    const bus = space();
    bus.write(address, -1, "cpu");
    expect(bus.read(address)).toBe(kept);
  });

  it("lets one copy of a shared register be read (a guess), but not written (§15.2.1)", () => {
    const bus = space();
    bus.write(0x410e, 0x100, "cpu");
    expect(bus.read(0x010e)).toBe(0x100);
    expect(bus.read(0x400e)).toBe(0x100);
    expect(bus.write(0x010e, 0, "cpu")).toBe(false);
    expect(bus.read(0x410e)).toBe(0x100);
  });

  it.each(LOCKED)("lock %d bars the CPU from its subsystems alone (§15.3)", (lock, ...others) => {
    const bus = space();
    bus.write(lock, 1, "cpu");
    const writable = ALL.filter((address) => !READ_ONLY.includes(address));
    expect(writable.filter((address) => !bus.write(address, 0, "cpu"))).toEqual(
      [lock, ...others].filter((address) => writable.includes(address)),
    );
    expect(bus.read(lock)).toBe(1);
    expect(writable.filter((address) => !bus.write(address, 0, "control unit"))).toEqual([]);
    expect(bus.read(lock)).toBe(0);
  });
});

describe.each(ENGINES)("ldconf and stconf on the %s", (engine) => {
  it("move the start of internal channels with MemStart (§11.6.2)", () => {
    const source = "ldc DATA; ldc #410E; stconf; ldmemstartval; stl 1; ldc DATA - 4; chantype";
    const { local, halt } = run(source, { engine });
    expect(local(1)).toBe(0x80008000 | 0);
    expect(halt.cause.trap.type).toBe(ErrorType.IntegerError);
  });

  it.each([
    { commands: [], status: 0 },
    { commands: [2], status: 2 },
    { commands: [2, 0], status: 2 },
    { commands: [2, 1], status: 0 },
    { commands: [2, 4], status: 4 },
    { commands: [2, 4, 2], status: 2 },
  ])("give a link the status $status after $commands (§13.6)", ({ commands, status }) => {
    const writes = commands.map((bits) => `ldc ${bits}; ldc #8202; stconf; `).join("");
    // A link that has been reset stays silent for a while.
    const wait = "ldtimer; adc 2; tin";
    const { machine, runFor } = loadChip(`${writes}${wait}; ldc #8203; ldconf`, { engine });
    runFor(1e6);
    expect(machine.cpu.areg).toBe(status);
  });

  it.each([
    "ldc #1007; ldconf",
    "ldc #11001; ldconf",
    "ldc 0; ldc #1001; stconf",
    "ldc 1; ldc #1006; stconf; ldc 0; ldc #1006; stconf",
  ])("%s is an IntegerError (table 6.30)", (source) => {
    expect(run(source, { engine }).halt.cause.trap.type).toBe(ErrorType.IntegerError);
  });
});
