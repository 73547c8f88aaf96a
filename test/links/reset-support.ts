import { nodeFiles, nodeHost } from "../../src/platform/node-platform.js";
import { unservedSpec } from "../../src/project/network-spec.js";
import { SystemBoard } from "../../src/system/link-board.js";
import { openSystem } from "../../src/system/open-system.js";
import { scratch } from "../support/scratch.js";

export const BUFFER = 0x80008000 | 0;

/** `delay` is for a high-priority process, and `spawn` starts one. */
export const MACROS = `BUFFER = ${BUFFER}
.macro input link, bytes, offset
  ldc BUFFER + offset; mint; ldnlp 4 + link; ldc bytes; in
.endmacro
.macro output link, text
  ldpi @bytes; mint; ldnlp link; ldc @end - @bytes; out; j @end
  @bytes: .byte text
  @end:
.endmacro
.macro reset_input link
  mint; ldnlp 4 + link; resetch
.endmacro
.macro reset_output link
  mint; ldnlp link; resetch
.endmacro
.macro delay microseconds
  ldtimer; adc microseconds; tin
.endmacro
.macro spawn process, offset
  ldpi process; ldc BUFFER - offset; stnl -1
  mint; ldc BUFFER - offset; stnl -3
  ldc BUFFER - offset; runp
.endmacro
`;

/** A program that runs at high priority, whose clock counts microseconds. */
function program(source: string): string {
  return `${MACROS} ldc 0; sttimer; spawn main, 256; stopp\nmain: ${source}\nstopp`;
}

/** A network whose first node has the host. A node's `source` becomes its program. */
export function boardOf(nodes, cables: string[] = [], options = {}) {
  const files = {};
  const described = {};
  for (const [name, { source, ...keys }] of Object.entries(nodes)) {
    if (source !== undefined) files[`${name}.tasm`] = program(source);
    described[name] = { memory: "64K", ...keys, ...(source && { program: `${name}.tasm` }) };
  }
  const network = { version: 1, nodes: described, host: Object.keys(nodes)[0], cables };
  const path = scratch({ ...files, "net.yaml": JSON.stringify(network) })("net.yaml");
  const spec = unservedSpec(nodeFiles, { network: path, engine: "interpreter" });
  const board = new SystemBoard(openSystem(spec, nodeHost, { outlivesHalts: true, ...options }));
  const { guest } = board;
  const machine = (name: string) => guest.nodes.find((node) => node.name === name).machine;
  return {
    board,
    machine,
    /** Sends bytes from the host, runs for a time, and gives what came back. */
    exchange(bytes: number[] = [], microseconds = 20_000): number[] {
      const received = [];
      const end = guest.cycleAt(guest.seconds + microseconds / 1e6);
      guest.link.send(Uint8Array.from(bytes));
      while (["output", "paused"].includes(guest.run(end))) received.push(...guest.link.take());
      guest.rollBack();
      return received;
    },
    /** What a node has input, up to the first zero. */
    text(name: string, offset = 0): string {
      const bytes = machine(name).memory.read(BUFFER + offset, 128);
      return String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)));
    },
  };
}
