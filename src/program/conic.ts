import type { Block } from "../cones/cone";
import { gridOf } from "../cones/grid";
import { addAdjoint, addCombination, type Coefficients } from "../core/coefficients";
import { addSymmetricProduct, addTransposedProduct, type SparseRows, type SparseSystem } from "../core/sparse";
import { dot } from "../core/vectors";

export interface ConicBlock extends Block {
  /** How messages name it. By default, `blocks[j]`. */
  readonly name?: string;
  /** Absent for a constraint of the user's, which is all that `margin` moves. */
  readonly role?: "bound" | "domain" | "epigraph";
}

/**
 * The affine case of the standard form: minimise cᵀx + ½xᵀHx + offset subject to Ax = b and
 * −(constant + Σ xᵢGᵢ) in the cone of each block.
 */
export interface ConicProgram {
  readonly c: Float64Array;
  /** The lower triangle of a positive semidefinite matrix. */
  readonly H: SparseRows | null;
  readonly offset: number;
  readonly blocks: readonly ConicBlock[];
  readonly constant: Float64Array;
  readonly coefficients: Coefficients;
  readonly equalities: SparseSystem | null;
  /** How messages name the constraint that a row of A, or of a block, comes from, where a block's name does not say. */
  readonly equalityName?: (row: number) => string;
  readonly rowName?: (block: number, row: number) => string | undefined;
}

/** At a solution, c + Hx + [⟨Gᵢ, M⟩] + Aᵀλ = 0, with M flat and in the cone. */
export interface ConicPoint {
  x: Float64Array;
  M: Float64Array;
  lambda: Float64Array;
}

export const origin = ({ c, constant, equalities }: ConicProgram): ConicPoint => ({
  x: new Float64Array(c.length),
  M: new Float64Array(constant.length),
  lambda: new Float64Array(equalities?.b.length ?? 0),
});

const NO_NUMBERS = new Float64Array(0);
const NO_ROWS = new Int32Array(1);

/** Ax = b, with no rows if the program has none. */
export const equalitiesOf = ({ c, equalities }: ConicProgram): SparseSystem =>
  equalities ?? { A: { columns: c.length, starts: NO_ROWS, indices: NO_ROWS, values: NO_NUMBERS }, b: NO_NUMBERS };

/** G(x), flat. For a direction, the constant is left out. */
export function constraintValue(program: ConicProgram, x: Float64Array, isDirection = false): Float64Array {
  const G = isDirection ? new Float64Array(program.constant.length) : program.constant.slice();
  addCombination(G, program.coefficients, gridOf(program.blocks).mirror, x);
  return G;
}

/** H·x */
export function curvature({ H }: ConicProgram, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  if (H) addSymmetricProduct(out, H, x);
  return out;
}

/** [⟨Gᵢ, M⟩] + Aᵀλ */
export function adjointAt(
  { c, blocks, coefficients, equalities }: ConicProgram,
  { M, lambda }: ConicPoint,
): Float64Array {
  const out = new Float64Array(c.length);
  addAdjoint(out, coefficients, gridOf(blocks).mirror, M);
  if (equalities) addTransposedProduct(out, equalities.A, lambda);
  return out;
}

export const objectiveAt = (program: ConicProgram, x: Float64Array): number =>
  dot(program.c, x) + dot(curvature(program, x), x) / 2 + program.offset;
