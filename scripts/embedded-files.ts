/** The modules that hold copies of shipped files, for a run that cannot or need not read them. */
import { readdirSync, readFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { assembleFile } from "../src/asm/assemble-file.js";
import { nodeFiles } from "../src/platform/node-files.js";

const NOTICE = "Generated: run `npx tsx scripts/write-embedded-files.ts`.";

function namesIn(folder: string): string[] {
  return readdirSync(folder).sort();
}

function shippedFiles(): string {
  const texts = ["boards", "programs/include"]
    .flatMap((folder) => namesIn(folder).map((name) => `${folder}/${name}`))
    .map((path) => [path, readFileSync(path, "utf8")]);
  return `/** The boards and the assembler's include files. ${NOTICE} */
    export const SHIPPED_FILES = ${JSON.stringify(Object.fromEntries(texts))};`;
}

function bootRoms(): string {
  const fields = namesIn("roms").map((name) => {
    const { code } = assembleFile(nodeFiles, `roms/${name}`);
    return `${name.replace(".tasm", "")}: decode("${Buffer.from(code).toString("base64")}")`;
  });
  return `/** The code of the programs in \`roms\`. ${NOTICE} */
    import { latin1Bytes } from "../base/bytes.js";

    const decode = (base64: string) => latin1Bytes(atob(base64));

    export const BOOT_ROMS = { ${fields.join()} };`;
}

/** The text of each module, by its path. */
export async function embeddedModules(): Promise<Map<string, string>> {
  const modules = new Map([
    ["src/base/shipped-files.ts", shippedFiles()],
    ["src/formats/boot-roms.ts", bootRoms()],
  ]);
  for (const [filepath, text] of modules) {
    modules.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return modules;
}
