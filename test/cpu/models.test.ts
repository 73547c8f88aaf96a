import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { readImage, writeImage } from "../../src/formats/image.js";
import { modelOf } from "../../src/formats/network/listing.js";
import { run } from "../support/run.js";

describe.each([
  { model: "t801", onChipBytes: 4096 },
  { model: "t426", onChipBytes: 4096 },
  { model: "t400", onChipBytes: 2048 },
] as const)("the $model", ({ model, onChipBytes }) => {
  it("is named by `.cpu`, and in an image", () => {
    const image = writeImage(assemble(`.cpu ${model.toUpperCase()}\nret`));
    expect(readImage("a.img", image).cpu).toBe(model);
  });

  it("is named in a listing", () => {
    expect(modelOf(model.toUpperCase())).toBe(model);
  });

  // External RAM repeats at address 0, and on-chip RAM does not.
  it(`has ${onChipBytes} bytes on the chip`, () => {
    const readRepeat = (offset: number) =>
      run(`ldc 7; ldc #80000000 + ${offset}; stnl 0; ldc ${offset}; ldnl 0; stopp`, { model }).areg;
    expect(readRepeat(onChipBytes - 4)).toBe(0);
    expect(readRepeat(onChipBytes)).toBe(7);
  });
});
