// What proves a design: a matrix P from a Riccati or Lyapunov equation, and its inequalities, checked on the
// user's own plant with room for rounding.
import { Dense } from "../systems/dense";
import { riccatiData } from "../systems/gain-curve";
import { balancedStates } from "../systems/gramians";
import { h2Bound } from "../systems/norms";
import { closeLoop, MATRICES, type System, throughLoop } from "../systems/plant";
import { solveRiccati } from "../systems/riccati";
import { Schur } from "../systems/schur";
import { cayley, type StateSpace } from "../systems/state-space";
import type { ControlObjective } from "./types";

/** The error of a computed entry, relative to the sum of the sizes of its terms. */
const ENTRY_ERROR = Number.EPSILON;
/** A state that z does not see still gets this share of the mean slack. */
const LEAST_SLACK = 1e-6;

/** `bound` is the H∞ norm, the H₂ norm, or the abscissa, which in discrete time is log ρ. */
interface Certificate {
  K: Dense;
  P: Dense;
  bound: number;
}

const magnitudes = (M: Dense): Dense => M.map(Math.abs);

/** The matrix that each certificate makes negative definite. With `sign` = 1, every term is added. */
export function inequality(
  objective: ControlObjective,
  loop: StateSpace,
  isDiscrete: boolean,
  P: Dense,
  bound: number,
  sign: number,
): Dense {
  const { A, B, C, D } = loop;
  const shift = objective === "decay" ? bound : 0;
  const change = isDiscrete
    ? P.congruent(A).plus(P, sign * Math.exp(2 * shift))
    : P.times(A)
        .symmetricPart()
        .scaled(2)
        .plus(P, sign > 0 ? 2 * Math.abs(shift) : -2 * shift);
  if (objective !== "hinf") return objective === "h2" ? change.plus(C.T.times(C)) : change;
  const cross = (isDiscrete ? A.T.times(P) : P).times(B);
  const corner = (isDiscrete ? P.congruent(B) : P.zeros(B.columns, B.columns)).shifted(sign * bound);
  return Dense.join([
    [change, cross, C.T],
    [cross.T, corner, D.T],
    [C, D, P.identity(C.rows, sign * bound)],
  ]);
}

/** Whether S + E ≻ 0 for every E with entries below ENTRY_ERROR·sizes, by Gershgorin's discs on a unit diagonal. */
function isSafelyDefinite(S: Dense, sizes: Dense, tolerance = 0): boolean {
  const weights = S.zeros(S.rows, 1).map((_, i) => 1 / Math.sqrt(S.at(i, i)));
  const radii = sizes.times(weights).map((sum, i) => (ENTRY_ERROR * sum) / weights.data[i]);
  return S.map((value, i, j) => (i === j ? value * (1 + tolerance) - radii.data[i] : value)).isDefinite();
}

/** The inequality may fail by `tolerance` once its diagonal is scaled to 1. */
export function holds(
  objective: ControlObjective,
  system: System,
  { K, P, bound }: Certificate,
  tolerance = 0,
): boolean {
  const absolute = { ...system, D22: system.D22.zeros() };
  for (const name of MATRICES) absolute[name] = magnitudes(absolute[name]);
  const largest = closeLoop(absolute, magnitudes(throughLoop(K, system.D22)));
  const sizes = inequality(objective, largest, system.Ts > 0, magnitudes(P), bound, 1);
  const G = inequality(objective, closeLoop(system, K), system.Ts > 0, P, bound, -1);
  return isSafelyDefinite(P, magnitudes(P), tolerance) && isSafelyDefinite(G.scaled(-1), sizes, tolerance);
}

/** A diagonal slack for the equation AᵀX + XA + … = 0, in proportion to the rounding of its terms. */
function slackFor(A: Dense, X: Dense): Dense {
  const terms = magnitudes(X).times(magnitudes(A));
  const mean = terms.trace() / A.rows || 1;
  return terms.map((value, i, j) => (i === j ? value + LEAST_SLACK * mean : 0));
}

/** With (F + GX)ᵀY + Y(F + GX) + W = 0, X + εY leaves −εW + ε²·YGY in Riccati's equation. */
function boundedRealSolutions(loop: StateSpace, [T, inverse]: Dense[], bound: number): Dense[] {
  const data = riccatiData(
    { A: inverse.times(loop.A).times(T), B: inverse.times(loop.B), C: loop.C.times(T), D: loop.D },
    bound,
  );
  const found = solveRiccati(data);
  if (!found) return [];
  return [slackFor(loop.A, found.X.congruent(inverse)).congruent(T), T.identity()].map((W) => {
    const Y = found.closed.lyapunov(W);
    const excess = Math.abs(W.solve(data.G.congruent(Y)).trace());
    return found.X.plus(Y, Math.min(1, 0.5 / excess)).congruent(inverse);
  });
}

/** For each bound, candidates for a P that proves it strictly, if the loop's own value is a little below it. */
export function certificates(
  objective: ControlObjective,
  given: StateSpace,
  isDiscrete: boolean,
): (bound: number) => Dense[] {
  const continuous = (shift: number): StateSpace =>
    isDiscrete ? cayley({ ...given, A: given.A.scaled(Math.exp(-shift)) }) : { ...given, A: given.A.shifted(-shift) };
  const loop = continuous(0);
  if (objective === "hinf") {
    // Large gains leave Riccati's equation ill conditioned in any states but these.
    const states = balancedStates(loop);
    return (bound) => boundedRealSolutions(loop, states, bound);
  }
  return (bound) => {
    const { A, C } = objective === "decay" ? continuous(bound) : loop;
    const schur = new Schur(A);
    const X = schur.lyapunov(objective === "h2" ? C.T.times(C) : A.identity());
    const slacks = [slackFor(A, X), A.identity()].map((W) => schur.lyapunov(W));
    if (objective === "decay") return slacks;
    const room = bound ** 2 - h2Bound(given, isDiscrete, X) ** 2;
    return slacks.map((Y) => X.plus(Y, Math.min(1, room / Y.congruent(given.B).trace())));
  };
}
