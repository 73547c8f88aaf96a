/** A fault in what the user supplied. The message names the file, the place and the cure. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Where something was written, as a message begins: `farm.yaml:12`. */
export type Place = string;

export function refuse(place: Place, reason: string): never {
  throw new InputError(`${place}: ${reason}`);
}

/** Puts `place` in front of any complaint about a file that is named there. */
export function citing<Result>(place: Place, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) refuse(place, error.message);
    throw error;
  }
}
