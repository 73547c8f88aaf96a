/**
 * The messages of the control link (§8.4). Each is a two-byte header, a code, and fields with
 * their low bytes first. Our copy of the manual lacks the figures that give the codes and the
 * order of the fields, so those are guesses.
 */

export enum ControlCommand {
  Identify = 0x00,
  CPeek = 0x02,
  CPoke = 0x03,
  Start = 0x10,
  Reset = 0x11,
  Stop = 0x12,
  RecoverError = 0x13,
  ErrorHandshake = 0x60,
  Peek = 0x74,
  Poke = 0x75,
  Boot = 0x76,
  BootData = 0x77,
  Run = 0x78,
  Reboot = 0x79,
}

/** A handshake has its command's code with this bit inverted, then a status, then any result. */
export const HANDSHAKE = 0x80;
export const ERROR_MESSAGE = ControlCommand.ErrorHandshake ^ HANDSHAKE;
export const SUCCESS = 0;
const FAILURE = 1;

export const HEADER_BYTES = 2;
export const BOOT_DATA_BYTES = 16;

/** The size in bytes of each operand, and of the result. */
export const FORMATS: Readonly<
  Record<ControlCommand, { operands: readonly number[]; result?: number }>
> = {
  [ControlCommand.Identify]: { operands: [], result: 4 },
  [ControlCommand.CPeek]: { operands: [2], result: 4 },
  [ControlCommand.CPoke]: { operands: [2, 4] },
  [ControlCommand.Start]: { operands: [2] },
  [ControlCommand.Reset]: { operands: [1] },
  [ControlCommand.Stop]: { operands: [] },
  [ControlCommand.RecoverError]: { operands: [] },
  [ControlCommand.ErrorHandshake]: { operands: [] },
  [ControlCommand.Peek]: { operands: [4], result: 4 },
  [ControlCommand.Poke]: { operands: [4, 4] },
  [ControlCommand.Boot]: { operands: [4, 4] },
  [ControlCommand.BootData]: { operands: [4, 4, 4, 4] },
  [ControlCommand.Run]: { operands: [4, 4] },
  [ControlCommand.Reboot]: { operands: [] },
};

/** Table 8.9. */
export enum ErrorCode {
  Command = 0xc0,
  Protocol = 0xc1,
  CLink1 = 0xc2,
  Link0 = 0x80,
  Link1 = 0x81,
  Link2 = 0x82,
  Link3 = 0x83,
  Cpu = 0x01,
  Vcp = 0x02,
  Pmi = 0x03,
}

export function pack(sizes: readonly number[], fields: readonly number[]): Uint8Array {
  const message = new Uint8Array(sizes.reduce((sum, size) => sum + size, 0));
  let at = 0;
  sizes.forEach((size, index) => {
    for (let byte = 0; byte < size; byte++) message[at++] = fields[index] >> (8 * byte);
  });
  return message;
}

/** Undefined if the message is not of the length that the sizes add up to. */
export function unpack(sizes: readonly number[], message: Uint8Array): number[] | undefined {
  let at = 0;
  const fields = sizes.map((size) => {
    let field = 0;
    for (let byte = 0; byte < size; byte++) field |= message[at++] << (8 * byte);
    return field;
  });
  return at === message.length ? fields : undefined;
}

/** Whether a command succeeded, or the result with which it did. */
export type CommandResult = boolean | number;

/** Undefined if the message is not as long as that command's is. */
export function operandsOf(command: ControlCommand, message: Uint8Array): number[] | undefined {
  return unpack(FORMATS[command].operands, message.subarray(HEADER_BYTES + 1));
}

/** Whether a device takes it while another command awaits its handshake. */
export function mayBreakIn(command: ControlCommand): boolean {
  return command === ControlCommand.Reset || command === ControlCommand.RecoverError;
}

export function handshakeMessage(
  header: number,
  command: ControlCommand,
  outcome: CommandResult,
): Uint8Array {
  return pack(
    [HEADER_BYTES, 1, 1, FORMATS[command].result ?? 0],
    [header, command ^ HANDSHAKE, outcome === false ? FAILURE : SUCCESS, +outcome],
  );
}

export function errorMessage(header: number, code: number): Uint8Array {
  return pack([HEADER_BYTES, 1, 1], [header, ERROR_MESSAGE, code]);
}

export function commandMessage(
  label: number,
  command: ControlCommand,
  ...operands: number[]
): Uint8Array {
  return pack([HEADER_BYTES, 1, ...FORMATS[command].operands], [label, command, ...operands]);
}
