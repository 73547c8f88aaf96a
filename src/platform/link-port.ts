/** Offers a raw link on a TCP port. */
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { ProtocolError } from "../servers/iserver/protocol.js";
import { type RawLink, speaksLinkops } from "../servers/raw-link/raw-link.js";
import type { Client } from "../servers/raw-link/client.js";
import { refuseLinkops } from "../servers/raw-link/linkops.js";
import { StreamClient } from "./stream-client.js";

/** A newcomer waits this long, since the client before it may be just leaving. */
const WAIT_MILLISECONDS = 1000;
/** It waits this long if it is not yet clear whether that client is there. */
const DOUBT_MILLISECONDS = 20_000;
const TRY_MILLISECONDS = 2;
/** Each may hold a descriptor and some input. Past this, the oldest that is not being served goes. */
const MAX_IDLE_CONNECTIONS = 128;
/** How long a client that has been sent away has to read the last of its bytes. */
const LINGER_MILLISECONDS = 10_000;

/** Gives the address that it got. The port stays open until the process ends. */
export async function listen(
  link: RawLink,
  { host, port }: { host: string; port: number },
  notify: (message: string) => void,
): Promise<string> {
  const queue = new ClientQueue(link, notify);
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
    queue.add(socket),
  );
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const cure =
      error.code === "EADDRINUSE" || error.code === "EACCES"
        ? "Give another port, or 0 for any."
        : "Give --bind an address of this machine.";
    throw new InputError(`Cannot listen on port ${port} of ${host} (${error.code}). ${cure}`);
  }
  const got = server.address() as AddressInfo;
  return `${got.family === "IPv6" ? `[${got.address}]` : got.address}:${got.port}`;
}

interface Arrival {
  readonly socket: Socket;
  readonly client: StreamClient;
  readonly arrivedAt: number;
}

/** Gives the link to clients in the order in which they came, so that none ousts a later one. */
class ClientQueue {
  private readonly waiting: Arrival[] = [];
  /** Those that have been sent away, and are still open. */
  private readonly leaving = new Set<Socket>();
  private isAdmitting = false;

  constructor(
    private readonly link: RawLink,
    private readonly notify: (message: string) => void,
  ) {}

  add(socket: Socket): void {
    const { waiting, leaving } = this;
    if (waiting.length + leaving.size >= MAX_IDLE_CONNECTIONS) {
      const [oldest] = leaving.size > 0 ? leaving : [waiting.splice(0, 1)[0].socket];
      leaving.delete(oldest);
      oldest.destroy();
    }
    waiting.push({
      socket,
      client: new StreamClient(socket, socket),
      arrivedAt: performance.now(),
    });
    if (!this.isAdmitting) void this.admitAll();
  }

  private async admitAll(): Promise<void> {
    const { link, waiting } = this;
    this.isAdmitting = true;
    while (waiting.length > 0) {
      const [first] = waiting;
      const waited = performance.now() - first.arrivedAt;
      if (link.isFree || waited >= (link.isInDoubt ? DOUBT_MILLISECONDS : WAIT_MILLISECONDS)) {
        waiting.shift();
        void this.admit(first.client, waited).then(() => this.hangUp(first.socket));
      }
      await sleep(TRY_MILLISECONDS);
    }
    this.isAdmitting = false;
  }

  private async admit(client: Client, waitedMilliseconds: number): Promise<void> {
    const { link, notify } = this;
    if (client.loss) return;
    if (link.isFree || link.mayBeAbandoned) {
      const fault = await link.serve(client, waitedMilliseconds);
      if (fault instanceof ProtocolError)
        notify(`A linkops packet is malformed: ${fault.message}.`);
    } else {
      if (speaksLinkops(client)) refuseLinkops(client);
      notify("A second client was turned away: the link is in use.");
    }
  }

  /** Closing with input unread would reset the connection, and could lose the last output. */
  private hangUp(socket: Socket): void {
    if (socket.destroyed) return;
    this.leaving.add(socket);
    const timer = setTimeout(() => socket.destroy(), LINGER_MILLISECONDS).unref();
    socket.once("close", () => {
      this.leaving.delete(socket);
      clearTimeout(timer);
    });
    socket.removeAllListeners("data").resume().end();
  }
}
