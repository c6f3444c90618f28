// The verdict on a point of a nonlinear program. How the point was reached only words the failure.
import { isInterruption, untilOutOfTime } from "../../../core/budget";
import type { Status } from "../../../core/types";
import type { Context, Outcome } from "../../../methods/method";
import { isFiniteArray } from "../../../program/differences";
import { type Multipliers, zeroMultipliers } from "../../../program/estimate";
import { notFinite } from "../../../program/feasibility";
import type { Program } from "../../../program/program";
import { statusOf } from "../status";
import { provesInfeasible, type Residuals, residualsAt, withoutFalseEdges } from "./residuals";
import { equalityError, holdsToRounding, type Violation, valuesAt, violations } from "./violation";

/** Residuals up to this, or to so many tolerances if that is more, are `almost-optimal`. */
const ALMOST = 1e-4;
const ALMOST_IN_TOLERANCES = 100;
/** Equalities are held to this share of the tolerance, since users read them as absolute. */
const EQUALITY_SHARE = 1e-2;

export interface Verdict {
  outcome: Outcome;
  status: Status;
  feasible: boolean;
  /** Known where the inequalities hold. */
  f?: number;
  multipliers: Multipliers;
  residuals?: Residuals;
  /** The largest, in the program's own units. */
  violation: number;
  /** The constraint that a message should name. */
  culprit?: Violation;
}

export const errorOf = ({ residuals }: Pick<Verdict, "residuals">): number =>
  residuals ? Math.max(residuals.stationarity, residuals.complementarity) : Infinity;

const areFinite = ({ inequalities, equalities, linear, lower, upper }: Multipliers): boolean =>
  [inequalities, equalities, linear, lower, upper].every((part) => isFiniteArray(part));

export function judge(context: Context, posed: Program, outcome: Outcome): Verdict {
  const program = outcome.program ?? posed;
  const { kernel, budget, tolerance } = context;
  const { x, reason, isOutside } = outcome;
  const values = valuesAt(kernel, program, x);
  const given = outcome.multipliers && areFinite(outcome.multipliers) ? outcome.multipliers : undefined;
  const isInBox = x.every((entry, i) => entry >= program.lower[i] && entry <= program.upper[i]);
  const isInside =
    isInBox && (values.broken.length === 0 || (!isOutside && holdsToRounding(kernel, program, outcome, values)));
  const meetsEqualities = isInside && equalityError(program, outcome, values) <= EQUALITY_SHARE * tolerance;
  const mayCallF = isInside && (meetsEqualities || !isOutside || values.h.length > 0);
  const f = mayCallF ? program.objective(x) : undefined;
  const feasible = meetsEqualities && Number.isFinite(f);
  if (meetsEqualities && !feasible && !isOutside && !isInterruption(reason))
    throw notFinite("The objective", f ?? NaN, "the first feasible point");

  const multipliers =
    given && !isOutside ? withoutFalseEdges(kernel, program, outcome, given) : zeroMultipliers(program);
  // Differences are not begun once the time is out.
  const mayMeasure = feasible && !isOutside && !(budget.outOfTime() && !program.structure);
  const measured =
    mayMeasure && untilOutOfTime(() => residualsAt(context, program, outcome, multipliers, values, f ?? NaN));
  const residuals = typeof measured === "object" ? measured : undefined;
  const error = errorOf({ residuals });

  const isLate = measured === "time-limit" || (feasible && !mayMeasure && budget.outOfTime());
  const interruption = isInterruption(reason) ? reason : isLate ? "time-limit" : undefined;
  const status = statusOf({
    isOptimal: error <= tolerance,
    isInfeasible:
      !interruption && !feasible && !!isOutside && !!given && provesInfeasible(kernel, program, outcome, given, values),
    isUnbounded: !interruption && feasible && reason === "diverged",
    isAlmostOptimal: error <= Math.max(ALMOST, ALMOST_IN_TOLERANCES * tolerance),
    interruption,
  });

  const found = violations(kernel, program, values, status === "infeasible" ? given : undefined);
  const weight = status === "infeasible" ? "share" : "amount";
  return {
    outcome,
    status,
    feasible,
    f: Number.isFinite(f) ? f : undefined,
    multipliers,
    residuals,
    violation: found.reduce((most, { amount }) => Math.max(most, amount), 0),
    culprit: found.reduce<Violation | undefined>((a, b) => (a && a[weight] >= b[weight] ? a : b), undefined),
  };
}
