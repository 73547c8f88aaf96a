import { below, fraction, type Random } from "../../../src/analysis/traffic/random.js";

/** Seeded choices. */
export class Dice {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = { seed: Math.imul(seed, 0x2c1b3c6d) };
  }

  below(limit: number): number {
    return below(this.random, limit);
  }

  /** Both bounds are included. */
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  /** From 1 to `most`, with each order of magnitude as likely as the next. */
  size(most: number): number {
    return Math.floor((most + 1) ** fraction(this.random));
  }

  chance(probability: number): boolean {
    return fraction(this.random) < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Makes a list of a random length. */
  several<Item>(least: number, most: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }
}
