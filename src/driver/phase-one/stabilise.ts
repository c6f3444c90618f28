// The spectral abscissa is not even Lipschitz. The smoothed one (Vanbiervliet and others, 2009) is the shift s at which
// the resolvent of A − sI has a given H₂ norm, so minimising s + μ·log of that norm, as μ falls, lowers the abscissa.
import type { Kernel } from "../../kernel/kernel";
import type { Context, Method, Outcome } from "../../methods/method";
import { Curvature, reachAt } from "../../methods/peaks/curvature";
import { pullBack } from "../../methods/peaks/cut";
import { followPeaks } from "../../methods/peaks/follow-peaks";
import { noCoefficients } from "../../methods/peaks/frozen";
import { correct, FIRST_CORRECTIONS } from "../../methods/peaks/line-search";
import { Evaluator } from "../../methods/peaks/point";
import { isSafelyStable, spectrum, stateMatrix } from "../../methods/peaks/spectrum";
import type { NormConstraint } from "../../program/norms";
import type { Program } from "../../program/program";
import { extended, relax } from "../../reduce/nonlinear/relaxation";
import { Dense } from "../../systems/dense";
import { polesOf } from "../../systems/schur";

/** μ falls by this factor after a round that gains little, and each round is solved to this tolerance. */
const [REDUCTION, ROUND_TOLERANCE] = [5, 3e-2];
/** The abscissa lies about μ below the smoothed one, so with μ below this share of it, it will stay positive. */
const HOPELESS = 1e-2;
/** The weight of the proximal term, in μ for each squared length. A round moves by about its inverse at most. */
const PROXIMAL = 0.1;
const MOST_ROUNDS = 40;
/** Rounding moves a double pole by this share of the fastest. */
const DOUBT = 1e-8;

/** The H₂ norm of the resolvent of A − sI, or of A·e⁻ˢ, in states that balance A at `at`. s comes after x. */
function shiftedNorm(kernel: Kernel, norm: NormConstraint, at: Float64Array): NormConstraint {
  const { states: n, isDiscrete } = norm;
  const first = stateMatrix(kernel, norm, at);
  const scales = new Float64Array(n);
  polesOf(first, { T: first.zeros().data, Z: first.zeros().data, scales });
  const [B, C] = [1, -1].map((power) => first.map((_, i, j) => (i === j ? scales[i] ** power : 0)));
  const shifted = (x: Float64Array): Dense => {
    const A = stateMatrix(kernel, norm, x.subarray(0, -1));
    return isDiscrete ? A.scaled(Math.exp(-x[at.length])) : A.shifted(-x[at.length]);
  };
  return {
    ...norm,
    kind: "h2",
    inputs: n,
    outputs: n,
    system: (x) =>
      Dense.join([
        [shifted(x), B],
        [C, first.zeros()],
      ]).data,
    pullBack(x, rank, left, right, out) {
      const [L, R] = [left, right].map((rows) => new Dense(kernel, rank, 2 * n, rows).block(0, 0, rank, n));
      const seed = R.T.times(L);
      const rows = Dense.join([[seed.scaled(isDiscrete ? Math.exp(-x[at.length]) : 1), seed.zeros(n, norm.outputs)]]);
      const picks = Dense.join([[seed.identity(), seed.zeros(n, norm.inputs)]]);
      out.set(pullBack(norm, x.subarray(0, -1), rows.data, picks.data));
      out[at.length] = -(isDiscrete ? seed.times(shifted(x)) : seed).trace();
    },
  };
}

/** The program with its bounds and equalities alone. */
const withoutInequalities = (program: Program): Program => ({
  lower: program.lower,
  upper: program.upper,
  linearEqualities: program.linearEqualities,
  blocks: [],
  equalityBlocks: program.equalityBlocks,
  objective: () => 0,
  constraints() {},
  jacobian: noCoefficients,
  equalities: (x, out) => program.equalities(x, out),
  equalityJacobian: (x) => program.equalityJacobian(x),
});

