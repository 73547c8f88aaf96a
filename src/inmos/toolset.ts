/** Finds an INMOS toolset in the directories and archives that the user names. */
import { type FileSystem, isFile } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { basename, POSIX_PATHS } from "../base/paths.js";
import { setting } from "../base/setting.js";
import { readBinaryFile } from "../formats/binary-file.js";
import type { ToolsetFile } from "./archive-fault.js";
import { ARCHIVE_NAME, ArchiveReader } from "./archive.js";
import type { Language } from "./language.js";

/** Files by their names, in lower case. */
export type FilesByName = ReadonlyMap<string, ToolsetFile>;

export interface Toolset {
  readonly tools: FilesByName;
  /** Libraries and include files. */
  readonly libraries: FilesByName;
  /** The sources of the occam libraries, if they came with it. */
  readonly sources: FilesByName;
}

/** The files by which each toolset is known. */
const KEY_FILES = {
  occam: { product: "D7205", compiler: "oc.btl", library: "hostio.lib" },
  C: { product: "D7214", compiler: "icc.btl", library: "libc.lib" },
} as const;

const MAX_DEPTH = 6;
const MAX_FILES = 50_000;
/** Archives within a directory or within the named archive. Those are not searched for more. */
const MAX_INNER_ARCHIVES = 16;

/** `places` is a list like PATH. */
export function findToolset(
  files: FileSystem,
  language: Language,
  places: string | undefined,
): Toolset {
  const { product, compiler, library } = KEY_FILES[language];
  const where = "docs/building.md says where to get it.";
  if (!places) {
    throw new InputError(
      `Building ${language} needs the INMOS ${language} toolset, ${product}. Name its directory ` +
        `or archive with ${setting("toolset")} or T9000_TOOLSET. ${where}`,
    );
  }
  const forDos = compiler.replace(/btl$/, "exe");
  let hasDosTools = false;
  for (const place of places.split(files.paths.delimiter).filter(Boolean)) {
    for (const entries of collections(files, place)) {
      const toolset = recognise(entries, compiler, library);
      if (toolset) return toolset;
      hasDosTools ||= entries.some(({ path }) => basename(path).toLowerCase() === forDos);
    }
  }
  const note = hasDosTools ? ` The ${forDos} that is there runs only under DOS.` : "";
  throw new InputError(
    `${places}: the INMOS ${language} toolset, ${product}, is not there: ` +
      `${compiler} and ${library} are needed.${note} ${where}`,
  );
}

/** The files of a place, and then those of each archive among them. */
function* collections(files: FileSystem, place: string): Generator<ToolsetFile[]> {
  const isDirectory = files.stat(place)?.kind === "directory";
  const reader = new ArchiveReader();
  const entries = isDirectory
    ? walk(files, place)
    : reader.read(place, readBinaryFile(files, place));
  yield entries;
  const archives = entries.filter(({ path }) => ARCHIVE_NAME.test(path));
  let fault: unknown;
  for (const archive of archives.slice(0, MAX_INNER_ARCHIVES)) {
    try {
      yield reader.read(files.paths.join(place, archive.path), archive.read());
    } catch (error) {
      // It matters only if no other archive holds the toolset.
      fault ??= error;
    }
  }
  if (fault) throw fault;
}

/** Breadth first, so that the limit cuts off only what lies deep. */
function walk(files: FileSystem, root: string): ToolsetFile[] {
  const entries: ToolsetFile[] = [];
  const folders = [{ folder: "", depth: 0 }];
  for (const { folder, depth } of folders) {
    if (entries.length + folders.length > MAX_FILES) break;
    for (const name of files.list(files.paths.join(root, folder))) {
      const path = `${folder}/${name}`;
      const hostPath = files.paths.join(root, path);
      if (isFile(files, hostPath))
        entries.push({ path, read: () => readBinaryFile(files, hostPath) });
      else if (depth < MAX_DEPTH) folders.push({ folder: path, depth: depth + 1 });
    }
  }
  return entries;
}

function recognise(entries: ToolsetFile[], compiler: string, library: string): Toolset | undefined {
  const { dirname } = POSIX_PATHS;
  const nameOf = ({ path }: ToolsetFile) => basename(path).toLowerCase();
  const byName = (chosen: ToolsetFile[]): FilesByName =>
    new Map(chosen.map((each) => [nameOf(each), each]));
  const beside = ({ path }: ToolsetFile) =>
    byName(entries.filter((each) => dirname(each.path) === dirname(path)));

  const tool = entries.find((each) => nameOf(each) === compiler);
  if (!tool) return undefined;
  const home = dirname(dirname(tool.path)).replace(/^\.$/, "");
  const own = entries.filter(({ path }) => path.startsWith(home));
  const keyLibrary = [...own, ...entries].find((each) => nameOf(each) === library);
  const sources = byName(own.filter(({ path }) => /source\/libs\/.*\.occ$/i.test(path)));
  return keyLibrary && { tools: beside(tool), libraries: beside(keyLibrary), sources };
}
