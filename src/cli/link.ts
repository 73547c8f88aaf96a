import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../base/input-error.js";
import { ExitStatus } from "../base/ending.js";
import { nodeClock, nodeFiles } from "../platform/node-platform.js";
import { STANDARD_OUTPUTS } from "../platform/process-output.js";
import { ProtocolError } from "../servers/iserver/protocol.js";
import { openSystem } from "../system/open-system.js";
import { CHIP_SETTINGS, SETTING_NAMES, type Settings } from "../system/settings.js";
import { optionFor, type RunFlags, toSettings } from "./run-options.js";
import { printed, tell } from "./tell.js";

const LOOPBACK = "127.0.0.1";
const MAX_PORT = 65_535;

/** It takes the settings of a chip, and a network. These descriptions differ from those of `run`. */
const DESCRIPTIONS: Partial<Record<keyof Settings, string>> = {
  cpu: "the chip (default: classic)",
  network: "a .map, spy.net, ispy listing, NDL or YAML (default: one chip)",
};

const HELP = `
Plain bytes go to the link, after a reset. A client that needs Reset, Analyse or
Error speaks linkops, the protocol of the IMS B300, whose usual port is 4047.

Examples:
  t9000 link < boot.btl > answer.bin
  t9000 link --listen 4047 --network spy.net --cpu t805`;

interface LinkOptions extends RunFlags {
  readonly listen?: number;
  readonly bind?: string;
  readonly loopback?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command("link")
    .description("let another host program drive a chip or a network, by its link")
    .option("--listen <port>", "use this TCP port, not stdin and stdout; 0 for any", parsePort)
    .option("--bind <address>", `the address to listen on (default: ${LOOPBACK})`)
    .option("--loopback", "put the C101 of a T9000's host in loop-back, to test a client")
    .addHelpText("after", HELP)
    .action(offerLink);
  for (const name of SETTING_NAMES) {
    if (name in CHIP_SETTINGS || name === "network") {
      command.addOption(optionFor(name, DESCRIPTIONS[name]));
    }
  }
}

async function offerLink(options: LinkOptions): Promise<void> {
  const { listen: port, bind: host = LOOPBACK } = options;
  if (port === undefined && options.bind !== undefined) {
    throw new InputError("--bind is for a TCP port. Add --listen PORT.");
  }
  // Node would take an empty address to mean every one.
  if (host.trim() === "") throw new InputError(`Give --bind an address, such as ${LOOPBACK}.`);
  const { SystemBoard } = await import("../system/link-board.js");
  const { unservedSpec } = await import("../project/network-spec.js");
  const { RawLink } = await import("../servers/raw-link/raw-link.js");
  const notify = (message: string): void => tell(`t9000: ${message}`);
  const spec = unservedSpec(nodeFiles, toSettings(options));
  const board = new SystemBoard(
    openSystem(spec, { clock: nodeClock }, { outlivesHalts: true, isLoopedBack: options.loopback }),
  );
  const link = new RawLink(board, nodeClock, notify);
  if (port !== undefined) {
    const { listen } = await import("../platform/link-port.js");
    return notify(`listening on ${await listen(link, { host, port }, notify)}`);
  }

  const { StreamClient } = await import("../platform/stream-client.js");
  const stdout = checkedStdout();
  const fault = await link.serve(new StreamClient(process.stdin, stdout));
  link.stop();
  process.stdin.destroy();
  if (fault instanceof ProtocolError) {
    throw new InputError(`A linkops packet is malformed: ${fault.message}.`);
  }
  if (fault) throw fault;
  await finished(stdout.end());
  if (board.hasHalted) process.exitCode = ExitStatus.ErrorHalt;
}

function checkedStdout(): Writable {
  return new Writable({
    write(bytes: Uint8Array, _encoding, done) {
      STANDARD_OUTPUTS.stdout.write(bytes);
      printed().then(() => done(), done);
    },
  });
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InvalidArgumentError(`Give a port from 1 to ${MAX_PORT}, or 0 for any.`);
}
