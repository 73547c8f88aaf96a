/** Tells a file that can be replaced from a device, a pipe or an open descriptor, which cannot. */
import { fstatSync, lstatSync, statSync, type Stats } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { hostPath, readLink, realPath } from "./host-paths.js";

const DESCRIPTOR_NAME = /^\/(?:dev|proc\/\d+(?:\/task\/\d+)?)\/fd\/(\d+)$/;
const STANDARD_DESCRIPTORS = [1, 2];

export type Destination =
  /** An ordinary file or none, by a path with no symbolic link at its end. */
  | { readonly kind: "file"; readonly path: string }
  /** Something that this process has open, and whose position it must share. */
  | { readonly kind: "descriptor"; readonly descriptor: number }
  | { readonly kind: "pipe" | "device" };

export function findDestination(name: string): Destination {
  // This also refuses a circle of links.
  const stats = statSync(hostPath(name), { throwIfNoEntry: false });
  const standard = stats && STANDARD_DESCRIPTORS.find((each) => isSame(fstatSync(each), stats));
  if (standard !== undefined) return { kind: "descriptor", descriptor: standard };
  if (stats?.isFIFO()) return { kind: "pipe" };
  const path = followLinks(name);
  const descriptor = DESCRIPTOR_NAME.exec(path)?.[1];
  if (stats && descriptor) return { kind: "descriptor", descriptor: Number(descriptor) };
  const isFile = stats ? stats.isFile() : !/[\\/]$/.test(name);
  return isFile ? { kind: "file", path } : { kind: "device" };
}

/** Windows gives devices and pipes no number. */
function isSame(one: Stats, other: Stats): boolean {
  return one.ino !== 0 && one.ino === other.ino && one.dev === other.dev;
}

/** It stops at a descriptor's name, which is a link to whatever the descriptor has open. */
function followLinks(name: string): string {
  const path = join(realPath(dirname(name)), basename(name));
  const isLink = lstatSync(hostPath(path), { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || DESCRIPTOR_NAME.test(path)) return path;
  return followLinks(resolve(dirname(path), readLink(path)));
}
