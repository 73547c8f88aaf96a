const MULTIPLIERS = [0x9e3779b1, 0x85ebca77];

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** A 64-bit hash of a series of numbers. It finds differences; it is not secure. */
export class Digest {
  private readonly lanes = Int32Array.from(MULTIPLIERS);

  add(value: number): void {
    // Adding 0 makes −0 into 0, as a file does.
    double[0] = value + 0;
    this.addWords(halves);
  }

  addWords(words: Int32Array): void {
    for (let lane = 0; lane < MULTIPLIERS.length; lane++) {
      const multiplier = MULTIPLIERS[lane];
      let hash = this.lanes[lane];
      for (let index = 0; index < words.length; index++) {
        hash = Math.imul(hash ^ words[index], multiplier);
        hash = ((hash ^ (hash >>> 15)) + index) | 0;
      }
      this.lanes[lane] = hash;
    }
  }

  toString(): string {
    return [...this.lanes].map((hash) => (hash >>> 0).toString(16).padStart(8, "0")).join("");
  }
}
