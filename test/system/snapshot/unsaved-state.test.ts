/**
 * These fail when a part gains a field that its description leaves out. Describe the field. If it
 * is not state, add it to one of the lists here.
 */
import { expect, it } from "vitest";
import { loadState, saveState } from "../../../src/base/state.js";
import { open, runTo, SYSTEMS } from "./support.js";

/** Fixed as the system is built, or worked out again when it is loaded. */
const WIRING = fieldsOf({
  BootBank: "image",
  Booter: "commandCount takesEveryPacket",
  ByteStream: "boot link outputChannel",
  C100: "commands deviceId mode osSpeeds",
  C104: "commands deviceId",
  Caches: "canUndo",
  ChipPeripherals: "attached",
  Clocks: "cyclesPerMicrosecond",
  Configuration: "beforeProcessorWrite reg",
  ControlPort: "firstPort",
  Cpu: "clockMHz hasStrayed isWaiting journal lead onTrap plainWords unfinished words",
  "Cpu.registers": "singles",
  DeviceBus: "hasDevices",
  DeviceDialogue: "label",
  DsInput: "bufferTokens",
  DsLink: "due",
  DsOutput: "loopsTo",
  DsWire: "port",
  EventChannel: "address hasTwoWords",
  ExpressChain: "devices",
  HitScanner: "directory",
  Inbox: "last",
  Input: "dues link place",
  InternalRam: "moved",
  Interpreter: "debugHook",
  Iserver: "due",
  Journal: "hasAccesses",
  Machine: "clockMHz isPausing memoryBytes skipsIdleTime",
  MainCache: "directory farDirectory freeRows",
  MappedDevices: "buses isLive",
  Memory:
    "cache externalBytes halves beforeAccess isDeviceAccess isShared onChipBytes onRead repeatsEnd size words",
  MemoryMap: "mainBytes",
  OsLinks: "leadsToHost",
  OsPort: "acknowledgesLate bitTime isFromHost port",
  Output: "dues link place",
  PartSlot: "forwarding rank time",
  "PartSlot.farEnds": "delay port",
  Pmi: "waitStates",
  "Pmi.banks": "base cas isCacheable mask number portBytes precharge ras rasBits release",
  "Pmi.refresh": "interval",
  QueuedSignal: "earlier time",
  Router: "planned",
  Session: "lastCycle limit maxLogBytes maxUnread pauseCycles",
  Shard: "bootBytes controller exchange grace lent share sole tracks",
  SoleProcessor: "lastCycle",
  SpeculativeProcessor: "lastCycle",
  StreamDriver: "isLoopedBack takesEveryPacket",
  System: "balancer host isPausing pool summaries threads",
  "System.nodes": "device name",
  Vcp: "registers",
  "Vcp.owner": "cycleTime",
  VcpLane: "number",
  VirtualLinks: "registers",
});

/** They may differ after loading, and no result depends on them. */
const CACHES_AND_SCRATCH = fieldsOf({
  BufferedFile: "buffer changedFrom dirty held start",
  ByteQueue: "buffer start end",
  Cpu: "deadline lineStates proximity softDeadline",
  DsWire: "spacing",
  EventQueue: "heap",
  ExpressChain: "delays",
  Files: "hasSharedFile",
  HitScanner:
    "conflicts fetches firstGroup groupReads readAddress readGroup reads recentWrites " +
    "workspaceHits workspaceMisses writes",
  Jit: "compiledInstructions contributed isReceived shortRun usualRuns warmAt",
  Input: "wasEnabled",
  Journal: "entries isMarked marked markedWords",
  Machine: "untilCycle",
  MainCache: "outcome",
  MemoryMap: "homes",
  // It keeps the entries of messages that have gone, and saves the others.
  "MessagesLeaving.byChannel": "bytes from",
  PartSlot: "place signalDue",
  "Pmi.refresh": "cycles",
  Session: "hasGivenHint isLoopDone waitingSince yieldAt",
  Signal: "bytes",
  Vcp: "nextDue",
  VcpLane: "isQuiet",
  SoleProcessor: "limit stop",
  Simulator: "limit rank",
  SpeculativeProcessor: "aheadUntil disturbedAt isWaiting stepFrom stepUntil",
});

/** These are about this run's stdin and disk, and a resumed run has its own. */
const OF_THE_HOST = fieldsOf({
  BufferedFile: "loss",
  Files: "losses missing",
  StandardInput: "ended hasGivenAny",
});

/**
 * What these lead to is not looked at: constants, the host's side, decoded code, checkpoints, and
 * signals that last for one event.
 */
