/** An outside host must not see what a node has only run ahead to. */
import { expect, it } from "vitest";
import { nodeFiles, nodeHost } from "../../src/platform/node-platform.js";
import { unservedSpec } from "../../src/project/network-spec.js";
import { SystemBoard } from "../../src/system/link-board.js";
import { openSystem } from "../../src/system/open-system.js";
import { fedWatchdog } from "./busy-network.js";

function makeBoard() {
  const spec = unservedSpec(nodeFiles, { network: fedWatchdog() });
  return new SystemBoard(openSystem(spec, nodeHost, { outlivesHalts: true }));
}

/** Looks at the board after each stretch of output. */
function looksAt(look) {
  const board = makeBoard();
  const seen = [];
  while (seen.length < 50) {
    if (board.guest.run(Infinity) !== "output") continue;
    board.guest.link.take();
    seen.push(look(board));
  }
  return new Set(seen);
}

it("shows no Error for a watchdog that is fed in time", () => {
  expect(looksAt((board) => board.errorPin)).toEqual(new Set([false]));
});

it("tells of no halt either", () => {
  expect(looksAt((board) => board.takeNotices().length)).toEqual(new Set([0]));
});

it("stops a node that is ahead when Analyse is raised", () => {
  const board = makeBoard();
  const runUntil = (cycle) => {
    while (["output", "paused"].includes(board.guest.run(cycle))) board.guest.link.take();
  };
  runUntil(5000);
  board.raiseAnalyse();
  runUntil(10_000);
  expect(board.machines.map(({ cpu }) => cpu.halt?.cause.kind)).toEqual(["stopped", "stopped"]);
});
