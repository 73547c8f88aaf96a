/**
 * The messages of the control link (§8.4). Each is a two-byte header, a code, and fields with
 * their low bytes first. Our copy of the manual lacks the figures that give the codes and the
 * order of the fields, so those are guesses.
 */

export enum Command {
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
export const ERROR_MESSAGE = Command.ErrorHandshake ^ HANDSHAKE;
export const SUCCESS = 0;
const FAILURE = 1;

export const HEADER_BYTES = 2;
export const BOOT_DATA_BYTES = 16;

/** The size in bytes of each operand, and of the result. */
export const FORMATS: Readonly<Record<Command, { operands: readonly number[]; result?: number }>> =
  {
    [Command.Identify]: { operands: [], result: 4 },
    [Command.CPeek]: { operands: [2], result: 4 },
    [Command.CPoke]: { operands: [2, 4] },
    [Command.Start]: { operands: [2] },
    [Command.Reset]: { operands: [1] },
    [Command.Stop]: { operands: [] },
    [Command.RecoverError]: { operands: [] },
    [Command.ErrorHandshake]: { operands: [] },
    [Command.Peek]: { operands: [4], result: 4 },
    [Command.Poke]: { operands: [4, 4] },
    [Command.Boot]: { operands: [4, 4] },
    [Command.BootData]: { operands: [4, 4, 4, 4] },
    [Command.Run]: { operands: [4, 4] },
    [Command.Reboot]: { operands: [] },
  };

/** A started T9000 takes these in any state (table 8.7), and a C104 or C100 has them too. */
export const BASIC = [Command.Start, Command.Identify, Command.RecoverError, Command.Reset];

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

function append(bytes: number[], size: number, field: number): void {
  for (let byte = 0; byte < size; byte++) bytes.push((field >> (8 * byte)) & 0xff);
}

export function pack(sizes: readonly number[], fields: readonly number[]): Uint8Array {
  const bytes: number[] = [];
  sizes.forEach((size, index) => append(bytes, size, fields[index]));
  return new Uint8Array(bytes);
}

/** Undefined if the message, from `start`, is not of the length that the sizes add up to. */
export function unpack(
  sizes: readonly number[],
  message: Uint8Array,
  start = 0,
): number[] | undefined {
  const fields: number[] = [];
  let at = start;
  for (const size of sizes) {
    let field = 0;
    for (let byte = 0; byte < size; byte++) field |= message[at++] << (8 * byte);
    fields.push(field);
  }
  return at === message.length ? fields : undefined;
}

/** Whether a command succeeded, or the result with which it did. */
export type CommandResult = boolean | number;

/** Undefined if the message is not as long as that command's is. */
export function operandsOf(command: Command, message: Uint8Array): number[] | undefined {
  return unpack(FORMATS[command].operands, message, HEADER_BYTES + 1);
}

/** Whether a device takes it while another command awaits its handshake. */
export function mayBreakIn(command: Command): boolean {
  return command === Command.Reset || command === Command.RecoverError;
}

export function handshakeMessage(
  header: number,
  command: Command,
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

export type Order = readonly [command: Command, ...operands: number[]];

export function commandBytes(label: number, order: Order): number[] {
  const bytes: number[] = [];
  append(bytes, HEADER_BYTES, label);
  bytes.push(order[0]);
  FORMATS[order[0]].operands.forEach((size, index) => append(bytes, size, order[index + 1]));
  return bytes;
}

export function commandMessage(label: number, ...order: Order): Uint8Array {
  return new Uint8Array(commandBytes(label, order));
}
