/** Captures and restores all the state of a session and its machines, and keeps engines in step. */

import { Reg } from "../../chip/registers.js";
import type { Session } from "../session.js";
import type { Machine } from "../../machine/machine.js";
import { isSame } from "./pages.js";
import { RULES } from "./rules.js";
import { StateGraph, type Image } from "./state-graph.js";

/** A block's timing depends on where it starts, so a paused one is resumed and not begun anew. */
interface Place {
  address: number;
  index: number;
}

const NOWHERE: Place = { address: 0, index: 0 };

export class SystemState {
  readonly graph: StateGraph;
  private readonly places: readonly Place[];
  private readonly owners = new Map<unknown, Machine>();

  /** Nothing may have run yet. */
  constructor(
    session: Session,
    private readonly machines: readonly Machine[],
  ) {
    const places = (this.places = machines.map(() => ({ address: 0, index: 0 })));
    const journals = machines.map(({ cpu, memorySystem }) => memorySystem.caches && cpu.journal);
    this.graph = new StateGraph({ machines, journals, places, session }, RULES);
    for (const machine of machines) {
      this.owners.set(this.graph.byObject.get(machine.memory.bytes)?.object, machine);
    }
  }

  capture(): Image {
    this.machines.forEach(({ engine }, node) => {
      const { block, index } = engine.interpreter;
      const isWithin = block?.valid && index > 0;
      Object.assign(this.places[node], isWithin ? { address: block.address, index } : NOWHERE);
    });
    return this.graph.capture();
  }

  restore(image: Image): void {
    const { machines, owners } = this;
    const maps = machines.map(memoryMapOf);
    this.graph.restore(image, (array, offset, page) => {
      const machine = owners.get(array);
      if (machine) discardChangedCode(machine, offset, page);
    });
    machines.forEach((machine, node) => {
      const { cpu, memory, engine } = machine;
      if (!isSame(maps[node], memoryMapOf(machine))) {
        memory.resize(memory.size);
        engine.blocks.clear();
      }
      cpu.setStatus(cpu.reg[Reg.Status]);
      resumeBlock(machine, this.places[node]);
    });
  }
}

/** All that decides what answers at an address. */
function memoryMapOf({ memory, cpu, memorySystem }: Machine): Uint8Array {
  const [flags = [], lockedLines = []] = memorySystem.state;
  const parts = [[memory.size], cpu.configuration.values, flags, lockedLines];
  return new Uint8Array(Int32Array.from(parts.flatMap((part) => Array.from(part))).buffer);
}

function discardChangedCode({ memory }: Machine, offset: number, page: Uint8Array): void {
  const { bytes, code } = memory;
  if (!code.hasCode(offset >> 2, (offset + page.length) >> 2)) return;
  for (let at = 0; at < page.length; at++) {
    if (page[at] !== bytes[offset + at]) memory.beforeWrite(offset + at, 1);
  }
}

function resumeBlock({ cpu, engine }: Machine, { address, index }: Place): void {
  const block = index > 0 && !cpu.switched ? engine.blocks.at(address) : undefined;
  engine.interpreter.block = block;
  engine.interpreter.index = block?.instructions.at(index) ? index : 0;
}
