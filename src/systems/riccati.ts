import type { Dense } from "./dense";
import { abscissa, Schur } from "./schur";

/** Near the norm of its system, Newton's method first halves the error at each step. */
const MOST_STEPS = 40;
const CONVERGED = 1e-14;
/** A step this small is in the quadratic phase, so one that does not shrink after it is rounding. */
const QUADRATIC = 1e-4;

/**
 * The stabilising solution of FᵀX + XF + XGX + Q = 0 for a stable F, with the Schur form of F + GX, by Kleinman's form
 * of Newton's method. Each step corrects the residual, so rounding does not build up. Nothing if there is no solution.
 */
export function solveRiccati({ F, G, Q }: Record<"F" | "G" | "Q", Dense>): { X: Dense; closed: Schur } | undefined {
  let X = F.zeros();
  for (let step = 0, last = Infinity; step < MOST_STEPS; step++) {
    const GX = G.times(X);
    const closed = new Schur(F.plus(GX));
    if (!(abscissa(closed.poles) < 0)) return undefined;
    const residual = X.times(F.plus(GX, 0.5)).symmetricPart().scaled(2).plus(Q);
    const correction = closed.lyapunov(residual);
    X = X.plus(correction);
    // Each diagonal entry is measured by itself, so that the units of the states do not matter.
    const floor = Number.EPSILON ** 2 * Math.abs(X.trace()) || 1;
    const change = correction.map((value, i, j) => (i === j ? Math.abs(value) / (Math.abs(X.at(i, i)) + floor) : 0));
    const size = change.trace() / X.rows;
    if (size < CONVERGED || (size >= last && last < QUADRATIC) || step === MOST_STEPS - 1) return { X, closed };
    last = size;
  }
  return undefined;
}
