import { budgetOf } from "../../core/budget";
import { checkOptions, SDP_RULES, type SdpOptions } from "../../core/options";
import type { Result, Status } from "../../core/types";
import { dot, largestMagnitude, toList } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { solveConic } from "../../solve/sdp";
import { openMat } from "../matlab/open";
import { dualProgram, primalOf } from "./dual-program";
import { readSedumi, type SedumiProblem } from "./read";

export type SedumiOptions = Omit<SdpOptions, "margin" | "warmStart">;

/** The status, `x` and `objective` are those of "minimise cᵀx subject to Ax = b and x in K". */
export interface SedumiResult extends Omit<Result, "multipliers" | "linearEqualityMultipliers"> {
  /** Maximises bᵀy subject to c − Aᵀy in K*. With `infeasible`, the proof: bᵀy = 1 and −Aᵀy is in K*. */
  y: number[];
  /** SeDuMi's flags: 1 if the primal, or the dual, is proved infeasible. */
  info: { pinf: number; dinf: number };
}

const MESSAGES: Partial<Record<Status, string>> = {
  infeasible: "No x in K has Ax = b. y proves it: bᵀy = 1, and −Aᵀy lies in the dual cone.",
  unbounded: "The objective falls for ever along the ray, which lies in K and has A·ray = 0 and cᵀray = −1.",
};

const messageOf = ({ assumptions }: SedumiProblem, outcome?: string): string => [outcome, ...assumptions].join(" ");

/** The dual's statuses as the primal's. */
const swapped = (status: Status): Status =>
  status === "infeasible" ? "unbounded" : status === "unbounded" ? "infeasible" : status;

function scaled(vector: Float64Array, factor: number): number[] {
  return toList(vector.map((entry) => factor * entry));
}

function inPrimalTerms(problem: SedumiProblem, dual: Result, tolerance: number): SedumiResult {
  const { A, b, c } = problem;
  const { multipliers: _, linearEqualityMultipliers: __, ray, ...common } = dual;
  const status = swapped(dual.status);
  const x = ray ? new Float64Array(c.length) : primalOf(problem, dual);
  const y = Float64Array.from(ray ?? dual.x);
  const residual = b.slice();
  for (let k = 0; k < A.re.length; k++) residual[A.rows[k]] -= A.re[k] * x[A.columns[k]];
  const violation = largestMagnitude(residual);
  return {
    ...common,
    status,
    message: messageOf(problem, MESSAGES[status] ?? dual.message),
    feasible: status === "optimal" || (!ray && violation <= tolerance * (1 + largestMagnitude(b))),
    x: toList(x),
    y: scaled(y, ray ? 1 / dot(b, y) : 1),
    objective: ray ? null : dot(c, x),
    residuals: { ...dual.residuals, violation, stationarity: dual.residuals.violation / (1 + largestMagnitude(c)) },
    attempts: dual.attempts?.map((attempt) => ({ ...attempt, status: swapped(attempt.status) })),
    info: { pinf: ray ? 1 : 0, dinf: 0 },
  };
}

/** Solves the problem that a `.mat` file holds in SeDuMi's form. */
export function solveSedumi(
  kernel: Kernel,
  bytes: Uint8Array,
  given?: SedumiOptions,
  warn?: (warning: string) => void,
): SedumiResult {
  const { margin: _, warmStart: __, ...rules } = SDP_RULES;
  const options = checkOptions(given, rules);
  const { tolerance = 1e-6 } = options;
  const budget = budgetOf(options);
  const problem = readSedumi(openMat(bytes));
  for (const assumption of problem.assumptions) warn?.(assumption);
  const dual = solveConic(kernel, dualProgram(problem), options, budget);
  if (dual.status !== "infeasible") return inPrimalTerms(problem, dual, tolerance);

  // Without a dual point the primal is unbounded, or infeasible too. The same problem with c = 0 tells which.
  const ray = primalOf(problem, dual);
  const search = solveConic(kernel, dualProgram({ ...problem, c: problem.c.map(() => 0) }), options, budget);
  const result = inPrimalTerms(problem, search, tolerance);
  result.info.dinf = 1;
  if (!result.feasible) return result;
  return {
    ...result,
    status: "unbounded",
    message: messageOf(problem, MESSAGES.unbounded),
    ray: scaled(ray, -1 / dot(problem.c, ray)),
  };
}
