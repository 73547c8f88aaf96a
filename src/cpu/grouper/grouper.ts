/**
 * The instruction grouper and the pipeline behind it (§3.9, §6.2), as a function of a block's
 * code. Every access is taken to hit, and a block starts with nothing owed to the one before.
 */

import type { Mnemonic, Operation } from "../table.js";
import { Dataflow, NO_GROUP } from "./dataflow.js";
import { Stage, usageOf, type Usage } from "./usage.js";

/** What the grouper needs to know of an instruction. */
export interface Groupable {
  readonly address: number;
  readonly next: number;
  readonly operation: Operation | undefined;
  readonly operand: number;
}

/** Why a group takes more than one cycle. */
export const STALL_CAUSES = [
  "fetch",
  "stack conflict",
  "load/store conflict",
  "long operation",
  "microcode",
  "jump",
] as const;

export type StallCause = (typeof STALL_CAUSES)[number];

/** Why a group holds no more: its last instruction, or what the next would have needed. */
export type GroupEnd =
  | "store"
  | "jump"
  | "microcode"
  | "end of block"
  | "group full"
  | "local stage full"
  | "address stage full"
  | "read stage full"
  | "ALU busy"
  | "needs a result"
  | "two forwarded operands";

export interface Group {
  /** The index of its first instruction in the block, and how many it has. */
  readonly first: number;
  readonly count: number;
  /** One, and its stalls. What depends on operands or on the way a jump goes is not here. */
  readonly cycles: number;
  readonly stalls: Readonly<Record<StallCause, number>>;
  readonly endedBy: GroupEnd;
}

/** §3.9 and §3.9.1. The manual counts a prefix as an instruction, so a group's limit is in bytes. */
const MAX_GROUP_BYTES = 8;
const UNITS_PER_STAGE = 2;
const FETCH_BYTES_PER_CYCLE = 4;

/** Guesses. The buffer holds "several words" (§6.1), and two are there when a block starts. */
const FETCH_BUFFER_BYTES = 32;
const FETCHED_AT_START = 8;

/** A stored value can be used as soon as one that the storing group's ALU made (§6.2, rule 3). */
const FORWARDING_STAGE = Stage.Alu;
const GROUPS_BEFORE_WRITTEN = FORWARDING_STAGE - Stage.Address;

/**
 * Inferred from table 7.1, where every comparison takes one cycle and NOT may take none: an `eqc 0`
 * straight after one of these is part of the same ALU operation.
 */
const COMPARISONS = new Set<Mnemonic | undefined>(["gt", "gtu", "diff", "eqc"]);

class OpenGroup implements Group {
  count = 0;
  cycles = 1;
  endedBy: GroupEnd = "end of block";
  readonly stalls = {
    fetch: 0,
    "stack conflict": 0,
    "load/store conflict": 0,
    "long operation": 0,
    microcode: 0,
    jump: 0,
  };

  bytes = 0;
  locals = 0;
  addresses = 0;
  reads = 0;
  usesAlu = false;
  endsWithComparison = false;
  forwardedOperands = 0;
  /** The cycle in which it enters the pipeline. */
  issue: number;

  constructor(
    readonly first: number,
    readonly start: number,
  ) {
    this.issue = start;
  }

  get end(): number {
    return this.start + this.cycles;
  }

  stall(cause: StallCause, cycles: number): void {
    if (cycles <= 0) return;
    this.stalls[cause] += cycles;
    this.cycles += cycles;
  }

  issueNoSooner(cause: StallCause, cycle: number): void {
    this.stall(cause, cycle - this.issue);
    this.issue = Math.max(this.issue, cycle);
  }
}

class Pipeline {
  readonly groups: OpenGroup[] = [];
  private open: OpenGroup | undefined;
  private readonly values = new Dataflow();
  /** The bytes in the fetch buffer when the open group starts. */
  private fetched = FETCHED_AT_START;

  add({ address, next, operation, operand }: Groupable, index: number): void {
    const usage = usageOf(operation);
    const bytes = (next - address) | 0;
    const isNot = operation?.mnemonic === "eqc" && operand === 0;
    const obstacle = this.open && this.obstacle(this.open, usage, bytes, isNot);
    if (obstacle) this.close(obstacle);
    const group = this.open ?? this.begin(index);

    group.count++;
    group.bytes += bytes;
    group.locals += usage.locals;
    group.addresses += this.addressUnits(usage);
    group.reads += usage.reads;
    group.usesAlu ||= usage.usesAlu;
    group.endsWithComparison = COMPARISONS.has(operation?.mnemonic);
    this.awaitOperands(group, usage);
    group.stall(usage.closes === "microcode" ? "microcode" : "long operation", usage.cycles - 1);
    group.stall("jump", usage.penalty);
    this.values.apply(operation?.mnemonic, operand, usage, this.groups.length - 1);
    if (usage.closes) this.close(usage.closes);
  }

