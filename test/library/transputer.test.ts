import { describe, expect, test } from "vitest";
import { createTransputer, InputError, type ChipOptions, type Device } from "../../src/index.js";
import { scratch } from "../support/scratch.js";

const DEVICE = 0x40000000;
const RAM = 0x80008000;
const SMALL = { memoryBytes: 0x20000 };

const CHIPS: ChipOptions[] = [
  { cpu: "t9000" },
  { cpu: "t9000", timing: "cycle" },
  { cpu: "t805" },
  { cpu: "t805", timedAs: "t9000", timing: "cycle" },
];

function chipWith(source: string, device?: Device, options: ChipOptions = {}) {
  const chip = createTransputer({ ...SMALL, ...options });
  if (device) chip.mapDevice(DEVICE, 16, device);
  chip.load(`DEVICE = ${DEVICE}\nRAM = #${RAM.toString(16)}\najw -4\n${source}`);
  return chip;
}

describe.each(CHIPS)("a device on %o", (options) => {
  test("sees each access of a hot loop once, at the same cycle on both engines", () => {
    const rounds = 20_000;
    const [compiled, interpreted] = (["jit", "interpreter"] as const).map((engine) => {
      const [written, cycles]: number[][] = [[], []];
      let reads = 0;
      const device: Device = {
        read: () => (cycles.push(chip.cycles), ++reads),
        write: (_, value) => void (cycles.push(chip.cycles), written.push(value)),
      };
      const source = `ldc ${rounds}; stl 0; ldc DEVICE; stl 1
        again: ldc DEVICE; ldnl 0; ldl 1; ldnl 1; add; ldl 1; stnl 2
        ldl 0; adc -1; stl 0; ldl 0; eqc 0; cj again; stopp`;
      const chip = chipWith(source, device, { ...options, engine });
      expect(chip.run(1e9)).toBe("idle");
      // Round n reads 2n + 1 and 2n + 2.
      expect(written.join()).toBe(Array.from({ length: rounds }, (_, n) => 4 * n + 3).join());
      return [cycles.join(), chip.stateHash()];
    });
    expect(compiled).toEqual(interpreted);
  });

  test("is given offsets and widths, and a move's bytes in order", () => {
    const calls: number[][] = [];
    const device: Device = {
      read: (offset, width) => (calls.push([offset, width]), 0x1200 + offset),
      write: (...call) => void calls.push(call),
    };
    const source = `ldc #1FF; ldc DEVICE + 5; sb; ldc -2; ldc DEVICE; stnl 3
      ldc DEVICE + 1; ldc RAM; ldc 2; move; ldc DEVICE + 7; lb; ldc RAM; stnl 1; stopp`;
    const chip = chipWith(source, device, options);
    expect(chip.run(1e6)).toBe("idle");
    expect(calls.join(" ")).toBe("5,255,1 12,-2,4 1,1 2,1 7,1");
    expect(chip.readWord(RAM)).toBe(0x0201);
    expect(chip.readWord(RAM + 4)).toBe(7);
  });
});

test("a device hides only its own words of a classic chip's repeats", () => {
  const source = "ldc 7; ldc DEVICE; stnl 3; ldc 9; ldc DEVICE; stnl 4; stopp";
  const chip = chipWith(source, { write() {} }, { cpu: "t805" });
  chip.run(1e6);
  const otherRepeat = DEVICE + SMALL.memoryBytes;
  expect(chip.readWord(otherRepeat + 12)).toBe(0);
  expect(chip.readWord(otherRepeat + 16)).toBe(9);
});

test("a classic chip's ROM reaches a device that was mapped before it was fitted", () => {
  // ldc 9; ldc 0; stnl 0; again: j again; and at the top of memory, j back to the first.
  const rom = Uint8Array.of(0x49, 0x40, 0xe0, 0x60, 0x0e, 0x00, 0x60, 0x08);
  const values: number[] = [];
  const chip = createTransputer({ ...SMALL, cpu: "t805" });
  chip.mapDevice(0, 4, { write: (_, value) => void values.push(value) });
  chip.loadFile(scratch({ "a.rom": rom })("a.rom"));
  expect(chip.run(1000)).toBe("limit");
  expect(values).toEqual([9]);
});

