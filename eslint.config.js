import { builtinModules } from "node:module";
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

/** Folders up to this one are the emulation core: no packages, no dates, no randomness. */
const LAST_CORE_LAYER = LAYERS.indexOf("machine");
/** The folders before this one know the host only through `Platform`. */
const FIRST_NODE_LAYER = LAYERS.indexOf("platform");

const USE_PLATFORM = "Only the platform and the front ends know the host. Use Platform.";
const HOST_GLOBALS = [
  "process",
  "Buffer",
  "global",
  "require",
  "performance",
  "crypto",
  "setImmediate",
  "setTimeout",
  "setInterval",
];
const HOST_SYNTAX = [
  'MetaProperty[meta.name="import"]',
  'NewExpression[callee.name="Date"][arguments.length=0]',
  'MemberExpression[object.name="Date"][property.name="now"]',
  'MemberExpression[object.name="Math"][property.name="random"]',
  'TSQualifiedName[left.name="NodeJS"]',
];

function layerRules(folder, position) {
  const later = [...LAYERS.slice(position + 1), "index\\.js"].join("|");
  const patterns = [
    {
      regex: `^(\\.\\./)+(${later})(/|$)`,
      message: `src/${folder} may import only the layers before it in eslint.config.js.`,
    },
  ];
  const globals = [];
  const syntax = [];
  if (position < FIRST_NODE_LAYER) {
    patterns.push({ regex: `^(node:|(${builtinModules.join("|")})$)`, message: USE_PLATFORM });
    globals.push(...HOST_GLOBALS.map((name) => ({ name, message: USE_PLATFORM })));
    syntax.push(...HOST_SYNTAX.map((selector) => ({ selector, message: USE_PLATFORM })));
  }
  if (position <= LAST_CORE_LAYER) {
    patterns.push({ regex: "^[^.]", message: "The core imports no package." });
    globals.push("Date");
  }
  // The rule for imports does not look at `import()`.
  for (const { regex, message } of patterns) {
    const selector = `ImportExpression[source.value=/${regex.replaceAll("/", "\\u002F")}/]`;
    syntax.push({ selector, message });
  }
  const rules = {
    "no-restricted-imports": ["error", { patterns }],
    "no-restricted-globals": ["error", ...globals],
    "no-restricted-syntax": ["error", ...syntax],
  };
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
