import { describe, expect, it } from "vitest";
import { C104_CLINK0 } from "../../src/control/c104.js";
import { Controller, daisyChain, pokeOrders } from "../../src/control/controller.js";
import { TOPOLOGIES } from "../../src/formats/network/file-schema.js";
import { C101 } from "../../src/links/c101.js";
import { T9000_LINK } from "../../src/links/ds/link.js";
import { LinkMode } from "../../src/links/ds/registers.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { Messenger } from "../support/messenger.js";
import { layExpressChain } from "../support/control-chain.js";
import { makePlan } from "../../src/network/make-plan.js";
import { bareNetwork } from "../support/bare-network.js";
import { Simulator } from "../../src/system/events/simulator.js";
import { layFabric } from "../../src/analysis/traffic/fabric.js";
import { below } from "../../src/analysis/traffic/random.js";
import { range } from "./support.js";

function randomPlan(random, seed) {
  const pick = (choices) => choices[below(random, choices.length)];
  const kind = TOPOLOGIES[seed % TOPOLOGIES.length];
  const hasChoice = kind !== "switch" && kind !== "tree";
  const routing = pick(["adaptive", "fixed", ...(hasChoice ? ["universal"] : [])]);
  const topology = { kind, routing, perSwitch: pick([2, 3]), width: pick([1, 2]), fanout: 2 };
  const network = bareNetwork(topology, 6 + below(random, 12), "random");
  const cables = network.cables.map((cable) => ({ ...cable, speed: pick([100, 100, 50, 10]) }));
  return makePlan(nodeFiles, { ...network, cables, settings: { localizeErrors: true } });
}

/** Node a's virtual link b is paired with node b's link a. A control chain sets up the switches. */
function build(seed) {
  const random = { seed };
  const plan = randomPlan(random, seed);
  const simulator = new Simulator();
  const nodes = [];
  const switches = layFabric(simulator, plan, (terminal) => {
    const node = plan.terminals.indexOf(terminal);
    const headers = plan.terminals.map(({ header }) => [...header, node]);
    return (nodes[node] = new C101(new Messenger(headers, 1), LinkMode.LocalizeError, T9000_LINK));
  });
  const host = new C101(new Controller(daisyChain([...switches.keys()])));
  const chain = [...switches.values()].map((chip) => [chip, C104_CLINK0]);
  for (const device of switches.keys()) {
    host.driver.submit(device, pokeOrders(plan.devices[device].writes));
  }
  layExpressChain(simulator, host, chain);
  simulator.run();
  return { simulator, nodes, switches, host, random };
}

/** Gives the messages, by receiver and then sender. */
function offer({ simulator, nodes, random }) {
  const sent = nodes.map(() => nodes.map(() => []));
  for (let count = 0; count < 150; count++) {
    const [from, to] = range(2).map(() => below(random, nodes.length));
    const bytes = Uint8Array.from(range(below(random, 140)), () => below(random, 256));
    sent[to][from].push(bytes.join());
    nodes[from].driver.send(to, bytes);
    simulator.wake(nodes[from]);
  }
  return sent;
}

function deliver({ simulator, nodes }) {
  simulator.run();
  return nodes.map(({ driver }) => {
    const messages = driver.state.received.splice(0);
    return nodes.map((_, from) =>
      messages.filter(({ link }) => link === from).map(({ bytes }) => bytes.join()),
    );
  });
}

/** Set T9000_SEEDS for a longer search. */
const SEEDS = Number(process.env.T9000_SEEDS ?? 12);

describe("random traffic over a random network", () => {
  it.each(range(SEEDS))("delivers every message once, whole and in order: seed %i", (seed) => {
    const network = build(seed);
    const sent = offer(network);
    expect(deliver(network)).toEqual(sent);
    expect(network.host.driver.errors).toEqual([]);
  });

  it.each(range(SEEDS / 2))("works again after localized parity errors: seed %i", (seed) => {
    const network = build(seed);
    const { simulator, nodes, switches, random } = network;
    const fault = () => ({ kind: "corrupt", at: simulator.now + below(random, 100_000) });
    for (const chip of switches.values()) {
      range(20).forEach(() => chip.schedule(below(random, 8), fault()));
      simulator.wake(chip);
    }
    for (const node of nodes) {
      node.link.schedule(fault());
      simulator.wake(node);
    }
    const spoilt = offer(network);
    expect(deliver(network)).not.toEqual(spoilt);
    const fresh = () => ({ outgoing: [], sent: 0, awaitsAcknowledge: false, incoming: [] });
    for (const link of nodes.flatMap(({ driver }) => driver.state.links))
      Object.assign(link, fresh());
    const sent = offer(network);
    expect(deliver(network)).toEqual(sent);
  });

  it("has plain state that does not depend on how the run is cut", () => {
    const networks = [build(3), build(3)];
    networks.forEach(offer);
    const [whole, cut] = networks.map(({ simulator }) => simulator);
    const end = whole.now + 150_000;
    whole.run(end);
    while (cut.now < end) cut.run(Math.min(end, cut.now + 137));
    expect(whole.due).toBeLessThan(Infinity);
    expect(JSON.stringify(structuredClone(cut.state))).toBe(JSON.stringify(whole.state));
  });
});
