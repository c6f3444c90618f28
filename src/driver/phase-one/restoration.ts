// Phase one for equalities, by Algorithm A on the sum of their squares.
import { solveReduced, toOutcome } from "../../methods/method";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import { asLeastSquares, linearEqualitiesAlone } from "../../reduce/nonlinear/least-squares";
import type { Leg } from "../nonlinear/local-method";
import { inPhaseOne } from "./context";
import { satisfyLinearConstraints } from "./linear";

/** The next run only needs a start, so the violation need only fall to this share of the rows' sizes. */
const RESTORED = 1e-8;

/** From a point that satisfies the inequalities. Failing, it ends at a minimum of the violation, with its multipliers. */
export const restoreEqualities: Leg = (context, program, start, options) => {
  const squares = asLeastSquares(context.kernel, program, start);
  const isDone = (x: Float64Array): boolean => 2 * squares.program.objective(x) <= RESTORED ** 2;
  if (isDone(start.x)) return toOutcome(start, "converged");
  const method = algorithmA({ ...options, asPrinted: false });
  const end = solveReduced(method, inPhaseOne(context, program, isDone), squares, start);
  return isDone(end.x) ? { x: end.x, units: end.units, reason: end.reason } : { ...end, isOutside: true };
};

/** Projects onto the bounds and Ax = b. If they have no point in common, least squares find the multipliers that show it. */
export const meetLinear: Leg = (context, program, start, options) => {
  const x = start.x.slice();
  if (satisfyLinearConstraints(context, program, x) || !program.linearEqualities)
    return { x, units: start.units, reason: "converged" };
  const alone = linearEqualitiesAlone(program, program.linearEqualities);
  return solveReduced((...run) => restoreEqualities(...run, options), context, alone, { x });
};
