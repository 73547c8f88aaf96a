/** A chip or a network behind a link adaptor. A reset builds it anew, and carries its state over. */

import { InputError } from "../base/input-error.js";
import { Reg } from "../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../chip/words.js";
import { LINK_INPUTS, LINK_OUTPUTS } from "../cpu/channels.js";
import type { Program } from "../formats/program.js";
import { nodeFiles } from "../platform/node-platform.js";
import { makeMachine, type Settings } from "./launch.js";
import type { LinkBoard } from "../servers/raw-link/adaptor.js";
import type { Machine } from "../machine/machine.js";
import { findFaultOrigin } from "./boot/rehearsal.js";
import type { Plan } from "../network/plan.js";
import { readDescription } from "../network/read.js";
import { layOut } from "./layout/from-plan.js";
import { Network } from "./network.js";
import { planTarget } from "../project/plan-target.js";
import { Shard } from "./shard.js";

/** Pages that are alike are not copied, so that memory which was never used stays unallocated. */
const PAGE_BYTES = 64 * 1024;
/** A guess: HaltOnError stops a chip when Iptr has gone this far past the next instruction's start. */
const ERROR_HALT_OVERSHOOT = 1;
const KEPT_BY_ANALYSE = [HIGH, LOW].flatMap((priority) => [
  Reg.Front + priority,
  Reg.Back + priority,
]);

interface Hardware extends Pick<LinkBoard, "guest" | "link" | "machines"> {
  /** Those of a network's machines. */
  readonly names?: readonly string[];
  /** Why a network has failed to boot. */
  readonly complain?: () => string | undefined;
}

export class Board implements LinkBoard {
  readonly bootsItself: boolean;
  private readonly build: () => Hardware;
  private readonly outputChannel: number;
  private hardware: Hardware;
  private isAnalysing = false;
  /** By machine, the process that was running at the last reset. */
  private wdescs: readonly number[] = [];
  private readonly news: string[];
  private readonly told = new Set<Machine | string>();

  constructor(settings: Settings) {
    const plan = settings.network === undefined ? undefined : planFor(settings.network, settings);
    this.bootsItself = plan?.programs.some(({ kind }) => kind !== "bootable") ?? false;
    this.outputChannel = LINK_OUTPUTS + 4 * (plan?.host?.link ?? 0);
    this.news = plan?.warnings.map((warning) => `warning: ${warning}`) ?? [];
    this.build = () => (plan ? buildNetwork(plan, settings) : buildChip(settings));
    this.hardware = this.build();
  }

  get guest(): Hardware["guest"] {
    return this.hardware.guest;
  }

  get link(): Hardware["link"] {
    return this.hardware.link;
  }

  get machines(): Hardware["machines"] {
    return this.hardware.machines;
  }

  get awaitsHost(): boolean {
    const { guest, link } = this;
    // A T9000 may have no memory there just now.
    const { memory } = guest.cpu;
    if (memory.offsetOf(LINK_INPUTS) < 0 || link.unread > 0) return false;
    return link.guestIsInputting && memory.loadWord(this.outputChannel) === NOT_PROCESS;
  }

  /** The chips' Error pins are wired together, as on a motherboard. */
  get errorPin(): boolean {
    return this.hasHalted || this.machines.some(({ errorFlag }) => errorFlag);
  }

  get hasHalted(): boolean {
    return this.machines.some(hasFailed);
  }

  raiseAnalyse(): void {
    this.isAnalysing = true;
    for (const { cpu } of this.machines) {
      cpu.reg[Reg.Stopping] = 1;
      cpu.requestExit();
    }
  }

  reset(): void {
    this.gatherNews();
    const before = this.machines;
    this.wdescs = before.map(({ cpu, boot }, index) =>
      boot.isWaiting ? (this.wdescs[index] ?? cpu.wdesc) : (cpu.halt ?? cpu).wdesc,
    );
    this.hardware = this.build();
    this.machines.forEach((machine, index) => {
      // A chip that the network file loads starts afresh.
      if (!machine.boot.isWaiting) return;
      copyMemory(before[index], machine);
      copyProcess(before[index], machine, this.wdescs[index]);
      if (this.isAnalysing && !machine.model.isT9000) copyForAnalysis(before[index], machine);
    });
    this.isAnalysing = false;
    this.told.clear();
  }

