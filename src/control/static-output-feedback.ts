import { INTERRUPTIONS } from "../core/monitor";
import { checkOptions } from "../core/options";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import { Budget } from "./budget";
import type { Rows } from "./dense";
import { CONTROL_RULES, readGainOptions } from "./options";
import { readPlant } from "./read-plant";
import { Search } from "./search";
import { augment } from "./system";
import { type Claim, Task } from "./task";
import type { Controller, ControlObjective, ControlOptions, ControlResult, Plant } from "./types";

type Verdict = Pick<ControlResult, "status" | "message">;

const MEASURES: Record<ControlObjective, string> = {
  hinf: "an H∞ norm of at most",
  h2: "an H₂ norm of at most",
  decay: "a decay rate of at least",
};

const FEEDTHROUGH: Verdict = {
  status: "infeasible",
  message: "The H₂ norm is infinite, since no allowed gain makes D11 + D12·K·D21 zero; use the H∞ norm, or filter w.",
};

function splitGain(K: Rows, order: number): Controller {
  const [top, bottom] = [K.slice(0, -order), K.slice(-order)];
  const left = (rows: Rows): Rows => rows.map((row) => row.slice(0, -order));
  const right = (rows: Rows): Rows => rows.map((row) => row.slice(-order));
  return { A: right(bottom), B: left(bottom), C: right(top), D: left(top) };
}

function verdictOnFailure({ limit, progress }: Budget): Verdict {
  if (limit) {
    return { status: limit, message: `${INTERRUPTIONS[limit]} before a stabilising gain was found.` };
  }
  const advice = "there may be none, so try a higher order, fewer limits on the gains, or a starting gain";
  return { status: "infeasible", message: `No stabilising gain was found from ${starts(progress.start)}; ${advice}.` };
}

const starts = (count: number): string => `${count} ${count === 1 ? "start" : "starts"}`;

function verdictOn(claim: Claim, objective: ControlObjective, budget: Budget, last: Result | undefined): Verdict {
  const { limit, progress } = budget;
  const proof = `P proves ${MEASURES[objective]} ${Number(Math.abs(claim.cost).toPrecision(7))}`;
  const design = `the best gain of ${starts(progress.start)}`;
  if (limit) return { status: limit, message: `${INTERRUPTIONS[limit]}; ${proof} for ${design}.` };
  if (last?.status === "optimal" || last?.status === "almost-optimal") {
    const quality = last.status === "optimal" ? "is locally optimal" : "is close to a local optimum";
    return { status: last.status, message: `${proof}, and ${design} ${quality}.` };
  }
  const reason = "as when the optimum needs gains without bound, which lower and upper prevent";
  return {
    status: "stalled",
    message: `${proof} for ${design}, but progress ended short of a local optimum, ${reason}.`,
  };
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
  const failure = task.gains.isEmpty ? FEEDTHROUGH : verdictOnFailure(budget);
  return {
    ...(claim ? verdictOn(claim, objective, budget, last) : failure),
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
