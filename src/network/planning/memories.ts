/** Gives each processor its board and its level of timing. Only a T9000's pipeline can use them. */

import type { FileSystem } from "../../base/file-system.js";
import { citing, refuse } from "../../base/input-error.js";
import { entry } from "../../base/lists.js";
import { setting } from "../../base/setting.js";
import { modelFor, type ModelName } from "../../cpu/models.js";
import { readBoard } from "../../formats/board.js";
import type { Network, ProcessorDescription } from "../../formats/network/description.js";
import type { NodeChoice } from "../../formats/network/description.js";
import { mainMemoryBytes, type Board } from "../../machine/board.js";

/** These overrule the description, for every node that can take them. */
export interface MemorySettings {
  readonly board?: string;
  readonly timing?: "fast" | "cycle";
  readonly timedAs?: "t9000";
}

const NEEDS = "needs a T9000's caches and memory interface";

export class Memories {
  readonly warnings: string[] = [];
  private readonly boards = new Map<string, Board>();
  private readonly hasPipeline: boolean;

  constructor(
    private readonly files: FileSystem,
    { path }: Network,
    models: readonly (ModelName | undefined)[],
    private readonly settings: MemorySettings,
  ) {
    this.hasPipeline = models.some((name) => name && modelFor(name, settings.timedAs).isPipelined);
    if (this.hasPipeline) return;
    const reason = `${NEEDS}, and no node is one. Leave it out, or add ${setting("timedAs", "t9000")}.`;
    if (settings.board !== undefined) refuse(path, `${setting("board")} ${reason}`);
    if (settings.timing === "cycle") {
      this.warnings.push(`${path}: ${setting("timing", "cycle")} ${reason}`);
    }
  }

  of(node: ProcessorDescription, name: ModelName) {
    const { settings } = this;
    const model = modelFor(name, settings.timedAs);
    const { clockMHz = model.defaultClockMHz, memoryBytes = model.defaultMemoryBytes } = node;
    if (!model.isPipelined) {
      this.refuseOnClassic(node.name, "a board", node.board);
      if (node.timing?.value === "cycle")
        this.refuseOnClassic(node.name, "cycle timing", node.timing);
      return { clockMHz, memoryBytes };
    }
    const timing = settings.timing ?? node.timing?.value;
    const read = (path: string): Board =>
      entry(this.boards, JSON.stringify([path, clockMHz, node.memoryBytes]), () =>
        readBoard(this.files, path, { clockMHz, memoryBytes: node.memoryBytes }),
      );
    const { board: own } = node;
    const board =
      settings.board === undefined
        ? own && citing(own.place, () => read(own.value))
        : read(settings.board);
    return { clockMHz, memoryBytes: board ? mainMemoryBytes(board) : memoryBytes, board, timing };
  }

  /** A default is for those nodes that can take it, if there are any. */
  private refuseOnClassic(name: string, what: string, choice?: NodeChoice<string>): void {
    if (!choice || (choice.isDefault && this.hasPipeline)) return;
    refuse(choice.place, `${what} ${NEEDS}, and ${name} is a classic chip. Leave it out.`);
  }
}
