import { describe, expect, it } from "vitest";
import { readDescription } from "../../src/network/read.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";
import { ISPY_2, ISPY_3, MAP, SPY_NET } from "./listings.js";
import { cablesOf, planOf } from "./support.js";

const TRIANGLE = ["0:2 1:0 20", "0:3 2:3 20", "1:1 2:0 20"];

describe.each([
  ["spy.net", SPY_NET],
  ["a map", MAP],
  ["an ispy listing", ISPY_3],
])("%s", (_, text) => {
  it.each([
    ["as it is", text],
    ["in capitals, with CR LF", text.toUpperCase().replaceAll("\n", "\r\n\r\n")],
    ["in UTF-16, with tabs", Buffer.from(`\uFEFF${text.replace(/ +/g, "\t")}`, "utf16le")],
  ])("is read %s", (_, written) => {
    const plan = planOf(written);
    expect(cablesOf(plan).sort()).toEqual(TRIANGLE);
    expect(plan.host).toEqual({ device: 0, link: 0 });
  });
});

describe("listings", () => {
  it("takes chips from a map", () => {
    expect(planOf(MAP).devices.map(({ model }) => model)).toEqual(["t800", "t414", "t805"]);
  });

  it("takes chips, clocks and memory from ispy", () => {
    expect(planOf(ISPY_3).devices).toMatchObject([
      { model: "t805", clockMHz: 30, memoryBytes: 8192 * 1024 },
      { model: "t400", clockMHz: 20, memoryBytes: 1024 * 1024 },
      { model: "t800", clockMHz: 17 },
    ]);
  });

  it("sees a slow link, except to a T414, and leaves out a board's own chips", () => {
    const plan = planOf(ISPY_2);
    expect(cablesOf(plan)).toEqual(["0:2 1:0 20", "0:3 2:3 10", "1:1 2:0 20"]);
    expect(plan.warnings.join()).toMatch(/net:6: the T2 is not .*net:7: the C004 is not/);
  });

  it.each([
    ["looped back", "0:3    1:0    ...    0:0", 0],
    ["unconnected", "...    1:0    ...    ...", 0],
    ["last", "...    1:0    ...    ...", 3],
  ])("puts the host on the root's boot link when ispy 4 shows that %s", (_, links, link) => {
    const plan = planOf(`Using /dev/link0 ispy 4.00 (2022)
   # Part      B/s # [  Link0  Link1  Link2  Link3 ]
   0 T805d-25 900k ${link} [    ${links} ]
   1 T425c-20 1.8M 0 [    0:1    ...    ...    ... ]`);
    expect(plan.host).toEqual({ device: 0, link });
    expect(cablesOf(plan)).toEqual(["0:1 1:0 20"]);
  });

  it.each(["C004", "C004b", "9:C", "1:?", "???", "?1/2?", "DISK", "T???", "?T16", "T32", "T414a"])(
    "leaves a link to %s unconnected",
    (column) => {
      const plan = planOf(ISPY_3.replace("HOST  ...", `HOST ${column}`));
      expect(cablesOf(plan).sort()).toEqual(TRIANGLE);
      expect(plan.warnings.join()).toContain(`net:3: link 1 leads to ${column}`);
    },
  );

  it.each([
    ["T801b", "t801"],
    ["     ", "t426"],
    ["T#6 a", "t805"],
    ["T32  ", "classic"],
  ])("reads ispy's part '%s' as a %s", (part, model) => {
    expect(planOf(ISPY_3.replace("T800d", part)).devices[2]).toMatchObject({ model, clockMHz: 17 });
  });

  it.each([
    ["1028K;", 1024],
    ["4096K|", 4096],
  ])("reads mtest's quick size %s, which includes the chip's own RAM", (size, kilobytes) => {
    const text = ISPY_3.replace("4K,1;", size);
    expect(planOf(text).devices[2]).toMatchObject({ memoryBytes: kilobytes * 1024 });
  });

  it.each([
    ["4K,1 1024K,3; -- was 2M", 1024],
    ["4K,1 1024K,3; was 2048K,3", 1024],
    ["OK 4K,1 1024K,3;", 1024],
    ["-- 32k SRAM board", undefined],
    ["-- was 4K,1 1024K,3;", undefined],
    ["4M TRAM", undefined],
  ])("takes only mtest's sizes from '%s'", (tail, kilobytes) => {
    const path = scratch({ net: ISPY_3.replace("4K,1;", tail) })("net");
    const { memoryBytes } = readDescription(nodeFiles, path).devices[2];
    expect(memoryBytes).toBe(kilobytes && kilobytes * 1024);
  });

  it.each([
    [ISPY_3.replace("T800d", "T400b"), 2],
    [MAP.replace("T800", "T400"), 0],
  ])("runs a T400 that has a cable on link 2 or 3 as a T425 (%#)", (text, node) => {
    const plan = planOf(text);
    expect(plan.devices[node]).toMatchObject({ model: "t425" });
    expect(plan.warnings.join()).toContain(`node[${node}] runs as a T425`);
  });

  it.each([
    ["1 T800d-20 1.8M 0 [ 0:1 ... ... ... ]", /net:1: .*processor 0, has no row/],
    [
      "0 T2 -20 900k 0 [ 0:3 1:0 ... 0:0 ]\n1 T800d-20 1.8M 0 [ 0:1 ... ... ... ]",
      /net:1: the T2 is not emulated, and it is the root/,
    ],
    [ISPY_3.replace("T805d", "T225b"), /net:3: the T225 is not emulated/],
    [Buffer.from("PK\x03\x04\0\0"), /this is a zip archive, not a network file/],
    ["version: 1\nbanks: []", /this is a board file, not a network file/],
    [SPY_NET.replace("2-0", "2-1"), /net:4: link 1:1 leads to 2:1, but .*net:5 .*nowhere/],
    [SPY_NET.replace("host  -", "host  7-0"), /net:3: processor 7 has no row/],
    [SPY_NET.replace("host", "-"), /no link leads to the host/],
    [SPY_NET.replace("2-0", "2/0"), /net:4: '2\/0' is not a link/],
    [`${SPY_NET}1 -`, /net:6: processor 1 is listed twice/],
    [MAP.replace("2 link 3", "2 link 0"), /net:10: link 0 of node\[2\] is used twice/],
    [MAP.replace("T414", "T222"), /net:2: a T222 is not emulated/],
    [ISPY_3.replace("0:3   ] 4K,1;", "0:"), /net:5: the row is cut short/],
    ["Dear diary,", /this is a text file, not a network file/],
  ])("refuses bad listing %#", (text, message) => {
    expect(() => planOf(text)).toThrow(message);
  });
});
