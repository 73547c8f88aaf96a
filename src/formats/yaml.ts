/** Reads a YAML file and checks it against a zod schema. Every complaint gives a line and column. */
import type * as Yaml from "yaml";
import type * as Zod from "zod";
import { InputError } from "../base/input-error.js";
import { loadYaml, loadZod } from "./packages.js";
import { withYamlComments } from "./yaml-comments.js";
import { MAX_ALIASES, MAX_YAML_DEPTH, Outline, type YamlPath } from "./yaml-outline.js";

export const MAX_YAML_BYTES = 1024 * 1024;
/** Once its aliases are expanded. */
const MAX_VALUES = 250_000;
/** The parser takes up to a kilobyte for each. */
const MAX_TOKENS = 300_000;
const NUMERIC_TYPES: readonly unknown[] = ["number", "integer"];

/** zod's names for types, and a person's. */
const TYPE_NAMES = new Map([
  ["object", "entries of the form 'key: value'"],
  ["record", "entries of the form 'name: value'"],
  ["array", "a list"],
  ["string", "text"],
  ["number", "a number"],
  ["int", "a whole number"],
  ["boolean", "true or false"],
]);

export interface YamlFile<Data> {
  readonly data: Data;
  /** Where a value is written, as `FILE:LINE:COLUMN`. */
  placeOf(path: YamlPath): string;
  /** An error about a value that the schema let through. */
  refuse(path: YamlPath, reason: string): InputError;
}

type JsonSchema = Zod.z.core.JSONSchema.JSONSchema;

/** What a file may hold, for editors. */
export function jsonSchemaOf(schema: Zod.ZodType): JsonSchema {
  return loadZod().toJSONSchema(schema, { io: "input", unrepresentable: "any" });
}

/** The schema's own keys and choices may be written in any letter case. */
export function parseYaml<Data>(
  name: string,
  text: string,
  schema: Zod.ZodType<Data>,
): YamlFile<Data> {
  try {
    return parseStrictly(name, text, schema);
  } catch (error) {
    const mended = error instanceof InputError ? withYamlComments(text) : text;
    if (mended === text) throw error;
    return parseStrictly(name, mended, schema);
  }
}

function parseStrictly<Data>(
  name: string,
  text: string,
  schema: Zod.ZodType<Data>,
): YamlFile<Data> {
  const yaml = loadYaml();
  checkTokens(name, new yaml.Lexer().lex(text));
  const lineCounter = new yaml.LineCounter();
  // The package's own search for repeated keys takes quadratic time.
  const options = { lineCounter, prettyErrors: false, uniqueKeys: false } as const;
  const document = yaml.parseDocument(text, { ...options, logLevel: "error" });
  const placeAt = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${name}:${line}:${col}`;
  };
  const refuseAt = (offset: number, reason: string) =>
    new InputError(`${placeAt(offset)}: ${reason}`);

  const [error] = document.errors;
  if (error) throw refuseAt(error.pos[0], `this is not valid YAML: ${describeSyntax(error)}.`);
  const outline = new Outline(yaml, document.contents, refuseAt);
  const placeOf = (path: YamlPath) => placeAt(outline.locate(path));
  const refuse = (path: YamlPath, reason: string) =>
    refuseAt(outline.locate(path), path.length > 0 ? `${spellPath(path)}: ${reason}` : reason);
  let written: unknown;
  try {
    written = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (thrown) {
    throw refuseAt(0, `this is not valid YAML: ${(thrown as Error).message}.`);
  }
  return { data: validate(written, schema, refuse), placeOf, refuse };
}

/** The same checks, for a caller's object in place of a file. A place is `NAME.key[index]`. */
export function checkObject<Data>(
  name: string,
  object: unknown,
  schema: Zod.ZodType<Data>,
): YamlFile<Data> {
  const placeOf = (path: YamlPath) => spellPath([name, ...path]);
  const refuse = (path: YamlPath, reason: string) => new InputError(`${placeOf(path)}: ${reason}`);
  if (!isRecord(object)) throw refuse([], "expected an object.");
  return { data: validate(object, schema, refuse), placeOf, refuse };
}

function validate<Data>(
  written: unknown,
  schema: Zod.ZodType<Data>,
  refuse: YamlFile<Data>["refuse"],
): Data {
  const folded = foldCase(written, [jsonSchemaOf(schema)], [], { refuse, values: 0 });
  const result = schema.safeParse(folded, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key also makes the right one seem to be missing.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "unrecognized_keys") throw refuse(issue.path, describeIssue(issue));
  throw refuse([...issue.path, issue.keys[0]], "there is no such key here. Check its spelling.");
}

function checkTokens(name: string, tokens: Iterator<string>): void {
  for (let count = 0; !tokens.next().done; count++) {
    if (count < MAX_TOKENS) continue;
    throw new InputError(`${name}: a YAML file may have at most ${MAX_TOKENS} tokens. Shorten it.`);
  }
}

function describeSyntax({ code, message }: Yaml.YAMLError): string {
  if (code === "MULTIPLE_DOCS") return "a second document begins here. Remove it";
  if (code === "MULTILINE_IMPLICIT_KEY") return "write 'key: value', with a plain space in it";
  if (/^Flow (map|sequence)/.test(message)) return `${message}. Note that a # begins a comment`;
  return code === "RESOURCE_EXHAUSTION" ? "it is nested too deeply" : message;
}

