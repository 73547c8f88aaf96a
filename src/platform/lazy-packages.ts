/** Stands in for `formats/packages.ts` in the bundles, and loads each package when it is used. */
import { createRequire } from "node:module";
import type * as Packages from "../formats/packages.js";

export const loadYaml: typeof Packages.loadYaml = () => createRequire(import.meta.url)("yaml");
export const loadZod: typeof Packages.loadZod = () => createRequire(import.meta.url)("zod").z;
export const loadZlib: typeof Packages.loadZlib = () => createRequire(import.meta.url)("node:zlib");
