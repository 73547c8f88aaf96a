/** `npm run random-networks` runs many more. */
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ONE_THREAD_WAYS, stopWorkers, Trial } from "../support/random-network/runs.js";
import { WORKER_WAYS } from "../support/random-network/runs.js";
import { range } from "./support.js";

const SEEDS = 16;
const SEEDS_WITH_WORKERS = 3;

afterAll(stopWorkers);

describe.each(range(SEEDS))("random network %i", (seed) => {
  let trial;
  let reference;

  beforeAll(async () => {
    trial = await Trial.create(seed);
    reference = await trial.run("step");
  }, 60_000);

  const ways = [...ONE_THREAD_WAYS, ...(seed < SEEDS_WITH_WORKERS ? WORKER_WAYS : [])];
  it.each(ways)("ends as it does when stepped: %s", async (way) => {
    expect(await trial.run(way)).toEqual(reference);
  });
});
