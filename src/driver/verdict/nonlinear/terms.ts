// The Lagrangian's gradient at a point, from the program alone.
import { mirrorPositions } from "../../../cones/grid";
import { addTransposedProduct, type SparseRows } from "../../../core/sparse";
import type { Estimate, Multipliers } from "../../../program/estimate";
import type { Program } from "../../../program/program";

export interface Terms {
  /** r = gradient + DG*M + Dhᵀλ + Aᵀν − lower + upper */
  r: Float64Array;
  /** The sum of the magnitudes of the terms in each rᵢ. */
  T: Float64Array;
}

const magnitudes = (v: Float64Array): Float64Array => v.map(Math.abs);

export function termsAt(
  program: Program,
  { x, units }: Estimate,
  gradient: Float64Array,
  multipliers: Multipliers,
): Terms {
  const { inequalities: M, equalities, linear, lower, upper } = multipliers;
  const { structure, blocks, linearEqualities } = program;
  const [r, T] = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let i = 0; i < x.length; i++) {
    r[i] = gradient[i] - lower[i] + upper[i];
    T[i] = Math.abs(gradient[i]) + Math.abs(upper[i] - lower[i]);
  }
  const addRows = (A: SparseRows, weights: Float64Array): void => {
    addTransposedProduct(r, A, weights);
    addTransposedProduct(T, { ...A, values: magnitudes(A.values) }, magnitudes(weights));
  };
  if (linearEqualities) addRows(linearEqualities.A, linear);
  if (equalities.some((entry) => entry !== 0)) addRows(program.equalityJacobian(x, units), equalities);
  if (structure?.factored) {
    // The Jacobian would be dense, so DG*M counts as one term, which is the stricter.
    const adjoint = structure.lagrangianGradient(x, 0, M, new Float64Array(equalities.length));
    for (let i = 0; i < r.length; i++) [r[i], T[i]] = [r[i] + adjoint[i], T[i] + Math.abs(adjoint[i])];
  } else if (M.length > 0) {
    const { starts, positions, values } = program.jacobian(x, units);
    const mirror = mirrorPositions(blocks);
    for (let i = 0; i < x.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (M[positions[k]] === 0) continue;
        const term = (mirror[positions[k]] === positions[k] ? 1 : 2) * values[k] * M[positions[k]];
        r[i] += term;
        T[i] += Math.abs(term);
      }
    }
  }
  return { r, T };
}

/** Σ multiplier·distance over the bounds. */
export function boundGap({ lower, upper }: Program, x: Float64Array, multipliers: Multipliers): number {
  let gap = 0;
  for (let i = 0; i < x.length; i++) {
    if (multipliers.lower[i] !== 0) gap += multipliers.lower[i] * (x[i] - lower[i]);
    if (multipliers.upper[i] !== 0) gap += multipliers.upper[i] * (upper[i] - x[i]);
  }
  return gap;
}