function describeIssue({ input, message, path }: Zod.z.core.$ZodIssue): string {
  if (path.length === 0 && !isRecord(input)) {
    return "the file must hold lines of the form 'key: value'. Is it the right file?";
  }
  if (input === undefined) return "this is missing. Add it.";
  if (input === null) return "this has no value. A # begins a comment: write hexadecimal with 0x.";
  const [, expected] = /^Invalid input: expected (\w+), received/.exec(message) ?? [];
  if (TYPE_NAMES.has(expected)) return `expected ${TYPE_NAMES.get(expected)}.`;
  const plain = message.replace(/^Invalid (input|option): /, "").replaceAll('"|"', '", "');
  return `${plain.replace(/\.$/, "")}.`;
}

function spellPath(path: YamlPath): string {
  const steps = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return steps.join("").replace(/^\./, "");
}

function isRecord(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isSameWord(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** Respells keys and choices as any of the schemas has them, and unquotes numbers. */
function foldCase(
  value: unknown,
  schemas: readonly unknown[],
  path: YamlPath,
  walk: { readonly refuse: YamlFile<unknown>["refuse"]; values: number },
): unknown {
  const { refuse } = walk;
  if (++walk.values > MAX_VALUES) {
    throw refuse(path.slice(0, 1), `a file may hold ${MAX_VALUES} values, with aliases expanded.`);
  }
  if (path.length > MAX_YAML_DEPTH) {
    throw refuse(path.slice(0, 1), `this is nested more than ${MAX_YAML_DEPTH} deep.`);
  }
  const forms = schemas.flatMap(alternatives);
  const respell = (word: string, known: readonly unknown[]): string =>
    String(
      known.find((other) => typeof other === "string" && isSameWord(word.trim(), other)) ?? word,
    );
  if (typeof value === "string") {
    const isNumeric = forms.length > 0 && forms.every(({ type }) => NUMERIC_TYPES.includes(type));
    if (isNumeric && /^-?\d+(\.\d+)?$/.test(value.trim())) return Number(value);
    const choices = forms.flatMap((form) => form.enum ?? [form.const]);
    return respell(value, choices);
  }
  if (Array.isArray(value)) {
    const items = forms.map((form) => form.items);
    return value.map((item, index) => foldCase(item, items, [...path, index], walk));
  }
  if (!isRecord(value)) return value;
  const keys = forms.flatMap((form) => Object.keys(form.properties ?? {}));
  const entries = new Map<string, unknown>();
  for (const [written, item] of Object.entries(value)) {
    if (item === undefined) continue;
    const key = respell(written, keys);
    if (entries.has(key)) throw refuse([...path, written], "this is given twice. Remove one.");
    const inner = forms.map((form) => form.properties?.[key] ?? form.additionalProperties);
    entries.set(key, foldCase(item, inner, [...path, key], walk));
  }
  return Object.fromEntries(entries);
}

function alternatives(schema: unknown): JsonSchema[] {
  if (typeof schema !== "object" || schema === null) return [];
  const { anyOf = [], oneOf = [] } = schema as JsonSchema;
  return [schema as JsonSchema, ...[...anyOf, ...oneOf].flatMap(alternatives)];
}
