/** From occam or C source to a linked unit or a bootable, by way of the INMOS tools. */
import type { FileSystem } from "../base/file-system.js";
import { InputError, refuse } from "../base/input-error.js";
import type { Platform } from "../base/platform.js";
import { setting } from "../base/setting.js";
import type { ModelName } from "../cpu/models.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { CONFIGURE, kindOfFile, textOf } from "../formats/file-kinds.js";
import type { Program } from "../formats/program.js";
import { readLinkedUnit } from "../formats/tcoff.js";
import { decodeText } from "../formats/text.js";
import { withCollectorHeading } from "./bootable-entry.js";
import { EXTENSIONS, isSource, type Language, languageOf } from "./language.js";
import {
  adaptObject,
  finishUnit,
  type TranslatedLibrary,
  modulesExcept,
  translateLibrary,
} from "./library.js";
import { type SourceUnit, SourceSet } from "./sources.js";
import { findToolset } from "./toolset.js";
import { BuildDirectory } from "./build-directory.js";

export type BuildPlatform = Pick<Platform, "files" | "clock" | "variables">;

export interface BuildOptions {
  /** The default is `t9000`. */
  readonly cpu?: ModelName;
  /** Directories and archives, listed as in PATH. The default is `T9000_TOOLSET`. */
  readonly toolset?: string;
  /** Further directories in which to look for the files that the sources name. */
  readonly include?: readonly string[];
  /** C macros: `NAME` or `NAME=VALUE`. */
  readonly define?: readonly string[];
  /** Passed to the compiler as they are. */
  readonly compilerFlags?: readonly string[];
  /** Takes the tools' warnings, which are otherwise dropped. */
  readonly warn?: (message: string) => void;
}

export interface BuildResult {
  readonly bytes: Uint8Array;
  /** The real paths of the source files that went into it. */
  readonly sources: readonly string[];
}

export type Product = "unit" | "bootable";

interface ChipFlags {
  readonly occam: string[];
  readonly C: string[];
  readonly linker: string;
  /** The list of the occam compiler's own libraries. */
  readonly support: string;
}

function classic(chip: string, support: string): ChipFlags {
  return { occam: [chip], C: [chip], linker: chip, support };
}

/** A T805 is given T800 code, since a unit that is marked T805 might be a T9000's. */
const T8 = classic("-t800", "occam8.lnk");
const T5 = classic("-t425", "occama.lnk");
const CHIP_FLAGS: Record<ModelName, ChipFlags> = {
  t9000: { occam: ["-h1l"], C: ["-t8", "-zh1"], linker: "-t805", support: "occam8.lnk" },
  classic: T8,
  t805: T8,
  t801: T8,
  t800: T8,
  t426: T5,
  t425: T5,
  t414: classic("-t414", "occama.lnk"),
  t400: T5,
};

/** The directives are for the linker. */
const COMPILERS = {
  // Brief messages; channels by instruction, not through a debugger's library; ASM allowed.
  // Few main programs use their `memory`, so there is no warning of unused parameters.
  occam: { tool: "oc", flags: ["-b", "-y", "-w", "-nwp"], directives: [] },
  // No warnings of narrowing, or of old-style declarations.
  C: { tool: "icc", flags: ["-wn", "-wd"], directives: ["#reference information%module"] },
};

/** The C library's entry points: one is called like an occam program, the other by a bootstrap. */
const C_ENTRIES = { unit: "MAIN.ENTRY", bootable: "C.ENTRY" };
const BOOTSTRAP_LIBRARIES = ["linkboot.lib", "sysproc.lib"];

const ONE_LANGUAGE = "The sources must all be occam (.occ), or all be C (.c).";

/** Builds a source file into a program that is ready to run. No file is left anywhere. */
export async function buildProgram(
  platform: BuildPlatform,
  path: string,
  options: BuildOptions = {},
): Promise<Program> {
  const { bytes } = await build(platform, [path], "unit", options);
  return { kind: "unit", path, model: options.cpu ?? "t9000", unit: readLinkedUnit(path, bytes) };
}

