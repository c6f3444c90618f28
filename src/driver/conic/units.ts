// The natural size of each variable, row and equality, and of the objective. Measured in these, tiny data cannot pass
// for accuracy.
import { gridOf } from "../../core/coefficients";
import { type ConicProgram, equalitiesOf } from "../../program/conic";

/** The data are about 1 when Gᵢ[r, c] counts as Gᵢ[r, c]·variables[i]/(rows[r]·rows[c]), and row k of A is over equalities[k]. */
export interface Units {
  variables: Float64Array;
  rows: Float64Array;
  equalities: Float64Array;
  objective: number;
}

/**
 * Sweeps by geometric means undo any change of units, but entries that are only rounding mislead them. So a sweep by
 * maxima comes first, which shows those entries to lie this many binary orders down; and two more come last.
 */
const NEGLIGIBLE_BITS = 36;
const BY_MEAN = [false, true, true, true, false, false];
const MOST_BITS = 500;

/**
 * Each entry of the data as four numbers: its log₂, its column, and its two rows. Columns and rows are counted together:
 * the variables, the constant, the rows of the grid, the equalities.
 */
function listEntries(program: ConicProgram): { logs: number[]; lines: number[] } {
  const { c, blocks, constant, coefficients } = program;
  const { A, b } = equalitiesOf(program);
  const { mirror, rowOf, diagonals } = gridOf(blocks);
  const n = c.length;
  const logs: number[] = [];
  const lines: number[] = [];
  const add = (value: number, column: number, r: number, s: number): void => {
    logs.push(Math.log2(Math.abs(value)));
    lines.push(column, n + 1 + r, n + 1 + s);
  };
  const { starts, positions, values } = coefficients;
  for (let i = 0; i < n; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) add(values[k], i, rowOf[positions[k]], rowOf[mirror[positions[k]]]);
  }
  for (let at = 0; at < constant.length; at++) {
    if (constant[at] !== 0 && mirror[at] <= at) add(constant[at], n, rowOf[at], rowOf[mirror[at]]);
  }
  for (let r = 0, row = diagonals.length; r < b.length; r++, row++) {
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) add(A.values[k], A.indices[k], row, row);
    if (b[r] !== 0) add(b[r], n, row, row);
  }
  return { logs, lines };
}

/** The log₂ of the unit of each line, and how many entries each column has. */
function equilibrate(program: ConicProgram, lineCount: number): [bits: Float64Array, counts: Float64Array] {
  const { logs, lines } = listEntries(program);
  const [bits, tallies, counts] = [0, 1, 2].map(() => new Float64Array(lineCount));
  for (let sweep = 0; sweep < 2 * BY_MEAN.length; sweep++) {
    const [byMean, ofRows] = [BY_MEAN[sweep >> 1], sweep % 2 === 0];
    tallies.fill(byMean ? 0 : -Infinity);
    counts.fill(0);
    for (let k = 0, at = 0; k < logs.length; k++, at += 3) {
      const size = logs[k] + bits[lines[at]] - bits[lines[at + 1]] - bits[lines[at + 2]];
      if (byMean && size < -NEGLIGIBLE_BITS) continue;
      for (let e = ofRows ? at + 1 : at, last = ofRows ? at + 2 : at; e <= last; e++) {
        const line = lines[e];
        if (byMean) tallies[line] += size;
        else if (size > tallies[line]) tallies[line] = size;
        counts[line]++;
      }
    }
    for (let line = 0; line < lineCount; line++) {
      if (counts[line] > 0) bits[line] += (ofRows ? 0.5 : -1) * (byMean ? tallies[line] / counts[line] : tallies[line]);
    }
  }
  return [bits, counts];
}

export function naturalUnits(program: ConicProgram): Units {
  const { c, H } = program;
  const n = c.length;
  const firstEquality = n + 1 + gridOf(program.blocks).diagonals.length;
  const [sizes, counts] = equilibrate(program, firstEquality + (program.equalities?.b.length ?? 0));
  // The constant's own variable is 1, which fixes the one free factor.
  const ofConstant = sizes[n];
  for (let line = 0; line < sizes.length; line++) {
    const bits = sizes[line] - (line < n ? ofConstant : ofConstant / 2);
    sizes[line] = Math.exp(Math.LN2 * (line < firstEquality ? 1 : 2) * Math.min(Math.max(bits, -MOST_BITS), MOST_BITS));
  }
  const curvatureOf = (i: number): number =>
    H && H.starts[i + 1] > H.starts[i] && H.indices[H.starts[i + 1] - 1] === i ? H.values[H.starts[i + 1] - 1] : 0;
  let [linear, quadratic] = [0, 0];
  for (let i = 0; i < n; i++) {
    if (counts[i] === 0) continue;
    linear = Math.max(linear, Math.abs(c[i]) * sizes[i]);
    quadratic = Math.max(quadratic, curvatureOf(i) * sizes[i] * sizes[i]);
  }
  const objective = linear || quadratic || 1;
  // A variable in no constraint is measured by what it does to the objective.
  for (let i = 0; i < n; i++) {
    if (counts[i] === 0)
      sizes[i] = 1 / (Math.max(Math.abs(c[i]) / objective, Math.sqrt(curvatureOf(i) / objective)) || 1);
  }
  return {
    variables: sizes.subarray(0, n),
    rows: sizes.subarray(n + 1, firstEquality),
    equalities: sizes.subarray(firstEquality),
    objective,
  };
}

/** The largest |vᵢ|·unitᵢ, or |vᵢ|/unitᵢ for the power −1. */
export function largestIn(v: Float64Array, units: Float64Array, power: 1 | -1): number {
  let largest = 0;
  for (let i = 0; i < v.length; i++)
    largest = Math.max(largest, Math.abs(power > 0 ? v[i] * units[i] : v[i] / units[i]));
  return largest;
}

/** A flat array in the natural units: a value of G with the power −1, and a multiplier with the power 1. */
export function inUnits({ blocks }: ConicProgram, { rows }: Units, X: Float64Array, power: 1 | -1): Float64Array {
  const { mirror, rowOf } = gridOf(blocks);
  const factors = rows.map((unit) => unit ** power);
  const scaled = new Float64Array(X.length);
  for (let at = 0; at < X.length; at++) scaled[at] = X[at] * factors[rowOf[at]] * factors[rowOf[mirror[at]]];
  return scaled;
}
