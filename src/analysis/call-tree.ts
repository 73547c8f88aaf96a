/** Cycles by process and by chain of calls, in bounded memory. */

/** Past these, a callee is entered as if its process had called it directly. */
const MAX_DEPTH = 200;
const MAX_NODES = 100_000;
/** Stands for every new procedure once there are twice as many nodes. It is no address. */
export const UNKNOWN = 2 ** 32;
/** Later processes are lumped together. */
const MAX_PROCESSES = 2000;

export interface ProfiledProcess {
  /** The first that it had. Undefined for those past the limit. */
  readonly wdesc: number | undefined;
  /** Its callees are where it began. */
  readonly root: CallNode;
}

export class CallNode {
  /** Its own, without its callees'. */
  cycles = 0;
  calls = 0;
  readonly callees = new Map<number, CallNode>();
  readonly depth: number;
  readonly root: CallNode;

  constructor(
    /** The address of the procedure. */
    readonly entry: number,
    readonly caller?: CallNode,
  ) {
    this.depth = caller ? caller.depth + 1 : 0;
    this.root = caller?.root ?? this;
  }
}

export class CallTree {
  private readonly byWdesc = new Map<number | undefined, ProfiledProcess>();
  private nodes = 0;

  get processes(): ProfiledProcess[] {
    return [...this.byWdesc.values()];
  }

  /** Processes that begin in the same workspace, one after another, are taken as one. */
  rootOf(first: number): CallNode {
    const { byWdesc } = this;
    const wdesc = byWdesc.has(first) || byWdesc.size < MAX_PROCESSES ? first : undefined;
    const process = byWdesc.get(wdesc) ?? { wdesc, root: new CallNode(0) };
    byWdesc.set(wdesc, process);
    return process.root;
  }

  /** A procedure that calls itself stays in one node. */
  callee(caller: CallNode, entry: number): CallNode {
    if (caller.entry === entry && caller.depth > 0) return caller;
    const known = caller.callees.get(entry);
    if (known) return known;
    if (caller.depth > 0 && (caller.depth >= MAX_DEPTH || this.nodes >= MAX_NODES)) {
      return this.callee(caller.root, entry);
    }
    if (this.nodes >= 2 * MAX_NODES && entry !== UNKNOWN) return this.callee(caller, UNKNOWN);
    this.nodes++;
    const node = new CallNode(entry, caller);
    caller.callees.set(entry, node);
    return node;
  }
}
