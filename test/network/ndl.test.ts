import { describe, expect, it } from "vitest";
import { checkRoutes } from "../../src/network/check.js";
import { readDescription } from "../../src/network/read.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";
import { cablesOf, planOf, processor } from "./support.js";

function routingOf(text: string) {
  const { devices } = readDescription(nodeFiles, scratch({ net: text })("net"));
  return devices.find((device) => device.kind === "c104").routing.links;
}

const PAIR = `CONTROLPORT host :
[2]NODE cpu :
NODE hub :
NETWORK pair
  DO
    SET DEFAULT (link.speed.multiply, link.speed.divide := 10, [2])
    SET hub (type, delete := "C104", [TRUE, TRUE])
    SET hub (interval.separator, link.select :=
             [0, 1, 2], [0, 1])  -- a label each
    DO i = 0 FOR 2
      DO
        SET cpu[i] (type, root, memory := "T9000", i = 0, #100000)
        CONNECT cpu[i][link][1] TO hub[link][i]
    CONNECT host[data] TO cpu[0][link][0]
    CONNECT host[control] TO cpu[0][control.up]
    CONNECT cpu[0][control.down] TO hub[control.up]
    CONNECT hub[control.down] TO cpu[1][control.up]
:
`;

/** Every packet goes the same way round. */
const RING = `VAL INT n IS 3 :
[n]NODE cpu, hub :
NETWORK
  DO i = 0 FOR n
    DO
      SET cpu[i] (type := "T9000")
      SET hub[i] (type, delete, interval.separator := "C104", [TRUE], [0, 1, 2, 3])
      IF
        i = 0
          SET hub[i] (link.select := [0, 1, 1])
        i = 1
          SET hub[i] (link.select := [1, 0, 1])
        TRUE
          SET hub[i] (link.select := [1, 1, 0])
      CONNECT cpu[i][link][0] TO hub[i][link][0]
      CONNECT hub[i][link][1] TO hub[(i + 1) \\ n][link][2]
:
`;

describe("NDL", () => {
  it("gives cables, speeds, labels and the control chain", () => {
    const plan = planOf(PAIR);
    expect(cablesOf(plan)).toEqual(["0:1 2:0 50", "1:1 2:1 50"]);
    expect(plan).toMatchObject({ controlChain: [0, 2, 1], host: { device: 0, link: 0 } });
    expect(processor(plan, "cpu[1]").memoryBytes).toBe(1 << 20);
    expect(checkRoutes(plan)).toEqual({ routes: 2, longest: 1, failures: [], cycle: undefined });
  });

  it("wires a network file, which uses its labels", () => {
    const text = `version: 1
wiring: pair.ndl
nodes: { cpu: { count: 2, program: relay.tasm } }
channels: ['cpu[i].right -> cpu[1 - i].left for i in 0..1']`;
    const plan = planOf(text, { "pair.ndl": PAIR.replace("[0, 1, 2]", "[5, 9, 300]") });
    expect(processor(plan, "cpu[0]")).toMatchObject({
      memoryBytes: 1 << 20,
      virtualLinks: [{ header: [9, 0, 0] }],
    });
  });

  it.each([
    ["hub[link][i]", "hub[link][0]", /net:13: link 0 of hub is used twice/],
    ["TO cpu[1][control", "TO cpu[2][control", /net:17: there is no node 'cpu\[2\]'/],
    ["    CONNECT hub[control.down] TO cpu[1][control.up]\n", "", /does not reach cpu\[1\]/],
    ["delete", "delet", /net:7: .*Did you mean 'delete'/],
    ["[0, 1, 2]", "[0, 2, 1]", /net:8: the separators must rise/],
    ["FOR 2", "FOR 2000000000", /net:10: .*at most 1000000 steps/],
    ["[2]NODE", "[2000000]NODE", /net:2: .*at most/],
  ])("reports %s changed to %s", (from, to, message) => {
    expect(() => planOf(PAIR.replace(from, to))).toThrow(message);
  });
});

/** Adds statements to the end of PAIR. */
const pairWith = (...lines: string[]) =>
  PAIR.replace(/:\n$/, `${lines.map((line) => `    ${line}\n`).join("")}:\n`);

const CLASSIC = `#INCLUDE "occonf.inc"
[2]NODE p :
ARC hostlink :
NETWORK
  DO
    SET p[0] (type, memsize, romsize, numlinks := "T801", 4 * M, 64 * K, 4)
    SET p[1] (type, memsize, memstart := "TA", 4 * K, #80000070)
    CONNECT p[0][link][2] TO HOST WITH hostlink
    CONNECT p[0][link][1] TO p[1][link][0]
:
`;