/** The first of `paths` holds an occam program's main PROC. */
export async function build(
  { files, clock, variables }: BuildPlatform,
  paths: readonly string[],
  product: Product,
  options: BuildOptions,
): Promise<BuildResult> {
  const language = languageOf(paths[0]);
  const odd = paths.find((path) => !isSource(path) || languageOf(path) !== language);
  if (!language || odd !== undefined) refuseAsSource(files, odd ?? paths[0]);
  if (language === "occam" && options.define?.length) {
    refuse(paths[0], `occam has no macros. Leave out ${setting("define")}.`);
  }
  for (const path of paths) textOf(path, readBinaryFile(files, path), "source text", ONE_LANGUAGE);
  const toolset = findToolset(files, language, options.toolset ?? variables.T9000_TOOLSET);
  const directory = new BuildDirectory(toolset, clock, options.warn);
  return new Build(files, directory, language, paths, options).make(product);
}

function refuseAsSource(files: FileSystem, path: string): never {
  if (isSource(path)) refuse(path, `this is in another language. ${ONE_LANGUAGE}`);
  const { what = "binary data", advice } = kindOfFile(path, readBinaryFile(files, path)) ?? {};
  // The rest of the advice is for someone who wants to run the file.
  refuse(path, `this is ${what}. ${advice === CONFIGURE ? advice : ONE_LANGUAGE}`);
}

class Build {
  private readonly chipFlags: ChipFlags;
  private readonly isForT9000: boolean;
  private readonly sources: SourceSet;
  private readonly libraries = new Map<string, TranslatedLibrary>();
  /** Each comes after those that it uses. */
  private readonly compiled = new Set<SourceUnit>();

  constructor(
    private readonly files: FileSystem,
    private readonly directory: BuildDirectory,
    private readonly language: Language,
    private readonly paths: readonly string[],
    private readonly options: BuildOptions,
  ) {
    const { cpu = "t9000", include = [] } = options;
    this.chipFlags = CHIP_FLAGS[cpu];
    this.isForT9000 = cpu === "t9000";
    // To occam, a source that is named is there to be found by `#USE`.
    const folders = include.concat(language === "occam" ? paths.map(files.paths.dirname) : []);
    this.sources = new SourceSet(files, directory, language, folders);
  }

  async make(product: Product): Promise<BuildResult> {
    const { directory, language, sources } = this;
    directory.addHeaders();
    const named = this.paths.map((path) => sources.add(path, EXTENSIONS[language]));
    const support =
      language === "C" ? ["centry.lib", "libc.lib"] : this.listed(this.chipFlags.support);
    for (const [name, path] of sources.libraries) this.addLibrary(name, path);
    for (const name of support) this.addLibrary(name);
    for (const [name, path] of sources.libraries) if (!path) await this.recompileRefused(name);
    for (const source of named) await this.compile(source, []);

    const [main] = named;
    let bytes = await this.link(main, language === "C" ? C_ENTRIES[product] : lastProc(main));
    if (this.isForT9000) bytes = finishUnit(main.path, bytes, this.libraries);
    if (product === "bootable") {
      for (const name of BOOTSTRAP_LIBRARIES) this.addLibrary(name);
      if (language === "occam")
        directory.write("linked.lku", withCollectorHeading(main.path, bytes));
      bytes = await directory.run("icollect", ["linked.lku", "-t"], "linked.btl", main.path);
    }
    return { bytes, sources: sources.paths };
  }

  /** The libraries that one of the toolset's lists names. */
  private listed(name: string): string[] {
    const list = this.directory.toolset.libraries.get(name)?.read() ?? new Uint8Array();
    const text = decodeText(list).toLowerCase();
    return text.match(/^\w+\.lib\b/gm) ?? [];
  }

