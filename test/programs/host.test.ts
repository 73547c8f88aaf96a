import { describe, expect, it } from "vitest";
import { scratch } from "../support/scratch.js";
import { printed, run } from "./run.js";

const SHOW = 'call print_number; print " "';

describe.each(["t9000", "t414"] as const)("host.inc on a %s", (cpu) => {
  function runSource(source: string, input?: string) {
    const at = scratch({ "a.tasm": `.include "host.inc"\n${source}` });
    return run(at("a.tasm"), { cpu }, input);
  }

  it("prints numbers", async () => {
    const numbers = [0, 7, -7, 10, -100, 2 ** 31 - 1, -(2 ** 31)];
    const source = `${numbers.map((n) => `ldc ${n}; ${SHOW}`).join("\n")}
      ldc #09ABCDEF; call print_hex; ret`;
    expect(await runSource(source)).toEqual(printed(`${numbers.join(" ")} 09ABCDEF`));
  });

  it.each([0, 1, 255, 256, 257, 1500])("prints a string of %i bytes", async (length) => {
    const text = "abcdefg".repeat(length).slice(0, length);
    const source = `ldpi it; call print_string; print "${text}"; ret; it: .byte "${text}", 0`;
    expect(await runSource(source)).toEqual(printed(text + text));
  });

  it("reads keys until the input ends", async () => {
    const source = `.repeat 3; call read_key; ${SHOW}; .endrepeat; ret`;
    expect(await runSource(source, "Az")).toEqual(printed("65 122 -1 "));
  });

  it("reads lines, and a long one in parts", async () => {
    const source = `ajw -2
      .repeat 5
        ldc 0; stl 0
        ldlp 0; ldc 5; call read_line; ${SHOW}; ldlp 0; call print_string; print "|"
      .endrepeat
      ajw 2; ret`;
    expect(await runSource(source, "abcdef\n\nz\n")).toEqual(printed("4 abcd|2 ef|0 |1 z|-1 |"));
  });

  it.each([0, 1, 42])("exits with status %i", async (status) => {
    const source = `ldc ${status}; call exit; print "too far"`;
    expect(await runSource(source)).toMatchObject({ status, output: "" });
  });

  it("stays within HOST_WORDS", async () => {
    const source = `ldc 1234; stl -HOST_WORDS - 1
      ldc -5; call print_number; ldc 0; call print_hex; ldl 3; ldc 1000; call read_line; ${SHOW}
      ldl -HOST_WORDS - 1; ${SHOW}; ret`;
    expect(await runSource(source, "x".repeat(400))).toEqual(printed("-500000000255 1234 "));
  });
});
