import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { adaptObject, finishUnit, translateLibrary } from "../../src/inmos/library.js";
import { ObjectModule } from "../../src/inmos/module.js";
import { fieldsOf, fileBytes, withRecords } from "../../src/formats/tcoff-records.js";
import { repairCompiled, translate } from "../../src/inmos/translate.js";
import { InputError } from "../../src/base/input-error.js";
import { chipShownBy } from "../../src/formats/chip-evidence.js";
import { readLinkedUnit } from "../../src/formats/tcoff.js";
import { DATA, run } from "../support/run.js";
import { C, library, moduleRecords, record } from "./objects.js";

/** Adapts a module, and calls it on a T9000 with these words at DATA. */
function call(adapt, source, words, options = {}) {
  const records = moduleRecords(`DATA = ${DATA}\n${source}`, options);
  expect(adapt(new ObjectModule(records))).toBeUndefined();
  const { code } = new ObjectModule(records);
  const result = run(`call routine; stopp; routine: .byte ${code.join(", ")}`, {
    before: ({ memory }) => words.forEach((word, n) => memory.storeWord(DATA + 4 * n, word)),
  });
  expect(result.machine.describeHalt()).toBe("");
  return result;
}

const load = (n) => `ldc DATA + ${4 * n}; fpi32tor64`;
const store = (n) => `ldc DATA + ${4 * n}; fpstnli32`;
const ROOT = "fpusqrtfirst; fpusqrtstep; fpusqrtstep; fpusqrtlast";
const REMAINDER = "fpremfirst; eqc 0; cj done; step: fpremstep; cj step; done:";

describe("translating T800 code", () => {
  it.each([
    [`${load(0)}; ${ROOT}; fpchkerr; ${store(0)}`, [1764], [42]],
    [`${load(0)}; fpuabs; fpumulby2; ${store(0)}`, [-21], [42]],
    [`${load(0)}; fpudivby2; fpurp; fpint; ${store(0)}`, [5], [3]],
    [`${load(0)}; ${load(1)}; ${REMAINDER} ${store(0)}; ${store(1)}`, [100, 7], [2, 14]],
    [`fptesterr; ldc DATA; stnl 0`, [9], [1]],
    // Reached only through a pointer.
    [`ldpi far; gcall; .word 0; far: ${load(0)}; fpuabs; ${store(0)}`, [-4], [4]],
  ])("%s", (source, before, after) => {
    expect(call(translate, `${source}; ret`, before).words(DATA, after.length)).toEqual(after);
  });

  it("leaves alone a constant that looks like fpchkerr", () => {
    const source = "ldpi table; ldnl 0; ldc DATA; stnl 0; ret; .align 4; table: .word #F328";
    const module = new ObjectModule(moduleRecords(`DATA = ${DATA}\n${source}`));
    const before = [...module.code];
    expect(translate(module)).toBeUndefined();
    expect(module.code).toEqual(before);
  });

  it("follows a call whose address the linker will patch in", () => {
    const back = { tag: 5, body: Uint8Array.of(1, 255, 5) };
    const more = [back, record(7, 6, 3, 9, 0)];
    const source = "call stub; fpchkerr; ret; stub: .byte 0, 0, 0, 0, 0, 0";
    const module = new ObjectModule(moduleRecords(source, { more }));
    expect(translate(module)).toBeUndefined();
    expect(module.code.slice(1, 3)).toEqual([...assemble("nop").code]);
  });

  it("gives a process that C starts the trap handler of its parent", () => {
    const source = `ldpi child; ldc DATA + 28; stnl 0; ldc DATA + 32; ldpri; or; runp; ret
      child: ldc 42; stl 0; stopp`;
    const { word } = call(translate, source, Array(9).fill(1), { language: C });
    expect(word(DATA + 32)).toBe(42);
  });

  it.each([
    ["testerr; ret", "`testerr`"],
    ["fpuclrerr; fpadd; fptesterr; ret", "`fptesterr`"],
    ["fpunoround; ret", "`fpentry`"],
    ["ldc 2; ldlp -8; startp; ret", "its PAR"],
    ["ldc 1; .byte 0, 0", "cannot be told from its data"],
  ])("refuses %s", (source, reason) => {
    expect(translate(new ObjectModule(moduleRecords(source)))).toContain(reason);
  });
});

