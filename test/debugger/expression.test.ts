import { beforeEach, expect, it } from "vitest";
import { debugSource } from "./support.js";

let run;
beforeEach(async () => {
  run = await debugSource(`
    count = 2
    main: ldc 77; stl count; ldc 5; ldc -3
    Here: ret
          .align 4
    data: .byte 1, 2, 3, 4, "hi", 0, 0, 0, 0, #C0, #3F`);
  await run("advance here");
});

it("works out expressions as C does, on words", async () => {
  const cases = {
    "1 + 2 * 3": 7,
    "(1 + 2) * 3": 9,
    "-7 / 2": -3,
    "-7 % 2": -1,
    "#7FFFFFFF + 1": -(2 ** 31),
    "0x10 | 1 << 1": 18,
    "-1 >> 28": 15,
    "1 << 32": 0,
    "1 < 2 == 1": 1,
    "0 && 1 / 0": 0,
    "!0 + ~0": 0,
    "$areg * $B": -15,
    "$w[count]": 77,
    "*($wptr + 8)": 77,
    "&$w[2] - $sp": 8,
    "$pc == HERE": 1,
    "*data": 0x04030201,
    "byte(data + 2) + half(data)": 0x204,
    "'main' - main": 0,
    "5_000_000_000 + 1": 5000000001,
    "1.5 * 3": 4.5,
    "1e3": 1000,
  };
  for (const [text, value] of Object.entries(cases)) {
    expect(parseFloat(await run(`print ${text}`)), text).toBe(value);
  }
});

it("prints and examines in gdb's formats", async () => {
  expect(await run("p/x -2")).toBe("#FFFFFFFE");
  expect(await run("p/u -2")).toBe("4294967294");
  expect(await run("p/a $pc")).toBe("Here (a.tasm:4)");
  expect(await run("x/3db data")).toMatch(/ {2}1 {2}2 {2}3$/);
  expect(await run("x/xb")).toMatch(/#04$/);
  expect(await run("x/s data + 4")).toMatch(/"hi"$/);
  expect(await run("x/f data + 8")).toMatch(/ 1\.5$/);
  expect(await run("x/2i main")).toMatch(/ldc 77.*\n.*stl 2/);
});

it("changes registers and memory, and marks what changed", async () => {
  expect(await run("set $areg = $breg + 1", "info registers")).toMatch(
    /Areg +#00000006\* 6\nBreg +#00000005 /,
  );
  expect(await run("set byte(data + 1) = #FF", "p/x *data")).toBe("#0403FF01");
  expect(await run("set $fa = 0.1", "info r")).toMatch(/FA +0\.1\* single/);
});

it("explains a bad line, and changes nothing", async () => {
  const hash = await run("hash");
  const cases = {
    contnue: 'Did you mean "continue"?',
    re: '"re" could be reverse-continue, ',
    "continue 3": "Nothing may follow",
    "info registres": 'Did you mean "registers"?',
    info: "Name one of registers",
    "p 1 +": "at the end of the expression",
    "p (1": 'Expected ")"',
    "p 1 2": 'Expected an operator before "2"',
    "p $are": 'Did you mean "$areg"?',
    "p areg": "The register is $areg",
    "p mian": 'Did you mean "main"?',
    "p 1/0": "divides by zero",
    "p #XYZ": "is not a number",
    "p *4": "no memory at #00000004",
    "p constructor": "no symbol",
    [`p ${"(".repeat(300)}1`]: "at most 256 parts",
    "x/9999x data": "from 1 to 4096",
    "x/q data": '"q" is no format',
    "stepi -1": "1 or more",
    "set $cycles = 0": "can only be read",
    "set main = 0": "write *main",
    "set $areg = 1.5": "whole number",
    "set *4 = 1": "no memory",
    "watch $areg": "*$areg",
    "break main if $areg = 1": 'Compare with "=="',
    "break 99": "no code from line 99",
    "break b.tasm:1": "There are a.tasm",
    "break main node 7": 'no node "7"',
    "delete 1": 'no breakpoint "1"',
    "process 9": "no process 9",
    up: "no frame 1",
    finish: "outermost",
  };
  for (const [line, message] of Object.entries(cases))
    await expect(run(line), line).rejects.toThrow(message);
  expect(await run("hash")).toEqual(hash);
  expect(await run("info breakpoints")).toBe("No breakpoints.");
});
