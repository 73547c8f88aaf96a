/** Where the threads of a run meet. Waits are mostly short, so a thread spins before it sleeps. */

enum Counter {
  Arrivals,
  Sleepers,
}

export const BARRIER_BYTES = 64;

/** A thread that spins in vain may be keeping another from the core, so it learns to spin less. */
const MOST_SPINS = 200_000;
const FEWEST_SPINS = 200;
/** Threads that wake each other tend to be put on one core, so spinning is tried afresh now and then. */
const SLEEPS_PER_TRIAL = 256;

export class Barrier {
  private readonly words: Int32Array;
  /** The count of arrivals at which all have come. It wraps round. */
  private target = 0;
  private spins = MOST_SPINS;
  private sleeps = 0;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly threads: number,
  ) {
    this.words = new Int32Array(buffer, 0, BARRIER_BYTES / 4);
  }

  arrive(): void {
    const { words } = this;
    this.target = (this.target + this.threads) | 0;
    const isLast = ((Atomics.add(words, Counter.Arrivals, 1) + 1) | 0) === this.target;
    if (isLast && Atomics.load(words, Counter.Sleepers) > 0)
      Atomics.notify(words, Counter.Arrivals);
  }

  /** Says whether all have arrived. It may give up after about this long. */
  await(milliseconds: number): boolean {
    const { words } = this;
    for (let spin = 0; spin < this.spins; spin++) {
      if (!this.isOpen(Atomics.load(words, Counter.Arrivals))) continue;
      if (spin > 0) this.spins = Math.min(2 * this.spins, MOST_SPINS);
      return true;
    }
    this.spins = Math.max(this.spins - (this.spins >> 2), FEWEST_SPINS);
    if (++this.sleeps % SLEEPS_PER_TRIAL === 0) this.spins = MOST_SPINS;
    Atomics.add(words, Counter.Sleepers, 1);
    let seen = Atomics.load(words, Counter.Arrivals);
    for (let isLate = false; !this.isOpen(seen) && !isLate;) {
      isLate = Atomics.wait(words, Counter.Arrivals, seen, milliseconds) === "timed-out";
      seen = Atomics.load(words, Counter.Arrivals);
    }
    Atomics.sub(words, Counter.Sleepers, 1);
    return this.isOpen(seen);
  }

  private isOpen(arrivals: number): boolean {
    return ((arrivals - this.target) | 0) >= 0;
  }
}