describe("repairing what the occam compiler emits", () => {
  // 2^60 + 2^36 + 1 is just over half-way between two singles.
  it.each([
    ["", 0x5d800001],
    ["fprz;", 0x5d800000],
  ])("converts INT64 to REAL32 with one rounding: %s", (rounding, single) => {
    const source = `ldc DATA; fpb32tor64; opr #DD; ldc DATA + 4; fpi32tor64; fpexpinc32; opr #DD
      ${rounding} fpadd; ldc DATA; fpstnlsn; ret`;
    expect(call(repairCompiled, source, [1, 0x10000010]).word(DATA)).toBe(single);
  });

  describe("a PRI PAR's first process", () => {
    const source = `ldpi high; stl -21; ldth; ldnlp 20; stl -23; ldlp -20; adc 2; runp
      ldc 7; ldc DATA; stnl 2; ret
      high: ldpri; ldc DATA; stnl 0; ldth; ldc DATA; stnl 1; stopp`;

    it("has high priority, and the null trap handler if its parent has", () => {
      expect(call(repairCompiled, source, [9, 9]).words(DATA, 3)).toEqual([0, -0x80000000, 7]);
    });

    it("has the trap handler that word −2 of its parent's names", () => {
      const [low, high] = [DATA + 64, DATA + 128];
      const select = `ldc ${high}; ldc ${low}; stnl -2; ldc ${low}; selth`;
      const result = call(repairCompiled, `${select}; ${source}`, [9, 9]);
      expect(result.words(DATA, 3)).toEqual([0, high, 7]);
    });

    it("is started by code that the object file holds", () => {
      const file = fileBytes([record(1), ...moduleRecords(`DATA = ${DATA}\n${source}`)]);
      const adapted = Buffer.from(adaptObject("a.tco", file));
      expect(adapted.includes(Buffer.from(assemble("ldth; ldnl -2").code))).toBe(true);
    });
  });

  it("allows seterr and reports it as a STOP, but refuses other classic instructions", () => {
    const reasonFor = (source) => repairCompiled(new ObjectModule(moduleRecords(source)));
    expect(reasonFor("seterr")).toBeUndefined();
    expect(run("seterr").machine.describeHalt()).toContain("reached a STOP");
    expect(reasonFor("testerr; ret")).toContain("`testerr`");
    expect(reasonFor("opr #DD; ret")).toContain("`fpunoround`");
  });
});

describe("a translated library", () => {
  const original = library([
    { name: "good", words: 250, source: "fpchkerr; ret" },
    { name: "bad", words: 7, source: "testerr; ret" },
  ]);
  const translated = translateLibrary("x.lib", original);
  const index = withRecords("x.lib", translated.bytes, (records) =>
    records
      .filter(({ tag }) => tag === 24)
      .map(({ body }) => {
        const fields = fieldsOf(body.subarray(4));
        for (let skipped = 0; skipped < 3; skipped++) fields.number();
        const position = Buffer.from(body).readUInt32LE();
        return { position, words: fieldsOf(fields.string()).number() };
      }),
  );
  const linkedWith = ({ position }, name) => {
    const list = record(20, 0, 1, `LINKER TCOFF\nLIB x.lib   (${position}) 0 3 : ${name}%c\n`);
    const more = [record(15, 3, 1, 0), record(12, 3), list];
    const unit = fileBytes([record(28), ...moduleRecords("ret", { more })]);
    return finishUnit("p.occ", unit, new Map([["x.lib", translated]]));
  };

  it("asks for one more word of workspace, and its index still leads to its modules", () => {
    expect(index.map(({ words }) => words)).toEqual([251, 8]);
    expect(index.map(({ position }) => translated.bytes[position])).toEqual([2, 2]);
  });

  it("has a module refused by name only if it is linked", () => {
    expect(() => linkedWith(index[1], "bad")).toThrow("bad (bad.occ in x.lib): it uses `testerr`");
    const { code, entry } = readLinkedUnit("p.lku", linkedWith(index[0], "good"));
    expect(chipShownBy(code, entry)).toBe("t9000");
  });

  it("is made, or clearly refused, whatever byte is damaged", () => {
    const faults = [...original.keys()].flatMap((at) =>
      [0, 3, 0x80, 0xfd, 0xff].flatMap((byte) => {
        try {
          translateLibrary("x.lib", Uint8Array.from(original).fill(byte, at, at + 1));
          return [];
        } catch (error) {
          return [error];
        }
      }),
    );
    expect(faults.length).toBeGreaterThan(0);
    expect(faults.filter((error) => !(error instanceof InputError))).toEqual([]);
  });
});
