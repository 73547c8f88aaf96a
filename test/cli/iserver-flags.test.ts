import { describe, expect, it } from "vitest";
import { parseIserverFlags } from "../../src/cli/iserver-flags.js";

const parse = (line: string) => parseIserverFlags(line.split(" "));

describe("iserver's flags", () => {
  it.each([
    ["-sb my-prog.btl a b", { file: "my-prog.btl", stopOnError: false, guestWords: ["a", "b"] }],
    ["a /SE/SB oc.btl /t8", { file: "oc.btl", stopOnError: true, guestWords: ["a", "/t8"] }],
    ["-sb a -search /srv/x.occ -sx -s", { guestWords: ["-search", "/srv/x.occ", "-sx", "-s"] }],
    ["-sr -ss -si -sl #150 -sc a", { file: "a", guestWords: [], coreBytes: undefined }],
    ["-sa -ss -sc a", { coreBytes: 8192 }],
    ["-sa -ss -sp 2 -sc a", { coreBytes: 2048 }],
    ["-sa-ss-sp2 -sc a", { coreBytes: 2048 }],
    ["-sk 5 -sm -sz1 -SZ2 -sb a b", { file: "a", guestWords: ["b"] }],
    ["-sb a -st -se -sb b", { file: "a", stopOnError: false, guestWords: ["-se", "-sb", "b"] }],
    ["-sb /srv/se /t8/se", { file: "/srv/se", hostOs: undefined, guestWords: ["/t8/se"] }],
    ["/sb /srv/oc.btl", { file: "/srv/oc.btl", hostOs: "dos" }],
    ["/sb oc.btl/se", { file: "oc.btl", stopOnError: true }],
    ["/sb oc.btl a /t8/se/y", { stopOnError: true, guestWords: ["a", "/t8/y"] }],
    ["/se/sboc.btl a", { file: "oc.btl", hostOs: "dos", guestWords: ["a"] }],
    ["-sb a -script.txt", { file: "a", guestWords: ["-script.txt"] }],
  ])("%s", (line, expected) => {
    expect(parse(line)).toMatchObject(expected);
  });

  it.each([
    ["-sb", "needs a value"],
    ["-ss", "-sb FILE"],
    ["-sm", "no session manager"],
    ["-sa -sb a", "reset"],
    ["-sc a", "-ss"],
    ["-sp x -sb a", "kilobytes"],
  ])("refuses %s", (line, message) => {
    expect(() => parse(line)).toThrow(message);
  });
});
