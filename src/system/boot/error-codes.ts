/** What the code of an Error message means (table 8.9, C100 table 1.8). */

import { ErrorCode } from "../../control/protocol.js";
import type { PlannedDevice } from "../../network/plan.js";

const COMMON: Partial<Record<number, string>> = {
  [ErrorCode.Command]: "a control command that it does not know",
  [ErrorCode.Protocol]: "a breach of the control protocol",
  [ErrorCode.CLink1]: "a parity error or disconnection on CLink1",
};

/** Each range begins at a code, to which the number of a link is added. */
const RANGES: Record<PlannedDevice["kind"], readonly (readonly [first: number, what: string])[]> = {
  processor: [],
  c104: [
    [0x60, "a packet that is nothing but a header to be deleted"],
    [0x40, "a packet that ends within its header"],
    [0x20, "a packet whose header is in no valid interval"],
  ],
  c100: [
    [0x20, "a packet with a count of zero"],
    [0x10, "a packet that is too long"],
  ],
};
const LINK_ERRORS = [ErrorCode.Link0, "a parity error or disconnection"] as const;

const SUBSYSTEMS: Partial<Record<number, string>> = {
  [ErrorCode.Cpu]: "an error of its processor",
  [ErrorCode.Vcp]: "a bad packet",
  [ErrorCode.Pmi]: "an access to an unmapped address",
};

export function describeErrorCode(kind: PlannedDevice["kind"], code: number): string {
  const range = [LINK_ERRORS, ...RANGES[kind]].find(([first]) => code >= first);
  const onLink = range && `${range[1]}, on link ${code - range[0]}`;
  return COMMON[code] ?? onLink ?? SUBSYSTEMS[code] ?? "an unknown error";
}
