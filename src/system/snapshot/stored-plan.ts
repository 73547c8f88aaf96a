/** The stored form of a plan. */

import { BYTE, BYTES, checked, COUNT, FLAG, integer, list } from "../../base/state-kinds.js";
import { NUMBER, oneOf, optional, pair, TEXT, union, WORD } from "../../base/state-kinds.js";
import { changeItems, record, type Data } from "../../base/state.js";
import { LIMITS } from "../../formats/network/limits.js";
import { LINK0, LinkMode, LinkRegister } from "../../links/ds/registers.js";
import type { Argument, Cable, Channel, Plan, Terminal, VirtualLink } from "../../network/plan.js";
import { BOARD, MEMORY_BYTES, MODEL, PROGRAM } from "./stored-program.js";

const DEVICE_NUMBER = integer(0, LIMITS.devices - 1);
const PROCESSOR_LINK = integer(0, 3);

const PORT = record<Terminal["port"]>({
  device: ["device", DEVICE_NUMBER],
  link: ["link", integer(0, 31)],
});

const OF_EXTERNAL_CHANNEL = {
  direction: ["direction", oneOf("input", "output")],
  address: ["address", WORD],
} as const;

const CHANNEL = union<Channel>({
  internal: { index: ["index", COUNT] },
  virtual: { ...OF_EXTERNAL_CHANNEL, virtualLink: ["virtualLink", COUNT] },
  host: { ...OF_EXTERNAL_CHANNEL, link: ["link", PROCESSOR_LINK] },
  link: { ...OF_EXTERNAL_CHANNEL, link: ["link", PROCESSOR_LINK] },
});

const NAME = { name: ["name", TEXT] } as const;

const ARGUMENT = union<Argument>({
  word: { ...NAME, value: ["value", WORD] },
  data: { ...NAME, bytes: ["bytes", BYTES], openLength: ["openLength", optional(COUNT)] },
  channel: { ...NAME, channel: ["channel", CHANNEL] },
  channels: { ...NAME, channels: ["channels", list(CHANNEL)], isOpen: ["isOpen", FLAG] },
  memory: NAME,
});

const PEER = record<VirtualLink["peer"]>({
  device: ["device", DEVICE_NUMBER],
  virtualLink: ["virtualLink", COUNT],
});

const VIRTUAL_LINK = record<VirtualLink>({
  link: ["link", PROCESSOR_LINK],
  header: ["header", list(BYTE)],
  peer: ["peer", PEER],
});

const OF_ANY_DEVICE = { ...NAME, writes: ["CPokes", list(pair(WORD, WORD))] } as const;

const DEVICE = union<Plan["devices"][number]>({
  processor: {
    ...OF_ANY_DEVICE,
    model: ["model", MODEL],
    clockMHz: ["clockMHz", NUMBER],
    memoryBytes: ["memoryBytes", MEMORY_BYTES],
    board: ["board", optional(BOARD)],
    timing: ["timing", optional(oneOf("fast", "cycle"))],
    linkModes: ["linkModes", list(oneOf("unused", "bytes", "packets"), 4)],
    program: ["program", optional(COUNT)],
    arguments: ["arguments", list(ARGUMENT)],
    virtualLinks: ["virtualLinks", list(VIRTUAL_LINK)],
    headerBytes: ["headerBytes", integer(1, 2)],
    internalChannels: ["internalChannels", integer(0, LIMITS.channels)],
  },
  c104: { ...OF_ANY_DEVICE, position: ["position", optional(pair(NUMBER, NUMBER))] },
  c100: OF_ANY_DEVICE,
});

const CABLE = record<Cable>({
  kind: ["kind", oneOf("ds", "os")],
  ends: ["ends", pair(PORT, PORT)],
  speed: ["speed", checked(NUMBER, "above 0", (speed) => speed > 0)],
});

const TERMINAL = record<Terminal>({
  port: ["port", PORT],
  switchPort: ["switchPort", PORT],
  fabric: ["fabric", COUNT],
  header: ["header", list(BYTE)],
});

const WHEN = { nanoseconds: ["nanoseconds", NUMBER] } as const;

const FAULT = union<Plan["faults"][number]>({
  cut: { ...WHEN, port: ["port", PORT] },
  corrupt: { ...WHEN, port: ["port", PORT] },
  halt: { ...WHEN, device: ["device", DEVICE_NUMBER] },
});

export const PLAN = checked(
  record<Plan>({
    path: ["path", TEXT],
    devices: ["devices", list(DEVICE, LIMITS.devices)],
    cables: ["cables", list(CABLE, LIMITS.cables)],
    host: ["host", optional(PORT)],
    controlChain: ["controlChain", list(DEVICE_NUMBER, LIMITS.devices)],
    terminals: ["terminals", list(TERMINAL)],
    programs: ["programs", list(PROGRAM)],
    faults: ["faults", list(FAULT)],
    warnings: ["warnings", list(TEXT)],
    localizeErrors: ["localizeErrors", FLAG],
    vcpTiming: ["vcpTiming", oneOf("ideal", "gamma")],
  }),
  "a plan that has a processor, and every device and program that it refers to",
  isWhole,
);

const LINK_MODES = [0, 1, 2, 3].map((link) => LINK0 + (link << 8) + LinkRegister.Mode);

/**
 * When version 1 of a saved run was written, `resetch` on a T9000 was no error to a C100. It is
 * one now, which the C100 must localize, as it does in a new plan.
 */
export function upgradePlan(plan: Data): Data {
  return changeItems(plan, "devices", (device) => {
    if (device.kind !== "c100" || !Array.isArray(device.CPokes)) return device;
    return { ...device, CPokes: device.CPokes.map(withLocalizeError) };
  });
}

function withLocalizeError(write: unknown): unknown {
  if (!Array.isArray(write) || !LINK_MODES.includes(write[0])) return write;
  return typeof write[1] === "number" ? write.with(1, write[1] | LinkMode.LocalizeError) : write;
}

function isWhole({ devices, cables, host, controlChain, programs }: Plan): boolean {
  const processors = devices.filter((device) => device.kind === "processor");
  const cabled = cables.flatMap(({ ends }) => ends.map(({ device }) => device));
  return (
    processors.length > 0 &&
    processors.every(({ program = -1 }) => program < programs.length) &&
    [...cabled, ...controlChain].every((device) => device < devices.length) &&
    (host === undefined || devices.at(host.device)?.kind === "processor")
  );
}
