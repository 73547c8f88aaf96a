/** Encodes a WebAssembly module that imports one memory, and some functions and words. */

import { Label, LabelScope, Type, UNLIKELY, unsigned, type Code } from "./code.js";

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

export interface FunctionDeclaration extends Signature {
  readonly name: string;
}

export interface FunctionDefinition extends FunctionDeclaration {
  readonly locals: readonly Type[];
  readonly body: Code;
}

export interface ModuleParts {
  /** Type 0, which is that of the functions in the table. */
  readonly tableSignature: Signature;
  readonly hasTable: boolean;
  readonly isMemoryShared: boolean;
  readonly globals: readonly string[];
  /** Functions are numbered with the imports first. All that are defined are exported. */
  readonly imports: readonly FunctionDeclaration[];
  readonly functions: readonly FunctionDefinition[];
}

export const IMPORTS = "t";

const MAGIC_AND_VERSION = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const END = 0x0b;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
/** Flags and the least number of pages. A shared memory must also give the most. */
const ANY_MEMORY = [0, 0];
const ANY_SHARED_MEMORY = [3, 0, unsigned(0x10000)];

enum SectionId {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Table = 4,
  Export = 7,
  Code = 10,
}

enum Extern {
  Function,
  Table,
  Memory,
  Global,
}

/** Bytes that are already flat. */
class Writer {
  bytes = new Uint8Array(256);
  length = 0;
  /** The offsets of branches that are seldom taken. */
  readonly hints: number[] = [];
  private depth = 0;

  write(code: Code): this {
    if (typeof code === "number") this.byte(code);
    else if (Array.isArray(code)) {
      for (let index = 0; index < code.length; index++) {
        const part: Code = code[index];
        if (typeof part === "number") this.byte(part);
        else this.write(part);
      }
    } else if (code instanceof Label) this.write(unsigned(this.depth - code.depth));
    else if (code instanceof LabelScope) {
      this.depth++;
      if (code.label) code.label.depth = this.depth;
      this.write(code.body).byte(END);
      this.depth--;
    }
    return this;
  }

  /** Appends another writer's bytes, after their count. */
  sized({ bytes, length }: Writer): this {
    this.write(unsigned(length)).reserve(length);
    this.bytes.set(bytes.subarray(0, length), this.length);
    this.length += length;
    return this;
  }

  section(id: SectionId, content: Code): this {
    return this.write(id).sized(new Writer().write(content));
  }

  private byte(value: number): void {
    if (value === UNLIKELY) this.hints.push(this.length);
    else {
      if (this.length === this.bytes.length) this.reserve(1);
      this.bytes[this.length++] = value;
    }
  }

  private reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(4 * (this.length + count));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function text(name: string): Code {
  return vector(Array.from(name, (character) => character.charCodeAt(0)));
}

const importName = (name: string): Code => [text(IMPORTS), text(name)];

function functionType({ parameters, results }: Signature): Code {
  return [FUNCTION_TYPE, vector(parameters), vector(results)];
}

export function compileModule(parts: ModuleParts): WebAssembly.Module {
  const { tableSignature, hasTable, globals, imports, functions } = parts;
  const indexOf = (position: number): number => imports.length + position;
  const bodies = functions.map(({ locals, body }) =>
    new Writer().write([vector(locals.map((type) => [1, type])), body, END]),
  );
  const types = [tableSignature, ...imports, ...functions].map(functionType);
  const imported = imports.map(({ name }, n) => [importName(name), Extern.Function, n + 1]);
  const limits = parts.isMemoryShared ? ANY_SHARED_MEMORY : ANY_MEMORY;
  const memory = [importName("memory"), Extern.Memory, limits];
  const words = globals.map((name) => [importName(name), Extern.Global, Type.I32, 0]);
  const exported = functions.map(({ name }, n) => [text(name), Extern.Function, indexOf(n)]);
  const table = hasTable ? [[text("table"), Extern.Table, 0]] : [];
  const hints = bodies.map((body, n) => [
    indexOf(n),
    vector(body.hints.map((offset) => [unsigned(offset), 1, 0])),
  ]);
  const code = new Writer().write(unsigned(bodies.length));
  for (const body of bodies) code.sized(body);

  const module = new Writer()
    .write(MAGIC_AND_VERSION)
    .section(SectionId.Type, vector(types))
    .section(SectionId.Import, vector([memory, ...words, ...imported]))
    .section(SectionId.Function, vector(functions.map((_, n) => indexOf(n) + 1)))
    .section(SectionId.Table, vector(table.map(() => [FUNCTION_REFERENCE, 0, 0])))
    .section(SectionId.Export, vector([...exported, ...table]))
    .section(SectionId.Custom, [text("metadata.code.branch_hint"), vector(hints)])
    .write(SectionId.Code)
    .sized(code);
  return new WebAssembly.Module(module.bytes.subarray(0, module.length));
}
