/** Archives, made by hand from POSIX's ustar format and PKWARE's APPNOTE. */
import { deflateRawSync, gzipSync } from "node:zlib";

/** A file whose contents are `{ type, target }` is a link. */
export function tar(files) {
  const blocks = Object.entries(files).flatMap(([name, contents]) => {
    const { type = "", target = "" } = contents as { type?: string; target?: string };
    const [header, body] = [Buffer.alloc(512), Buffer.from(type ? "" : (contents as string))];
    header.write(type + target, 156);
    header.write(name);
    header.write(body.length.toString(8), 124);
    header.fill(" ", 148, 156);
    header.write(header.reduce((sum, byte) => sum + byte, 0).toString(8), 148);
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

const record = (signature: string, length: number) =>
  Buffer.from(signature.padEnd(length, "\0"), "latin1");

function wide(...numbers: number[]) {
  return Buffer.from(BigUint64Array.from(numbers.map(BigInt)).buffer);
}

/** Any method but Deflate, 8, leaves the data as it is. */
export function zip(files, { method = 8, flags = 0, disk = 0, isZip64 = false } = {}) {
  const [bodies, directory] = [[], []];
  for (const [name, contents] of Object.entries(files)) {
    const plain = Buffer.from(contents as string);
    const packed = method === 8 ? deflateRawSync(plain) : plain;
    const measures = [plain.length, packed.length, Buffer.concat(bodies).length];
    const extra = Buffer.concat(isZip64 ? [Buffer.from([1, 0, 24, 0]), wide(...measures)] : []);
    const header = record("PK\x01\x02", 46);
    header.writeUInt16LE(flags, 8);
    header.writeUInt16LE(method, 10);
    // The CRC, as zlib computes it.
    gzipSync(plain).subarray(-8, -4).copy(header, 16);
    [24, 20, 42].forEach((at, n) => header.writeUInt32LE(isZip64 ? 0xffffffff : measures[n], at));
    header.writeUInt16LE(name.length, 28);
    header.writeUInt16LE(extra.length, 30);
    directory.push(header, Buffer.from(name), extra);
    bodies.push(record("PK\x03\x04", 30), packed);
  }
  const [offset, length] = [bodies, directory].map((parts) => Buffer.concat(parts).length);
  const count = Object.keys(files).length;
  const end = record("PK\x05\x06", 22);
  end.writeUInt16LE(disk, 4);
  end.writeUInt16LE(count, 10);
  end.writeUInt32LE(length, 12);
  end.writeUInt32LE(offset, 16);
  if (!isZip64) return Buffer.concat([...bodies, ...directory, end]);
  const wideEnd = [record("PK\x06\x06,", 24), wide(count, count, length, offset)];
  const locator = [record("PK\x06\x07", 8), wide(offset + length), Buffer.from([1, 0, 0, 0])];
  return Buffer.concat([...bodies, ...directory, ...wideEnd, ...locator, end.fill(0xff, 8, 20)]);
}
