import { describe, expect, it } from "vitest";
import { parseIserverFlags } from "../../src/cli/iserver-flags.js";

const HOST_PATHS = ["/tmp", "/usr", "bin/se"];
const parse = (line: string) =>
  parseIserverFlags(line.split(" "), (path) => HOST_PATHS.includes(path));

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
    ["/sb /srv/oc.btl", { file: "/srv/oc.btl" }],
    ["/sb oc.btl/se", { file: "oc.btl", stopOnError: true }],
    ["/sb bin/se", { file: "bin/se", stopOnError: false }],
    ["/sb oc.btl a /t8/se /y", { stopOnError: true, guestWords: ["a", "/t8", "/y"] }],
    ["/sb oc.btl a /se/t425", { stopOnError: true, guestWords: ["a", "/t425"] }],
    ["/se/sboc.btl a", { file: "oc.btl", guestWords: ["a"] }],
    ["-sb a -script.txt", { file: "a", guestWords: ["-script.txt"] }],
  ])("%s", (line, expected) => {
    expect(parse(line)).toMatchObject(expected);
  });

  it.each([
    ["/sb oc.btl a /t8", "dos"],
    ["/ss /sc oc.btl a /t8/se", "dos"],
    ["/sb icc.btl a /DX=1", "dos"],
    ["/sb oc.btl -st a /t8", "dos"],
    ["/sb oc.btl a -x /t8", "dos"],
    ["/sb a.btl", "dos"],
    ["/se /sb oc.btl a -t8", undefined],
    ["/sb oc.btl /home/a.occ -t8", undefined],
    ["/sb icc.btl a -j /tmp", undefined],
    ["/sb a.btl s.txt", "dos"],
    ["-sb oc.btl a /t8", undefined],
  ])("takes the host of %s to be %s", (line, hostOs) => {
    expect(parse(line).hostOs).toBe(hostOs);
  });

  it.each(["/home/sa/x.c", "/usr/si/y", "/a/se/b", "/usr/se", "/data/se", "/se/x.c", "a/se"])(
    "leaves the path %s whole",
    (path) => {
      expect(parse(`/sb a ${path}`)).toMatchObject({ guestWords: [path], stopOnError: false });
    },
  );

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
