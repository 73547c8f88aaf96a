import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { HANDLERS } from "../../src/cpu/handlers.js";
import { ChipBit, OPERATIONS } from "../../src/cpu/table.js";

const pairs = (text: string) =>
  text
    .trim()
    .split(/,\s*/)
    .map((pair) => pair.split(" "));
const repeated = (keys: string[]) => keys.filter((key, index) => keys.indexOf(key) !== index);
const chipsOf = (name: string) => OPERATIONS.find(({ mnemonic }) => mnemonic === name)?.chips;

describe("the instruction table", () => {
  it("has the functions of table 6.8", () => {
    const names = "j ldlp pfix ldnl ldc ldnlp nfix ldl adc call cj ajw eqc stl stnl opr".split(" ");
    names.forEach((name, fn) => expect([...assemble(`${name} 1`).code]).toEqual([fn * 16 + 1]));
  });

  // Memory codes from each of tables 6.9 to 6.37, and then some that the T9000 dropped.
  it.each(
    pairs(`
      and 24F6, add F5, mul 25F3, fmul 27F2, prod F8, ladd 21F6, lshr 23F5, ret 22F0, lend 22F1,
      move 24FA, wsubdb 28F1, lbx 2BF9, lsx 2FF9, cir 2CF7, xsword 2FF8, devlb 2FF0, devmove 62F4,
      crcword 27F4, dup 25FA, nop 63F0, mint 24F2, tin 22FB, in F7, outbyte FE, vin 61FC,
      initvlcb 61F6, grant 61F1, unmkrc 62FD, wait 60F5, altwt 24F4, startp FD, runp 23F9,
      swapqueue 60F0, timeslice 60F3, intdis 2CF4, fpstall 60FF, goprot 60FA, causeerror 62FF,
      lddevid 2127FC, ldprodid 68FC, ldconf 2BFE, fdca 62F0, fpadd 28F7, fpsqrt 2DF3,
      fpldnlsn 28FE, fpstnli32 29FE, fplg 29FB, fpint 2AF1, fprev 2AF4, fprz 2DF6,
      seterr 21F0, sthf 21F8, stoperr 25F5, unpacksn 26F3, break 2BF1, fpentry 2AFB,
      fpuabs 4B2AFB, fpurn 22422AFB, fpuclrerr 294C2AFB`),
  )("encodes %s as %s", (mnemonic, digits) => {
    expect(Buffer.from(assemble(mnemonic).code).toString("hex").toUpperCase()).toBe(digits);
  });

  it("has no name or code twice", () => {
    const names = OPERATIONS.map(({ mnemonic }) => mnemonic);
    expect(repeated(names)).toEqual([]);
    expect(repeated(OPERATIONS.map(({ kind, code }) => `${kind} ${code}`))).toEqual([]);
    // The table is indexed by code, so a row that repeats a code displaces the earlier one.
    const displaced = Object.keys(HANDLERS).filter((name) => !names.includes(name));
    expect(displaced).toEqual([]);
    expect(OPERATIONS).toHaveLength(284);
  });

  it("gives every instruction a title and known traits", () => {
    for (const { title, traits } of OPERATIONS) {
      expect(title).not.toBe("");
      expect(traits).not.toContain(undefined);
    }
  });

  it("knows which chips have an instruction", () => {
    expect(chipsOf("gtu")).toBe(ChipBit.T9000);
    expect(chipsOf("fpentry")).toBe(ChipBit.T800 | ChipBit.T805);
    expect(chipsOf("unpacksn")).toBe(ChipBit.T414 | ChipBit.T425);
    expect(chipsOf("dup")).toBe(ChipBit.T425 | ChipBit.T800 | ChipBit.T805 | ChipBit.T9000);
  });
});
