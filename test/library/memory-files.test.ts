import { existsSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { InputError, runFile } from "../../src/index.js";
import { body, counted, exchange, int32 } from "../servers/packets.js";

it("runs a program on files in memory, and gives back what the guest wrote", async () => {
  const open = exchange(body(10, counted("made.txt"), 1, 2));
  const source = `${open} ${exchange(body(13, int32(3), counted("kept")))} ret`;
  const { status, files } = await runFile("a.tasm", { files: { "a.tasm": source } });
  expect(status).toBe(0);
  expect(new TextDecoder().decode(files["made.txt"])).toBe("kept");
  expect(existsSync("made.txt")).toBe(false);
});

it("finds the shipped includes and boards there, and nothing of the disk", async () => {
  const files = { "hello.tasm": readFileSync("programs/hello.tasm") };
  const { stdout } = await runFile("hello.tasm", { files, board: "dram" });
  expect(String(stdout)).toContain("Six times seven is 42.");
  await expect(runFile("programs/hello.tasm", { files })).rejects.toThrow("programs/hello.tasm");
});

it("names the field that is wrong in a network given as an object", async () => {
  const network = { version: 1, nodes: { a: { clock: "fast" } } };
  await expect(runFile(network)).rejects.toThrow("network.nodes.a.clock");
});

it.each([
  { files: { a: "", "a/b": "" }, message: "one name for a file and for a directory" },
  { files: { "a/b": "", a: "" }, message: "one name for a file and for a directory" },
  { files: { "": "" }, message: "A name in options.files" },
])("refuses the files $files", async ({ files, message }) => {
  const error = await runFile("a.tasm", { files }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});
