// The long tasks of the command. Each loads what it needs, and then runs without a pause.
import type { DesignInput } from "./design";
import type { Host, Solved } from "./output";
import type { SolveInput } from "./tasks";

export type Task = { solve: SolveInput } | { design: DesignInput };

export async function prepare(task: Task, host: Host): Promise<() => Solved> {
  if ("solve" in task) return (await import("./tasks")).prepareSolve(task.solve, host);
  return (await import("./design")).prepareDesign(task.design, host);
}
