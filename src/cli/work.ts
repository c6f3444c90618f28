// The long tasks of the command. Each loads what it needs, and then runs without a pause.
import type { Status } from "../core/types";
import type { DesignInput } from "./design";
import type { Host } from "./output";
import type { SolveInput } from "./tasks";

export type Task = { solve: SolveInput } | { design: DesignInput };

/** As text, since a large result would take long to copy from a thread. */
export interface Solved {
  status: Status;
  report: string;
  /** The text of `--solution`. */
  solution?: string;
}

export async function prepare(task: Task, host: Host): Promise<() => Solved> {
  if ("solve" in task) return (await import("./tasks")).prepareSolve(task.solve, host);
  return (await import("./design")).prepareDesign(task.design, host);
}
