import { describe, expect, it } from "vitest";
import { ENGINES } from "../support/run.js";
import { printed, run } from "./run.js";

const DINERS = ["Hypatia", "Kant", "Laozi", "Plato", "Spinoza"];

/** In the order of the clients' sleeps. */
const RACE = `Tortoise: Ready.
Hare:     Ready!
Judge:    Go!
Hare:     Nearly there! Time for a nap.
Tortoise: One step.
Tortoise: Another step.
Tortoise: There.
Hare:     What did I miss?
Judge:    The tortoise wins.
Server:   Everyone has gone.
`;

/** 101 calls of 16 bytes each need a stack of 2048. Error 4 is an access violation. */
const SUPERVISED = `Rogue: I shall keep the processor to myself.
Scholar: I shall add up 1 to 100, by recursion.
[supervisor] The scholar's stack grows to 512 bytes.
[supervisor] The scholar's stack grows to 1024 bytes.
[supervisor] The scholar's stack grows to 2048 bytes.
Scholar: It comes to ${(100 * 101) / 2}.
[supervisor] The scholar has finished.
Rogue: And now to scribble on the supervisor.
[supervisor] The rogue is killed for error 4 at an address in its code.
[supervisor] No tasks are left.
`;

describe.each(ENGINES)("the T9000's examples on the %s", (engine) => {
  it("feeds each philosopher twice, and never two neighbours at once", async () => {
    const { status, output } = await run("programs/philosophers.tasm", { engine });
    const lines = output.trimEnd().split("\n");
    expect(status).toBe(0);
    expect(lines.pop()).toBe("Nobody starved.");
    const actions: string[][] = DINERS.map(() => []);
    for (const line of lines) {
      const [name, action] = line.split(" ");
      const place = DINERS.indexOf(name);
      const neighbours = [1, 4].map((step) => actions[(place + step) % 5].at(-1));
      if (action === "eats.") expect(neighbours).not.toContain("eats.");
      actions[place].push(action);
    }
    expect(actions).toEqual(DINERS.map(() => ["eats.", "thinks.", "eats.", "thinks.", "goes"]));
  });

  it("serves the resource's clients in order", async () => {
    expect(await run("programs/resource-server.tasm", { engine })).toEqual(printed(RACE));
  });

  it("shares out time, grows a stack and kills the task that strays", async () => {
    const result = await run("programs/supervisor.tasm", { engine });
    const output = result.output.replace(/#40000[0-3][0-9A-F]{2}/, "an address in its code");
    expect({ ...result, output }).toEqual(printed(SUPERVISED));
  });
});