describe("NDL in INMOS's types", () => {
  it.each([
    ["[[#80000000, 4 * M, 0]]", 4],
    ["[[#80200000, M, RESERVED], [MOSTNEG INT, 2 * M, SYSTEM], [#7FFF0000, 64 * K, ROM]]", 3],
    ["[[#80000000, 2 * M, RAM], [#80200000, M, 1]]", 2],
  ])("takes memory as triples: %s", (blocks, megabytes) => {
    const plan = planOf(pairWith(`SET cpu[1] (memory := ${blocks})`));
    expect(processor(plan, "cpu[1]").memoryBytes).toBe(megabytes << 20);
    expect(plan.warnings).toEqual([]);
  });

  it("warns of memory that lies apart", () => {
    const plan = planOf(pairWith("SET cpu[1] (memory := [[#80000000, M, 0], [0, M, 0]])"));
    expect(plan.warnings.join()).toContain("net:18: the memory at #00000000 is left out");
  });

  it("takes memsize and HOST", () => {
    const plan = planOf(CLASSIC);
    expect(plan.host).toEqual({ device: 0, link: 2 });
    expect(plan.devices).toMatchObject([
      { model: "t801", memoryBytes: 4 << 20 },
      { model: "classic", memoryBytes: 16 << 10 },
    ]);
  });

  it.each([
    ["[[4, 7], [9, 9], [30, 31]]", [5, 6, 7, 31]],
    ["[[4, 5, 6]]", [5, 6]],
  ])("takes link.groups %s", (groups, followers) => {
    const links = routingOf(pairWith(`SET hub (link.groups := ${groups})`));
    expect(links.flatMap((link, index) => (link.continuesGroup ? index : []))).toEqual(followers);
  });

  it("sets one element of an attribute", () => {
    const plan = planOf(pairWith("SET hub (link.speed.divide[1] := 4)"));
    expect(cablesOf(plan)).toEqual(["0:1 2:0 50", "1:1 2:1 25"]);
  });

  it("gives a partition's links their own labels", () => {
    const text = pairWith(
      "SET part (node, links := hub, [[8, 15]])",
      "SET part (interval.separator, link.select := [0, 2], [9])",
    );
    const links = routingOf(text.replace("NODE hub", "NODE hub, part"));
    expect(links[7].intervals).toHaveLength(2);
    expect(links[8].intervals).toEqual([{ top: 1, output: 9 }]);
  });

  it("takes the control chain through a device that is not emulated", () => {
    const text = pairWith(
      `SET odd (type, start.code, initialisation := "UNKNOWN", 'a', [1 (BYTE), WAITERR, EOM])`,
      "CONNECT odd[control.down] TO cpu[1][control.up]",
    );
    const plan = planOf(
      text.replace("NODE hub", "NODE odd, hub").replace("down] TO cpu[1]", "down] TO odd"),
    );
    expect(plan.controlChain).toEqual([0, 2, 1]);
    expect(plan.warnings.join()).toContain("odd is left out");
  });

  it("follows a host that is mapped onto a C100", () => {
    const text = `CONTROLPORT host :
NODE p, c :
NETWORK
  DO
    SET p (type := "T805")
    SET c (type, mode := "C100", 2)
    MAP host[control] ONTO c[ds.link][0]
    MAP host[data] ONTO c[ds.link][1]
    CONNECT c[link][1] TO p[link][3]
:`;
    expect(planOf(text).host).toEqual({ device: 0, link: 3 });
  });

  it("has PROCs, abbreviations, segments, routes and includes", () => {
    const text = `#INCLUDE "PARTS.INC"
[3]NODE p :
[2]ARC a :
ROUTE r :
NETWORK chain
  DO
    pipe ([p FROM 1], BITNOT (-3))
    EDGE end IS p[0][link][INT 3 (BYTE) MINUS 2] :
    CONNECT end TO p[1][link][0] WITH a[0]
    SET r (outward, return := [a[0]], a)
    SET DEFAULT (type := "T425")
:`;
    const parts = `PROC connect (EDGE a, b)
  CONNECT a TO b
:
PROC pipe ([]NODE stages, VAL INT link)
  DO i = 1 FOR (SIZE stages) - 1
    connect (stages[i - 1][link][link], stages[i][link][0])
:`;
    expect(cablesOf(planOf(text, { "parts.inc": parts }))).toEqual(["1:2 2:0 20", "0:1 1:0 20"]);
  });

  it.each([
    [pairWith("SET cpu[0] (memory := [[0, 1]])"), /net:18: memory is a list of \[base, length/],
    [pairWith("SET hub (link.groups := [[8, 4]])"), /net:18: .*pairs of a first and a last link/],
    [pairWith("join (hub)"), /net:18: there is no PROC join/],
    [pairWith("CONNECT cpu TO hub[link][5]"), /net:18: expected a link/],
    [pairWith("STOP"), /net:18: .*STOP/],
    [`#INCLUDE "none.inc"\n${PAIR}`, /net:1: there is no file 'none.inc'/],
    [`#INCLUDE "net"\n${PAIR}`, /Does one include itself/],
    [`${CLASSIC}CONFIG\n`, /net:11: this is an occam configuration/],
  ])("refuses mistake %#", (text, message) => {
    expect(() => planOf(text)).toThrow(message);
  });
});

describe("NDL's names and expressions", () => {
  const JOIN = "CONNECT cpu[0][link][2] TO cpu[1][link][2]";
  const JOINED = "0:2 1:2 50";
  const when = (condition: string) => ["IF", `  ${condition}`, `    ${JOIN}`];

  it.each([
    ["VAL times IS 1 :", "DO i = 0 FOR times", `  ${JOIN}`],
    ["VAL TIMES IS 1 :", "DO i = 0 FOR TIMES TIMES", "    TIMES", `  ${JOIN}`],
    ["ARC from :", `${JOIN} WITH from`, "SKIP"],
    ["VAL minus IS 1 :", ...when("0 < minus")],
    ["VAL cpu IS 2 :", "CONNECT cpu[0][link][2] TO cpu[1][link][2]"],
    ["VAL n IS 1 :", "ARC n :", "DO i = 0 FOR n", `  ${JOIN}`],
    when("1 =\n        1"),
    when("(1 <<\n        4) = 16"),
    when("#FFFFFFFF = (-1)"),
    when("#80000000 = (MOSTNEG INT)"),
    when("#80000000 < 0"),
    when("(1 << 31) = #80000000"),
    when("(#80000000 >> 28) = 8"),
    when("#FFFFFFFF (INT64) > 0"),
    when("('*#01' + '*n') + ' ' = 43"),
    when("VAL x IS 1 :\n      x = 1"),
    ['SET cpu[0] (memconfig := "a*"--b")', JOIN],
  ])("reads statements %#", (...lines) => {
    expect(cablesOf(planOf(pairWith(...lines)))).toContain(JOINED);
  });

  it.each(["x", "not"])("lets SET and CONNECT name the node %s outside its block", (name) => {
    const text = CLASSIC.replace(
      /:\n$/,
      `    DO\n      NODE ${name} :\n    SET ${name} (type := "T805")\n` +
        `    CONNECT ${name}[link][0] TO p[1][link][1]\n:\n`,
    );
    expect(cablesOf(planOf(text))).toContain("1:1 2:0 20");
  });

  it("warns once of a line's memory, however many blocks lie apart", () => {
    const set = "  SET cpu[i] (memory := [[#80000000, M, 0], [i, 1, 0], [M + i, 1, 0]])";
    expect(planOf(pairWith("DO i = 0 FOR 2", set)).warnings).toHaveLength(1);
  });

  it("refuses a host on a chip that is not emulated", () => {
    expect(() => planOf(CLASSIC.replace("T801", "T222"))).toThrow(/net:8: p\[0\] is not emulated/);
  });
});

describe("the route check", () => {
  it("finds the cycle in a ring", () => {
    const { failures, cycle } = checkRoutes(planOf(RING));
    expect(failures).toEqual([]);
    expect(cycle.map(({ device, link }) => `${device}:${link}`).sort()).toEqual([
      "3:1",
      "4:1",
      "5:1",
    ]);
  });

  it.each([
    ["[1, 0, 1]", "[1, 0, 7]", /to cpu\[2\].link\[0\] waits for ever.*hub\[1\].link\[7\]/],
    ["[1, 0, 1]", "[1, 0, 0]", /to cpu\[2\].link\[0\] arrives at cpu\[1\]/],
    ["[1, 0, 1]", "[1, 0, 2]", /to cpu\[2\].link\[0\] goes round and round/],
    ["[1, 0, 1]", "[1, 1, 1]", /No interval of its switch leads to cpu\[1\]/],
    ["[TRUE]", "[FALSE]", /keeps its label/],
    ["[TRUE]", "[TRUE, TRUE]", /loses its label too soon/],
    ["select := [0, 1, 1]", "select, discard := [0, 1, 1], [FALSE, TRUE]", /label discarded/],
    ["select := [0, 1, 1]", "select, link.groups := [0, 1, 1], [[1, 2]]", /round and round/],
  ])("finds the fault when %s becomes %s", (from, to, message) => {
    expect(checkRoutes(planOf(RING.replace(from, to))).failures.join("\n")).toMatch(message);
  });
});
