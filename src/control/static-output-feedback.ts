import { checkOptions } from "../core/options";
import type { Kernel } from "../kernel/kernel";
import { DesignBudget } from "./budget";
import { bestProvable, prove, smallerGain } from "./choose";
import { CONTROL_RULES, readGainOptions } from "./options";
import { readPlant } from "./read-plant";
import { Search } from "./search";
import { augment } from "./system";
import { Task } from "./task";
import type { Controller, ControlOptions, ControlResult, Plant } from "./types";
import { FEEDTHROUGH, judgeDesign, judgeFailure } from "./verdicts";

const SHRINKING = { tolerance: 3e-2, steps: 60 };

function splitGain(K: number[][], order: number): Controller {
  const [top, bottom] = [K.slice(0, -order), K.slice(-order)];
  const left = (rows: number[][]): number[][] => rows.map((row) => row.slice(0, -order));
  const right = (rows: number[][]): number[][] => rows.map((row) => row.slice(-order));
  return { A: right(bottom), B: left(bottom), C: right(top), D: left(top) };
}

export function staticOutputFeedback(kernel: Kernel, plant: Plant, given?: ControlOptions): ControlResult {
  const options = checkOptions(given, CONTROL_RULES);
  const { objective = "hinf", order = 0 } = options;
  const budget = new DesignBudget(options);
  const system = augment(readPlant(kernel, plant, objective, order), order);
  const limits = readGainOptions(system, options);
  return kernel.scope(() => {
    const task = new Task(objective, system, limits);
    const search = new Search(task, budget);
    const isEmpty = task.gains.isEmpty();
    if (!isEmpty) search.explore(options);
    search.refine(options.tolerance);

    const [lowest] = search.descents;
    const shrunk =
      lowest && lowest.cost >= task.unbeatable && !budget.interruption()
        ? smallerGain(search.context(SHRINKING), task, lowest, search.ceiling)
        : undefined;
    const equal = shrunk && search.equalNear(shrunk, lowest, options.tolerance);
    const [best, smaller] = equal ? [equal, undefined] : [lowest, shrunk];
    const direct = best && prove(task, smaller ?? best);
    budget.allow("proving");
    const claim = direct ?? bestProvable(task, search.descents, () => budget.current.outOfTime());
    const K = claim?.K.toRows() ?? null;
    const failure = isEmpty ? FEEDTHROUGH : judgeFailure(budget);
    return {
      ...(claim
        ? judgeDesign(task, budget, claim, best, direct ? (smaller ? "smaller" : "best") : "earlier")
        : failure),
      feasible: claim !== undefined,
      K,
      norm: claim && objective !== "decay" ? claim.cost : null,
      decayRate: claim && objective === "decay" ? -claim.cost : null,
      P: claim?.P?.toRows() ?? null,
      ...(K && order > 0 ? { controller: splitGain(K, order) } : {}),
      starts: budget.progress.start,
      iterations: budget.whole.iterations,
      stages: budget.whole.stages,
    };
  });
}
