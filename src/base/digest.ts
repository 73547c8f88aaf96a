const FIRST_MULTIPLIER = 0x9e3779b1;
const SECOND_MULTIPLIER = 0x85ebca77;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** A 64-bit hash of a series of numbers. It finds differences; it is not secure. */
export class Digest {
  private readonly lanes = Int32Array.of(FIRST_MULTIPLIER, SECOND_MULTIPLIER);

  add(value: number): void {
    const { lanes } = this;
    if ((value | 0) === value) {
      lanes[0] = mix(lanes[0], value, FIRST_MULTIPLIER);
      lanes[1] = mix(lanes[1], value, SECOND_MULTIPLIER);
    } else {
      double[0] = value;
      this.addWords(halves);
    }
  }

  addWords(words: Int32Array): void {
    let first = this.lanes[0];
    let second = this.lanes[1];
    for (let index = 0; index < words.length; index++) {
      first = mix(first, words[index], FIRST_MULTIPLIER);
      second = mix(second, words[index], SECOND_MULTIPLIER);
    }
    this.lanes[0] = first;
    this.lanes[1] = second;
  }

  toString(): string {
    return [...this.lanes].map((hash) => (hash >>> 0).toString(16).padStart(8, "0")).join("");
  }
}

/** Adding 1 keeps a lane that has come to 0 from staying there through a run of zeros. */
function mix(hash: number, word: number, multiplier: number): number {
  const product = Math.imul(hash ^ word, multiplier);
  return ((product ^ (product >>> 15)) + 1) | 0;
}
