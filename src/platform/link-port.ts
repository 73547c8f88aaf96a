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

/** A newcomer waits for a second, since the client before it may be just leaving. */
const TRIES = 50;
const TRY_MILLISECONDS = 20;
const MAX_CONNECTIONS = 16;
/** How long a client that has been sent away has to read the last of its bytes. */
const LINGER_MILLISECONDS = 10_000;

/** Gives the address that it got. The port stays open until the process ends. */
export async function listen(
  link: RawLink,
  { host, port }: { host: string; port: number },
  notify: (message: string) => void,
): Promise<string> {
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    void admit(link, new StreamClient(socket, socket), notify).then(() => hangUp(socket));
  });
  server.maxConnections = MAX_CONNECTIONS;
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

async function admit(
  link: RawLink,
  client: Client,
  notify: (message: string) => void,
): Promise<void> {
  for (let tries = 0; tries < TRIES && !link.isFree; tries++) await sleep(TRY_MILLISECONDS);
  if (link.isFree || link.mayBeAbandoned) {
    const fault = await link.serve(client);
    if (fault instanceof ProtocolError) notify(`A linkops packet is malformed: ${fault.message}.`);
  } else {
    if (speaksLinkops(client)) refuseLinkops(client);
    notify("A second client was turned away: the link is in use.");
  }
}

/** Closing with input unread would reset the connection, and could lose the last output. */
function hangUp(socket: Socket): void {
  socket.removeAllListeners("data").resume().end();
  setTimeout(() => socket.destroy(), LINGER_MILLISECONDS).unref();
}
