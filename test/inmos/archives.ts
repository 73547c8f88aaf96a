/** Archives, made by hand. */
import { deflateRawSync } from "node:zlib";

export function tar(files) {
  const blocks = Object.entries(files).flatMap(([name, contents]) => {
    const [header, body] = [Buffer.alloc(512), Buffer.from(contents as string)];
    header.write(name);
    header.write(body.length.toString(8), 124);
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export function zip(files) {
  const [bodies, directory] = [[], []];
  for (const [name, contents] of Object.entries(files)) {
    const [header, packed] = [Buffer.alloc(46), deflateRawSync(contents as string)];
    header.writeUInt16LE(8, 10);
    header.writeUInt32LE(packed.length, 20);
    header.writeUInt16LE(name.length, 28);
    header.writeUInt32LE(Buffer.concat(bodies).length, 42);
    directory.push(header, Buffer.from(name));
    bodies.push(Buffer.from("PK\x03\x04".padEnd(30, "\0")), packed);
  }
  const end = Buffer.from("PK\x05\x06".padEnd(22, "\0"));
  end.writeUInt16LE(directory.length / 2, 10);
  end.writeUInt32LE(Buffer.concat(bodies).length, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}
