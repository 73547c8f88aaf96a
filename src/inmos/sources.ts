/** Copies source files, and the files that they name, to where the tools can read them. */
import type { FileSystem } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { basename, extname, withoutExtension } from "../base/paths.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { findFile } from "../formats/find-file.js";
import { decodeText } from "../formats/text.js";
import type { Language } from "./language.js";
import type { BuildDirectory } from "./build-directory.js";

const MAX_FILES = 1000;
const MAX_DIRECTIVES = 20_000;
const MAX_SOURCE_BYTES = 8 * 1024 * 1024;

const DIRECTIVES = {
  occam: /^([ \t]*#[ \t]*(INCLUDE|USE)[ \t]*)(")([^"\n]+)"/gm,
  C: /^([ \t]*#[ \t]*(include)[ \t]*)(["<])([^">\n]+)[">]/gm,
};
/** Text that is copied from a web page has these. */
const NO_BREAK_SPACE = "\u00A0";
/** A literal, a comment or a no-break space. */
const C_SPECIAL_TOKEN =
  /"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|\/\*.*?(?:\*\/|$)|\/\/[^\n]*|\u00A0/gs;

export interface SourceUnit {
  readonly path: string;
  /** Its name in the build directory, and that of its object file. */
  readonly name: string;
  readonly object: string;
  /** The separately compiled sources that it names in `#USE`. */
  readonly uses: Set<SourceUnit>;
  text: string;
}

export class SourceSet {
  /** The user's libraries by their names in the build directory, and the toolset's with no path. */
  readonly libraries = new Map<string, string | undefined>();
  private readonly copied = new Map<string, SourceUnit>();
  private directives = 0;

  constructor(
    private readonly files: FileSystem,
    private readonly directory: BuildDirectory,
    private readonly language: Language,
    private readonly folders: string[],
  ) {}

  /** Every file that was read. */
  get paths(): string[] {
    return [...this.copied.keys()];
  }

  mentions(name: string): boolean {
    return [...this.copied.values()].some(({ text }) => text.includes(name));
  }

  add(path: string, extension?: string): SourceUnit {
    const realPath = this.files.realPath(path);
    const known = this.copied.get(realPath);
    if (known) return known;
    const isEmpty = this.files.stat(path)?.size === 0;
    const bytes =
      isEmpty && extension === undefined ? new Uint8Array() : readBinaryFile(this.files, path);
    if (bytes.length > MAX_SOURCE_BYTES || this.copied.size >= MAX_FILES) {
      refuse(path, `a program may have ${MAX_FILES} source files of up to 8 MB.`);
    }
    const name = this.directory.name(path, extension);
    const object = this.directory.name(path, ".tco");
    const text = `${decodeText(bytes)}\n`;
    const source: SourceUnit = { path, name, object, uses: new Set(), text };
    this.copied.set(realPath, source);
    if (text.includes("\0")) refuse(path, "this holds a zero byte, so it is not source text.");
    source.text = this.language === "C" ? plainC(text) : text.replaceAll(NO_BREAK_SPACE, " ");
    this.directory.write(name, this.withDirectivesFollowed(source));
    return source;
  }

  /** A file that is not found is left to the compiler, since `#if` may make it unwanted. */
  private withDirectivesFollowed(source: SourceUnit): string {
    const follow = (all: string, head: string, kind: string, quote: string, wanted: string) => {
      if (++this.directives > MAX_DIRECTIVES) {
        const reason = `a program may have ${MAX_DIRECTIVES} lines that include or use a file.`;
        refuse(source.path, reason);
      }
      const folders =
        quote === '"' ? [this.files.paths.dirname(source.path), ...this.folders] : this.folders;
      const name =
        kind === "USE" ? this.use(source, wanted, folders) : this.include(source, wanted, folders);
      if (name) return `${head}"${name}"`;
      const standard = wanted.toLowerCase();
      return this.directory.toolset.libraries.has(standard) ? all.replace(wanted, standard) : all;
    };
    return source.text.replace(DIRECTIVES[this.language], follow);
  }

  private include(source: SourceUnit, wanted: string, folders: string[]): string | undefined {
    const path = findFile(this.files, wanted, folders);
    if (!path) return undefined;
    const included = this.add(path);
    for (const used of included.uses) source.uses.add(used);
    return included.name;
  }

  /** `#USE "x.tco"`, `"x.t8h"` or `"x"` means the object of `x.occ`. */
  private use(source: SourceUnit, wanted: string, folders: string[]): string | undefined {
    const stem = withoutExtension(wanted);
    const isLibrary = extname(wanted).toLowerCase() === ".lib";
    const path = findFile(this.files, isLibrary ? wanted : `${stem}.occ`, folders);
    if (path && !isLibrary) {
      const used = this.add(path, ".occ");
      source.uses.add(used);
      return used.object;
    }
    const standard = `${basename(stem)}.lib`.toLowerCase();
    if (!path && !this.directory.toolset.libraries.has(standard)) return undefined;
    const known = [...this.libraries].find(([, each]) => path && each === path)?.[0];
    const name = known ?? (path ? this.directory.name(path, ".lib") : standard);
    this.libraries.set(name, path);
    return name;
  }
}

/** The compiler is older than `//`. */
function plainC(text: string): string {
  return text.replace(C_SPECIAL_TOKEN, (token) =>
    token.startsWith("//") ? "" : token.replace(/^\u00A0/, " "),
  );
}
