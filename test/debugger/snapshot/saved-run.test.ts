import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { startSaving } from "../../../src/cli/saving.js";
import { nodeFiles } from "../../../src/platform/node-platform.js";
import { readSavedRun } from "../../../src/system/snapshot/saved-run.js";
import { writeSavedRunFile } from "../../../src/formats/saved-run-file.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { InputError, runFile } from "../../../src/index.js";
import { readTarget } from "../../../src/project/detect.js";
import { scratch } from "../../support/scratch.js";
import { body, exchange, counted, int32 } from "../../servers/packets.js";
import { open, SMALL } from "../target/support.js";

const text = (bytes) => Buffer.from(bytes).toString();

async function run(file, settings, input = "") {
  const console = new MemoryConsole(Buffer.from(input));
  const wants = { hashes: true };
  const { session, machine } = await startSaving(
    readTarget(nodeFiles, file),
    console,
    settings,
    wants,
  );
  const ending = await session.run();
  const { notices } = console;
  return { ...ending, hash: machine.stateHash(), output: text(console.written("stdout")), notices };
}

const WAIT = "ldtimer; adc 100; tin";
const DURING_THE_WAIT = 100_000;

/** A snapshot of a guest that has `out` open, and will write more to it. */
async function saveWriter(afterwards = "") {
  const at = scratch({
    "a.tasm": `${exchange(body(10, counted("out"), 1, 2))} ${exchange(body(13, int32(3), counted("one")))}
      ${WAIT}; ${exchange(body(13, int32(3), counted("two")))} ${afterwards} ret`,
  });
  const settings = { ...SMALL, root: at("."), maxCycles: DURING_THE_WAIT, save: at("saved") };
  expect((await run(at("a.tasm"), settings)).outcome).toBe("limit");
  rmSync(at("a.tasm"));
  return at;
}

function alter(path, change) {
  const saved = readSavedRun(path);
  change(saved);
  writeSavedRunFile(path, saved);
}

describe("a snapshot", () => {
  it("needs no program, and goes on with its open files", async () => {
    const at = await saveWriter();
    expect(readdirSync(at(".")).sort()).toEqual(["out", "saved"]);
    expect((await runFile(at("saved"), { root: at(".") })).outcome).toBe("exit");
    expect(readFileSync(at("out"), "latin1")).toBe("onetwo");
  });

  it("says which file cannot be opened again, and goes on", async () => {
    const at = await saveWriter();
    rmSync(at("out"));
    const { outcome, notices } = await run(at("saved"), { root: at(".") });
    expect([outcome, notices]).toEqual(["exit", [expect.stringContaining('had "out" open')]]);
  });

  it("keeps input that was piped in and not yet read", async () => {
    const at = scratch({});
    const [file, input] = ["programs/reverse.tasm", "abc\ndef\nghi\n"];
    const whole = await runFile(file, { ...SMALL, stdin: input });
    const maxCycles = Math.floor(whole.cycles / 2);
    const first = await run(file, { ...SMALL, maxCycles, save: at("saved") }, input);
    const rest = await run(at("saved"), {});
    expect([first.output + rest.output, rest.hash]).toEqual([text(whole.stdout), whole.stateHash]);
  });

  it("of a network that `maxCycles` stopped ends as if it had not", async () => {
    const [at, file] = [scratch({}), "programs/networks/deadlock.yaml"];
    const { stateHash, cycles, message } = await runFile(file, SMALL);
    await run(file, { ...SMALL, maxCycles: cycles - 200, save: at("saved") });
    expect(await runFile(at("saved"))).toMatchObject({ stateHash, cycles, message });
  }, 60_000);

  it("refuses an option that would change the machine", async () => {
    const at = await saveWriter();
    await expect(runFile(at("saved"), { cpu: "t805" })).rejects.toThrow(/different --cpu/);
    expect((await runFile(at("saved"), { cpu: "t9000", root: at(".") })).outcome).toBe("exit");
  });

  it("gives no right to a directory or to host commands", async () => {
    const elsewhere = scratch({ secret: "kept" });
    const at = await saveWriter(
      exchange(body(10, counted(elsewhere("secret")), 1, 1)) + exchange(body(34, counted("true"))),
    );
    alter(at("saved"), ({ recipe, snapshot }) => {
      const folder = elsewhere(".");
      Object.assign(recipe.settings, { root: folder, allow: [folder], allowSystem: true });
      recipe.environment.variables.set("ISEARCH", folder);
      snapshot.server.files[0].name = elsewhere("secret");
    });
    const { notices } = await run(at("saved"), { root: at(".") });
    expect(notices.join()).toMatch(/cannot be opened again.*may not read.*may not run/);
    expect(readFileSync(elsewhere("secret"), "latin1")).toBe("kept");
  });
});

