import { checkOptions } from "../core/options";
import type { Kernel } from "../kernel/kernel";
import { Budget } from "./budget";
import type { Rows } from "./dense";
import { CONTROL_RULES, readGainOptions } from "./options";
import { readPlant } from "./read-plant";
import { Search } from "./search";
import { augment } from "./system";
import { Task } from "./task";
import type { Controller, ControlOptions, ControlResult, Plant } from "./types";
import { FEEDTHROUGH, judgeDesign, judgeFailure } from "./verdicts";

function splitGain(K: Rows, order: number): Controller {
  const [top, bottom] = [K.slice(0, -order), K.slice(-order)];
  const left = (rows: Rows): Rows => rows.map((row) => row.slice(0, -order));
  const right = (rows: Rows): Rows => rows.map((row) => row.slice(-order));
  return { A: right(bottom), B: left(bottom), C: right(top), D: left(top) };
}

export function staticOutputFeedback(kernel: Kernel, plant: Plant, given?: ControlOptions): ControlResult {
  const options = checkOptions(given, CONTROL_RULES);
  const { objective = "hinf", order = 0 } = options;
  const budget = new Budget(kernel, options);
  const system = augment(readPlant(plant, objective, order), order);
  const task = new Task(kernel, objective, system, readGainOptions(system, options));
  const search = new Search(kernel, task, budget);
  if (!task.gains.isEmpty) search.explore(options);
  const last = search.refine(options.tolerance);
  if (last?.status !== "optimal") search.tighten();

  const claim = search.best?.claim;
  const failure = task.gains.isEmpty ? FEEDTHROUGH : judgeFailure(budget);
  return {
    ...(claim ? judgeDesign(claim, objective, budget, last) : failure),
    feasible: claim !== undefined,
    K: claim?.K ?? null,
    norm: claim && objective !== "decay" ? claim.cost : null,
    decayRate: claim && objective === "decay" ? -claim.cost : null,
    P: claim?.P ?? null,
    ...(claim && order > 0 ? { controller: splitGain(claim.K, order) } : {}),
    starts: budget.progress.start,
    iterations: budget.monitor.iterations,
    stages: budget.monitor.stages,
  };
}
