import { expect, it } from "vitest";
import { symbolsInMap, readCollectorMap } from "../../src/analysis/collector-map.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";

const MAP = `
Memory map for 'Root' processor 0 T800
  HIGH priority process 'Init'
    Workspace                 #80000150  #80000170        32
  LOW priority process 'pump[1]'
    Code from 'pump.lku', file offset 2
                              #80001000  #80001100       256
      Entry address           #80001010
    Workspace                 #80000160  #80000260       256
Memory map for 'Leaf' processor 1 T414
  LOW priority process 'sink'
    Code from 'sink.lku', file offset 2
                              #80002000  #80002040        64
`;

it("names each processor's code and workspaces", () => {
  const [root, leaf] = symbolsInMap(MAP).values();
  const names = [0x80001010, 0x80001020, 0x80001100].map((address) => root.nameAt(address | 0));
  expect(names).toEqual(["pump[1]", "pump.lku+32", undefined]);
  expect([0x80000150, 0x80000164].map((wptr) => root.ownerOf(wptr | 0))).toEqual([
    "Init",
    "pump[1]",
  ]);
  expect([...leaf.addresses]).toEqual([["sink.lku", 0x80002000 | 0]]);
});

it("finds the map beside a bootable, however it was saved, and does without one", () => {
  const at = scratch({
    "A.MAP": Buffer.from(`\uFEFF${MAP.replaceAll("\n", "\r\n")}`, "utf16le"),
    "b.map": "",
  });
  expect(readCollectorMap(nodeFiles, at("A.BTL")).get(0).addresses.get("pump[1]")).toBe(
    0x80001010 | 0,
  );
  expect(readCollectorMap(nodeFiles, at("b.btl")).size).toBe(0);
  expect(readCollectorMap(nodeFiles, at("c.btl")).size).toBe(0);
});
