/** The command as a whole process: its statuses, signals, pipes and terminal. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { scratch } from "../support/scratch.js";
import { body, exchange, counted, int32 } from "../servers/packets.js";

const t9000 = inject("t9000");

const puts = (text: string) => exchange(body(15, int32(1), counted(text)));
const WRITE_A_FILE =
  exchange(body(10, counted("out"), 1, 2)) + exchange(body(13, int32(3), counted("kept")));

/** Prints the string in the last reply, if it succeeded, by making it a PUTS to stream 1. */
const PRINT_REPLY = `
  ldl 3; ldl 3; adc 606; ldc 510; move
  ldc ${(1 << 24) | (15 << 16) | 518}; ldl 3; stnl 150
  ldl 3; adc 600; ldl 2; ldc 520; out
  ldl 3; ldl 1; ldc 8; in
`;

function run(source: string, words: string[], env: Record<string, string> = {}) {
  const at = scratch({ "a.tasm": source });
  const options = { cwd: at("."), encoding: "utf8", env, timeout: 30_000 } as const;
  return { ...spawnSync(process.execPath, [t9000, ...words], options), at };
}

function start(source: string) {
  const at = scratch({ "a.tasm": source });
  const child = spawn(process.execPath, [t9000, "run", "a.tasm"], { cwd: at(".") });
  onTestFinished(() => void child.kill("SIGKILL"));
  const status = once(child, "exit").then(([code]) => code as number | null);
  return { at, child, status };
}

