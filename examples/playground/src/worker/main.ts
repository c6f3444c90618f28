// The worker: all that calls nlsdp runs here, so that the page never waits for it.
import type { Failure, Step } from "../types";
import { paintRegion } from "./region";
import { assess, check, solve } from "./solve";
import { time } from "./time";

const tasks = { check, solve, assess, paintRegion, time };

export type Tasks = typeof tasks;
export type Reply = { step: Step } | { output: unknown } | { failure: Failure };

const reply = (message: Reply): void => postMessage(message);

addEventListener("message", async ({ data }: MessageEvent<{ name: keyof Tasks; input: never }>) => {
  try {
    reply({ output: await tasks[data.name](data.input, (step) => reply({ step })) });
  } catch (error) {
    const { message, location } = error as Failure;
    reply({ failure: { message, location } });
  }
});
