/** A directory in memory in which the INMOS tools run, each on an emulated transputer. */
import { utf8Bytes, utf8Text } from "../base/bytes.js";
import { InputError, refuse } from "../base/input-error.js";
import { MemoryFileSystem } from "../base/memory-file-system.js";
import { basename, extname, withoutExtension } from "../base/paths.js";
import type { Clock } from "../base/platform.js";
import { bootable } from "../formats/program.js";
import { openSession } from "../system/open-system.js";
import { loneSpec } from "../system/spec.js";
import { MemoryConsole } from "../base/memory-console.js";
import { explainFailure, reword } from "./tool-messages.js";
import type { Toolset } from "./toolset.js";

const HEADERS = "toolset/";
const HEADER_NAME = /^\w+\.(h|inc)$/;
/** The tools take any other name for an option, or cut it short in their listings. */
const PLAIN_NAME = /^[a-z][a-z0-9_]{0,23}\.[a-z0-9]{1,3}$/;

const TOOL_SETTINGS = {
  cpu: "t800",
  memoryBytes: 16 * 1024 * 1024,
  /** Over an hour of a real T800: a tool that takes longer is in a loop. */
  maxCycles: 1e11,
  /** So that the same source gives the same file. */
  date: "1994-04-11",
  env: { ISEARCH: HEADERS, ICCARG: "", ILINKARG: "", ICOLLECTARG: "" },
} as const;

export class BuildDirectory {
  private readonly files = new MemoryFileSystem({ [HEADERS]: "" });
  /** What the user calls each file. */
  private readonly origins = new Map<string, string>();

  constructor(
    readonly toolset: Toolset,
    private readonly clock: Clock,
    private readonly warn?: (message: string) => void,
  ) {}

  /** Copies the toolset's include files to where the compilers search. */
  addHeaders(): void {
    for (const [name, entry] of this.toolset.libraries) {
      if (HEADER_NAME.test(name)) this.write(HEADERS + name, entry.read());
    }
  }

  /** A new name that the tools accept, for a file that is `origin` or is made from it. */
  name(origin: string, extension = extname(origin)): string {
    let name = (withoutExtension(basename(origin)) + extension).toLowerCase();
    const ending = PLAIN_NAME.test(`a${extension}`) ? extension : ".inc";
    for (let count = this.origins.size; !this.isFree(name); count++)
      name = `file_${count}${ending}`;
    this.origins.set(name, origin);
    return name;
  }

  private isFree(name: string): boolean {
    return PLAIN_NAME.test(name) && !this.origins.has(name) && !this.toolset.libraries.has(name);
  }

  write(name: string, contents: Uint8Array | string): void {
    this.files.write(name, typeof contents === "string" ? utf8Bytes(contents) : contents);
  }

  read(name: string): Uint8Array {
    return this.files.read(name);
  }

  /** Runs a tool to make the file `output`. `subject` is the user's file that it is working on. */
  async run(tool: string, args: string[], output: string, subject: string): Promise<Uint8Array> {
    const entry = this.toolset.tools.get(`${tool}.btl`);
    if (!entry) throw new InputError(`The toolset has no ${tool}.btl beside its compiler.`);
    const console = new MemoryConsole();
    const { files, clock } = this;
    const settings = { ...TOOL_SETTINGS, args: [...args, "-o", output] };
    const spec = loneSpec(files, bootable(`${tool}.btl`, entry.read()), settings);
    const session = openSession(spec, { files, clock, console, variables: {} }, { hashes: false });
    const ending = await session.run();
    const printed = utf8Text(console.written("stdout")) + utf8Text(console.written("stderr"));
    const said = reword(printed, subject, this.origins);
    if (ending.status !== 0 || !this.files.stat(output)) {
      refuse(subject, explainFailure(tool, ending, said, this.origins));
    }
    if (said !== "") this.warn?.(said);
    return this.read(output);
  }
}
