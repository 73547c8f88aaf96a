import { writeFileSync } from "node:fs";
import { embeddedModules } from "./embedded-files.js";

for (const [path, text] of await embeddedModules()) writeFileSync(path, text);
