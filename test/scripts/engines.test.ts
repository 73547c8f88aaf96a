import { readFileSync } from "node:fs";
import { minVersion, subset } from "semver";
import { expect, it } from "vitest";

const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
const range = JSON.parse(readFileSync("package.json", "utf8")).engines.node;

it("claims no version of Node that one of its packages rules out", () => {
  const stricter = Object.keys(packages).filter(
    (name) => !subset(range, packages[name].engines?.node ?? "*"),
  );
  expect(stricter).toEqual([]);
});

it("names the oldest in the README", () => {
  const { major, minor } = minVersion(range);
  expect(readFileSync("README.md", "utf8")).toContain(`Node ${major}.${minor} or later`);
});