describe("a damaged file", () => {
  const expectRefusal = async (path, pattern) => {
    const error = await runFile(path, { root: path.slice(0, -5) }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(path);
    expect(error.message).toMatch(pattern);
  };

  it("is refused, wherever it is cut or changed", async () => {
    const at = await saveWriter();
    const whole = readFileSync(at("saved"));
    for (const place of [5, 13, 20, 50, whole.length >> 1, whole.length - 1]) {
      writeFileSync(at("saved"), whole.subarray(0, place));
      await expectRefusal(at("saved"), /damaged/);
      writeFileSync(at("saved"), whole.with(place, whole[place] ^ 1));
      await expectRefusal(at("saved"), place === 5 ? /no known kind/ : /damaged/);
    }
  });

  it.each([
    (saved) => (saved.recipe.target.assembly.labels = 5),
    (saved) => (saved.recipe.settings.board = "a-board.yaml"),
    (saved) => saved.snapshot.objects.push({ path: "/session/server", contents: [] }),
    (saved) => saved.snapshot.objects.push({ path: "/machines/0", contents: ["boot", undefined] }),
  ])("is refused though its checksum is good: %s", async (change) => {
    const at = await saveWriter();
    alter(at("saved"), change);
    await expectRefusal(at("saved"), /damaged/);
  });
});

describe("a recording", () => {
  async function record() {
    const at = scratch({
      "a.tasm": `${exchange(body(33))} ldl 3; adc 1; ldnl 0; stl 4; ${exchange(body(30))}
        ${exchange(body(10, counted("out"), 1, 2))} ${exchange(body(15, int32(1), counted("hello")))} ret`,
      "b.tasm": "ret",
    });
    const settings = { memoryBytes: SMALL.memoryBytes, root: at("."), record: at("run") };
    const original = await run(at("a.tasm"), { ...settings, date: "1999-12-31" }, "k");
    rmSync(at("out"));
    return { at, original };
  }

  it("repeats keys, dates and output, and writes no file", async () => {
    const { at, original } = await record();
    expect(await run(at("run"), { root: at(".") })).toEqual(original);
    expect(await run(at("a.tasm"), { replay: at("run") })).toEqual(original);
    expect(readdirSync(at("."))).not.toContain("out");
    const { target, output } = await open(at("run"), { date: undefined });
    await target.run("forward", []);
    await target.run("backward", []);
    await target.run("forward", []);
    expect([target.system.stateHash(), output()]).toEqual([original.hash, "hello\n"]);
  });

  it("is not replayed to another program", async () => {
    const { at } = await record();
    await expect(run(at("b.tasm"), { replay: at("run") })).rejects.toThrow(/with other code/);
  });

  it("ends where its run was stopped", async () => {
    const at = scratch({ "a.tasm": "again: j again" });
    const original = await run(at("a.tasm"), { ...SMALL, maxCycles: 5000, record: at("run") });
    expect(await run(at("run"), {})).toEqual(original);
  });
});
