/** TCOFF files, made by hand. */
import { assemble } from "../../src/asm/assemble.js";
import { fileBytes, numberBytes, stringBytes } from "../../src/formats/tcoff-records.js";

export const [OCCAM, C] = [3, 4];
const T800 = [0x1f83fb, 0xbe0d2];

export function record(tag, ...fields) {
  const encode = (field) =>
    typeof field === "number" ? numberBytes(field) : stringBytes(Buffer.from(field));
  return { tag, body: Buffer.concat(fields.map(encode)) };
}

function descriptor(workspaceWords, heading) {
  return Buffer.concat([numberBytes(workspaceWords), numberBytes(0), Buffer.from(heading)]);
}

/** A module whose one entry point is at the start of its code. */
export function moduleRecords(source, { language = OCCAM, origin = "a.occ", more = [] } = {}) {
  return [
    record(2, ...T800, language, ""),
    record(27, "oc", origin),
    record(4, 0),
    record(14, 1),
    record(6, assemble(source).code),
    record(15, 2, 6, 3, 1, 1, 0),
    ...more,
    record(3),
  ];
}

/** A library of one-routine modules, each with its workspace size. */
export function library(routines) {
  const index = routines.map(({ name, words }) => {
    const entry = record(24, ...T800, OCCAM, descriptor(words, `PROC ${name}()`), name);
    return { tag: 24, body: Buffer.concat([Buffer.alloc(4), entry.body]) };
  });
  const records = [record(1), record(22), ...index, record(23)];
  routines.forEach(({ name, words, source }, place) => {
    index[place].body.writeUInt32LE(fileBytes(records).length);
    const more = [record(26, 2, OCCAM, descriptor(words, `PROC ${name}()`))];
    records.push(...moduleRecords(source, { origin: `${name}.occ`, more }));
  });
  return fileBytes(records);
}