test("a T9000 halts just past a device, and looking does not disturb it", () => {
  let reads = 0;
  const chip = chipWith("ldc DEVICE; ldnl 3; ldc DEVICE; ldnl 4; stopp", { read: () => ++reads });
  expect(chip.run(1e6)).toBe("halted");
  expect(chip.explain()).toContain("#40000010");
  expect(() => chip.readWord(DEVICE)).toThrow(/no RAM or ROM to read at #40000000/);
  expect(reads).toBe(1);
});

test("what a device throws ends the run after its instruction, and the chip goes on", () => {
  const values: number[] = [];
  const write = (_: number, value: number) => {
    if (values.push(value) === 1) throw new RangeError("full");
  };
  const chip = chipWith("ldc 1; ldc DEVICE; stnl 0; ldc 2; ldc DEVICE; stnl 0; stopp", { write });
  expect(() => chip.run(1e6)).toThrow(RangeError);
  expect(values).toEqual([1]);
  expect(chip.run(1e6)).toBe("idle");
  expect(values).toEqual([1, 2]);
});

test.each(["t9000", "t805"] as const)("a %s steps, and takes new registers", (cpu) => {
  const source = "ldc 6; ldc 7; product: mul; ldc RAM; stnl 0; again: j again";
  const chip = chipWith(source, undefined, { cpu });
  expect(chip.step(3)).toBe("limit");
  expect(chip.registers).toMatchObject({ areg: 7, breg: 6, iptr: chip.addressOf("Product") });
  chip.setRegisters({ breg: 0xffffffff });
  chip.step();
  expect(chip.registers.areg).toBe(-7);
  chip.step(100_000);
  expect(chip.instructions).toBe(100_004);
  expect(chip.readWord(RAM)).toBe(-7);
  const until = chip.cycles + 1000;
  expect(chip.run(1000)).toBe("limit");
  expect(chip.cycles - until).toBeGreaterThanOrEqual(0);
  expect(chip.cycles - until).toBeLessThan(10);
});

test("output that comes during steps is kept", () => {
  const chip = chipWith("mint; ldc 1; outbyte; mint; ldc 2; outbyte; stopp");
  const link = chip.link(0);
  expect(chip.step(100)).toBe("idle");
  const taken = [...link.take(), ...chip.link(0).take()];
  expect(taken).toEqual([1, 2]);
});

test("a chip is peeked by link, and after a reset takes another program", () => {
  const chip = createTransputer({ ...SMALL, cpu: "t414" });
  chip.writeWord(RAM, 0x04030201);
  chip.link(2).send(Uint8Array.of(1, 0x00, 0x80, 0x00, 0x80));
  expect(chip.run(1e6)).toBe("output");
  expect([...chip.link(2).take()]).toEqual([1, 2, 3, 4]);

  chip.load("stopp");
  expect(() => chip.load("stopp")).toThrow(/reset\(\) first/);
  chip.reset();
  chip.load(Uint8Array.of(0x45, 0x83, 0x21, 0xf5)); // ldc 5; adc 3; stopp
  chip.step(2);
  expect(chip.registers.areg).toBe(8);
});

test("a loaded file speaks to its host on link 0", () => {
  const chip = createTransputer(SMALL);
  chip.loadFile("programs/hello.tasm");
  const link = chip.link(0);
  const sent: number[] = [];
  while (chip.run(1e6) === "output") sent.push(...link.take());
  expect(Buffer.from(sent).toString()).toContain("Hello from a transputer!");
});

test("bad arguments are refused, and change nothing", () => {
  const chip = chipWith("ldc DEVICE; ldnl 0; stopp", { read: () => 0 });
  const device = { read: () => 0 };
  const wrong = (value: unknown) => value as never;
  const use = (read: () => unknown) =>
    chipWith("ldc DEVICE; ldnl 0; stopp", wrong({ read })).run(99);
  const nested = chipWith("again: ldc DEVICE; ldnl 0; j again", { read: () => +nested.run(1) });
  const cases: [() => unknown, RegExp][] = [
    [() => createTransputer(wrong("t805")), /options must be an object, not 't805'/],
    [() => createTransputer(wrong({ cpu: "z80" })), /options.cpu must be one of "t9000"/],
    [() => createTransputer(wrong({ memory: 1 })), /cannot have "memory".*memoryBytes/],
    [() => createTransputer({ clockMHz: NaN }), /clock of 1 to/],
    [() => createTransputer(SMALL).load("lcd 1"), /<program>:1/],
    [() => createTransputer(SMALL).load(""), /no instructions/],
    [() => createTransputer(SMALL).setRegisters({ areg: 1 }), /No process is running/],
    [() => createTransputer({ cpu: "t805" }).event(1), /event must be .* 0 to 0/],
    [() => chip.load(wrong([0x45])), /string or a Uint8Array/],
    [() => chip.loadFile(wrong(0)), /path must be a path/],
    [() => chip.run(wrong(undefined)), /cycles must be a whole number/],
    [() => chip.step(-1), /count must be/],
    [() => chip.link(4), /link must be/],
    [() => createTransputer({ cpu: "t400" }).link(2), /link must be/],
    [() => chip.link(0).send(wrong("text")), /must be a Uint8Array/],
    [() => chip.event(0).drive(wrong(1)), /true or false/],
    [() => chip.setRegisters(wrong({ areg: 1, dreg: 1 })), /cannot have "dreg"/],
    [() => chip.readWord(RAM + 1), /multiple of 4/],
    [() => chip.readBytes(RAM, 2 ** 31), /length must be/],
    [() => chip.writeWord(RAM, 2 ** 32), /32-bit word/],
    [() => chip.writeBytes(0x8001fffe, Uint8Array.of(1, 2, 3)), /no RAM to write at #80020000/],
    [() => chip.addressOf("nowhere"), /no label "nowhere"/],
    [() => chip.mapDevice(RAM, 4, device), /would hide RAM/],
    [() => chip.mapDevice(DEVICE - 4, 8, device), /would overlap/],
    [() => chip.mapDevice(2, 4, device), /whole words/],
    [() => chip.mapDevice(0x7ffffffc, 8, device), /top of memory/],
    [() => chip.mapDevice(0, 4, wrong({ load() {} })), /read or a write method/],
    [() => use(() => undefined), /32-bit word, not undefined/],
    [() => nested.run(99), /midst of an access/],
  ];
  const before = chip.stateHash();
  for (const [call, message] of cases) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
  expect(chip.stateHash()).toBe(before);
});

test.each(["t805", "t9000"] as const)("a device of a busy %s may send on a link", (cpu) => {
  const chip = createTransputer({ cpu });
  const link = chip.link(1);
  chip.mapDevice(DEVICE, 4, { write: (_offset, value) => link.send(Uint8Array.of(value)) });
  chip.load(`ajw -4; ldc spin - here; ldlp -100; startp
    here: ldc 7; ldc ${DEVICE}; stnl 0
    ldlp 1; mint; ldnlp 5; ldc 1; in; mint; ldnlp 1; ldlp 1; lb; outbyte; stopp
    spin: j spin`);
  // The process waits a timeslice or two behind the one that spins.
  expect(chip.run(1e9)).toBe("output");
  expect([...link.take()]).toEqual([7]);
  expect(chip.cycles).toBeLessThan(200_000);
});

test.each(["t805", "t9000"] as const)(
  "a %s's message waits for its link, and comes whole",
  (cpu) => {
    const chip = createTransputer({ cpu });
    chip.load("ldlp -200; mint; ldnlp 2; ldc 300; out; stopp");
    expect(chip.run(1e6)).toBe("idle");
    const link = chip.link(2);
    expect(chip.run(1e6)).toBe("output");
    expect(link.take()).toHaveLength(300);
    expect(chip.run(1e6)).toBe("idle");
  },
);
