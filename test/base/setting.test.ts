import { afterEach, expect, it } from "vitest";
import { setting, spellSettingsAs } from "../../src/base/setting.js";
import { FLAGS } from "../../src/cli/flags.js";

afterEach(() => spellSettingsAs(undefined));

it("spells a setting as a field of the library's options", () => {
  expect(setting("memoryBytes")).toBe("options.memoryBytes");
  expect(setting("cpu", "t805")).toBe('options.cpu = "t805"');
});

it("spells a setting as a flag for the command line", () => {
  spellSettingsAs(FLAGS);
  expect(setting("memoryBytes")).toBe("--memory");
  expect(setting("cpu", "t805")).toBe("--cpu t805");
});
