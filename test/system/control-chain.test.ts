import { describe, expect, it } from "vitest";
import { C104, C104_CLINK0 } from "../../src/control/c104.js";
import { Controller, daisyChain, pokeOrders } from "../../src/control/controller.js";
import { Command } from "../../src/control/protocol.js";
import { C101 } from "../../src/links/c101.js";
import { EOM, EOP } from "../../src/links/ds/tokens.js";
import { layChain, layExpressChain } from "../support/control-chain.js";
import { Bench, range } from "./support.js";

const { CPeek, CPoke, Identify, Reset, Start } = Command;
const labelOf = (place) => 0x100 + 3 * place;

function rig(lay, length, mode?) {
  const bench = new Bench();
  const chips = range(length).map(() => new C104());
  const host = new C101(new Controller(daisyChain(range(length).map(labelOf), mode)), mode);
  const devices = chips.map((chip) => [chip, C104_CLINK0]);
  lay(bench, host, devices);
  const { replies, errors } = host.driver;
  const submit = (place, orders) => {
    host.driver.submit(labelOf(place), orders);
    bench.wake(host);
  };
  const values = () => (bench.run(), replies.splice(0).map(({ value }) => value));
  const reports = () => (bench.run(), errors.splice(0).map(({ label, code }) => [label, code]));
  /** The time and the events that it takes to finish. */
  const cost = () => {
    const { now, events } = bench;
    bench.run();
    return { time: bench.now - now, events: bench.events - events };
  };
  return { bench, chips, host, submit, values, reports, cost, identities: values() };
}

describe.each([
  { name: "plain", lay: layChain },
  { name: "express", lay: layExpressChain },
])("a $name control chain", ({ lay }) => {
  it("is labelled nearest first", () => {
    const { chips, host, identities } = rig(lay, 5);
    expect(identities).toEqual(Array(5).fill(336));
    expect(chips.map(({ unit }) => unit.port.label)).toEqual(range(5).map(labelOf));
    expect(host.driver.isIdle).toBe(true);
  });

  it("reads and writes a C104's registers, and resets them", () => {
    const { submit, values } = rig(lay, 3);
    const peeks = [0x5f33, 0x9f01, 0x1005].map((address) => [CPeek, address]);
    const writes = [0x7f33, 0xff01, 0x1005].map((address) => [address, 12]);
    submit(2, [...peeks, ...pokeOrders(writes), [Reset, 2], ...peeks, [Reset, 1], ...peeks]);
    expect(values()).toEqual([0x200ffff, 0, 10, 12, 12, 12, 0x200ffff, 0, 10]);
    submit(1, [
      [CPeek, 0x4034],
      [CPeek, 0x8002],
      [CPoke, 0x8003, 0],
      [CPoke, 0x1001, 0],
      [Reset, 4],
    ]);
    expect(values()).toEqual(Array(5).fill(undefined));
  });

  it("brings each Error once, and the next after its handshake", () => {
    const { bench, chips, submit, reports } = rig(lay, 3);
    const probes = [4, 5].map((link) => bench.probe(chips[2], link));
    submit(2, [[CPoke, 0xff02, 2]]);
    for (const probe of probes) bench.send(probe, [1, 2]);
    expect(reports().sort()).toEqual([0x24, 0x25].map((code) => [labelOf(2), code]));
    bench.send(probes[0], [1, 2]);
    expect(reports()).toEqual([[labelOf(2), 0x24]]);
  });

  it("has a broken cable reported from above, and can be restarted", () => {
    const { chips, bench, host, submit, values, reports } = rig(lay, 4);
    chips[2].unit.port.clink0.schedule({ kind: "corrupt", at: bench.now + 1000 });
    bench.wake(chips[2]);
    expect(reports()).toEqual([[labelOf(1), 0xc2]]);
    submit(3, [[Identify]]);
    expect(reports()).toEqual([[labelOf(1), 0xc1]]);
    expect(host.driver.isIdle).toBe(false);
    const restart = [1, 2].map((bits) => [CPoke, 0xfe02, bits]);
    submit(1, restart);
    bench.run();
    submit(2, [[Identify]]);
    expect(values()).toEqual([336]);
  });

  it("has commands to different devices in flight at once", () => {
    const { submit, cost } = rig(lay, 40);
    submit(39, [[Identify]]);
    const one = cost().time;
    for (const place of [36, 37, 38, 39]) submit(place, [[Identify]]);
    expect(cost().time).toBeLessThan(1.2 * one);
  });
});

describe("an express chain", () => {
  const costOf = (lay, place, mode?) => {
    const { submit, cost } = rig(lay, 30, mode);
    submit(place, Array(5).fill([CPeek, 0x1001]));
    return cost();
  };

  it.each([undefined, 4])("takes the time that relaying does, in mode %s", (mode) => {
    const [plain, express] = [layChain, layExpressChain].map((lay) => costOf(lay, 29, mode).time);
    expect(Math.abs(express / plain - 1)).toBeLessThan(0.02);
  });

  it("costs no more events for a far device than for a near one", () => {
    expect(costOf(layExpressChain, 29).events).toBeLessThan(
      1.1 * costOf(layExpressChain, 5).events,
    );
  });
});

describe("a control port", () => {
  function exchanger() {
    const bench = new Bench();
    const probe = bench.probe(new C104(), C104_CLINK0, 0);
    return (bytes, end = EOM) => (bench.send(probe, [1, 0, ...bytes], end), bench.bytes(probe));
  }

  it("acknowledges a second Start under the old header, and answers under the new", () => {
    const exchange = exchanger();
    expect(exchange([Start, 7, 0]).map(String)).toEqual(["7,0", "7,0,144,0"]);
    expect(exchange([], EOP)).toEqual([]);
    expect(exchange([Start, 8, 0]).map(String)).toEqual(["7,0", "8,0,144,0"]);
  });

  it.each([
    { what: "a T9000's command", bytes: [Command.Stop], end: EOM, code: 0xc0 },
    { what: "a short command", bytes: [CPeek, 1], end: EOM, code: 0xc1 },
    { what: "a stray acknowledge", bytes: [], end: EOP, code: 0xc1 },
  ])("reports $what, and again after RecoverError", ({ bytes, end, code }) => {
    const exchange = exchanger();
    exchange([Start, 7, 0]);
    exchange([], EOP);
    expect(exchange(bytes, end).at(-1)).toEqual([7, 0, 0xe0, code]);
    expect(exchange([Command.RecoverError]).at(-1)).toEqual([7, 0, 0x93, 0]);
    expect(exchange([], EOP)).toEqual([[7, 0, 0xe0, code]]);
  });
});
