import { describe, expect, it } from "vitest";
import { Outlet } from "../../src/chip/part.js";
import { C104, C104_CLINK0 } from "../../src/control/c104.js";
import { ControlPort } from "../../src/control/control-port.js";
import { bootOrders, Controller, daisyChain } from "../../src/control/controller.js";
import { Command } from "../../src/control/protocol.js";
import { C101 } from "../../src/links/c101.js";
import { Machine } from "../../src/machine/machine.js";
import { layExpressChain } from "../support/control-chain.js";
import { Simulator } from "../../src/system/events/simulator.js";

/** A T9000 with only its control links joined up. */
class ControlledT9000 {
  ports = 2;
  outlet = new Outlet();
  machine = new Machine({ model: "t9000", memoryBytes: 0x4000, engine: "interpreter" });
  port = new ControlPort(this.outlet, 0, this.machine.attachControl());

  constructor() {
    const command = (bits) => this.port.clink1.write(2, bits, this.port.servedAt);
    this.machine.cpu.configuration.onWrite("CLink1Command", command);
  }

  get due() {
    return this.port.due;
  }

  receive = (port, signal) => this.port.receive(port, signal);
  advance = (now) => this.port.advance(now);
}

describe("a T9000's control unit on a chain", () => {
  it("takes boot code, and relays to the device beyond it", () => {
    const simulator = new Simulator();
    const host = new C101(new Controller(daisyChain([5, 6])));
    const code = Uint8Array.from({ length: 20 }, (_, index) => index);
    host.driver.submit(5, [...bootOrders(0x80000100, code), [Command.Peek, 0x80000110]]);
    layExpressChain(simulator, host, [
      [new ControlledT9000(), 0],
      [new C104(), C104_CLINK0],
    ]);
    simulator.run();
    const { replies, errors } = host.driver;
    const valuesOf = (device) =>
      replies.filter(({ label }) => label === device).map(({ value }) => value);
    const [id, word] = valuesOf(5);
    expect(id).toBeGreaterThanOrEqual(300);
    expect(id).toBeLessThanOrEqual(319);
    expect(word).toBe(0x13121110);
    expect(valuesOf(6)).toEqual([336]);
    expect(errors).toEqual([]);
  });
});
