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

/** A statement, a loop's step or an arrow's whole body may assign, and so may `a = b = 0`. */
const PLAIN_ASSIGNMENTS = [
  "ExpressionStatement > *",
  "ForStatement > .update",
  "ForStatement > SequenceExpression.update > *",
  "ArrowFunctionExpression > .body",
  'AssignmentExpression[operator="="] > [operator="="].right',
];
const CLEVER_SYNTAX = [
  {
    selector: `AssignmentExpression:not(${PLAIN_ASSIGNMENTS.join(", ")})`,
    message: "Assign in a statement of its own.",
  },
  {
    selector: "ObjectExpression > SpreadElement > ObjectExpression",
    message: "Write these properties in the outer object.",
  },
  {
    selector: "MemberExpression[computed=true] > Literal.property[value=/^[a-z]\\w*$/]",
    message: "Use a dot. Brackets slip past `private`.",
  },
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
  const syntax = [...CLEVER_SYNTAX];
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
    "no-console": "error",
    "no-void": ["error", { allowAsStatement: true }],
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
