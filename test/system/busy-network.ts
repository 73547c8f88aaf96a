/** Two busy T805s. One sends a word every so often, which interrupts the other's work. */
import { scratch } from "../support/scratch.js";

export const MESSAGES = 12;
export const BUFFER = 0x80008000 | 0;
export const DEVICE = 0x7000_0000;

const HEAD = `.cpu t805
.include "host.inc"
BUFFER = ${BUFFER}; DEVICE = ${DEVICE}
ajw -64; ldc 0; sttimer
`;

const ROOT = `ldc 1; stl 1; ldc ${MESSAGES}; stl 2
  next: ldc 0; stl 3; ldl 1; ldc 37; prod; stl 4
  pause: ldlp 3; lend pause
  ldc #80000008; ldl 1; outword; ldlp 1; lend next
  ajw 64; ret`;

/** `each` is run for each word, and `step` between them. */
const worker = (each, step) => `ldpi listen; ldlp -20; stnl -1; ldlp -20; runp
  work: call count; ${step}; j work
  count: ldl 5; adc 1; stl 5; ret
  listen: ldc BUFFER; ldc #80000014; ldc 4; in
  heard: ${each}; j listen`;

export function busyNetwork(each = "", step = "") {
  return pair(ROOT, worker(each, step));
}

/**
 * The worker halts if it counts to 100 between two words, which takes over 100 µs. The root outputs
 * to the host and then to the worker, about every 20 µs, for ever.
 */
export function fedWatchdog() {
  const root = `feed: ldc 0; stl 1; ldc 20; stl 2; pause: ldlp 1; lend pause
    mint; ldc 0; outbyte; ldc #80000008; ldc 0; outword; j feed`;
  const check = "sethalterr; ldl 1; ldc 100; csub0";
  return pair(root, worker("ldc 0; stl 21", check));
}

function pair(root, other) {
  return scratch({
    "net.yaml": `version: 1
nodes:
  root: { program: root.tasm, memory: 64K }
  worker: { program: worker.tasm, memory: 64K }
host: root
cables: ["root.link[2] <-> worker.link[1]"]`,
    "root.tasm": HEAD + root,
    "worker.tasm": HEAD + other,
  })("net.yaml");
}
