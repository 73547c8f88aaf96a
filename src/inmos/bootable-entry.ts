/** Gives a linked unit the one heading that the collector takes, from any that can run alone. */
import { assemble } from "../asm/assemble.js";
import { concatBytes, latin1Bytes } from "../base/bytes.js";
import { fieldsOf, fileBytes, numberBytes, RecordTag } from "../formats/tcoff-records.js";
import { stringBytes, type TcoffRecord, withRecords } from "../formats/tcoff-records.js";
import { CONSTANT_VALUE, readLinkedUnit } from "../formats/tcoff.js";
import { countArrays } from "../system/boot/loader.js";

const CHANNELS = ["CHAN OF SP fs", "CHAN OF SP ts"];
const ARRAYS = ["[]INT memory", "[]INT stack"];

export function withCollectorHeading(path: string, bytes: Uint8Array): Uint8Array {
  const { code, entry, descriptor } = readLinkedUnit(path, bytes);
  if (!descriptor) return bytes;
  const arrays = countArrays(path, descriptor.heading);
  const formals = [...CHANNELS, ...ARRAYS.slice(0, Math.max(1, arrays))];
  const name = descriptor.heading.split("(")[0];
  const heading = `${name}(${formals.join(",\n")})\n  SEQ\n    fs?\n    ts!\n:`;

  return withRecords(path, bytes, (records) => {
    const firstField = ({ body }: TcoffRecord) => fieldsOf(body).number();
    const main = records.filter(({ tag }) => tag === RecordTag.DefineMain).map(firstField)[0];
    const lastText = records.findLast(({ tag }) => tag === RecordTag.LoadText);
    for (const record of records) {
      const fields = fieldsOf(record.body);
      if (record.tag === RecordTag.Descriptor && fields.number() === main) {
        const sizes = [descriptor.workspaceWords, descriptor.vectorWords].map(numberBytes);
        const text = stringBytes(concatBytes([...sizes, latin1Bytes(heading)]));
        record.body = concatBytes([numberBytes(main), numberBytes(fields.number()), text]);
      }
      if (arrays > 0) continue;
      if (record.tag === RecordTag.DefineSymbol && fields.number() === main) {
        record.body = concatBytes([main, CONSTANT_VALUE, code.length].map(numberBytes));
      }
      if (record === lastText) {
        record.body = stringBytes(concatBytes([fields.string(), dropMemory(code.length - entry)]));
      }
    }
    return fileBytes(records);
  });
}

/** The address of vector space follows the last parameter, so it takes the place of `memory`. */
function dropMemory(bytesBack: number): Uint8Array {
  return assemble(`start: ldl 5; stl 3; j start - ${bytesBack}; .align 4`).code;
}
