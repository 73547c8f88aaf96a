// Lets a network's worker run from the sources. A thread does not inherit its parent's loader.
import { register } from "tsx/esm/api";

register();
export default (await import("../src/platform/worker.ts")).default;
