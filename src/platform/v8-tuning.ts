import { setFlagsFromString } from "node:v8";

/** `node:v8` is slow to load, and a short run is over by then. */
const DELAY_MILLISECONDS = 30;

let isLimited = false;

/**
 * A lone chip under the JIT spends its time in WebAssembly, so V8 would take longer to inline our
 * JavaScript than that saves. A network or the interpreter would be slower for this.
 */
export function limitInlining(millisecondsRun: number): void {
  if (isLimited || millisecondsRun < DELAY_MILLISECONDS) return;
  isLimited = true;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
}

/**
 * In a large network some packets wait long enough for V8 to conclude that all are long-lived. It
 * would then make every one in the old generation, which is slower and takes half as much memory again.
 */
export function expectShortLivedObjects(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}
