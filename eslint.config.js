import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** A folder may import those before it in this list, and no others. */
const LAYERS = [
  ["base"],
  ["chip"],
  ["fpu", "pmi"],
  ["cache", "links"],
  ["cpu"],
  ["jit", "control"],
  ["machine"],
  ["devices"],
  ["formats"],
  ["asm"],
  ["network"],
  ["servers"],
  ["system"],
  ["inmos"],
  ["project"],
  ["analysis", "debugger"],
  ["platform"],
  ["library", "tui", "cli"],
].flat();

/** Folders up to this one are the emulation core: no Node, no host clock, no randomness. */
const LAST_CORE_LAYER = LAYERS.indexOf("machine");

function layerRules(folder, position) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...LAYERS.slice(position + 1), "index\\.js"].join("|")})(/|$)`,
      message: `src/${folder} may import only the layers before it in eslint.config.js.`,
    },
  ];
  const rules = { "no-restricted-imports": ["error", { patterns }] };
  if (position <= LAST_CORE_LAYER) {
    patterns.push({ regex: "^[^.]", message: "The core imports no Node module or package." });
    rules["no-restricted-globals"] = ["error", "process", "Buffer", "Date", "performance"];
    rules["no-restricted-properties"] = ["error", { object: "Math", property: "random" }];
  }
  return { files: [`src/${folder}/**/*.ts`], rules };
}

const PACKED_ASSERTION = {
  selector: 'CallExpression[callee.name="expect"] > ArrayExpression[elements.length>1]',
  message: "Assert one value at a time, or name the fields, so that a failure says which is wrong.",
};

export default defineConfig(
  { ignores: ["dist", ".cache"] },
  js.configs.recommended,
  tseslint.configs.strict,
  LAYERS.map(layerRules),
  { files: ["test/**/*.ts"], rules: { "no-restricted-syntax": ["error", PACKED_ASSERTION] } },
);
