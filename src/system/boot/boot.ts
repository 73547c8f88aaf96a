/** The ways to get a program that has been laid out into a machine. `roms` holds the guest's side. */
import { concatBytes, viewOf } from "../../base/bytes.js";
import { BOOT_IPTR, romBase } from "../../chip/boot-bank.js";
import { RESET_EXTERNAL_RC_BASE } from "../../chip/configuration-registers.js";
import { addressOf } from "../../chip/configuration.js";
import { LOW, NOT_PROCESS } from "../../chip/words.js";
import { BOOT_DATA_BYTES, Command, commandMessage, HEADER_BYTES } from "../../control/protocol.js";
import { SUCCESS } from "../../control/protocol.js";
import { EVENTS } from "../../cpu/channels.js";
import { MODELS, TRAP_HANDLER_SLOT } from "../../cpu/models.js";
import { BOOT_ROMS } from "../../formats/boot-roms.js";
import { checkRomFits } from "../../formats/rom.js";
import { bootSettings, builtInBoard, type Board } from "../../machine/board.js";
import type { Machine } from "../../machine/machine.js";
import type { ProgramLayout, Segment } from "./loader.js";
import { wordBytes } from "../../servers/iserver/protocol.js";

const { slots, memStart } = MODELS.t9000;

/** In a layout's spare room: the slots below a boot program's Wptr, its words, and its code. */
const SPARE_WPTR = -slots.time;
const SPARE_CODE = SPARE_WPTR + 4 * 7;

const BOOT_WORD_BYTES = 2 ** 31 - BOOT_IPTR;

/** Any headers will do for a control network of one device. */
const LABEL = 0;
const RETURN_HEADER = 0;

export function loadDirectly(machine: Machine, layout: ProgramLayout): void {
  for (const { address, bytes } of layout.segments) machine.memory.write(address, bytes);
  machine.startProcess(layout);
}

export function bootFromRom(machine: Machine, image: Uint8Array): void {
  machine.memorySystem.fitRom(image);
  machine.bootSource = "rom";
  machine.reset();
}

/**
 * The boot ROM, with the program in it, for a board or for the built-in one of this size. `writes`
 * has addresses of registers and their values, in place of the board's settings.
 */
export function makeRom(
  path: string,
  layout: ProgramLayout,
  target: Board | number,
  writes?: readonly number[],
): Uint8Array {
  const board = typeof target === "number" ? builtInBoard(target) : target;
  const settings =
    writes ?? bootSettings(board).flatMap(([name, value]) => [addressOf(name), value]);
  const body = concatBytes([
    BOOT_ROMS.boot,
    words(...settings, 0, layout.spare + SPARE_WPTR),
    segmentList(layout),
  ]);
  checkRomFits(path, body.length + BOOT_WORD_BYTES);
  return withBootWords(body, memStart);
}

/** A ROM that starts at its first byte (§10.5.2). */
export function withBootWords(body: Uint8Array, wptr: number): Uint8Array {
  return concatBytes([body, words(romBase(body.length + BOOT_WORD_BYTES), wptr)]);
}

/** Sets the chip up and runs the loader, by the control link (§8.6.1). Returns what it reads. */
export function bootByControlLink(machine: Machine, layout: ProgramLayout): Uint8Array {
  const control = machine.attachControl();
  const send = (command: Command, ...operands: number[]): void => {
    control.receive(commandMessage(LABEL, command, ...operands));
    if (control.take()?.[HEADER_BYTES + 1] !== SUCCESS) {
      throw new Error(`The control unit refused ${Command[command]}.`);
    }
  };
  send(Command.Start, RETURN_HEADER);
  for (const [name, value] of bootSettings(machine.board)) {
    send(Command.CPoke, addressOf(name), value);
  }
  const loader = padded(BOOT_ROMS.loader, BOOT_DATA_BYTES);
  send(Command.Boot, loader.length, layout.spare + SPARE_CODE);
  for (let at = 0; at < loader.length; at += BOOT_DATA_BYTES) {
    send(
      Command.BootData,
      ...[0, 4, 8, 12].map((offset) => viewOf(loader).getInt32(at + offset, true)),
    );
  }
  send(Command.Run, layout.spare + SPARE_WPTR, layout.spare + SPARE_CODE);
  return segmentList(layout);
}

/** What both boot programs read. */
function segmentList({ segments, wptr, iptr }: ProgramLayout): Uint8Array {
  const eventWords = (RESET_EXTERNAL_RC_BASE - EVENTS) / 4;
  const all: Segment[] = [
    // The events' channel words, and then their resource words, must be emptied (§12.2).
    { address: EVENTS, bytes: words(...Array<number>(2 * eventWords).fill(NOT_PROCESS)) },
    ...segments,
    { address: wptr + slots.iptr, bytes: words(iptr) },
    { address: wptr + TRAP_HANDLER_SLOT, bytes: words(NOT_PROCESS) },
  ];
  const entries = all.flatMap(({ address, bytes }) => {
    const data = padded(bytes, 4);
    return data.length > 0 ? [words(data.length, address), data] : [];
  });
  return concatBytes([...entries, words(0, wptr | LOW)]);
}

export function words(...values: number[]): Uint8Array {
  return Uint8Array.from(values.flatMap((value) => wordBytes(value)));
}

function padded(bytes: Uint8Array, multiple: number): Uint8Array {
  return concatBytes([bytes, new Uint8Array((multiple - (bytes.length % multiple)) % multiple)]);
}
