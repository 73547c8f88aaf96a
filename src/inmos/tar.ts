/** The files of a tar archive: Seventh Edition, ustar, GNU or pax. */
import { latin1Text } from "../base/bytes.js";
import { POSIX_PATHS } from "../base/paths.js";
import { damaged, slice, type ToolsetFile } from "./archive-fault.js";

const HARD_LINK = "1";
const SYMBOLIC_LINK = "2";

const BLOCK = 512;
const CHECKSUM_AT = 148;
const CHECKSUM_BYTES = 8;
const SPACE = 0x20;
/** What may follow the last file: zeros, or the Ctrl-Z with which a modem filled its last block. */
const PADDING = [0, 0x1a];

function textAt(header: Uint8Array, start: number, length: number): string {
  return latin1Text(header.subarray(start, start + length)).split("\0")[0];
}

/** The field counts as spaces. Some old programs summed signed bytes. */
function hasRightChecksum(header: Uint8Array): boolean {
  const bytes = Uint8Array.from(header).fill(SPACE, CHECKSUM_AT, CHECKSUM_AT + CHECKSUM_BYTES);
  const written = parseInt(textAt(header, CHECKSUM_AT, CHECKSUM_BYTES), 8);
  const totals = [bytes, new Int8Array(bytes.buffer)].map((each) =>
    Array.from(each).reduce((total, byte) => total + byte, 0),
  );
  return totals.includes(written);
}

export function isTar(bytes: Uint8Array): boolean {
  const header = bytes.subarray(0, BLOCK);
  return (
    textAt(header, 257, 5) === "ustar" || (header.length === BLOCK && hasRightChecksum(header))
  );
}

/** A link that leads to no file in the archive is left out. */
export function tarEntries(bytes: Uint8Array): ToolsetFile[] {
  const entries: ToolsetFile[] = [];
  const links: { path: string; target: string }[] = [];
  let longName: string | undefined;
  let longTarget: string | undefined;
  for (let at = 0; at < bytes.length;) {
    if (bytes.subarray(at, at + BLOCK).every((byte) => PADDING.includes(byte))) break;
    const header = slice(bytes, at, BLOCK);
    if (!hasRightChecksum(header)) throw damaged(`the header at byte ${at} has a wrong checksum`);
    const body = slice(bytes, at + BLOCK, parseInt(textAt(header, 124, 12), 8) || 0);
    at += BLOCK * (1 + Math.ceil(body.length / BLOCK));

    const type = textAt(header, 156, 1);
    if (type === "L") longName = textAt(body, 0, body.length);
    else if (type === "K") longTarget = textAt(body, 0, body.length);
    else if (type === "x") {
      longName = /^\d+ path=(.*)$/m.exec(latin1Text(body))?.[1];
      longTarget = /^\d+ linkpath=(.*)$/m.exec(latin1Text(body))?.[1];
    } else {
      const folder = textAt(header, 257, 6) === "ustar" ? textAt(header, 345, 155) : "";
      const path = longName ?? `${folder}/${textAt(header, 0, 100)}`;
      const target = longTarget ?? textAt(header, 157, 100);
      if (type === "0" || type === "") entries.push({ path, read: () => body });
      if (type === HARD_LINK) links.push({ path, target });
      if (type === SYMBOLIC_LINK) links.push({ path, target: `${path}/../${target}` });
      longName = undefined;
      longTarget = undefined;
    }
  }
  const byPath = new Map(entries.map((entry) => [plainPath(entry.path), entry]));
  const linked = links.flatMap(({ path, target }) => {
    const file = byPath.get(plainPath(target));
    return file ? [{ ...file, path }] : [];
  });
  return [...entries, ...linked];
}

function plainPath(path: string): string {
  return POSIX_PATHS.join("/", path);
}
