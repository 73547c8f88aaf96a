/** A fault in what the user supplied. The message names the file, the place and the cure. */
export class InputError extends Error {
  override readonly name = "InputError";
}
