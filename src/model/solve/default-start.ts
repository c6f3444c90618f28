// Other starts for a model whose own leads nowhere. The default, zero, is a pole of 1/x and inv(P), and often lies by a
// local minimum of the violation.
import { diagonalPosition } from "../../cones/blocks";
import { seededRandom } from "../../core/random";
import { inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import type { Model } from "../model";

/** The spreads of the random starts, in sizes of the unknowns. */
const SPREADS = [1, 10, 100];

/** For each unknown, the least size that the constants of the affine constraints give it; 1 if they give none. */
function sizesFromData(program: Program): Float64Array {
  const { lower, upper, linearEqualities, blocks } = program;
  const sizes = new Float64Array(lower.length);
  const note = (i: number, size: number): void => {
    if (Math.abs(size) > 0 && Math.abs(size) < (sizes[i] || Infinity)) sizes[i] = Math.abs(size);
  };
  const G = inequalitiesAt(program, sizes);
  const constants = new Float64Array(G.length);
  for (const block of blocks.filter(({ affine }) => affine)) {
    for (let p = 0; p < block.order; p++) constants[diagonalPosition(block, p)] = G[diagonalPosition(block, p)];
  }
  const { starts, positions, values } = program.structure?.factored?.jacobian(sizes) ?? program.jacobian(sizes);
  for (let i = 0; i < sizes.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) note(i, constants[positions[k]] / values[k]);
    note(i, lower[i]);
    note(i, upper[i]);
  }
  linearEqualities?.b.forEach((side, r) => {
    const { A } = linearEqualities;
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) note(A.indices[k], side / A.values[k]);
  });
  return sizes.map((size) => size || 1);
}

/**
 * Moves the unknowns that were given no start, or all of them if `isUndefined`. First come ones, with an identity for
 * a square matrix. Then seeded draws in opposite pairs, since often only a sign is wrong.
 */
export function* otherStarts(
  model: Model,
  program: Program,
  x0: Float64Array,
  isUndefined: boolean,
): Generator<Float64Array> {
  const ones = new Map<number, number>();
  for (const [variable, indices] of model.unknowns.indices) {
    if (model.starts.has(variable) && !isUndefined) continue;
    const isSquare = variable.rows === variable.columns;
    for (const [e, i] of indices.entries()) ones.set(i, Number(!isSquare || e % (variable.rows + 1) === 0));
  }
  const isCurved = [...program.blocks, ...program.equalityBlocks].some(({ affine }) => !affine);
  if (ones.size === 0 || !(isCurved || isUndefined)) return;
  const { lower, upper } = program;
  const sizes = sizesFromData(program);
  const moved = (draws: readonly number[]): Float64Array => {
    const x = x0.slice();
    for (const [k, i] of [...ones.keys()].entries()) {
      const drawn = x0[i] + sizes[i] * draws[k];
      x[i] = Math.min(Math.max(drawn, 2 * lower[i] - drawn), 2 * upper[i] - drawn);
    }
    return x;
  };
  yield moved(Array.from(ones, ([i, one]) => (Number.isFinite(upper[i] - lower[i]) ? one / 2 : one)));
  const random = seededRandom(1);
  for (const spread of SPREADS) {
    const draws = Array.from(ones, () => spread * random.normal());
    yield moved(draws);
    yield moved(draws.map((draw) => -draw));
  }
}
