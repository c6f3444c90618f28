// The conic method: one run of the kernel's interior-point loop.
import type { Interruption, StepReport } from "../../core/budget";
import { rowLength } from "../../core/sparse-algebra";
import { solveQsdp } from "../../kernel/qsdp";
import type { QsdpProgress, QsdpSettings, Units } from "../../kernel/qsdp-types";
import { type ConicPoint, type ConicProgram, origin } from "../../program/conic";
import type { Context } from "../method";

/** The last digits cost an iteration or two, so the kernel aims at this share of the tolerance, and never above 1e-4. */
const AIM = 0.01;
const LOOSEST_AIM = 1e-4;

/** With `diverged`, x is offered as a ray; with `multipliers-diverged`, they are offered as a Farkas proof. */
export type ConicReason = Interruption | "converged" | "no-step" | "diverged" | "multipliers-diverged";

export interface ConicOutcome {
  point: ConicPoint;
  reason: ConicReason;
  /** Of the program, if the kernel found them on its way. They depend on the data alone. */
  units?: Units;
  /** Of a run that has stalled: its own relative error. */
  error?: number;
}

export interface ConicStart {
  /** The solution of a nearby program. */
  warm?: ConicPoint;
  /** How many natural units away the solution may lie. */
  radius?: number;
  /** Whether to start near, with a proximal term that keeps x from drifting. */
  isDamped?: boolean;
  /** Whether to end on the central path, where the error in x is the gap and not its square root. */
  isCentred?: boolean;
}

const REASONS = {
  optimal: "converged",
  infeasible: "multipliers-diverged",
  unbounded: "diverged",
  stalled: "no-step",
} as const;

export function runInteriorPoint(
  { kernel, budget, tolerance }: Context,
  program: ConicProgram,
  { warm, radius, isDamped, isCentred }: ConicStart,
  report: (progress: QsdpProgress) => StepReport,
): ConicOutcome {
  const point = warm ?? origin(program);
  const { equalities } = program;
  const absurd = equalities?.b.findIndex((b, r) => b !== 0 && rowLength(equalities.A, r) === 0) ?? -1;
  if (equalities && absurd >= 0) {
    const proof = origin(program);
    proof.lambda[absurd] = -1 / equalities.b[absurd];
    return { point: proof, reason: "multipliers-diverged" };
  }
  if (budget.outOfTime()) return { point, reason: "time-limit" };

  const aim = Math.min(AIM * tolerance, LOOSEST_AIM);
  const settings: QsdpSettings = {
    feasibility: aim,
    absoluteGap: aim,
    relativeGap: aim,
    maxIterations: budget.iterationsLeft,
    start: warm ? "warm" : isDamped ? "damped" : "far",
    radius,
    equilibrate: true,
    endInside: true,
    endCentred: isCentred,
  };
  if (budget.needsEveryStep) {
    settings.onIteration = (progress) => {
      budget.step("interior-point", () => report(progress));
      return budget.iterationsLeft <= 0 || budget.interruption() === undefined;
    };
  }
  const { status, iterations, error, units } = solveQsdp(kernel, program, settings, point);
  if (!budget.needsEveryStep) budget.count("interior-point", iterations);
  if (status === "stopped" || status === "iteration-limit")
    return { point, reason: budget.interruption() ?? "time-limit" };
  return { point, units, error: error * aim, reason: REASONS[status] };
}
