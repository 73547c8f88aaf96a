/**
 * Lays a linked unit or an assembled program out in memory, to be started as `call` would.
 *
 * From low addresses to high: workspace, parameters, the loader's own code, the arrays that
 * parameters point to, the program's code, vector space, free memory.
 * The workspace is first so that a classic chip has it on chip.
 */
import type { Assembly, DeclaredParameter } from "../../formats/assembly.js";
import { InputError } from "../../base/input-error.js";
import { setting } from "../../base/setting.js";
import { hex, MOST_NEG } from "../../chip/words.js";
import { encodeInstruction, OPR } from "../../cpu/encoding.js";
import type { Model } from "../../cpu/models.js";
import { type Mnemonic, OPERATIONS } from "../../cpu/table.js";
import type { Program } from "../../formats/program.js";
import { checkEntryPoint, type LinkedUnit } from "../../formats/tcoff.js";
import { countBytes, MIN_BODY_BYTES, Tag, wordBytes } from "../../servers/iserver/protocol.js";
import { SUCCESS_STATUS } from "../../servers/iserver/request-handler.js";

const TO_HOST = MOST_NEG;
const FROM_HOST = MOST_NEG + 0x10;

const DEFAULT_WORKSPACE_WORDS = 4096;
/** A C function does not say how much stack it needs. */
const C_STACK_WORDS = 16384;
/** The scheduler's slots below a Wptr, which a small `.workspace` may have left out. */
const SCHEDULER_WORDS = 8;
/** At and above the first Wptr: the parameters, and slack for a program that forgets `ajw`. */
const FRAME_WORDS = 64;
/** Each word of parameters beyond these adds to that. */
const USUAL_PARAMETERS = 8;
/** The top of that slack is lent to a boot program. */
const SPARE_WORDS = 32;
const LOADER_CODE_WORDS = 16;
const EXIT_PACKET = [...countBytes(MIN_BODY_BYTES), Tag.Exit, ...wordBytes(SUCCESS_STATUS), 0];

export interface LoadTarget {
  readonly model: Model;
  readonly memoryBytes: number;
  /** Where free memory begins, if not at the model's MemStart. */
  readonly memStart?: number;
}

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface ProgramLayout {
  readonly segments: readonly Segment[];
  readonly iptr: number;
  readonly wptr: number;
  /** The address of some words that no segment touches. */
  readonly spare: number;
}

export interface Places {
  /** Where the data of the arguments is to lie. */
  readonly data: number;
  readonly free: number;
  readonly freeWords: number;
}

/** How a program is called. */
export interface Call {
  /** The words from Wptr+1 up, and whole words of data. Their lengths do not vary. */
  frame(places: Places): { readonly words: readonly number[]; readonly data?: Uint8Array };
  /** The channel by which returning sends EXIT. Without one, the process just stops. */
  readonly toHost?: number;
}

interface Procedure {
  readonly code: Uint8Array;
  readonly entry: number;
  readonly origin?: number;
  readonly workspaceWords: number;
  /** An occam unit takes the address of its vector space after its parameters. */
  readonly vectorWords?: number;
  readonly haltsOnError: boolean;
}

/** Undefined for a program that boots in its own way. With no call, it is to run alone. */
export function layOutProgram(
  chip: LoadTarget,
  program: Program,
  call?: Call,
): ProgramLayout | undefined {
  const { path } = program;
  if (program.kind === "unit") return layOutUnit(chip, path, program.unit, call);
  return program.kind === "assembly"
    ? layOutAssembly(chip, path, program.assembly, call)
    : undefined;
}

export function layOutAssembly(
  chip: LoadTarget,
  path: string,
  assembly: Assembly,
  call?: Call,
): ProgramLayout {
  const { code, entry, origin, workspace = DEFAULT_WORKSPACE_WORDS, parameters } = assembly;
  const procedure = { code, entry, origin, workspaceWords: workspace, haltsOnError: false };
  const words = (places: Places): number[] =>
    parameters?.flatMap((parameter) => loneArgument(path, parameter, places)) ?? [
      ...[FROM_HOST, TO_HOST],
      ...[places.free, places.freeWords],
    ];
  return layOut(chip, path, procedure, call ?? alone(words));
}

function layOutUnit(chip: LoadTarget, path: string, unit: LinkedUnit, call?: Call): ProgramLayout {
  const { code, entry, haltsOnError, descriptor } = unit;
  if (descriptor) checkEntryPoint(path, descriptor);
  const { workspaceWords = C_STACK_WORDS, vectorWords } = descriptor ?? {};
  const words = ({ free, freeWords }: Places): number[] => {
    const STATIC_BASE = 0;
    if (!descriptor) return [STATIC_BASE, FROM_HOST, TO_HOST];
    // A second array is a separate stack, for code in other languages. Empty means none.
    const memory = [free, freeWords, free, 0].slice(0, 2 * countArrays(path, descriptor.heading));
    return [FROM_HOST, TO_HOST, ...memory];
  };
  const procedure = { code, entry, workspaceWords, vectorWords, haltsOnError };
  return layOut(chip, path, procedure, call ?? alone(words));
}

function alone(words: (places: Places) => number[]): Call {
  return { frame: (places) => ({ words: words(places) }), toHost: TO_HOST };
}

