/** No command loses or cuts its output in silence. `ulimit -f 1` is a disk that fills after 1 KB. */
import { lstatSync, statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { body, counted, exchange, int32 } from "../servers/packets.js";
import { hasLinuxShell, shell } from "../support/shell.js";

const HELLO = "Hello from a transputer!\nSix times seven is 42.\n";
/** Outputs `A` on link 0. */
const BOOT = Buffer.from("10b824f221f824f221fc24f22441fe21f5", "hex");

describe.runIf(hasLinuxShell)("stdout on a full disk", () => {
  it.each([
    "disasm $P/sieve.tasm",
    "net draw $P/networks/ring.yaml",
    "net check $P/networks/ring.yaml",
    "examples",
    "--help",
    "link --cpu t805 < a.boot",
    "debug $P/hello.tasm --ex stepi < /dev/null",
    "run $P/hello.tasm",
  ])("is reported after a short write: %s", (line) => {
    const isLink = line.startsWith("link");
    const files = { out: "x".repeat(isLink ? 1024 : 1020), "a.boot": BOOT };
    const { status, stderr } = shell(`ulimit -f 1; t9000 ${line} >> out`, files);
    expect(status).toBe(4);
    expect(stderr).toContain("stdout cannot be written (EFBIG)");
    expect(stderr).toContain("ulimit -f");
  });

  it("is not the only stream that is checked", () => {
    expect(shell("t9000 run $P/hello.tasm --stats 2> /dev/full").status).toBe(4);
  });
});

describe.runIf(hasLinuxShell)("a file that cannot be written whole", () => {
  it.each([
    ["asm $P/sieve.tasm -o", "old.timg"],
    ["net draw $P/networks/ring.yaml -o", "old.svg"],
    ["run $P/networks/ring.yaml --report", "old.json"],
    ["run $P/hello.tasm --trace", "old.txt"],
    ["run $P/hello.tasm --save", "old.t9snap"],
  ])("is kept as it was: %s", (line, name) => {
    const { status, stderr, read, names } = shell(`ulimit -f 1; t9000 ${line} ${name}`, {
      [name]: "kept",
    });
    expect(status).toBe(4);
    expect(stderr).toMatch(new RegExp(`${name}: the \\w+ cannot be written`));
    expect(read(name)).toBe("kept");
    expect(names).toEqual([name]);
  });

  it.each(["examples --copy new", "run $P/hello.tasm --trace new"])("is not made: %s", (line) => {
    const { status, names } = shell(`ulimit -f 1; t9000 ${line}`);
    expect(status).toBe(4);
    expect(names).toEqual([]);
  });
});

it.runIf(hasLinuxShell).each(["run a.tasm", "debug a.tasm --ex continue < /dev/null"])(
  "fails if a guest's file is left incomplete: %s",
  (line) => {
    const write = () => exchange(body(13, int32(3), counted("x".repeat(400))));
    const source = `${exchange(body(10, counted("out"), 1, 2))}${write()}${write()}${write()}\nret`;
    const { status, stderr } = shell(`ulimit -f 1; t9000 ${line}`, { "a.tasm": source });
    expect(status).toBe(4);
    expect(stderr).toMatch(/out is incomplete.*ulimit -f/);
  },
);

describe.runIf(hasLinuxShell)("an output that is a stream", () => {
  it.each(["/dev/stdout", "/dev/fd/1", "log"])("follows the guest's output: %s", (name) => {
    const { read } = shell(`t9000 run $P/hello.tasm --report ${name} >> log`, { log: "first\n" });
    const [before, report] = read("log").split(HELLO);
    expect(before).toBe("first\n");
    expect(JSON.parse(report).status).toBe(0);
  });

  it("is added to, on any descriptor", () => {
    const { read } = shell("t9000 asm $P/hello.tasm -o /dev/fd/5 5>> log", { log: "first\n" });
    expect(read("log")).toMatch(/^first\n./);
  });

  it("reaches a slow reader of a named pipe whole", () => {
    const { read } = shell(`mkfifo pipe; (sleep 0.3; cat) < pipe > piped &
      t9000 run $P/sieve.tasm --max-cycles 3e4 --trace pipe
      t9000 run $P/sieve.tasm --max-cycles 3e4 --trace direct; wait`);
    expect(read("direct").length).toBeGreaterThan(1 << 17);
    expect(read("piped")).toBe(read("direct"));
  });

  it("is not replaced by a snapshot", () => {
    const { status, read } = shell("t9000 run $P/hello.tasm --save /dev/stdout >> log", {
      log: "first\n",
    });
    expect(status).toBe(4);
    expect(read("log")).toBe("first\n");
  });
});

it.runIf(hasLinuxShell)("replaces what a symbolic link names, and keeps its mode", () => {
  const script = "chmod 640 real; ln -s real link; t9000 run $P/hello.tasm --report link";
  const { at, read } = shell(script, { real: "old" });
  expect(lstatSync(at("link")).isSymbolicLink()).toBe(true);
  expect(statSync(at("real")).mode & 0o777).toBe(0o640);
  expect(JSON.parse(read("real")).status).toBe(0);
});

it.runIf(hasLinuxShell)("leaves an empty file in place if a trace into it fails", () => {
  const { status, read } = shell("ulimit -f 1; t9000 run $P/hello.tasm --trace t", { t: "" });
  expect(status).toBe(4);
  expect(read("t")).toBe("");
});

it.runIf(hasLinuxShell)("writes under names that are not UTF-8, and guards their sources", () => {
  const { stdout, stderr } = shell(`mkdir $'d\\x84'; cd $'d\\x84'; cp $P/hello.tasm $'a\\x84.tasm'
    t9000 asm $'a\\x84.tasm' -o $'a\\x84.tasm'
    t9000 asm $'a\\x84.tasm' && t9000 run $'a\\x84.timg' --report $'r\\x94'
    ls -b; cd ..; rm -r d*`);
  expect(stderr).toContain("this is a source of the program");
  expect(stdout).toBe(`${HELLO}a\\204.tasm\na\\204.timg\nr\\224\n`);
});

it.runIf(hasLinuxShell).each(["profile", "timeline"])("escapes CSI in a %s", (option) => {
  const { read } = shell(`t9000 run a*.tasm --${option} out`, { "a\x9B.tasm": "ret" });
  expect(read("out")).toContain("a\\u009b");
});

describe.runIf(hasLinuxShell)("ESC", () => {
  const files = { "key.yaml": 'version: 1\n"a\\e[2J": 1\nnodes: {}\n', "a\x1B[2J.net": "0 host" };

  it.each([
    ["a YAML key", "net check key.yaml"],
    ["the name of a missing file", "run $'a\\e[2J'"],
    ["the name of a file that is read", "net check a*.net"],
    ["an option", "run x --$'a\\e[2J'"],
    ["a debugger's command", "debug $P/hello.tasm --ex $'save none/a\\e[2J' < /dev/null"],
  ])("is shown escaped in %s", (_, line) => {
    const { stdout } = shell(`t9000 ${line} 2>&1`, files);
    expect(stdout).toContain("a\\x1B[2");
    expect(stdout).not.toContain("\x1B");
  });
});
