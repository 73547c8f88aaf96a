/** Sets up what `--stats`, `--report`, `--profile`, `--trace` and `--timeline` ask for, and delivers it. */
import { basename } from "node:path";
import { Counters } from "../analysis/counters.js";
import { Profiler } from "../analysis/profiler.js";
import { toSpeedscope } from "../analysis/speedscope.js";
import { symbolsOf } from "../analysis/symbols.js";
import { writeTimeline } from "../analysis/timeline.js";
import { Tracer } from "../analysis/tracer.js";
import { InputError } from "../base/input-error.js";
import { SECOND } from "../chip/part.js";
import type { Program } from "../formats/program.js";
import { type Ending, failure, Status } from "../base/ending.js";
import type { Launched } from "../system/launch.js";
import { makeReport } from "../system/report.js";
import type { NetworkSession } from "../system/network-session.js";
import { MAX_TIMELINE_EVENTS, Track } from "../system/parts/track.js";
import type { AnalysisOptions } from "./analysis-options.js";
import { formatHotPlaces } from "./hot-places.js";
import { formatNetworkStats } from "./network-stats.js";
import { OutputFile } from "./output-file.js";
import type { RunOptions } from "./run-options.js";
import { formatStats } from "./stats.js";
import { tell } from "./tell.js";

/** A traced machine is slow, so it must pause this often for signals to be noticed. */
const TRACED_PAUSE_CYCLES = 10_000;

/** In a network, the machine and its program are those nearest the host. */
export interface Subject extends Launched {
  readonly program: Program | undefined;
  readonly network?: NetworkSession;
  /** The files that the run reads. */
  readonly paths: readonly string[];
}

export class Views {
  private readonly files: OutputFile[] = [];
  private readonly reportFile: OutputFile | undefined;
  private readonly counters: Counters | undefined;
  private readonly writeProfile: (() => void) | undefined;
  private readonly writeTimeline: (() => void) | undefined;

  constructor(
    private readonly launched: Subject,
    private readonly options: RunOptions & AnalysisOptions,
  ) {
    const { report, stats, profile, trace, timeline } = options;
    if (report !== undefined) this.reportFile = this.open(report, "report");
    if (profile !== undefined) this.writeProfile = this.startProfile(this.open(profile, "profile"));
    if (trace !== undefined) this.startTrace(this.open(trace, "trace"));
    if (timeline !== undefined)
      this.writeTimeline = this.startTimeline(this.open(timeline, "timeline"));
    if (stats && !launched.network) this.counters = new Counters(launched.machine);
  }

  deliver(ending: Ending, hostSeconds: number): void {
    this.writeProfile?.();
    if (this.options.stats || this.reportFile) this.summarize(ending, hostSeconds);
    this.writeTimeline?.();
  }

  private summarize(ending: Ending, hostSeconds: number): void {
    const { counters, reportFile } = this;
    const { machine, network } = this.launched;
    const report = network?.report(ending, hostSeconds) ?? makeReport(machine, ending, hostSeconds);
    reportFile?.write(`${JSON.stringify(report, null, 2)}\n`);
    if (network && this.options.stats) tell(formatNetworkStats(report));
    if (!counters) return;
    const { profile, trace } = this.options;
    const wasSlowed = counters.isWatching || (profile ?? trace) !== undefined;
    tell(
      formatStats(report, { ...counters.finish(), memory: machine.memoryStatistics, wasSlowed }),
    );
  }

  /** Completes the files. Returns what went wrong with any of them. */
  close(): Ending[] {
    for (const file of this.files) file.close();
    return this.files.flatMap((file) => lossOf(file) ?? []);
  }

  private open(path: string, what: string): OutputFile {
    const { board = [], network = [] } = this.options;
    const inUse = [this.launched.paths, board, network, this.files.map(({ path }) => path)].flat();
    const file = new OutputFile(path, what, inUse);
    this.files.push(file);
    return file;
  }

  private startProfile(file: OutputFile): () => void {
    const { machine } = this.launched;
    const program = this.program;
    const profiler = new Profiler(machine);
    return () => {
      const profile = profiler.finish();
      const symbols = symbolsOf(program, machine);
      file.write(toSpeedscope(profile, symbols, basename(program.path)));
      tell(formatHotPlaces(profile, symbols) + (this.counters ? "\n" : ""));
    };
  }

  private startTimeline(file: OutputFile): () => void {
    const { machine, network, paths } = this.launched;
    const track = network ? undefined : new Track(machine, MAX_TIMELINE_EVENTS);
    return () => {
      const nodes = network?.summaries ?? [
        { name: basename(paths[0]), links: [], tracked: track?.finish() },
      ];
      writeTimeline(nodes, (text) => file.write(text));
      const fullAt = Math.min(...nodes.map(({ tracked }) => tracked?.fullAt ?? Infinity));
      if (fullAt === Infinity) return;
      tell(
        `t9000: ${file.path}: the timeline is full, and lacks events after ${fullAt / SECOND} s.`,
      );
    };
  }

  private get program(): Program {
    const { program, paths } = this.launched;
    if (program) return program;
    throw new InputError(
      `${paths[0]}: the node nearest the host has no program to profile or trace.`,
    );
  }

  private startTrace(file: OutputFile): void {
    const { machine, session } = this.launched;
    new Tracer(machine, symbolsOf(this.program, machine), (line) => file.write(line));
    session.pauseCycles = TRACED_PAUSE_CYCLES;
    session.onBreath = () => {
      file.flush();
      const loss = lossOf(file);
      if (loss) session.stop(loss);
    };
  }
}

function lossOf({ failure: loss }: OutputFile): Ending | undefined {
  return loss && failure(loss.isClosedPipe ? Status.ClosedPipe : Status.BadInput, loss.message);
}
