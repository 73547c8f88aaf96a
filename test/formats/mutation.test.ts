/** For a longer search, set T9000_MUTATIONS to the number of mutants of each sample. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ArchiveReader } from "../../src/inmos/archive.js";
import { InputError } from "../../src/base/input-error.js";
import { scratch } from "../support/scratch.js";
import { tar, zip } from "../inmos/archives.js";
import { BINARY_SAMPLES, COMPANIONS, TEXT_SAMPLES, TOOLSET } from "./samples.js";

const MUTANTS = Number(process.env.T9000_MUTATIONS ?? 40);
const SAMPLES = { ...TEXT_SAMPLES, ...BINARY_SAMPLES };

const ODD_NUMBERS = "0 1 3 -1 1.5 32 255 65536 2147483648 99999999999999999999 1e999".split(" ");
const ODD_WORDS = [
  ..."[]{}(),:\"'#*&\\/\0\n\t",
  ...["", "[]", "{}", "null", ".nan", "__proto__", "constructor", "host", "none", "*a", "&a "],
];
const ODD_BYTES = [0, 1, 0x7f, 0x80, 251, 252, 253, 254, 255];

/** Gives whole numbers below a bound. */
function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

function mutateText(text, below) {
  const pick = (items) => items[below(items.length)];
  const parts = text.match(below(4) ? /\w+|\s+|[^]/g : /.*\n?/g) ?? [""];
  const numbers = parts.flatMap((part, at) => (/^\d/.test(part) ? [at] : []));
  if (numbers.length > 0 && below(3) === 0) parts[pick(numbers)] = pick(ODD_NUMBERS);
  else {
    const at = below(parts.length);
    parts[at] = pick(["", pick(ODD_WORDS), pick(parts), pick(parts), parts[at].repeat(below(70))]);
  }
  return parts.join("");
}

function mutateBytes(original, below) {
  const bytes = Buffer.from(original);
  // Headers and directories lie at the ends.
  const near = below(Math.min(bytes.length, 200));
  const at = [below(bytes.length), near, bytes.length - 1 - near][below(3)];
  const kind = below(8);
  if (kind === 0) return bytes.subarray(0, at + 1);
  if (kind === 1) return Buffer.concat([bytes.subarray(0, at + 1), bytes.subarray(near)]);
  const byte = kind < 5 ? below(256) : ODD_BYTES[below(ODD_BYTES.length)];
  return bytes.fill(byte, at, Math.min(bytes.length, at + (kind === 7 ? 4 : 1)));
}

