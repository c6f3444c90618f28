// Variables that equalities define. Each pivot row is solved for one variable that no other pivot row holds, so that
// x = T·z + x₀ with no factorisation. That variable's stationarity gives the row's multiplier back.
import { gridOf } from "../../cones/grid";
import { asCoefficients, asRows } from "../../core/coefficients";
import { addProduct, rowCount, type SparseRows, type SparseSystem } from "../../core/sparse";
import {
  CANCELLED,
  entryCount,
  gather,
  indicesWhere,
  product,
  pruned,
  RowBuilder,
  rowLength,
  scatter,
  stackRows,
  symmetric,
  transpose,
  transposedSum,
} from "../../core/sparse-algebra";
import { addScaled, dot, largestMagnitude } from "../../core/vectors";
import { adjointAt, type ConicProgram, curvature } from "../../program/conic";
import type { ConicReduction } from "../reduction";

/** A pivot may add this many entries, or as many as its row has (Markowitz's count). */
const MOST_FILL = 16;
/** A dependent row whose right-hand side cancels to this share repeats the others; otherwise it contradicts them. */
export const CONSISTENT = 1e-9;

/** Whether a variable may be the pivot of a row of this length, where its entry is this share of the largest. */
export type PivotRule = (variable: number, length: number, share: number) => boolean;

interface Pivots {
  /** By variable: the row that defines it, or −1; and its entry there. */
  rows: Int32Array;
  entries: Float64Array;
}

/** Each row takes the variable that is in the fewest other rows, then one in a cone, then the largest entry. */
function choosePivots({ c, coefficients }: ConicProgram, A: SparseRows, allows: PivotRule): Pivots {
  const { starts, indices, values } = A;
  const uses = new Int32Array(c.length);
  for (let k = 0; k < entryCount(A); k++) uses[indices[k]]++;
  const pivots = { rows: new Int32Array(c.length).fill(-1), entries: new Float64Array(c.length) };
  const isTaken = new Uint8Array(c.length);
  for (let r = 0; r < rowCount(A); r++) {
    const length = rowLength(A, r);
    const largest = largestMagnitude(values, starts[r], length);
    let best = -1;
    let least = Infinity;
    let k = starts[r];
    for (; k < starts[r + 1] && pivots.rows[indices[k]] < 0; k++) {
      const i = indices[k];
      const inCones = coefficients.starts[i + 1] - coefficients.starts[i];
      const share = Math.abs(values[k]) / largest;
      const rank = 4 * uses[i] + (inCones > 0 ? 0 : 2) - share;
      const fill = (length - 2) * (uses[i] + inCones - 2);
      if (isTaken[i] || rank >= least || fill > Math.max(MOST_FILL, length) || !allows(i, length, share)) continue;
      best = k;
      least = rank;
    }
    if (best < 0 || k < starts[r + 1]) continue;
    pivots.rows[indices[best]] = r;
    pivots.entries[indices[best]] = values[best];
    for (k = starts[r]; k < starts[r + 1]; k++) isTaken[indices[k]] = 1;
  }
  return pivots;
}

function parametrise({ A, b }: SparseSystem, { rows, entries }: Pivots, kept: Int32Array): [SparseRows, Float64Array] {
  const columns = new Int32Array(rows.length);
  for (let j = 0; j < kept.length; j++) columns[kept[j]] = j;
  const T = new RowBuilder(rows.length);
  const x0 = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const r = rows[i];
    if (r < 0) {
      T.add(columns[i], 1);
    } else {
      x0[i] = b[r] / entries[i];
      for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
        if (A.indices[k] !== i) T.add(columns[A.indices[k]], -A.values[k] / entries[i]);
      }
    }
    T.endRow();
  }
  return [T.finish(kept.length), x0];
}

/** The equalities in z, and their old numbers. The pivot rows cancel, and so do those that repeat them. */
function remainingEqualities({ A, b }: SparseSystem, T: SparseRows, x0: Float64Array): [SparseSystem, Int32Array] {
  const AT = product(A, T);
  const right = b.slice();
  const kept = indicesWhere(b.length, (r) => {
    let size = 0;
    for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
      right[r] -= A.values[k] * x0[A.indices[k]];
      size += Math.abs(A.values[k] * x0[A.indices[k]]);
    }
    if (Math.abs(right[r]) < CANCELLED * size) right[r] = 0;
    return rowLength(AT, r) > 0 || Math.abs(right[r]) > CONSISTENT * size;
  });
  return [{ A: stackRows([AT, kept]), b: gather(right, kept) }, kept];
}

export function substitute(program: ConicProgram, allows: PivotRule): ConicReduction | undefined {
  const { c, H, blocks, equalities } = program;
  if (!equalities) return undefined;
  const pivots = choosePivots(program, equalities.A, allows);
  const kept = indicesWhere(c.length, (i) => pivots.rows[i] < 0);
  if (kept.length === c.length) return undefined;
  const [T, x0] = parametrise(equalities, pivots, kept);
  const Tt = transpose(T);
  const [remaining, keptRows] = remainingEqualities(equalities, T, x0);

  const G = asRows(program.coefficients, program.constant.length);
  const constant = transposedSum(program.constant, G, x0);
  const { mirror } = gridOf(blocks);
  for (let at = 0; at < constant.length; at++) if (mirror[at] < at) constant[mirror[at]] = constant[at];
  const gradient = curvature(program, x0);
  const offset = program.offset + dot(c, x0) + dot(gradient, x0) / 2;
  addScaled(gradient, 1, c);
  const reducedH = H && pruned(product(Tt, product(symmetric(H), T)), true);
  return {
    name: "substitution",
    program: {
      c: transposedSum(new Float64Array(kept.length), T, gradient),
      H: reducedH && entryCount(reducedH) > 0 ? reducedH : null,
      offset,
      blocks,
      constant,
      coefficients: asCoefficients(product(Tt, G)),
      equalities: keptRows.length > 0 ? remaining : null,
    },
    invert(point, meaning) {
      const isHomogeneous = meaning === "certificate";
      const x = isHomogeneous ? new Float64Array(c.length) : x0.slice();
      addProduct(x, T, point.x);
      const restored = { x, M: point.M, lambda: scatter(point.lambda, keptRows, equalities.b.length) };
      const residual = adjointAt(program, restored);
      if (!isHomogeneous) for (const part of [c, curvature(program, x)]) addScaled(residual, 1, part);
      for (let i = 0; i < c.length; i++) {
        if (pivots.rows[i] >= 0) restored.lambda[pivots.rows[i]] = 0 - residual[i] / pivots.entries[i];
      }
      return restored;
    },
    apply: ({ x, M, lambda }) => ({ x: gather(x, kept), M, lambda: gather(lambda, keptRows) }),
  };
}
