/** What the host pays for a large fabric: for its control chain, and for each hop of a packet. */

import { C104, C104_CLINK0 } from "../src/control/c104.js";
import { Controller, daisyChain, pokeOrders, type Order } from "../src/control/controller.js";
import { Command } from "../src/control/protocol.js";
import { C101 } from "../src/links/c101.js";
import { T9000_LINK } from "../src/links/ds/link.js";
import { FULL_SPEED_MODE } from "../src/links/ds/registers.js";
import { nodeFiles } from "../src/platform/node-platform.js";
import { Messenger } from "../test/support/messenger.js";
import { layExpressChain } from "../test/support/control-chain.js";
import { makePlan } from "../src/network/make-plan.js";
import { bareNetwork } from "../test/support/bare-network.js";
import { Simulator } from "../src/system/events/simulator.js";
import { layFabric } from "../src/analysis/traffic/fabric.js";

const NODES = 1024;
/** About what it takes to set up a T9000 and give it a bootstrap. */
const COMMANDS_PER_NODE = 60;
const MESSAGE_BYTES = 4096;

const plan = makePlan(nodeFiles, bareNetwork({ kind: "clos" }, NODES, "clos"));
const simulator = new Simulator();

function timed(name: string, count: () => number, unit: string): void {
  const [before, { events, now }] = [process.cpuUsage(), simulator];
  simulator.run();
  const { user, system } = process.cpuUsage(before);
  const each = ((simulator.events - events) / count()).toFixed(1);
  console.log(
    `${name}: ${((user + system) / 1e6).toFixed(1)} s of CPU, ${count()} ${unit}, ` +
      `${each} events each, ${((simulator.now - now) / 1e6).toFixed(1)} ms emulated`,
  );
}

const nodes: C101<Messenger>[] = [];
const switches = layFabric(simulator, plan, ({ port: { device } }) => {
  const partner = plan.terminals[(device + NODES / 2) % NODES];
  return (nodes[device] = new C101(new Messenger([[...partner.header, 0]], 1), 0, T9000_LINK));
});

// A spare C104 stands in for each T9000's control unit.
const chain = plan.devices.map((_, device) => switches.get(device) ?? new C104());
const host = new C101(
  new Controller(daisyChain([...chain.keys()], FULL_SPEED_MODE)),
  FULL_SPEED_MODE,
);
const standIns = Array<Order>(COMMANDS_PER_NODE).fill([Command.CPoke, 0x4003, 1]);
plan.devices.forEach(({ writes }, device) => {
  host.driver.submit(device, switches.has(device) ? pokeOrders(writes) : standIns);
});
const commands = host.driver.outstanding;
layExpressChain(
  simulator,
  host,
  chain.map((chip) => [chip, C104_CLINK0]),
);
timed(`Configuring ${chain.length} devices`, () => commands, "commands");

for (const node of nodes) {
  node.driver.send(0, new Uint8Array(MESSAGE_BYTES));
  simulator.wake(node);
}
const links = [
  ...nodes.map(({ link }) => link),
  ...[...switches.values()].flatMap(({ links }) => links),
];
const hops = () => links.reduce((sum, { output }) => sum + output.use.packets, 0);
timed(`${MESSAGE_BYTES} bytes from each of ${NODES} nodes`, hops, "packet hops");
if (!host.driver.isIdle || nodes.some(({ driver }) => driver.state.received.length !== 1)) {
  throw new Error("The network did not finish its work.");
}
