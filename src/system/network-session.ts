/** Serves a network, and when the run is over gathers what its threads have to tell. */

import { createHash } from "node:crypto";
import { SECOND } from "../chip/part.js";
import type { Program } from "../formats/program.js";
import type { Console } from "../base/console.js";
import { Status, type Ending } from "../base/ending.js";
import { REPORT_VERSION, type NodeReport, type Report } from "./report.js";
import { Session, type SessionOptions } from "./session.js";
import type { Plan } from "../network/plan.js";
import { describeMissed, describeStruck } from "./fault-report.js";
import type { Network } from "./network.js";
import type { Pool } from "../platform/pool.js";
import { explainDeadlock } from "./stuck.js";
import { summarize, type Summary } from "./summary.js";

export interface Setting {
  readonly pool: Pool | undefined;
  readonly threads: number;
  /** The program of the processor nearest the host. */
  readonly program: Program | undefined;
}

export function joinHashes(hashes: readonly string[]): string {
  return createHash("sha256").update(hashes.join()).digest("hex").slice(0, 16);
}

export class NetworkSession extends Session {
  /** Those of processors and switches, in the plan's order, once the run is over. */
  summaries: readonly Summary[] = [];
  readonly plan: Plan;
  /** Hidden from snapshots, which walk every ordinary field. */
  readonly #console: Console;

  constructor(
    readonly network: Network,
    options: Omit<SessionOptions, "machine" | "link">,
    readonly setting: Setting,
  ) {
    super({ ...options, machine: network, link: network.link });
    this.#console = options.console;
    this.plan = network.shard.layout.plan;
    if (setting.pool) setting.pool.onLoss = (loss) => this.stop(loss);
  }

  override async run(): Promise<Ending> {
    const { network } = this;
    const { pool } = this.setting;
    try {
      const ending = await super.run();
      const isStuck = this.isStuck(ending);
      while (!pool?.loss && !network.windDown(isStuck)) await new Promise(setImmediate);
      const own = summarize(network.shard, isStuck);
      const others = (await pool?.close()) ?? [];
      const loss = pool?.loss;
      this.summaries = [...own, ...others].sort((one, other) => one.device - other.device);
      this.warnOfMissedFaults(ending);
      return loss ?? this.explain(ending, isStuck);
    } finally {
      await this.abandon();
    }
  }

  override conclude(ending: Ending): Ending | undefined {
    const isStuck = this.isStuck(ending);
    if (!this.network.windDown(isStuck)) return undefined;
    this.summaries = summarize(this.network.shard, isStuck);
    return this.explain(ending, isStuck);
  }

  /** Ends the workers. It is needed only if `run` is not to be called. */
  async abandon(): Promise<void> {
    await this.setting.pool?.destroy();
  }

  /** The counts are sums over the nodes, but `cycles` is the whole run by the root's clock. */
  report(ending: Ending, hostSeconds: number): Report {
    const { summaries, network } = this;
    const nodes = summaries.flatMap(({ name, report, links }): NodeReport[] =>
      report ? [{ name, ...report, links }] : [],
    );
    const total = (count: "instructions" | "groups") =>
      nodes.reduce((sum, node) => sum + (node[count] ?? 0), 0);
    return {
      version: REPORT_VERSION,
      ...ending,
      instructions: total("instructions"),
      cycles: network.cycles,
      ...(nodes.some(({ groups }) => groups !== undefined) && { groups: total("groups") }),
      emulatedSeconds: network.now / SECOND,
      stateHash: joinHashes(nodes.map(({ stateHash }) => stateHash)),
      hostSeconds,
      workers: this.setting.threads,
      nodes,
      switches: summaries.flatMap(({ name, report, links }) => (report ? [] : [{ name, links }])),
    };
  }

  private warnOfMissedFaults({ status }: Ending): void {
    const warning = describeMissed(this.plan, this.sinceStart);
    if (warning === undefined || status >= Status.Signal) return;
    this.#console.notify(warning);
    this.#console.flush();
  }

  private get sinceStart(): number {
    const { now, shard } = this.network;
    return now - (shard.layout.options.faultOrigin ?? 0);
  }

  private isStuck({ status, outcome }: Ending): boolean {
    return this.network.isQuiet && status <= Status.Deadlock && outcome !== "exit";
  }

  private describeError(): string | undefined {
    const halts = this.summaries.flatMap(({ name, halt }) => (halt ? [{ name, ...halt }] : []));
    if (halts.length === 0) return this.network.shard.complaint;
    const { name, message } = halts.reduce((first, one) => (one.time < first.time ? one : first));
    return `Node ${name}: ${message}`;
  }

  private explain(ending: Ending, isStuck: boolean): Ending {
    if (ending.status === Status.ErrorHalt && ending.message === "") {
      const lines = [this.describeError(), ...describeStruck(this.plan, this.sinceStart)];
      return { ...ending, message: lines.join("\n") };
    }
    if (!isStuck) return ending;
    const lines = [ending.message, explainDeadlock(this.plan, this.summaries, this.sinceStart)];
    return { ...ending, message: lines.join("\n") };
  }
}