function loneArgument(path: string, parameter: DeclaredParameter, places: Places): number[] {
  const { kind, name, isArray } = parameter;
  if (kind === "memory") return [places.free, places.freeWords];
  const role = isArray ? "" : `${kind} ${name.toLowerCase()}`;
  if (role === "input fs") return [FROM_HOST];
  if (role === "output ts") return [TO_HOST];
  throw new InputError(
    `${path}: nothing gives its parameter ${JSON.stringify(name)} a value. Alone, a program may ` +
      `take only the input fs, the output ts and memory. Run the network file that it belongs to.`,
  );
}

/** A main program takes two channels and then up to two open arrays. */
export function countArrays(path: string, heading: string): number {
  const list = /\(([^)]*)\)/.exec(heading)?.[1].replace(/\s+/g, " ") ?? "";
  const parameters = list.split(",").map((parameter) => parameter.trim());
  const arrays = parameters.slice(2);
  const takesChannels = [0, 1].every((index) => parameters[index]?.startsWith("CHAN"));
  if (takesChannels && arrays.length <= 2 && arrays.every((array) => array.startsWith("[]INT "))) {
    return arrays.length;
  }
  throw new InputError(
    `${path}: the main PROC takes ${JSON.stringify(`(${list})`)}, and must take ` +
      `(CHAN OF SP fs, ts, []INT memory) to be run alone. Change its heading, or bind it in a network file.`,
  );
}

function layOut(chip: LoadTarget, path: string, procedure: Procedure, call: Call): ProgramLayout {
  const { code, origin, workspaceWords, vectorWords } = procedure;
  const codeBytes = Math.ceil(code.length / 4) * 4;
  const [bottom, top] = roomBeside(chip, path, origin, codeBytes);

  const wptr = bottom + 4 * (SCHEDULER_WORDS + workspaceWords);
  const trial = call.frame({ data: 0, free: 0, freeWords: 0 });
  const loaderCode = wptr + 4 * (FRAME_WORDS + Math.max(0, trial.words.length - USUAL_PARAMETERS));
  const dataAt = loaderCode + 4 * LOADER_CODE_WORDS;
  const afterData = dataAt + (trial.data?.length ?? 0);
  const codeAt = origin ?? afterData;
  const vectorSpace = origin === undefined ? codeAt + codeBytes : afterData;
  const free = vectorSpace + 4 * (vectorWords ?? 0);
  if (free > top) throw tooBig(path, chip.memoryBytes + free - top, chip.memoryBytes);

  const own: number[] = [];
  const append = (bytes: readonly number[]): number =>
    loaderCode + own.push(...bytes) - bytes.length;

  // Returning sends EXIT, so the run ends just as if the program had sent it.
  const exit = (toHost: number): number[] => [
    ...[append(EXIT_PACKET), toHost, EXIT_PACKET.length].flatMap((word) => encode("ldc", word)),
    ...encode("out"),
  ];
  const { toHost } = call;
  const returnAddress = append([...(toHost === undefined ? [] : exit(toHost)), ...encode("stopp")]);

  let iptr = codeAt + procedure.entry;
  if (procedure.haltsOnError && !chip.model.isT9000) {
    iptr = append([...encode("sethalterr"), ...encode("ldc", iptr), ...encode("gcall")]);
  }
  const { words, data } = call.frame({ data: dataAt, free, freeWords: (top - free) / 4 });
  const parameters = vectorWords === undefined ? words : [...words, vectorSpace];
  const frame = [returnAddress, ...parameters].flatMap((word) => wordBytes(word));
  const segments = [
    { address: wptr, bytes: Uint8Array.from(frame) },
    { address: loaderCode, bytes: Uint8Array.from(own) },
    ...(data?.length ? [{ address: dataAt, bytes: data }] : []),
    { address: codeAt, bytes: code },
  ];
  return { segments, iptr, wptr, spare: loaderCode - 4 * SPARE_WORDS };
}

/** All of memory; or, if the code must lie at `origin`, the larger of the parts on either side. */
function roomBeside(
  chip: LoadTarget,
  path: string,
  origin: number | undefined,
  codeBytes: number,
): [bottom: number, top: number] {
  const bottom = chip.memStart ?? chip.model.memStart;
  const top = MOST_NEG + chip.memoryBytes;
  if (origin === undefined) return [bottom, top];
  if (origin < bottom || origin + codeBytes > top) {
    throw new InputError(
      `${path}: its ${codeBytes} bytes at ${hex(origin)} lie outside the memory, which is from ` +
        `${hex(bottom)} to ${hex(top - 1)}. Change its origin, or ${setting("memoryBytes")}.`,
    );
  }
  return origin - bottom > top - origin - codeBytes ? [bottom, origin] : [origin + codeBytes, top];
}

export function tooBig(path: string, needed: number, memoryBytes: number): InputError {
  const [needs, has] = [needed, memoryBytes].map((bytes) => `${Math.ceil(bytes / 1024)}K`);
  return new InputError(
    `${path}: the program needs at least ${needs} of memory, and there is ${has}. ` +
      `Give it more with ${setting("memoryBytes")}.`,
  );
}

function encode(mnemonic: Mnemonic, operand = 0): number[] {
  const [{ kind, code }] = OPERATIONS.filter((operation) => operation.mnemonic === mnemonic);
  return kind === "direct" ? encodeInstruction(code, operand) : encodeInstruction(OPR, code);
}