/** s + μ·Σ log t, with a proximal term: larger gains usually do a little better, and would be a poor start. */
function smoothedProgram(kernel: Kernel, program: Program, start: Float64Array, mu: number): Program {
  const n = start.length - 1;
  const norms = (program.norms ?? []).map((norm) => shiftedNorm(kernel, norm, start.subarray(0, n)));
  const shift = { weights: new Float64Array(), start: start[n], floor: -Infinity, keepsEqualities: true };
  const relaxed = { ...relax(withoutInequalities(program), shift).program, norms };
  for (const { bound } of norms) [relaxed.lower[bound], relaxed.upper[bound]] = [-Infinity, Infinity];
  const reach = reachAt(kernel, relaxed, start);
  const weights = reach.map((length, i) => (i < n ? (PROXIMAL * mu) / (length + Math.abs(start[i])) ** 2 : 0));
  return {
    ...relaxed,
    objective: (y) =>
      norms.reduce((sum, { bound }) => sum + mu * Math.log(y[bound]), y[n]) +
      weights.reduce((sum, weight, i) => sum + (weight && (weight * (y[i] - start[i]) ** 2) / 2), 0),
    gradient(y, out) {
      out.set(weights.map((weight, i) => weight && weight * (y[i] - start[i])));
      out[n] = 1;
      for (const { bound } of norms) out[bound] = mu / y[bound];
    },
  };
}

/** The nearest point that meets the bounds and the equalities, by Newton's method. */
export function ontoEqualities(kernel: Kernel, program: Program, x: Float64Array): Float64Array | undefined {
  const evaluator = new Evaluator(kernel, withoutInequalities(program));
  const point = evaluator.evaluate(x);
  return correct(evaluator, new Curvature(evaluator.linearise(point), undefined), point, FIRST_CORRECTIONS)?.x;
}

/** Lowers the abscissa until μ is below `context.tolerance` of it or, unless `toTheEnd`, until it is negative. */
export function lowerAbscissa(context: Context, program: Program, start: Float64Array, toTheEnd: boolean): Outcome {
  const { kernel, budget } = context;
  let [x, poles] = [start, spectrum(kernel, program.norms, start)];
  // With a pole on the axis, the slowest other one gives the scale of time.
  const doubt = DOUBT * Math.max(...poles.sizes);
  const slowest = Math.min(...poles.sizes.filter((size) => size > doubt));
  let mu = Math.max(Math.abs(poles.alpha), slowest < Infinity ? slowest / REDUCTION : 1);
  const isDone = (y: Float64Array): boolean => (toTheEnd ? (context.isDone?.(y) ?? false) : y[x.length] < 0);
  const part = budget.part({
    translate(report) {
      const [x, d0, d] = [report.x, report.d0, report.d].map((list) => list.slice(0, -1));
      return { ...report, phase: "feasibility", objective: null, x, d0, d };
    },
  });
  for (let round = 0; toTheEnd || !isSafelyStable(poles); round++) {
    const reason = budget.interruption();
    if (reason || !Number.isFinite(poles.alpha) || round === MOST_ROUNDS) return { x, reason: reason ?? "no-interior" };
    if (mu < HOPELESS * poles.alpha) return { x, reason: "no-interior" };
    if (mu < -context.tolerance * poles.alpha) break;
    const from = { x: extended(x, poles.alpha + mu) };
    const found = followPeaks(
      { kernel, budget: part, tolerance: ROUND_TOLERANCE, isDone },
      smoothedProgram(kernel, program, from.x, mu),
      from,
    );
    if (found.reason === "no-interior") return { x, reason: "no-step" };
    x = found.x.slice(0, -1);
    const before = poles.alpha;
    poles = spectrum(kernel, program.norms, x);
    if (before - poles.alpha < mu / 2) mu /= REDUCTION;
    if (toTheEnd && isDone(found.x)) return { x, reason: "diverged" };
  }
  return { x, reason: "converged" };
}

/** Finds a point within the bounds and on the equalities at which every system is stable, and then says `converged`. */
export const stabilise: Method = (context, program, { x }) => {
  const start = ontoEqualities(context.kernel, program, x);
  return start ? lowerAbscissa(context, program, start, false) : { x, reason: "no-interior" };
};
