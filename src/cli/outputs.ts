/** The files and summaries that a run is asked for. Each is checked before the run, and made apart. */
import { Counters } from "../analysis/counters.js";
import { Profiler } from "../analysis/profiler.js";
import { toSpeedscope } from "../analysis/speedscope.js";
import { symbolsOfNode } from "../analysis/symbols.js";
import { writeTimeline } from "../analysis/timeline.js";
import { TRACE_HEADING, Tracer } from "../analysis/tracer.js";
import { type Ending, failure, ExitStatus } from "../base/ending.js";
import { InputError } from "../base/input-error.js";
import { basename } from "../base/paths.js";
import { jsonText } from "../base/text.js";
import { SECOND } from "../chip/part.js";
import { checkWritable } from "../formats/binary-file.js";
import { nodeFiles } from "../platform/node-platform.js";
import type { Session } from "../system/session.js";
import type { AnalysisOptions } from "./analysis-options.js";
import { formatProfiles } from "./hot-places.js";
import { formatNetworkStats } from "./network-stats.js";
import { checkOutputName, OutputFile } from "./output-file.js";
import type { RunFlags, SavingOptions } from "./run-options.js";
import { formatStats } from "./stats.js";
import { tell } from "./tell.js";

/** A traced machine is slow, so it must pause this often for signals to be noticed. */
const TRACED_PAUSE_CYCLES = 10_000;
const STREAMED = ["report", "profile", "trace", "timeline"] as const;
const FILES = ["save", "record", ...STREAMED] as const;

export type OutputOptions = RunFlags & AnalysisOptions & SavingOptions;

export function namesFiles(options: OutputOptions): boolean {
  return FILES.some((what) => options[what] !== undefined);
}

export class Outputs {
  private readonly files: Partial<Record<(typeof STREAMED)[number], OutputFile>> = {};
  private readonly losses: Ending[] = [];
  private counters: Counters | undefined;
  private profilers: readonly Profiler[] = [];

  private constructor(
    private readonly session: Session,
    private readonly options: OutputOptions,
  ) {}

  /** If any file is refused, none has been changed. */
  static async open(
    session: Session,
    source: string,
    options: OutputOptions,
    isResumed: boolean,
  ): Promise<Outputs> {
    const outputs = new Outputs(session, options);
    outputs.checkNames(source, isResumed);
    for (const what of STREAMED) {
      const path = options[what];
      if (path !== undefined) outputs.files[what] = await OutputFile.open(path, what);
    }
    if ((options.save ?? options.record) !== undefined) await outputs.startSaving();
    outputs.startWatching();
    return outputs;
  }

  deliver(ending: Ending, hostSeconds: number): void {
    const { profile, timeline } = this.files;
    if (profile) this.writeProfile(profile);
    if (this.options.stats || this.files.report) this.summarize(ending, hostSeconds);
    if (timeline) this.writeTimeline(timeline);
  }

  /** Completes the files. Returns what went wrong with any of them. */
  close(): Ending[] {
    const files = Object.values(this.files);
    for (const file of files) file.close();
    return [...this.losses, ...files.flatMap((file) => lossOf(file) ?? [])];
  }

  private checkNames(source: string, isResumed: boolean): void {
    const { options } = this;
    const { plan, bootable = [] } = this.session.system.spec;
    const { board = [], network = [], replay = [] } = options;
    const described = [plan, bootable, plan.programs].flat().map(({ path }) => path);
    const inUse = [described, board, network, replay].flat();
    // A snapshot may replace the one that it was resumed from, since it is written whole at the end.
    const mayReplaceSource = isResumed && options.replay === undefined;
    for (const what of FILES) {
      const path = options[what];
      if (path === undefined) continue;
      checkOutputName(path, what === "save" && mayReplaceSource ? inUse : [source, ...inUse]);
      if (what === "save" || what === "record") checkWritable(nodeFiles, path);
      inUse.push(path);
    }
  }

  private async startSaving(): Promise<void> {
    const { session } = this;
    const { save, record } = this.options;
    const { saveRecording, saveSnapshot } = await import("../system/snapshot/saved-session.js");
    if (record !== undefined) session.record();
    session.onEnding = (ending) => {
      if (save !== undefined) this.attempt(() => saveSnapshot(nodeFiles, save, session));
      if (record !== undefined)
        this.attempt(() => saveRecording(nodeFiles, record, session, ending));
    };
  }

  private attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.losses.push(failure(ExitStatus.BadInput, error.message));
    }
  }

  private startWatching(): void {
    const { nodes, root, spec } = this.session.system;
    const { profile, trace } = this.files;
    if (profile) this.profilers = nodes.map(({ machine }) => new Profiler(machine));
    if (trace) this.startTrace(trace);
    if (this.options.stats && !spec.isNetwork) this.counters = new Counters(root.machine);
  }

  private startTrace(file: OutputFile): void {
    const { session } = this;
    const { nodes, spec } = session.system;
    file.isFollowed = true;
    file.write(TRACE_HEADING);
    for (const node of nodes) {
      const name = nodes.length > 1 ? node.name : undefined;
      new Tracer(node.machine, symbolsOfNode(spec, node), (line) => file.write(line), name);
    }
    session.pauseCycles = TRACED_PAUSE_CYCLES;
    session.onFlush = () => {
      file.flush();
      const loss = lossOf(file);
      if (loss) session.stop(loss);
    };
  }

  private summarize(ending: Ending, hostSeconds: number): void {
    const { counters, files } = this;
    const { system } = this.session;
    const report = system.report(ending, hostSeconds);
    files.report?.write(`${jsonText(report, 2)}\n`);
    if (system.spec.isNetwork && this.options.stats) tell(formatNetworkStats(report));
    if (!counters) return;
    const wasSlowed = counters.isWatching || (files.profile ?? files.trace) !== undefined;
    const memory = system.root.machine.memoryStatistics;
    tell(formatStats(report, { ...counters.finish(), memory, wasSlowed }));
  }

  private writeProfile(file: OutputFile): void {
    const { nodes, spec } = this.session.system;
    const profiles = nodes.map((node, index) => ({
      name: node.name,
      profile: this.profilers[index].finish(),
      symbols: symbolsOfNode(spec, node),
    }));
    file.write(toSpeedscope(profiles, basename((spec.bootable ?? spec.plan).path)));
    tell(formatProfiles(profiles) + (this.options.stats ? "\n" : ""));
  }

  private writeTimeline(file: OutputFile): void {
    const { summaries } = this.session.system;
    writeTimeline(summaries, (text) => file.write(text));
    const fullAt = Math.min(...summaries.map(({ tracked }) => tracked?.fullAt ?? Infinity));
    if (fullAt === Infinity) return;
    tell(`t9000: ${file.path}: the timeline is full, and lacks events after ${fullAt / SECOND} s.`);
  }
}

function lossOf({ failure: loss }: OutputFile): Ending | undefined {
  return (
    loss && failure(loss.isClosedPipe ? ExitStatus.ClosedPipe : ExitStatus.BadInput, loss.message)
  );
}