const BEYOND_STATE = fieldsOf({
  Session: "clock console environment log pacer",
  System: "spec clock link",
  Shard: "layout",
  Booter: "plan",
  Iserver: "emptyPoll hasToldTime notices options pacer streams unserved",
  RawServer: "console hasToldTime pacer",
  StandardInput: "console isDosText",
  Files: "sandbox",
  BufferedFile: "handle",
  TextStream: "identity positions",
  DeviceBus: "board",
  Machine: "model board",
  MemorySystem: "board blocks",
  Memory: "undoLog wasm code",
  Cpu: "model",
  Configuration: "listeners resetValues",
  Interpreter: "blocks block",
  Jit: "blocks tuning gateway rewritten tiers",
  DsLink: "design",
  DsWire: "run credit",
  MemoryMap: "parts",
  SoleProcessor: "watcher",
  SpeculativeProcessor: "checkpoint lengths watcher",
  Caches: "kept",
  MainCache: "kept",
  T9000Links: "timing",
  "VirtualLinks.chip": "slots",
  "System.nodes": "program",
  "System.root": "program",
});

const OF_ANY_PART = ["description", "ports"];

/** Each system has a device as well. */
function addDevices({ devices, root }) {
  const device = { read: () => 0, write() {}, save: () => new Uint8Array(), load() {} };
  devices.map(root.machine, { node: root.name, address: 0x7000_0000, bytes: 4, device });
}

/** All that a snapshot takes from a session. */
function save(session) {
  const { hostState, stdin } = session.server;
  return { state: saveState(session), host: { ...hostState, input: stdin.unread } };
}

function fieldsOf(byOwner) {
  const owners = Object.entries<string>(byOwner);
  return new Set(owners.flatMap(([owner, names]) => names.split(" ").map((n) => `${owner}.${n}`)));
}

function mustBeKept(name) {
  return !CACHES_AND_SCRATCH.has(name) && !OF_THE_HOST.has(name);
}

function isObject(value) {
  return typeof value === "object" && value !== null;
}

/** The items of a collection, or undefined for any other value. */
function itemsOf(value) {
  if (value instanceof Map || value instanceof Set) return [...value.values()];
  return Array.isArray(value) ? value : undefined;
}

/** Whether it holds only numbers and the like. An empty collection may come to. */
function isData(value) {
  return !isObject(value) || ArrayBuffer.isView(value) || itemsOf(value)?.every(isData) === true;
}

/** Every field that holds data, named by its class, or by the field that leads to its record. */
function dataFieldsIn(root) {
  const found = [];
  const seen = new Set();
  const visit = (object, via, path) => {
    if (isData(object) || seen.has(object)) return;
    seen.add(object);
    const items = itemsOf(object);
    if (items) return items.forEach((item, index) => visit(item, via, `${path}/${index}`));
    const owner = object.constructor === Object ? via : object.constructor.name;
    for (const [key, value] of Object.entries(object)) {
      const name = /^\d+$/.test(key) ? owner : `${owner}.${key}`;
      if (OF_ANY_PART.includes(key) || typeof value === "function" || BEYOND_STATE.has(name))
        continue;
      if (isData(value)) found.push({ object, key, value, name, path: `${path}/${key}` });
      else visit(value, name, `${path}/${key}`);
    }
  };
  visit(root, "", "");
  return found;
}

function namesOf(fields) {
  return [...new Set(fields.map(({ name }) => name))].sort();
}

/** Arrays are compared as text, which is much quicker than `toEqual`. */
function textOf(value) {
  if (ArrayBuffer.isView(value)) {
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("latin1");
  }
  return String(itemsOf(value) ?? value);
}

it("saving reads every field that is not listed", async () => {
  const names = new Set();
  const read = new Set();
  for (const { file, settings, midway } of SYSTEMS) {
    const session = await runTo(file, { ...settings, addDevices }, midway);
    for (const { object, key, value, name } of dataFieldsIn(session)) {
      const get = () => {
        read.add(name);
        return value;
      };
      Object.defineProperty(object, key, { get, set() {} });
      names.add(name);
    }
    save(session);
  }
  expect(read.size).toBeGreaterThan(250);
  const unread = [...names].filter((name) => !read.has(name));
  expect(unread.filter((name) => !WIRING.has(name) && mustBeKept(name))).toEqual([]);
});

it.each(SYSTEMS)("loading sets every field but the caches: $file $settings", async (system) => {
  const { file, settings, midway } = system;
  const source = await runTo(file, { ...settings, addDevices }, midway);
  const { session: twin } = await open(file, { ...settings, addDevices, maxCycles: midway });
  const { state, host } = save(source);
  loadState(twin, state);
  twin.server.resume(host);
  const loaded = new Map(dataFieldsIn(twin).map(({ path, value }) => [path, textOf(value)]));
  const differing = dataFieldsIn(source).filter(
    ({ path, value }) => (loaded.get(path) ?? "undefined") !== textOf(value),
  );
  expect(namesOf(differing).filter((name) => mustBeKept(name))).toEqual([]);
});
