// Carries multipliers between the standard form and the rows of the stacked matrix.
import type { Multipliers } from "../../program/estimate";
import type { Stacked } from "../../reduce/local/stacked";
import type { Descent } from "./descent";

export function stackMultipliers(
  { layout, equalityRows, boundRows, bounds }: Stacked,
  given: Multipliers,
): Float64Array {
  const M = new Float64Array(layout.length);
  M.set(given.inequalities);
  M.set(given.equalities, equalityRows.offset);
  bounds.forEach(({ variable, sign }, k) => {
    M[boundRows.offset + k] = (sign > 0 ? given.upper : given.lower)[variable];
  });
  return M;
}

export function unstackMultipliers(stacked: Stacked, { multipliers: M, lambda }: Descent): Multipliers {
  const { n, equalityRows, boundRows, bounds, fixed } = stacked;
  const [lower, upper] = [new Float64Array(n), new Float64Array(n)];
  bounds.forEach(({ variable, sign }, k) => {
    (sign > 0 ? upper : lower)[variable] = M[boundRows.offset + k];
  });
  fixed.forEach((variable, k) => {
    (lambda[k] > 0 ? upper : lower)[variable] = Math.abs(lambda[k]);
  });
  return {
    inequalities: M.slice(0, equalityRows.offset),
    equalities: M.slice(equalityRows.offset, boundRows.offset),
    linear: lambda.slice(fixed.length),
    lower,
    upper,
  };
}
