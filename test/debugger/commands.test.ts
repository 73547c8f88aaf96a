import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { complete, COMMANDS } from "../../src/debugger/commands/table.js";
import { scratch } from "../support/scratch.js";
import { debug, debugSource, open } from "./support.js";

const CALLS = `n = 0
main:   ajw -2; ldc 3; stl n
loop:   ldl n; call outer
back:   ldl n; adc -1; stl n
        ldl n; eqc 0; cj loop
        ajw 2; ret
outer:  ajw -5
        ldl 6; call inner
after:  ajw 5; ret
inner:  ajw -1; ldl 2
deep:   stl 0; ajw 1; ret`;

/** Two processes run the same procedure, and the first passes 7 and then 8 to the second. */
const PAIR = `
main:   ajw -100; mint; stl 1
        ldlp 1; stl 51; ldlp 50; startp taker
        ldlp 1; ldc 7
give:   outword
given:  ldc 1; call note
        ldlp 1; ldc 8; outword
        ajw 100; ret
taker:  ldlp 2; ldl 1; ldc 4; in
taken:  ldc 2; call note
        j taker
note:   ret`;

describe.each(["interpreter", "jit"])("on the %s", (engine) => {
  it("steps into, over and out of calls, and back", async () => {
    const run = await debugSource(CALLS, { engine });
    expect(await run("next")).toContain("at loop (a.tasm:3)");
    expect(await run("next")).toContain("at back (a.tasm:4)");
    expect(await run("next 2", "step 3")).toContain("at inner (a.tasm:10)");
    expect(await run("finish")).toContain("at after (a.tasm:9)");
    expect(await run("reverse-nexti")).toContain("call inner at outer+3");
    expect(await run("reverse-finish")).toContain("call outer at loop+1");
    expect(await run("nexti", "reverse-next")).toContain("at loop (a.tasm:3)");
    expect(await run("p $w[n]")).toMatch(/^2 /);
    expect(await run("reverse-step")).toContain("(a.tasm:5)");
  });

  it("finds frames, and reads their words", async () => {
    const run = await debugSource(CALLS, { engine });
    const frames = (await run("break deep", "continue", "backtrace")).split("\n");
    expect(frames.map((frame) => /\(a.tasm:(\d+)/.exec(frame)[1])).toEqual(["11", "8", "3"]);
    const inner = parseInt(await run("p $wptr"));
    expect(parseInt(await run("up 2", "p $wptr")) - inner).toBe(4 * (1 + 4 + 5 + 4));
    expect(await run("info workspace 1")).toBe("$w[0]  n #00000003  3");
  });

  it("heeds conditions, and breakpoints that are off or temporary", async () => {
    const run = await debugSource(CALLS, { engine });
    expect(await run("break deep if $areg == 2", "c", "p $areg")).toMatch(/^2 /);
    expect(await run("condition 1", "disable", "tbreak 4", "c")).toContain("Breakpoint 2: back");
    expect(await run("info b")).toMatch(/^Breakpoint 1 +off +1 hit +deep \(a.tasm:11\)$/);
    expect(await run("enable 1", "c", "p $areg")).toMatch(/^1 /);
    expect(await run("c")).toBe("The program has exited with status 0.");
    expect(await run("reverse-continue", "reverse-continue", "p $areg")).toMatch(/^2 /);
  });

  it("watches a word, and tells who wrote it", async () => {
    const run = await debugSource(CALLS, { engine });
    expect(await run("next", "watch $w[n]", "c")).toMatch(
      /written by back\+3 .*Old value #00000003 \(3\), new value #00000002/,
    );
    expect(await run("delete", "next", "who $w[n]")).toMatch(
      /last written at cycle \d+ by back\+3/,
    );
    expect(await run("rwatch $w[n]", "c")).toContain("read by loop (a.tasm:3)");
  });

  it("follows one process through a wait, where stepi follows the processor", async () => {
    const run = await debugSource(PAIR, { engine });
    expect(await run("advance give", "stepi")).toContain("at taker ");
    expect(await run("info processes")).toMatch(
      /> 1 .* taker +running\n +2 .* give +waits to output to channel/,
    );
    expect(await run("info waits", "process 2", "info waits")).toMatch(
      /needs process 1 to reach taker\+3/,
    );
    expect(await run("reverse-stepp")).toMatch(/outword at give \(a.tasm:5\) in #\w+\n/);
    expect(await run("stepp")).toContain("at given ");
  });

  it("breaks in one process of two, and at messages and switches", async () => {
    const run = await debugSource(PAIR, { engine });
    expect(await run("advance give", "break note process", "c", "p $w[1]")).toMatch(/^1 /);
    expect(await run("c")).toContain("exited");
    expect(await run("delete", "goto 0", "catch message", "c")).toContain("outword at give");
    expect(await run("delete", "catch switch", "c")).toContain("at taker ");
  });
});

it("steps by groups, and marks them", async () => {
  // §3.9: a[i+1] := b[j+15] + c[k+7] takes three groups.
  const run = await debugSource(`
    ldlp 1; stl 4; j go; .byte 0
    go: ldl 5; ldl 4; wsub; ldnl 15
    second: ldl 6; ldl 4; wsub; ldnl 7; add
    third: ldl 7; ldl 4; wsub; stnl 1
    last: ret`);
  expect(await run("advance go", "stepg")).toContain("at second ");
  expect(await run("disassemble")).toMatch(/second: ┌ ldl 6\n.*│ ldl 4\n.*\n.*\n.*└ add/);
  expect(await run("stepg 2")).toContain("at last ");
  expect(await run("info pipeline")).toContain('options.timing = "cycle"');
});

it("stops at an error's instruction, with its callers", async () => {
  const run = await debugSource("main: call sum; ret\nsum: ldc #7FFFFFFF\nbad: adc 1; ret");
  expect(await run("continue")).toMatch(/IntegerOverflow[^]*adc 1 at bad \(a.tasm:3\)/);
  expect(await run("bt")).toMatch(/bad.*\n.*main/);
  expect(await run("reverse-stepi", "p $areg")).toMatch(/^2147483647 /);
});

it("catches a classic chip's Error flag", async () => {
  const run = await debugSource(".cpu t800\nldc 1\nbad: seterr; ret");
  expect(await run("catch error", "c")).toContain("the Error flag set by bad");
  expect(await run("info registers")).toMatch(/Status .* Error/);
});

it("goes back to the very state that it left", async () => {
  const run = await debug("programs/samples/pipeline.lku");
  const hash = await run("stepi 5000", "hash");
  expect(await run("stepi 777", "hash")).not.toBe(hash);
  expect(await run("reverse-stepi 777", "hash")).toBe(hash);
});

it("has help for every command, and completes commands, topics and symbols", async () => {
  const run = await debug("programs/philosophers.tasm");
  for (const { name, summary } of COMMANDS) expect(await run(`help ${name}`)).toContain(summary);
  const names = COMMANDS.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  expect(new Set(names).size).toBe(names.length);
  expect(await run("help ldnl")).toContain("load non-local");
  const session = await open("programs/philosophers.tasm");
  expect(complete(session, "reverse-ne").words).toEqual(["reverse-next", "reverse-nexti"]);
  expect(complete(session, "info proc").words).toEqual(["processes"]);
  expect(complete(session, "b print_c")).toEqual({ stem: "print_c", words: ["print_char"] });
});

it("runs again from the start", async () => {
  const run = await debugSource(CALLS);
  expect(await run("break deep", "run", "continue", "p $areg")).toMatch(/^2 /);
  expect(await run("run", "p $areg")).toMatch(/^3 /);
});

it("saves over a snapshot, but over nothing else", async () => {
  const at = scratch({ "notes.txt": "kept" });
  const run = await debugSource(CALLS);
  await expect(run(`save ${at("notes.txt")}`)).rejects.toThrow("not a snapshot");
  expect(readFileSync(at("notes.txt"), "utf8")).toBe("kept");
  const hash = await run(`save ${at("state")}`, "stepi 5", `save ${at("state")}`, "hash");
  expect(await (await debug(at("state")))("hash")).toBe(hash);
});

it("breaks at one node's label, and not at another's constant of that name", async () => {
  const at = scratch({
    "a.tasm": "spot = 5\nldl spot; ret",
    "b.tasm": "ldc 1\nspot: ret",
    "net.yaml": `
      version: 1
      nodes: { a: { program: a.tasm }, b: { program: b.tasm } }
      topology: { kind: switch }
      host: a`,
  });
  const run = await debug(at("net.yaml"), { memoryBytes: 1 << 17 });
  expect(await run("break spot")).toBe("Breakpoint 1: spot (b.tasm:2) on b.");
});