  close(reason: GroupEnd): void {
    const group = this.open;
    if (!group) return;
    group.endedBy = reason;
    group.issueNoSooner("fetch", group.start + fetchCycles(group.bytes - this.fetched));
    const left = this.fetched + FETCH_BYTES_PER_CYCLE * group.cycles - group.bytes;
    this.fetched = Math.min(left, FETCH_BUFFER_BYTES);
    this.open = undefined;
  }

  /** Waits until the fetch buffer holds what the next block will take for granted. */
  refill(): void {
    this.groups.at(-1)?.stall("fetch", fetchCycles(FETCHED_AT_START - this.fetched));
  }

  private begin(index: number): OpenGroup {
    this.open = new OpenGroup(index, this.groups.at(-1)?.end ?? 0);
    this.groups.push(this.open);
    return this.open;
  }

  /** What keeps an instruction out of the open group. */
  private obstacle(
    group: OpenGroup,
    usage: Usage,
    bytes: number,
    isNot: boolean,
  ): GroupEnd | undefined {
    if (group.locals + usage.locals > UNITS_PER_STAGE) return "local stage full";
    const sharesAlu = isNot && group.endsWithComparison;
    if (group.usesAlu && usage.usesAlu && !sharesAlu) return "ALU busy";
    for (let depth = 0; depth < usage.consumes.length; depth++) {
      const { group: maker, stage } = this.values.peek(depth);
      if (maker === this.groups.length - 1 && stage > usage.consumes[depth])
        return "needs a result";
    }
    if (group.addresses + this.addressUnits(usage) > UNITS_PER_STAGE) return "address stage full";
    if (group.reads + usage.reads > UNITS_PER_STAGE) return "read stage full";
    if (group.bytes + bytes > MAX_GROUP_BYTES) return "group full";
    // A guess, and the narrowest rule found that parts groups 3 and 4 of table 6.2.
    if (usage.closes === "store" && group.forwardedOperands > 1) return "two forwarded operands";
    return undefined;
  }

  private addressUnits({ address }: Usage): number {
    if (address === "none") return 0;
    const base = this.values.peek(0);
    const folds = base.stage === Stage.Address && base.group === this.groups.length - 1;
    return address === "offset" && folds ? 0 : 1;
  }

  /** Rules 2 and 3 of §6.2: a value made in stage n for stage m costs the next group n − m. */
  private awaitOperands(group: OpenGroup, { consumes }: Usage): void {
    const { groups } = this;
    const current = groups.length - 1;
    for (let depth = 0; depth < consumes.length; depth++) {
      const { group: maker, stage, storedBy } = this.values.peek(depth);
      const needed = consumes[depth];
      if (maker !== NO_GROUP && maker !== current) {
        group.issueNoSooner("stack conflict", groups[maker].end + stage - needed);
      }
      if (storedBy === NO_GROUP) continue;
      group.issueNoSooner("load/store conflict", groups[storedBy].end + FORWARDING_STAGE - needed);
      if (needed === Stage.Alu && current - storedBy <= GROUPS_BEFORE_WRITTEN) {
        group.forwardedOperands++;
      }
    }
  }
}

function fetchCycles(bytes: number): number {
  return Math.ceil(bytes / FETCH_BYTES_PER_CYCLE);
}

/**
 * Groups a block. One that `runsOn` was cut from longer straight-line code, and leaves the fetch
 * buffer as it found it. That is assumed of any block whose last instruction cannot jump or wait.
 */
export function groupBlock(
  instructions: readonly Groupable[],
  runsOn = isStraight(instructions),
): readonly Group[] {
  const pipeline = new Pipeline();
  for (let index = 0; index < instructions.length; index++) {
    pipeline.add(instructions[index], index);
  }
  pipeline.close("end of block");
  if (runsOn) pipeline.refill();
  return pipeline.groups;
}

function isStraight(instructions: readonly Groupable[]): boolean {
  const { closes } = usageOf(instructions.at(-1)?.operation);
  return closes !== "jump" && closes !== "microcode";
}
