import { NEVER } from "../../src/chip/part.js";
import { C101 } from "../../src/links/c101.js";
import { T9000_LINK } from "../../src/links/ds/link.js";
import { FULL_SPEED_MODE } from "../../src/links/ds/registers.js";
import { EOM } from "../../src/links/ds/tokens.js";
import { Simulator } from "../../src/system/events/simulator.js";

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Software that sends what a test gives it, and keeps the packets that come. */
class Probe {
  state = { toSend: [], packets: [], isTaking: true };

  get due() {
    return this.state.toSend.length > 0 ? 0 : NEVER;
  }

  serve(adaptor) {
    for (const [bytes, end] of this.state.toSend.splice(0)) adaptor.send(bytes, end);
    for (let packet; this.state.isTaking && (packet = adaptor.take());) {
      this.state.packets.push(packet);
    }
  }
}

export class Bench extends Simulator {
  /** An adaptor on a port of another part, or on its own. */
  probe(part?, port = 0, mode = FULL_SPEED_MODE, design = T9000_LINK) {
    const adaptor = this.add(new C101(new Probe(), mode, design));
    if (part) this.connect(adaptor, 0, part, port);
    return adaptor;
  }

  send(probe, bytes, end = EOM) {
    probe.driver.state.toSend.push([bytes, end]);
    this.wake(probe);
  }

  /** Runs until all is quiet, and takes what has come to a probe. */
  packets(probe) {
    this.run();
    return probe.driver.state.packets.splice(0);
  }

  bytes(probe) {
    return this.packets(probe).map(({ bytes }) => bytes);
  }
}
