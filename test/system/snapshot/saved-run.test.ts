import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { utf8Text } from "../../../src/base/bytes.js";
import { readSavedRunFile, writeSavedRunFile } from "../../../src/formats/saved-run-file.js";
import { InputError, open, runFile } from "../../../src/index.js";
import { nodeFiles } from "../../../src/platform/node-platform.js";
import { body, counted, exchange, int32 } from "../../servers/packets.js";
import { scratch } from "../../support/scratch.js";
import { PROGRAMS, run, SMALL } from "./support.js";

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

function alter(path, change, from = path) {
  const saved = readSavedRunFile(nodeFiles, from);
  change(saved.data);
  writeSavedRunFile(nodeFiles, path, saved);
}

function nodeOf({ snapshot }) {
  return snapshot.state.system.parts.simulator.parts[0].part;
}

function processorOf(saved) {
  return nodeOf(saved).transputer.processor;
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
    expect(outcome).toBe("exit");
    expect(notices).toEqual([expect.stringContaining('had "out" open')]);
  });

  it("keeps input that was piped in and not yet read", async () => {
    const at = scratch({});
    const [file, input] = ["programs/reverse.tasm", "abc\ndef\nghi\n"];
    const whole = await runFile(file, { ...SMALL, stdin: input });
    const maxCycles = Math.floor(whole.cycles / 2);
    const first = await run(file, { ...SMALL, maxCycles, save: at("saved") }, input);
    const rest = await run(at("saved"), {});
    expect(first.output + rest.output).toBe(utf8Text(whole.stdout));
    expect(rest.stateHash).toBe(whole.stateHash);
  });

  it.each(["classic.yaml", "c104.yaml"])(
    "of %s, saved by the library at its limit, goes on",
    async (name) => {
      const [file, saved] = [`${PROGRAMS}/${name}`, scratch({})("saved")];
      const whole = await runFile(file);
      // Steps of less than a microsecond, so that in one a request comes as the run winds down.
      for (let maxCycles = whole.cycles - 600; maxCycles < whole.cycles; maxCycles += 19) {
        const simulation = await open(file, { maxCycles });
        await simulation.run();
        simulation.save(saved);
        simulation.close();
        const rest = await runFile(saved);
        expect(rest).toMatchObject({ outcome: "exit", instructions: whole.instructions });
        expect(utf8Text(simulation.stdout) + utf8Text(rest.stdout)).toBe(utf8Text(whole.stdout));
      }
    },
  );

  it("refuses an option that would change the machine", async () => {
    const at = await saveWriter();
    await expect(runFile(at("saved"), { cpu: "t805" })).rejects.toThrow(/different options.cpu/);
    expect((await runFile(at("saved"), { cpu: "t9000", root: at(".") })).outcome).toBe("exit");
  });

  it("gives no right to a directory or to host commands", async () => {
    const elsewhere = scratch({ secret: "kept" });
    const at = await saveWriter(
      exchange(body(10, counted(elsewhere("secret")), 1, 1)) + exchange(body(34, counted("true"))),
    );
    alter(at("saved"), ({ recipe, snapshot }) => {
      const folder = elsewhere(".");
      recipe.environment.variables = [["ISEARCH", folder]];
      snapshot.host.files[0].name = elsewhere("secret");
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
    {
      change: (saved) => (saved.recipe.settings.allowSystem = true),
      message: 'the field "recipe.settings.allowSystem" is unknown',
    },
    {
      change: (saved) => (saved.recipe.plan.host.device = 1),
      message: 'the field "recipe.plan" should be a plan that has',
    },
    {
      change: (saved) => delete processorOf(saved).instructions,
      message: 'transputer.processor.instructions" is missing',
    },
    {
      change: (saved) => (processorOf(saved).Priority = 2),
      message: 'processor.Priority" should be a whole number from 0 to 1',
    },
    {
      change: (saved) => processorOf(saved).clocks.alarms.push(0),
      message: 'clocks.alarms" should have 2 items, not 3',
    },
    {
      change: (saved) => (nodeOf(saved).links.vcp.links[0].port.link.input.room = 2e9),
      message: 'input.room" should be a whole number from -1 to 1024',
    },
    {
      change: (saved) => (nodeOf(saved).links.vcp.links[0].port.link.output.FCTs.count += 8e6),
      message: 'output.FCTs" should be a ring whose head, tail and count agree',
    },
    {
      change: (saved) => (processorOf(saved).version = 4),
      message: 'processor.version" should be 3, unless a later release wrote it',
    },
  ])("is refused though its checksum is good: $message", async ({ change, message }) => {
    const at = await saveWriter();
    alter(at("saved"), change);
    await expectRefusal(at("saved"), message);
  });

  it("is refused if it is in format 1, and a field has another name", async () => {
    const path = scratch({})("saved");
    const rename = ({ snapshot }) => {
      const { contents } = snapshot.objects.find((object) => object.path === "/machines/0/cpu");
      contents[contents.indexOf("instructions")] = "executed";
    };
    alter(path, rename, "test/compatibility/format-1/1-t9000.t9snap");
    await expectRefusal(path, 'the field "/machines/0/cpu/executed" is unknown');
  });

  it.each([
    { change: (saved) => delete saved.snapshot, message: "it has no snapshot or recording" },
    { change: (saved) => delete saved.recipe.settings, message: '"recipe.settings" is missing' },
    {
      change: ({ snapshot }) =>
        delete snapshot.objects.find(({ path }) => path === "/machines/0/cpu").contents,
      message: '"/machines/0/cpu" has no contents',
    },
  ])("is refused if it is in format 1, and $message", async ({ change, message }) => {
    const path = scratch({})("saved");
    alter(path, change, "test/compatibility/format-1/1-t9000.t9snap");
    await expectRefusal(path, message);
  });

  it("is refused if its format is a later one", async () => {
    const path = scratch({})("saved");
    writeSavedRunFile(nodeFiles, path, { format: 3, data: {} });
    await expectRefusal(path, "its format is 3, and this release reads up to 2");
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
    const simulation = await open(at("run"));
    await simulation.run();
    await simulation.runBack();
    await simulation.run();
    expect(simulation.stateHash()).toBe(original.stateHash);
    expect(utf8Text(simulation.stdout)).toBe("hello\n");
    simulation.close();
  });

  it.each([
    { timingModel: 4, message: /^The guest has strayed from the recording\.$/ },
    { timingModel: 1, message: /strayed.*revision 1 of the timing model.*has revision 4/ },
  ])("that goes astray is explained by timing model $timingModel", async (expected) => {
    const { at } = await record();
    alter(at("run"), ({ recording }) => {
      recording.timingModel = expected.timingModel;
      recording.replies[1].tag++;
    });
    expect((await run(at("run"))).message).toMatch(expected.message);
  });

  it.each([
    { timingModel: 1, polls: -1, outcome: "exit" },
    { timingModel: 1, polls: 5, outcome: "exit" },
    { timingModel: 4, polls: -1, outcome: "error" },
    { timingModel: 4, polls: 5, outcome: "error" },
  ])("with $polls more empty polls, of model $timingModel, gives $outcome", async (row) => {
    const poll = () => exchange(body(31));
    const at = scratch({
      "a.tasm": `${exchange(body(30))} ${poll()} ${poll()} ${exchange(body(15, int32(1), counted("hi")))} ret`,
    });
    // After Enter, polls find no key for a while.
    await run(at("a.tasm"), { ...SMALL, record: at("run") }, "\n");
    alter(at("run"), ({ recording }) => {
      recording.timingModel = row.timingModel;
      recording.replies[1].count += row.polls;
    });
    expect((await run(at("run"))).outcome).toBe(row.outcome);
  });

  it("of a resumed run begins at the snapshot", async () => {
    const at = await saveWriter();
    const original = await run(at("saved"), { root: at("."), record: at("run") });
    rmSync(at("saved"));
    expect(await run(at("run"))).toEqual(original);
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

  it.each([
    { file: "programs/sieve.tasm", settings: { cpu: "t805", ...SMALL } },
    { file: "programs/sieve.tasm", settings: SMALL },
    { file: `${PROGRAMS}/classic.yaml`, settings: {} },
  ])("ends as its run did, at whatever turn a signal came: $file", async ({ file, settings }) => {
    const record = scratch({})("run");
    for (let turns = 1; turns <= 16; turns++) {
      const original = await run(file, { ...settings, record, interruptAfter: turns });
      const { stateHash, cycles, output } = original;
      expect(original.status).toBe(130);
      expect(await run(record)).toMatchObject({ outcome: "limit", stateHash, cycles, output });
    }
  });

  it("gives every reply, though the last now comes after the cycle at which it stopped", async () => {
    const record = scratch({})("run");
    const original = await run("programs/sieve.tasm", { ...SMALL, record, maxCycles: 100_000 });
    alter(record, ({ recording }) =>
      Object.assign(recording, { timingModel: 1, lastCycle: 50_000 }),
    );
    expect(await run(record)).toMatchObject({ outcome: "limit", output: original.output });
  });

  it.each([
    { tag: 31, cycles: 100_000 },
    { tag: 13, cycles: 400_000 },
  ])("whose last requests, of tag $tag, never come stops at $cycles", async ({ tag, cycles }) => {
    const at = scratch({ "a.tasm": `${exchange(body(31))} spin: j spin` });
    await run(at("a.tasm"), { ...SMALL, maxCycles: 100_000, record: at("run") });
    alter(at("run"), ({ recording }) => {
      recording.timingModel = 1;
      recording.replies.push({ ...recording.replies[0], tag });
    });
    expect((await run(at("run"))).message).toBe(`Stopped at the limit of ${cycles} cycles.`);
  });

  it.each(["programs/sieve.tasm", `${PROGRAMS}/classic.yaml`])(
    "gives way to the host after an edit at its end: %s",
    async (file) => {
      const record = scratch({})("run");
      const whole = await run(file, SMALL);
      await run(file, { ...SMALL, maxCycles: 25_000, record });
      const simulation = await open(record);
      await simulation.run();
      const [node] = simulation.nodes;
      node.writeBytes(0x80000000, node.readBytes(0x80000000, 4));
      await simulation.run();
      expect(simulation.ending?.outcome).toBe("exit");
      expect(utf8Text(simulation.stdout)).toBe(whole.output);
      simulation.close();
    },
  );

  it("of part of a replay ends where that did", async () => {
    const at = scratch({});
    await run("programs/sieve.tasm", { ...SMALL, record: at("whole") });
    const part = await run(at("whole"), { maxCycles: 50_000, record: at("part") });
    expect(await run(at("part"))).toEqual(part);
  });
});
