import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { Refusal } from "../../src/servers/iserver/protocol.js";
import { Sandbox } from "../../src/servers/iserver/sandbox.js";
import { scratch } from "../support/scratch.js";

function start() {
  const files = ["root/Sub/File.occ", "root/same", "root2/a", "libs/hostio.lib", "private/a"];
  const base = realpathSync(scratch(Object.fromEntries(files.map((name) => [name, ""])))("."));
  const at = (name: string) => join(base, name);
  const links = {
    "root/toFile": "../private/a",
    "root/toFolder": at("private"),
    "root/dangling": "../private/new",
    "root/chain": "dangling",
    "root/loop": "loop",
    "root/inner": "Sub/File.occ",
    "root/toLibs": "../libs",
    "private/back": "../root/same",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, at(name));
  return { at, sandbox: new Sandbox(nodeFiles, at("root"), [at("libs")]) };
}

describe("a guest's file names", () => {
  it.each([
    ["same", "root/same"],
    ["new.txt", "root/new.txt"],
    ["SUB\\FILE.OCC", "root/Sub/File.occ"],
    [".\\sub\\..\\sub//New", "root/Sub/New"],
    ["../root/same", "root/same"],
    ["inner", "root/Sub/File.occ"],
  ])("finds %s", (name, path) => {
    const { at, sandbox } = start();
    expect(sandbox.resolve(name, "write").toLowerCase()).toBe(at(path).toLowerCase());
  });

  it.each([
    "../private/a",
    "..\\PRIVATE\\a",
    "../root2/a",
    "Sub/../../private/a",
    "missing/../../private/a",
    "toFile",
    "TOFILE",
    "toFolder/a",
    "toFolder/new",
    "toFolder/../private/a",
    "toLibs/../private/a",
    "dangling",
    "chain",
    "loop",
    ".",
    "..",
  ])("refuses %s", (name) => {
    const { sandbox } = start();
    for (const access of ["read", "write"] as const) {
      expect(() => sandbox.resolve(name, access)).toThrow(Refusal);
    }
  });

  it("takes an absolute name only within bounds", () => {
    const { at, sandbox } = start();
    expect(sandbox.resolve(at("root/same"), "write")).toBe(at("root/same"));
    expect(() => sandbox.resolve(at("private/a"), "read")).toThrow("options.allow");
  });

  it("only reads in an allowed directory", () => {
    const { at, sandbox } = start();
    for (const name of [at("libs/hostio.lib"), "toLibs/hostio.lib"]) {
      expect(sandbox.resolve(name, "read")).toBe(at("libs/hostio.lib"));
      expect(() => sandbox.resolve(name, "write")).toThrow(Refusal);
      expect(() => sandbox.resolve(name, "unlink")).toThrow(Refusal);
    }
  });

  it("removes a link and not its target", () => {
    const { at, sandbox } = start();
    expect(sandbox.resolve("toFile", "unlink")).toBe(at("root/toFile"));
    expect(() => sandbox.resolve("toFolder/back", "unlink")).toThrow(Refusal);
  });

  it("needs its directories to exist", () => {
    const { at } = start();
    expect(() => new Sandbox(nodeFiles, at("nowhere"))).toThrow("no such directory");
    expect(() => new Sandbox(nodeFiles, at("root"), [at("root/same")])).toThrow(
      "no such directory",
    );
  });
});

it("lets a guest read one allowed file, but not change it or read its neighbours", () => {
  const { at, sandbox } = start();
  sandbox.allowIfPresent("../private/a");
  expect(sandbox.resolve("../private/a", "read")).toBe(at("private/a"));
  expect(() => sandbox.resolve("../private/a", "write")).toThrow(Refusal);
  expect(() => sandbox.resolve("../private/new", "read")).toThrow(Refusal);
});
