import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { embeddedModules } from "../../scripts/embedded-files.js";

it.each([...(await embeddedModules())])("%s matches its sources", (path, text) => {
  expect(readFileSync(path, "utf8"), "run scripts/write-embedded-files.ts").toBe(text);
});
