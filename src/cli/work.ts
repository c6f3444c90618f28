// The long tasks of the command. Each loads what it needs, and then runs without a pause.
import type { ControlResult } from "../control/types";
import type { DesignInput } from "./design";
import type { Host } from "./output";
import type { Solved, SolveInput } from "./tasks";

export interface Tasks {
  solve: { input: SolveInput; output: Solved };
  control: { input: DesignInput; output: ControlResult };
}

type Preparers = {
  [Name in keyof Tasks]: (input: Tasks[Name]["input"], host: Host) => Promise<() => Tasks[Name]["output"]>;
};

export const prepare: Preparers = {
  solve: async (input, host) => (await import("./tasks")).prepareSolve(input, host),
  control: async (input, host) => (await import("./design")).prepareDesign(input, host),
};
