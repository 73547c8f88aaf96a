/** What a user can do about an error of the operating system. */

const ADVICE: Readonly<Record<string, string>> = {
  ENOSPC: "The disk is full: free some space, or write elsewhere.",
  EDQUOT: "Your disk quota is used up: free some space, or write elsewhere.",
  EFBIG: "It would pass the limit on a file's size: raise that with `ulimit -f`.",
  EMFILE: "Too many files are open: raise the limit with `ulimit -n`.",
  ENFILE: "This computer has too many files open: close some programs.",
  ENOMEM: "This computer is short of memory: close some programs, or raise `ulimit -v`.",
  EROFS: "The disk is read-only: write elsewhere.",
  EISDIR: "It is a directory: name a file.",
  ENAMETOOLONG: "Give a shorter name.",
  ELOOP: "Its symbolic links go round in a circle.",
  EBADF: "It is not open for that.",
  EINVAL: "It is not open for that, or its name is not allowed.",
  EAGAIN: "Its reader has stopped reading.",
  EPIPE: "Its reader has gone.",
};

export const OUT_OF_MEMORY =
  "This computer has no more memory or address space to give. Node reserves 10 GB of addresses " +
  "for each transputer, so if `ulimit -v` shows a limit, lift it or set " +
  "NODE_OPTIONS=--disable-wasm-trap-handler. Otherwise use fewer nodes, or less memory for each.";

/** V8 tells this from other errors only by its words. */
export function isOutOfMemory(error: unknown): boolean {
  const words = /allocation failed|could not allocate|out of memory|unable to grow/i;
  return error instanceof RangeError && words.test(error.message);
}

/** Advice for the limits of the host and the like. Other errors depend on what was being done. */
export function adviceFor(code: string): string | undefined {
  return ADVICE[code];
}

export function cannotWrite(subject: string, code: string): string {
  const advice = adviceFor(code) ?? "Check that its folder exists, and that you may write there.";
  return `${subject} cannot be written (${code}). ${advice}`;
}
