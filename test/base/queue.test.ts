import { expect, it } from "vitest";
import { Queue } from "../../src/base/queue.js";

it("gives its items in order, however pushing and shifting are mixed", () => {
  const queue = new Queue<number>().refill([-2, -1]);
  const array = [-2, -1];
  for (let item = 0; item < 40; item++) {
    queue.push(item);
    array.push(item);
    for (let shifts = item % 7 === 6 ? 8 : 0; shifts > 0 && array.length > 0; shifts--) {
      expect(queue.first).toBe(array.shift());
      queue.shift();
    }
    expect(queue.items).toEqual(array);
    expect(queue.length).toBe(array.length);
  }
});
