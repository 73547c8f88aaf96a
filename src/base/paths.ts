/** The spelling of paths. Nothing here looks at a file. */

/** What depends on the host. `node:path` is one. */
export interface Paths {
  /** Between the parts of a path. */
  readonly sep: string;
  /** Between the paths of a list such as PATH. */
  readonly delimiter: string;
  /** The result has no `.`, and has `..` only at its start. */
  join(...parts: string[]): string;
  dirname(path: string): string;
  /** The root is empty for a relative path. */
  parse(path: string): { readonly root: string };
}

/** For files in memory, and in archives. */
export const POSIX_PATHS: Paths = {
  sep: "/",
  delimiter: ":",
  join(...parts) {
    const path = parts.filter((part) => part !== "").join("/");
    const { root } = POSIX_PATHS.parse(path);
    const steps: string[] = [];
    for (const step of path.split("/")) {
      if (step === "" || step === ".") continue;
      if (step !== "..") steps.push(step);
      else if (steps.length > 0 && steps.at(-1) !== "..") steps.pop();
      else if (root === "") steps.push(step);
    }
    return root + steps.join("/") || ".";
  },
  dirname(path) {
    const slash = path.lastIndexOf("/", path.length - 2);
    return slash < 0 ? "." : path.slice(0, Math.max(slash, 1));
  },
  parse: (path) => ({ root: path.startsWith("/") ? "/" : "" }),
};

/** The last part of a path, after either kind of slash. */
export function basename(path: string): string {
  return path.split(/[/\\]/).findLast((part) => part !== "") ?? "";
}

/** With its dot. The dot that begins a name does not begin an extension. */
export function extname(path: string): string {
  const name = basename(path);
  const dot = name.lastIndexOf(".");
  return dot > 0 && name !== ".." ? name.slice(dot) : "";
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}
