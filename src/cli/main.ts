import { runCommandLine } from "./command-line.js";

runCommandLine([
  () => import("./run.js"),
  () => import("./debug.js"),
  () => import("./examples.js"),
  () => import("./build.js"),
  () => import("./asm.js"),
  () => import("./disasm.js"),
  () => import("./net.js"),
  () => import("./iserver.js"),
  () => import("./link.js"),
]);
