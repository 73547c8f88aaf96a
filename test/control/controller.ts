/** A T9000 that has been reset, with a test at the other end of its control link. */
import { assemble } from "../../src/asm/assemble.js";
import { addressOf } from "../../src/chip/configuration.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { GrossState } from "../../src/control/control-unit.js";
import { Command, commandMessage, ERROR_MESSAGE } from "../../src/control/protocol.js";
import { Machine } from "../../src/machine/machine.js";

const LABEL = 0x1234;
const RETURN_HEADER = 0xabcd;
export const WPTR = MOST_NEG + 0x1000;
export const CODE = MOST_NEG + 0x2000;
export const DATA = MOST_NEG + 0x3000;
export const ROM_WPTR = MOST_NEG + 0x800;

export const SPIN = "again: j again";
export const OVERFLOW = "mint; adc -1";

export function assembleAt(origin, source) {
  return assemble(`DATA = ${DATA}\n${source}`, { origin });
}

/** A ROM of 256 bytes that ends with its Iptr and Wptr (§8.4). */
export function rom(source, iptr = 0x7fffff00) {
  return assembleAt(0x7fffff00, `${source}\n.padto #7FFFFFF8\n.word ${iptr}, ${ROM_WPTR}`).code;
}

export class Controller {
  readonly machine;
  readonly link;

  /** A chip that has its links sends its Errors along CLink0, where a test does not see them. */
  constructor(
    engine = "interpreter",
    private readonly chip = undefined,
  ) {
    this.machine = chip?.machine ?? new Machine({ model: "t9000", memoryBytes: 0x4000, engine });
    this.link = this.machine.attachControl();
  }

  get state() {
    return GrossState[this.machine.control.grossState];
  }

  /** Sends a command and leaves its handshake untaken. */
  post(name, ...operands) {
    this.link.receive(commandMessage(LABEL, Command[name], ...operands));
  }

  /** The result of a command, true if it has none, or false if it failed. */
  send(name, ...operands) {
    this.post(name, ...operands);
    const handshake = Buffer.from(this.link.take());
    return handshake[3] === 0 && (handshake.length === 4 || handshake.readInt32LE(4));
  }

  start() {
    this.send("Start", RETURN_HEADER);
    return this;
  }

  cpeek(register) {
    return this.send("CPeek", addressOf(register));
  }

  cpoke(register, value) {
    return this.send("CPoke", addressOf(register), value);
  }

  words(address, length) {
    return Array.from({ length }, (_, index) => this.machine.memory.loadWord(address + 4 * index));
  }

  /** Starts a program, and lets it run a little. Returns the addresses of its labels. */
  run(source, wptr = WPTR) {
    const { code, labels } = assembleAt(CODE, `${source}\nstopp`);
    this.machine.memory.write(CODE, code);
    this.send("Run", wptr, CODE);
    this.wait();
    return (name) => CODE + labels.get(name);
  }

  wait(cycles = 1000) {
    return this.chip?.runFor(cycles) ?? this.machine.run(this.machine.cycles + cycles);
  }

  /** The code of the next Error message, which is not handshaken. */
  nextError() {
    const message = this.link.take();
    return message?.[2] === ERROR_MESSAGE ? message[3] : message;
  }

  /** Takes and handshakes every Error message. */
  errors() {
    const codes = [];
    for (let code; (code = this.nextError()) !== undefined; this.post("ErrorHandshake")) {
      codes.push(code);
    }
    return codes;
  }
}
