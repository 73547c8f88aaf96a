/** The shape of a board file. `schemas/board.schema.json` is made from it. */
import type { z as Zod } from "zod";
import { PORT_BITS } from "../pmi/fields.js";
import { BANK_NUMBERS } from "../pmi/pmi.js";
import { loadZod } from "./packages.js";

const BOARD_VERSION = 1;
const MAX_WAIT_STATES = 1000;

export type BoardFile = Zod.infer<ReturnType<typeof boardSchema>>;
export type BankEntry = BoardFile["banks"][number];

export function boardSchema() {
  const z = loadZod();
  const quantity = (error: string, description: string) =>
    z.union([z.number(), z.string()], { error }).describe(description);
  const size = (what: string) => quantity("give a size, such as 4M", `${what}, such as 8K or 4M.`);
  const word = (what: string) => quantity("give a word, such as 0x80000000", what);
  const time = (what: string) =>
    quantity("give cycles, such as 3, or a time, such as 60ns", `${what}: cycles, or as in 60ns.`);

  const bank = z.strictObject({
    kind: z.enum(["sram", "dram", "rom", "device"]),
    address: word("A multiple of the size. Main memory begins at 0x80000000."),
    size: size("Its size"),
    width: z.literal(PORT_BITS).default(32).describe("Of the data bus, in bits."),
    cached: z.boolean().optional().describe("True by default, except for a device."),
    cas: time("One transfer: CASTime").optional(),
    ras: time("Opening a row of DRAM: RASTime").optional(),
    precharge: time("Closing a row of DRAM: PrechargeTime").optional(),
    page: size("The bytes in a row of DRAM, across the whole port").optional(),
    busRelease: time("Letting go of the bus after a read: BusReleaseTime").optional(),
    waitStates: z.int().min(0).max(MAX_WAIT_STATES).optional().describe("Cycles added to cas."),
    image: z.string().optional().describe("A ROM's contents: a file beside this one."),
  });
  const version = `this emulator reads board files of version ${BOARD_VERSION}`;
  return z
    .strictObject({
      version: z.literal(BOARD_VERSION, { error: version }),
      banks: z
        .array(bank)
        .min(1, "give at least one bank")
        .max(BANK_NUMBERS.length, "the memory interface has only four banks"),
      cache: z.enum(["all", "half", "none"]).default("all").describe("The rest of 16K is RAM."),
      refresh: z
        .strictObject({ interval: time("Between refreshes"), time: time("One refresh") })
        .optional(),
      bootRom: z.string().optional().describe("A file to put at the top of the boot bank."),
      registers: z.record(z.string(), word("For a register of the PMI.")).optional(),
    })
    .meta({ title: "T9000 board" });
}