  private addLibrary(name: string, path?: string): void {
    if (this.libraries.has(name)) return;
    const bytes = path
      ? readBinaryFile(this.files, path)
      : this.directory.toolset.libraries.get(name)?.read();
    if (!bytes) throw new InputError(`The toolset has no ${name} among its libraries.`);
    const library = this.isForT9000
      ? translateLibrary(path ?? name, bytes)
      : { bytes, refusals: new Map() };
    this.keep(name, library);
    // A library's `.liu` file lists those that it uses.
    for (const used of this.listed(name.replace(/lib$/, "liu"))) this.addLibrary(used);
  }

  /** What cannot be translated is compiled afresh, if the program needs it and it has a source. */
  private async recompileRefused(name: string): Promise<void> {
    const { directory } = this;
    const { libraries, sources } = directory.toolset;
    const refusals = [...(this.libraries.get(name)?.refusals.values() ?? [])];
    const isMentioned = (routine: string) => this.sources.mentions(routine);
    const needed = refusals.filter(({ routines }) => routines.some(isMentioned));
    const origins = new Set(needed.map(({ origin }) => origin).filter((each) => sources.has(each)));
    const original = libraries.get(name);
    if (origins.size === 0 || !original) return;

    const fresh = [...sources].flatMap(([origin, entry]) => {
      if (!origins.has(origin)) return [];
      const source = { path: origin, name: directory.name(origin) };
      directory.write(source.name, entry.read());
      return { ...source, object: directory.name(origin, ".tco") };
    });
    for (const source of fresh) await this.runCompiler(source, []);
    const kept = directory.name(name, ".tco");
    directory.write(kept, modulesExcept(name, original.read(), origins));
    const objects = fresh.map(({ object }) => object);
    const bytes = await directory.run("ilibr", [kept, ...objects], name, name);
    const native = fresh.map((source) => source.name);
    this.keep(name, translateLibrary(name, bytes, native));
  }

  private keep(name: string, library: TranslatedLibrary): void {
    this.libraries.set(name, library);
    this.directory.write(name, library.bytes);
  }

  private async compile(source: SourceUnit, users: readonly SourceUnit[]): Promise<void> {
    if (this.compiled.has(source)) return;
    if (users.includes(source)) {
      const ring = [...users.slice(users.indexOf(source)), source].map(({ path }) => path);
      refuse(source.path, `#USE goes round in a ring: ${ring.join(", ")}.`);
    }
    for (const used of source.uses) await this.compile(used, [...users, source]);

    const { define = [], compilerFlags = [] } = this.options;
    await this.runCompiler(source, [...define.flatMap((macro) => ["-d", macro]), ...compilerFlags]);
    this.compiled.add(source);
  }

  private async runCompiler(
    source: Pick<SourceUnit, "path" | "name" | "object">,
    userFlags: readonly string[],
  ): Promise<void> {
    const { directory, language } = this;
    const { tool, flags } = COMPILERS[language];
    const args = [source.name, ...this.chipFlags[language], ...flags, ...userFlags];
    const object = await directory.run(tool, args, source.object, source.path);
    if (this.isForT9000) directory.write(source.object, adaptObject(source.path, object));
  }

  private link(main: SourceUnit, entry: string): Promise<Uint8Array> {
    const objects = new Set([main, ...this.compiled].map(({ object }) => object));
    const { directives } = COMPILERS[this.language];
    const lines = [`#mainentry ${entry}`, ...directives, ...objects, ...this.libraries.keys()];
    this.directory.write("linked.lnk", `${lines.join("\n")}\n`);
    const args = ["-f", "linked.lnk", this.chipFlags.linker, "-y"];
    return this.directory.run("ilink", args, "linked.lku", main.path);
  }
}

/** In occam a name is declared before it is used, so the main PROC is the last. */
function lastProc({ path, text }: SourceUnit): string {
  const name = [...text.matchAll(/^PROC\s+([A-Za-z][A-Za-z0-9.]*)/gm)].at(-1)?.[1];
  if (name) return name;
  refuse(path, "there is no PROC at the left margin to be the main program.");
}
