// The spectral abscissa is not even Lipschitz. The smoothed one (Vanbiervliet and others, 2009) is the shift s at which
// the resolvent of A − sI has a given H₂ norm, so minimising s + μ·log of that norm, as μ falls, lowers the abscissa.
import { noCoefficients } from "../../core/coefficients";
import type { Kernel } from "../../kernel/kernel";
import type { NormConstraint } from "../../program/norms";
import { stateMatrix } from "../../program/norms";
import type { Program } from "../../program/program";
import { Dense } from "../../systems/dense";
import { polesOf } from "../../systems/schur";
import type { NonlinearReduction } from "../reduction";
import { extended, relax } from "./relaxation";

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
      norm.pullBack(x.subarray(0, -1), n, rows.data, picks.data, out.subarray(0, at.length));
      out[at.length] = -(isDiscrete ? seed.times(shifted(x)) : seed).trace();
    },
  };
}

/** The program with its bounds and equalities alone. */
export const withoutInequalities = (program: Program): Program => ({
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

export interface Smoothing {
  mu: number;
  /** The first s, which is above the abscissa. */
  shift: number;
  /** The weight of the proximal term, in μ. Larger gains usually do a little better, and would be a poor start. */
  proximal: number;
  /** By variable, the distance over which it changes the norms of a program. */
  lengthsAt(program: Program, x: Float64Array): Float64Array;
}

/** Minimise s + μ·Σ log t + proximal·μ·‖x − centre‖²/2, where each t is the norm of one system's shifted resolvent. */
export function smoothedAbscissa(
  kernel: Kernel,
  program: Program,
  centre: Float64Array,
  { mu, shift, proximal, lengthsAt }: Smoothing,
): NonlinearReduction {
  const n = centre.length;
  const start = extended(centre, shift);
  const norms = (program.norms ?? []).map((norm) => shiftedNorm(kernel, norm, centre));
  const relaxation = { weights: new Float64Array(), start: shift, floor: -Infinity, keepsEqualities: true };
  const relaxed = { ...relax(withoutInequalities(program), relaxation).program, norms };
  for (const { bound } of norms) [relaxed.lower[bound], relaxed.upper[bound]] = [-Infinity, Infinity];
  const weights = lengthsAt(relaxed, start).map((length, i) =>
    i < n ? (proximal * mu) / (length + Math.abs(start[i])) ** 2 : 0,
  );
  return {
    name: "smoothed abscissa",
    program: {
      ...relaxed,
      objective: (y) =>
        norms.reduce((sum, { bound }) => sum + mu * Math.log(y[bound]), y[n]) +
        weights.reduce((sum, weight, i) => sum + (weight && (weight * (y[i] - start[i]) ** 2) / 2), 0),
      gradient(y, out) {
        out.set(weights.map((weight, i) => weight && weight * (y[i] - start[i])));
        out[n] = 1;
        for (const { bound } of norms) out[bound] = mu / y[bound];
      },
    },
    apply: ({ x }) => ({ x: extended(x, shift) }),
    invert: ({ x }) => ({ x: x.slice(0, n) }),
  };
}
