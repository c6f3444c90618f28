import { budgetOf } from "../core/budget";
import { checkOptions } from "../core/options";
import type { Kernel } from "../kernel/kernel";
import type { Balancing } from "../solve/design";
import { solveDesign } from "../solve/design";
import { augment } from "../systems/plant";
import { designMessage, failureMessage } from "./messages";
import { CONTROL_RULES, readGainOptions } from "./options";
import type { ControlProblem } from "./problem";
import { stateProblem } from "./problem";
import { bestProvable, prove } from "./proof";
import { readPlant } from "./read-plant";
import type { Controller, ControlOptions, ControlResult, Plant } from "./types";

function splitGain(K: number[][], order: number): Controller {
  const [top, bottom] = [K.slice(0, -order), K.slice(-order)];
  const left = (rows: number[][]): number[][] => rows.map((row) => row.slice(0, -order));
  const right = (rows: number[][]): number[][] => rows.map((row) => row.slice(-order));
  return { A: right(bottom), B: left(bottom), C: right(top), D: left(top) };
}

export function staticOutputFeedback(kernel: Kernel, plant: Plant, given?: ControlOptions): ControlResult {
  const options = checkOptions(given, CONTROL_RULES);
  const { objective = "hinf", order = 0, maxIterations, timeLimit } = options;
  const budget = budgetOf({ maxIterations, timeLimit });
  const system = augment(readPlant(kernel, plant, objective, order), order);
  const { lower, upper, start } = readGainOptions(system, options);
  const state = (balancing: Balancing): ControlProblem =>
    stateProblem(objective, system, balancing, start, options.seed);
  return kernel.scope(() => {
    const search = solveDesign({ system, lower, upper }, state, { ...options, objective }, budget);
    const { problem, designs, smaller } = search;
    const direct = designs[0] && prove(problem, smaller ?? designs[0]);
    const claim = direct ?? bestProvable(problem, designs, budget);
    const choice = direct ? (smaller ? "smaller" : "best") : "other";
    const status = search.status(claim && choice);
    const K = claim?.K.toRows() ?? null;
    return {
      status,
      message: claim ? designMessage(status, search, claim, choice) : failureMessage(status, search),
      feasible: claim !== undefined,
      K,
      norm: claim && objective !== "decay" ? claim.cost : null,
      decayRate: claim && objective === "decay" ? -claim.cost : null,
      P: claim?.P?.toRows() ?? null,
      ...(K && order > 0 ? { controller: splitGain(K, order) } : {}),
      starts: search.tried,
      iterations: budget.iterations,
      stages: budget.stages,
    };
  });
}
