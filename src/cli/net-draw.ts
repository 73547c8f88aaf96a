/** `t9000 net draw`: a picture of a network. */
import type { Command } from "commander";
import { checkSvgName, NETWORK_ARGUMENT, readPlan } from "./net-plan.js";
import { writeFile } from "./write-file.js";

export function register(net: Command): void {
  net
    .command("draw")
    .description("draw a network as SVG")
    .argument("<file>", NETWORK_ARGUMENT)
    .option("-o, --output <file>", "the .svg file to write (default: standard output)")
    .addHelpText("after", "\nExample:\n  t9000 net draw farm.yaml -o farm.svg")
    .action(draw);
}

async function draw(path: string, { output }: { readonly output?: string }): Promise<void> {
  checkSvgName(output);
  const { drawPlan } = await import("../network/draw.js");
  const picture = drawPlan(await readPlan(path));
  if (output !== undefined) return writeFile(output, picture);
  // A reader that has had enough, such as `head`, is no fault.
  process.stdout.once("error", () => {}).write(picture);
}
