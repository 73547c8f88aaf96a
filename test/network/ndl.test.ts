import { describe, expect, it } from "vitest";
import { checkRoutes } from "../../src/network/check.js";
import { cablesOf, planOf, processor } from "./support.js";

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
