// Other starts for a model whose own leads nowhere. The default, zero, is a pole of 1/x and inv(P), and often lies by a
// local minimum of the violation.
import { seededRandom } from "../../core/random";
import type { Program } from "../../program/program";
import { sizesFromData } from "../../reduce/scaling/sizes";
import type { Model } from "../model";

/** The spreads of the random starts, in sizes of the unknowns. */
const SPREADS = [1, 10, 100];

/**
 * Moves the unknowns that were given no start, or all of them if `isUndefined`. First come ones, with an identity for
 * a square matrix. Then seeded draws in opposite pairs, since often only a sign is wrong.
 */
export function* otherStarts(
  model: Model,
  program: Program,
  x0: Float64Array,
  isUndefined: boolean,
  isConvex: boolean,
): Generator<Float64Array> {
  // A convex model has one answer from all starts, so a start at which exp overflows may be dropped.
  if (isConvex && isUndefined && x0.some((entry) => entry !== 0)) yield x0.map(() => 0);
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