describe("a mutant is read, or refused by name", () => {
  it.each(Object.entries(SAMPLES))(
    "%s",
    (name, [sample, read]) => {
      const folder = scratch({ ...COMPANIONS, [name]: sample });
      const path = folder(name);
      const mutate = typeof sample === "string" ? mutateText : mutateBytes;
      const faults = new Map();
      read(path);
      for (let seed = 0; seed < MUTANTS; seed++) {
        const below = generator(seed);
        let mutant = sample;
        for (let count = [1, 1, 2, 4][below(4)]; count > 0; count--) mutant = mutate(mutant, below);
        writeFileSync(path, mutant);
        try {
          read(path);
        } catch (error) {
          const isClear =
            error instanceof InputError &&
            error.message.includes(folder("")) &&
            !/\bundefined\b| NaN\b|\[object /.test(error.message);
          if (!isClear) faults.set(error.stack.split("\n", 2).join(), seed);
        }
      }
      expect([...faults].slice(0, 8)).toEqual([]);
    },
    5000 + 100 * MUTANTS,
  );
});

const times = (count, make, separator = "\n") =>
  Array.from({ length: count }, (_, index) => make(index)).join(separator);
const NODES = "version: 1\nnodes: { a: }\n";
const LONG_SUM = times(2000, () => "1", "+");

describe("a file that would take too long or too much", () => {
  it.each([
    [
      "network.yaml",
      `k0: &k0 [1]\n${times(20, (i) => `k${i + 1}: &k${i + 1} [${times(9, () => `*k${i}`, ",")}]`)}`,
      /alias/,
    ],
    [
      "network.yaml",
      `a: &a [${times(1000, () => "1", ",")}]\nb: [${times(900, () => "*a", ",")}]`,
      /250000 values, with aliases expanded/,
    ],
    ["network.yaml", `a: &a 1\nb: [${"*a,".repeat(1001)}]`, /at most 1000 aliases/],
    ["network.yaml", "nodes: &a [*a]", /nested more than 32 deep/],
    ["board.yaml", `banks: ${"[".repeat(5000)}${"]".repeat(5000)}`, /nested/],
    ["network.yaml", "version: 1\nnodes: { a: { count: [9999, 9999] } }", /at most 4096/],
    ["network.yaml", `${NODES}constants:\n${times(1001, (i) => ` k${i}: 1`)}`, /at most 1000\./],
    [
      "network.yaml",
      `version: 1\nnodes: { a: { count: 4096, values: { b: { text: ${"x".repeat(1000)} } } } }`,
      /characters of values/,
    ],
    [
      "network.yaml",
      `${NODES}channels:\n- a.b -> a.c for i in 1..900000 if 0 * (${LONG_SUM})`,
      /1000000 steps/,
    ],
    ["sample.ndl", "[99999][99999]NODE a :", /at most 8192/],
    ["sample.ndl", `NODE a :\nDO i = 0 FOR 400000\n  VAL b IS ${LONG_SUM} :`, /1000000 steps/],
    ["sample.ndl", `NODE a :\nDO i = 0 FOR 900000\n${"  DO\n".repeat(5000)}`, /1000000 steps/],
    ["sample.ndl", `NODE a :\n${times(99, (i) => `${" ".repeat(i)}DO`)}`, /nest at most 64/],
    ["sample.ndl", "[1.5]NODE a :", /whole number, not 1.5/],
    ["sample.tasm", `ldc ${"(".repeat(5000)}`, /64/],
    ["sample.tasm", ".macro a\na\n.endmacro\na", /64/],
    ["board.yaml", `banks: [${",".repeat(300_000)}]`, /at most 300000 tokens/],
    ["spy.net", "\n".repeat(500_001), /at most 500000 lines/],
    ["sample.ndl", `NODE a :\n${`VAL b IS ${LONG_SUM} :\n`.repeat(300)}`, /at most 1M/],
    ["sample.lku", `\x1C\0\x02\x02\0\0${"\x14\0".repeat(500_000)}`, /over 500000 records/],
    ["sample.lib", `\x02\x04\0\0\x03\0${"\x09\x01\x7F".repeat(40_000)}\x03\0`, /not a sound/],
    ["sample.c", "#include <a>\n".repeat(20_001), /20000 lines that include/],
  ])("is refused: %s (%#)", (name, text, message) => {
    const path = scratch({ ...COMPANIONS, [name]: text })(name);
    expect(() => SAMPLES[name][1](path)).toThrow(message);
  });

  it("is refused if an archive's entries come to too much together", () => {
    const path = scratch({ "a.zip": zip({ ...TOOLSET, "d/big": Buffer.alloc(16 << 20) }) })(
      "a.zip",
    );
    const big = new ArchiveReader().read(path, readFileSync(path)).at(-1);
    expect(() => times(17, () => big.read().length)).toThrow(/unpacks to at most 256 MB/);
  });
});

it("writes no file under a name that an archive gives", () => {
  const path = scratch({});
  const escapes = { [path("out.h")]: "a", [`d/libs/../../../..${path("out.h")}`]: "b" };
  writeFileSync(path("a.tar"), tar({ ...TOOLSET, ...escapes }));
  SAMPLES["toolset.tar"][1](path("a.tar"));
  expect(existsSync(path("out.h"))).toBe(false);
});
