/** The text of docs/instructions.md, made from the instruction table. */
import { format } from "prettier";
import { hex } from "../src/chip/words.js";
import { encodeInstruction, OPR } from "../src/cpu/encoding.js";
import { ChipBit, OPERATIONS, type Operation, type Trait } from "../src/cpu/table.js";

export const REFERENCE_PATH = "docs/instructions.md";

const CHIPS = ["T414", "T425", "T800", "T805", "T9000"] as const;

const MARKS: Partial<Record<Trait, string>> = {
  privileged: "P",
  "descheduling point": "D",
  "timeslicing point": "T",
  interruptible: "I",
  "sets Error": "E",
  "sets FP_Error": "F",
};

const INTRODUCTION = `# Instructions

<!-- Made from src/cpu/table.ts by "npx tsx scripts/write-instructions.ts". -->

Every instruction of every chip. [assembly.md](assembly.md) gives the syntax, and [chip.md](chip.md) the operands of the T9000's system instructions. A T400 or T426 has the T425's instructions, and a T801 the T805's.

| Mark | Meaning |
|-|-|
| P | Privileged: it traps in a T9000's P-process |
| D | The process may be descheduled, and lose its stacks |
| T | The process may be timesliced |
| I | The chip can interrupt it part of the way through |
| E | It can set a classic chip's Error flag |
| F | It can set a T800's or T805's FP_Error flag |
`;

const SECTIONS: readonly (readonly [Operation["kind"], title: string, note: string])[] = [
  ["direct", "Direct functions", "The low four bits of the byte, `n`, end the operand."],
  ["opr", "Operations", "Each is `opr` with its number as the operand."],
  ["fpentry", "Floating-point entries", "Each is `ldc` of its number, and then `fpentry`."],
];

function bytesOf({ kind, code }: Operation): string {
  if (kind === "direct") return `${hex(code, 1).slice(1)}n`;
  const bytes =
    kind === "opr"
      ? encodeInstruction(OPR, code)
      : [...encodeInstruction(codeOf("ldc"), code), ...encodeInstruction(OPR, codeOf("fpentry"))];
  return bytes.map((byte) => hex(byte, 2).slice(1)).join(" ");
}

function codeOf(name: string): number {
  return OPERATIONS.filter(({ mnemonic }) => mnemonic === name)[0].code;
}

function row(operation: Operation): string {
  const { mnemonic, title, chips, traits } = operation;
  const names = CHIPS.filter((name) => chips & ChipBit[name]);
  const cells = [
    `\`${mnemonic}\``,
    `\`${bytesOf(operation)}\``,
    title,
    names.length === CHIPS.length ? "all" : names.join(" "),
    traits.flatMap((trait) => MARKS[trait] ?? []).join(" "),
    traits.filter((trait) => !MARKS[trait] && chips & ChipBit.T9000).join(", "),
  ];
  return `| ${cells.join(" | ")} |`;
}

export function instructionReference(): Promise<string> {
  const sections = SECTIONS.map(([kind, title, note]) =>
    [
      `## ${title}\n\n${note}\n`,
      "| Mnemonic | Bytes | Name | Chips | Marks | Errors on a T9000 |\n|-|-|-|-|-|-|",
      ...OPERATIONS.filter((operation) => operation.kind === kind)
        .sort((one, other) => (one.mnemonic < other.mnemonic ? -1 : 1))
        .map(row),
    ].join("\n"),
  );
  return format([INTRODUCTION, ...sections].join("\n\n"), { parser: "markdown" });
}
