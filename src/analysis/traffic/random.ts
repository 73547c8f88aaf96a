/** Seeded random numbers whose state is one word. */

export interface Random {
  seed: number;
}

/** From 0 up to 1: a Weyl sequence, through MurmurHash3's finalizer. */
export function fraction(random: Random): number {
  random.seed = (random.seed + 0x9e3779b9) | 0;
  let word = Math.imul(random.seed ^ (random.seed >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return ((word ^ (word >>> 16)) >>> 0) / 2 ** 32;
}

export function below(random: Random, limit: number): number {
  return Math.floor(fraction(random) * limit);
}

/** A generator with a sequence of its own. */
export function fork(random: Random): Random {
  return { seed: below(random, 2 ** 32) | 0 };
}