  takeNews(): string[] {
    this.gatherNews();
    return this.news.splice(0);
  }

  private gatherNews(): void {
    const { news, told } = this;
    const { machines, names, complain } = this.hardware;
    machines.forEach((machine, index) => {
      if (!hasFailed(machine) || told.has(machine)) return;
      told.add(machine);
      news.push((names ? `Node ${names[index]}: ` : "") + machine.describeHalt());
    });
    const complaint = complain?.();
    if (complaint === undefined || told.has(complaint)) return;
    told.add(complaint);
    news.push(complaint);
  }
}

function hasFailed({ cpu }: Machine): boolean {
  return cpu.halt !== undefined && cpu.halt.cause.kind !== "stopped";
}

function planFor(path: string, settings: Settings): Plan {
  if (settings.board !== undefined) {
    throw new InputError("--board is for a lone transputer. Leave it out.");
  }
  const hasPrograms = readDescription(nodeFiles, path).devices.some(
    (device) => device.kind === "processor" && device.program !== undefined,
  );
  // It stands for whatever the host will send.
  const unknown: Program = { kind: "bootable", path, model: "classic", bytes: new Uint8Array() };
  const bootable = hasPrograms ? undefined : unknown;
  const plan = planTarget(nodeFiles, { kind: "network", path, bootable }, settings);
  if (!plan.host) throw new InputError(`${path}: no link leads to the host. Name one as host.`);
  return plan;
}

function buildChip(settings: Settings): Hardware {
  const machine = makeMachine(settings.cpu ?? "classic", settings);
  return { guest: machine, link: machine.attach(0), machines: [machine] };
}

function buildNetwork(plan: Plan, { engine, timing, timedAs }: Settings): Hardware {
  const shard = new Shard(
    layOut(plan, { engine, timing, timedAs, faultOrigin: findFaultOrigin(plan) }),
  );
  const parts = [...shard.processors];
  // The others carry on when one halts, which the shard's own watcher would prevent.
  for (const [, part] of parts) part.watcher = {};
  const guest = new Network(shard);
  return {
    guest,
    link: guest.link,
    machines: parts.map(([, { machine }]) => machine),
    names: parts.map(([device]) => plan.devices[device].name),
    complain: () => shard.host?.complaint,
  };
}

function copyMemory({ memory: from }: Machine, { memory: to }: Machine): void {
  for (let at = 0; at < from.bytes.length; at += PAGE_BYTES) {
    const page = from.bytes.subarray(at, at + PAGE_BYTES);
    if (Buffer.compare(page, to.bytes.subarray(at, at + PAGE_BYTES)) !== 0) to.bytes.set(page, at);
  }
}

/** Boot code is given the old Iptr in Areg and the old Wdesc in Breg. */
function copyProcess({ cpu: old }: Machine, { cpu, boot }: Machine, wdesc: number): void {
  cpu.iptr = (old.iptr + (old.halt?.cause.kind === "error flag" ? ERROR_HALT_OVERSHOOT : 0)) | 0;
  // A processor with a Wptr would run, so that is kept aside until the code has come.
  const obey = boot.obey.bind(boot);
  boot.obey = (command, channel) => {
    const answer = obey(command, channel);
    if (!boot.isWaiting) cpu.breg = wdesc;
    return answer;
  };
}

function copyForAnalysis({ cpu: old }: Machine, { cpu }: Machine): void {
  for (const register of KEPT_BY_ANALYSE) cpu.reg[register] = old.reg[register];
  cpu.setStatus(old.reg[Reg.Status]);
  cpu.reg[Reg.Analysed] = 1;
}
