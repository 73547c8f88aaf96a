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
  return scratch({
    "net.yaml": `version: 1
nodes:
  root: { program: root.tasm, memory: 64K }
  worker: { program: worker.tasm, memory: 64K }
host: root
cables: ["root.link[2] <-> worker.link[1]"]`,
    "root.tasm": HEAD + ROOT,
    "worker.tasm": HEAD + worker(each, step),
  })("net.yaml");
}
