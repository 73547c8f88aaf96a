import { InputError } from "../base/input-error.js";

export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** For text from a macro's body, the call that is being expanded. */
  readonly caller?: SourcePlace;
}

export function outermostCall(place: SourcePlace): SourcePlace {
  return place.caller ? outermostCall(place.caller) : place;
}

export function describePlace({ file, line, column }: SourcePlace): string {
  return `${file}:${line}:${column}`;
}

export function fail(place: SourcePlace, message: string): never {
  const call = place.caller && ` (In a macro called at ${describePlace(outermostCall(place))}.)`;
  throw new InputError(`${describePlace(place)}: ${message}${call ?? ""}`);
}
