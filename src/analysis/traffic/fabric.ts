/** A plan's switches, with an adaptor in place of each processor link that leads to one. */

import type { Part } from "../../chip/part.js";
import { C104 } from "../../control/c104.js";
import type { C101 } from "../../links/c101.js";
import type { Port } from "../../formats/network/description.js";
import type { Plan, Terminal } from "../../network/plan.js";
import type { Simulator } from "../../system/events/simulator.js";

/** Lays the cables, and gives the switches by their numbers in the plan. None is configured. */
export function layFabric(
  simulator: Simulator,
  plan: Plan,
  adaptorFor: (terminal: Terminal, speed: number) => C101,
): Map<number, C104> {
  const switches = new Map<number, C104>();
  plan.devices.forEach(({ kind }, device) => kind === "c104" && switches.set(device, new C104()));
  const keyOf = ({ device, link }: Port): string => `${device}.${link}`;
  const terminals = new Map(plan.terminals.map((terminal) => [keyOf(terminal.port), terminal]));

  const socketOf = (port: Port, speed: number): [Part, number] | undefined => {
    const terminal = terminals.get(keyOf(port));
    const chip = switches.get(port.device);
    if (!terminal) return chip && [chip, port.link];
    const adaptor = adaptorFor(terminal, speed);
    adaptor.link.output.setSpeed(speed, 0);
    return [adaptor, 0];
  };
  for (const { ends, speed } of plan.cables) {
    const [one, other] = ends.map((port) => socketOf(port, speed));
    if (one && other) simulator.connect(...one, ...other);
  }
  return switches;
}