describe("t9000 run", () => {
  it("passes on arguments and INMOS's variables, and no others", () => {
    const getenv = (name: string) => exchange(body(32, counted(name))) + PRINT_REPLY;
    const names = ["IBOARDSIZE", "ITERM", "GIVEN", "SECRET"];
    const source = `${exchange(body(40, 0))} ${PRINT_REPLY} ${names.map(getenv).join("")} ret`;
    const words = ["run", "a.tasm", "--memory", "4M", "--env", "GIVEN=a=b", "--", "-x", "y z"];
    const { stdout, stderr } = run(source, words, { ITERM: "ansi", SECRET: "s", IBOARDSIZE: "1" });
    expect(stdout).toBe('-x "y z"\n#400000\nansi\na=b\n');
    expect(stderr).toBe("");
  });

  it("writes a report and a summary", () => {
    const words = ["run", "a.tasm", "--max-cycles", "1e5", "--stats", "--report", "r.json"];
    const { status, stdout, stderr, at } = run("spin: j spin", words);
    expect(status).toBe(6);
    expect(stdout).toBe("");
    const report: unknown = JSON.parse(readFileSync(at("r.json"), "utf8"));
    const counts = {
      instructions: expect.any(Number),
      cycles: expect.closeTo(1e5, -2),
      emulatedSeconds: expect.closeTo(1e5 / 50e6, 5),
      stateHash: expect.any(String),
    };
    expect(report).toMatchObject({ version: 1, outcome: "limit", ...counts, nodes: [counts] });
    expect(stderr).toMatch(/limit of 100000 cycles.*instructions/s);
  });

  it.each([
    ["run none.btl", "no such file"],
    ["run a.tasm --cpu z80", "t9000"],
    ["run a.tasm --memory lots", "4M"],
    ["run a.tasm --date soon", "not a date"],
    ["run a.tasm --report no/where.json", "report cannot be written"],
    ["walk a.tasm", "unknown command"],
    ["iserver", "-sb FILE"],
  ])("refuses %s with status 4", (line, message) => {
    const { status, stdout, stderr } = run("ret", line.split(" "));
    expect(status).toBe(4);
    expect(stdout).toBe("");
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it.each([
    ["an endless loop", "spin: j spin", "SIGINT", 130],
    ["a wait on a silent pipe", exchange(body(30)), "SIGTERM", 143],
    ["output to a full pipe", `more: ${puts("x".repeat(400))} j more`, "SIGTERM", 143],
  ] as const)("stops %s on a signal, with files complete", async (_, source, signal, expected) => {
    const { at, child, status } = start(`${WRITE_A_FILE} ${puts("ready")}\n${source}`);
    await once(child.stdout, "readable");
    child.stdout.on("readable", () => {});
    setTimeout(() => child.kill(signal), 150);
    expect(await status).toBe(expected);
    expect(readFileSync(at("out"), "utf8")).toBe("kept");
  });

  it("stops when its output pipe is closed", async () => {
    const { child, status } = start(`more: ${puts("y")} j more`);
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await status).toBe(141);
  });

  it("loses nothing to a slow reader, and exits though stdin stays open", async () => {
    const loop = `ldc 2000; stl 6\n more: ${puts("x".repeat(499))} ldl 6; adc -1; stl 6; ldl 6; eqc 0; cj more`;
    const { child, status } = start(`${exchange(body(30))} ${loop}\n ret`);
    child.stdin.write("k");
    await new Promise((resolve) => setTimeout(resolve, 400));
    let bytes = 0;
    for await (const chunk of child.stdout) bytes += (chunk as Buffer).length;
    expect(await status).toBe(0);
    expect(bytes).toBe(1_000_000);
  });

  const hasScript = spawnSync("script", ["--version"], { encoding: "utf8" }).stdout?.includes(
    "util-linux",
  );

  it.runIf(hasScript)("takes Ctrl-C from a raw terminal, and restores it", async () => {
    const at = scratch({ "a.tasm": `${exchange(body(31))} ${puts("ready")}\n spin: j spin` });
    const command = `stty -g; '${process.execPath}' '${t9000}' run a.tasm; echo "status $?"; stty -g`;
    const child = spawn("script", ["-qc", command, "/dev/null"], { cwd: at(".") });
    onTestFinished(() => void child.kill("SIGKILL"));
    let screen = "";
    for await (const chunk of child.stdout) {
      screen += String(chunk);
      if (String(chunk).includes("ready")) child.stdin.write("\x03");
    }
    const lines = screen.trim().split(/\r?\n/);
    expect(lines).toEqual([lines[0], "ready", "t9000: Interrupted.", "status 130", lines[0]]);
  });
});

describe("t9000 iserver", () => {
  it("tests Error at each request, under -se", () => {
    const source = `.cpu t800\n seterr\n ${puts("still running")} ret`;
    const { status, stdout } = run(source, ["iserver", "-se", "-sb", "a.tasm"]);
    expect(status).toBe(3);
    expect(stdout).toBe("");
  });

  it.each([
    ["/sb a.tasm /t8", "/t8\n\r\n\n"],
    ["/sb a.tasm /usr/si/y -t8", "/usr/si/y -t8\n\n\n"],
    ["/sb a.tasm --host-os unix /t8", "/t8\n\n\n"],
    ["-sk 1 -sm -sb a.tasm -st -se --stats --help", "-se --stats --help\n\n\n"],
  ])("takes its host and the guest's words from %s", (line, expected) => {
    const newline = exchange(body(43, 2, 9, 0));
    const source = `${exchange(body(40, 0))} ${PRINT_REPLY} ${newline} ${PRINT_REPLY} ret`;
    expect(run(source, ["iserver", ...line.split(" ")]).stdout).toBe(expected);
  });

  it.runIf(process.platform === "linux")("passes on bytes that are not UTF-8", () => {
    const getenv = exchange(body(32, counted("ITERM")));
    const at = scratch({
      "a.tasm": `${exchange(body(40, 0))} ${PRINT_REPLY} ${getenv} ${PRINT_REPLY} ret`,
    });
    const script = `ITERM=$(printf 'v\\224') "$0" "$1" iserver -sb a.tasm "$(printf 'n\\204')"`;
    const options = { cwd: at("."), encoding: "latin1", timeout: 30_000 } as const;
    const { stdout } = spawnSync("sh", ["-c", script, process.execPath, t9000], options);
    expect(stdout).toBe("n\x84\nv\x94\n");
  });

  it("keeps its own flags from the guest, and finds a file in any case", () => {
    const source = `${exchange(body(40, 0))} ${PRINT_REPLY} ret`;
    const { stdout } = run(source, [
      "iserver",
      "/SE",
      "-sb",
      "A.TASM",
      "x.occ",
      "-h",
      "-V",
      "-o",
      "y",
    ]);
    expect(stdout).toBe("x.occ -h -V -o y\n");
  });

  it("stops on the Error flag under -se", () => {
    const { status, stderr } = run(".cpu t800\nseterr; spin: j spin", [
      "iserver",
      "-se",
      "-sb",
      "a.tasm",
    ]);
    expect(status).toBe(3);
    expect(stderr).toContain("Error flag");
  });
});
