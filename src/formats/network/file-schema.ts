/** What a network file may hold. schemas/network.schema.json is made from this. */
import type * as Zod from "zod";
import { MODELS, type ModelName } from "../../cpu/models.js";
import { loadZod } from "../packages.js";
import { C104_LINKS, PROCESSOR_LINKS } from "./description.js";

const VERSION = 1;
const MAX_CLOCK_MHZ = 10_000;
export const TOPOLOGIES = ["switch", "tree", "grid", "torus", "hypercube", "clos"] as const;
/** `adaptive` groups the links that lead the same way; `fixed` gives each input one of them. */
export const ROUTINGS = ["adaptive", "fixed", "universal"] as const;

export type NetworkFile = Zod.z.output<ReturnType<typeof networkSchema>>;
export type NodeEntry = NonNullable<NetworkFile["defaults"]>;

export function networkSchema() {
  const z = loadZod();
  const number = z.union([z.number(), z.string()], "expected a number, or an expression");
  const numbers = z.union([z.number(), z.string(), z.array(number)], "expected numbers");
  const value = z.union(
    [z.number(), z.boolean(), z.string(), z.array(number), z.strictObject({ text: z.string() })],
    "expected a number, an expression, a list of them, or { text: ... }",
  );
  const name = z.string().regex(/^[A-Za-z_]\w*$/);
  const named = <Item extends Zod.ZodType>(item: Item) =>
    z.record(name, item, {
      error: ({ code }) =>
        code === "invalid_key" ? "a name has letters, digits and _" : undefined,
    });
  const lines = (example: string) =>
    z
      .array(z.string(`write it on one line, as ${example}`))
      .optional()
      .describe(example);
  const links = z.int().min(1).max(C104_LINKS);
  const speed = z.number("give a number of Mbit/s, as 100").positive();

  const node = z.strictObject({
    count: numbers.optional().describe("Makes an array, indexed by i, j and k."),
    program: z.string().optional().describe("A .lku, .tasm or .timg, from this file's folder."),
    values: z.record(z.string(), value).optional().describe("Constants, by parameter name."),
    cpu: z.enum(Object.keys(MODELS) as ModelName[]).optional(),
    clock: z
      .number("give a number of megahertz, as 20")
      .min(1)
      .max(MAX_CLOCK_MHZ)
      .optional()
      .describe("In MHz."),
    memory: number.optional().describe("External memory, as 512K or 4M."),
    board: z
      .string()
      .min(1, "name a file, sram or dram")
      .optional()
      .describe("A T9000's external memory: a file, sram or dram."),
    timing: z.enum(["fast", "cycle"]).optional().describe("cycle adds a T9000's caches."),
    c100: z.boolean().optional().describe("Gives a T9000 OS-Links, by a C100 in mode 0."),
    links: z.int().min(0).max(PROCESSOR_LINKS).optional().describe("How many join the topology."),
  });
  const topology = z.strictObject(
    {
      kind: z.enum(TOPOLOGIES),
      routing: z.enum(ROUTINGS).optional(),
      perSwitch: links.optional().describe("Node links on each switch that has any."),
      width: links.optional().describe("Cables side by side between neighbouring switches."),
      size: z
        .array(number, "give a list, as [4, 4]")
        .min(1)
        .max(8)
        .optional()
        .describe("Switches along each dimension."),
      dimensions: z.int().min(0).max(11).optional().describe("Of a hypercube."),
      fanout: links.optional().describe("The most children of a switch in a tree."),
    },
    "give its kind, as { kind: torus }",
  );
  const fault = z.strictObject({
    at: z.string("expected a time with its unit, as 5ms").describe("Emulated time, as 5ms."),
    cut: z.string().optional().describe("A link, whose cable parts: a.link[1]"),
    corrupt: z.string().optional().describe("A link, whose next token is spoilt."),
    halt: z.string().optional().describe("A node."),
  });
  return z
    .strictObject({
      version: z.literal(VERSION, `this t9000 reads version ${VERSION} of the network file`),
      constants: named(number).optional().describe("For use in expressions."),
      wiring: z.string().optional().describe("An NDL file or a listing, with nodes and cables."),
      defaults: node.optional().describe("For every node that does not say otherwise."),
      nodes: named(node.nullable()),
      switches: named(z.strictObject({ count: numbers.optional() }).nullable()).optional(),
      topology: topology.optional(),
      cables: lines("a.link[1] <-> b.link[0]"),
      host: z.string().optional().describe("The node, or the link, that the host is cabled to."),
      channels: lines("a.out[i] -> b[i].in for i in 0..3"),
      faults: z.array(fault).optional(),
      dsLinkSpeed: speed.optional().describe("In Mbit/s; by default, 100."),
      osLinkSpeed: z.literal([5, 10, 20]).optional().describe("In Mbit/s; by default, 20."),
      localizeErrors: z.boolean().optional(),
      vcpTiming: z.enum(["ideal", "gamma"]).optional(),
      seed: z.int32().optional().describe("For universal routing."),
    })
    .meta({ title: "t9000 network file" });
}
