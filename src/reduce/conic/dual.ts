// The Wolfe dual, as a conic program in u = (the entries of M, λ, and a copy w of each variable that H holds):
//   minimise −⟨C, M⟩ + bᵀλ + ½wᵀHw   subject to   [⟨Gᵢ, M⟩] + Aᵀλ + Hw = −c,   M in the cone.
// The multipliers of its equalities are −x. Where a matrix is itself a variable, each of those equalities defines an entry
// of M, and substitution leaves one unknown for each constraint on the matrix.
import { gridOf } from "../../cones/grid";
import { asCoefficients } from "../../core/coefficients";
import type { SparseRows } from "../../core/sparse";
import {
  gather,
  indicesWhere,
  product,
  RowBuilder,
  rowLength,
  selection,
  symmetric,
  transpose,
} from "../../core/sparse-algebra";
import { type ConicProgram, constraintValue, equalitiesOf } from "../../program/conic";
import type { ConicReduction } from "../reduction";
import type { Twins } from "./hermitian";

const negated = (v: Float64Array): Float64Array => v.map((entry) => 0 - entry);

/** The columns of H that are not zero, as variables from `first` on: Hw, and the lower triangle of w's own Hessian. */
function copiesFor(H: SparseRows, first: number): { copied: Int32Array; Hw: SparseRows; lower: SparseRows } {
  const full = symmetric(H);
  const copied = indicesWhere(H.columns, (i) => rowLength(full, i) > 0);
  const targets = new Int32Array(H.columns).fill(-1);
  for (let k = 0; k < copied.length; k++) targets[copied[k]] = first + k;
  const move = selection(targets, first + copied.length);
  return { copied, Hw: product(full, move), lower: product(transpose(move), product(H, move)) };
}

export function dualise(program: ConicProgram, { of, signs }: Twins): ConicReduction {
  const { c, blocks, constant, coefficients } = program;
  const { A, b } = equalitiesOf(program);
  const { mirror } = gridOf(blocks);
  const isUnknown = (at: number): boolean => mirror[at] <= at && at <= of[at] && signs[at] !== 0;
  const entries = indicesWhere(constant.length, isUnknown);
  const m = entries.length;
  const copies = program.H && copiesFor(program.H, m + b.length);
  const size = m + b.length + (copies?.copied.length ?? 0);
  const weight = (at: number): number => (mirror[at] === at ? 1 : 2) * (of[at] === at ? 1 : 2);

  const cost = new Float64Array(size);
  const unknownAt = new Int32Array(constant.length);
  const cone = new RowBuilder(size);
  for (let k = 0; k < size; k++) {
    if (k < m) {
      const at = entries[k];
      unknownAt[at] = k;
      cost[k] = -weight(at) * constant[at];
      cone.add(at, -1);
      if (of[at] !== at) cone.add(of[at], -signs[at]);
    }
    cone.endRow();
  }
  cost.set(b, m);

  const { starts, positions, values } = coefficients;
  const At = transpose(A);
  const stationarity = new RowBuilder(c.length, starts[c.length] + At.values.length);
  for (let i = 0; i < c.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (isUnknown(positions[k])) stationarity.add(unknownAt[positions[k]], weight(positions[k]) * values[k]);
    }
    stationarity.addRow(At, i, m);
    if (copies) stationarity.addRow(copies.Hw, i);
    stationarity.endRow();
  }

  return {
    name: "dual",
    program: {
      c: cost,
      H: copies?.lower ?? null,
      offset: -program.offset,
      blocks,
      constant: new Float64Array(constant.length),
      coefficients: asCoefficients(cone.finish(constant.length)),
      equalities: { A: stationarity.finish(size), b: negated(c) },
    },
    invert({ x: u, lambda }) {
      const M = new Float64Array(constant.length);
      for (let k = 0; k < m; k++) {
        const at = entries[k];
        M[at] = M[mirror[at]] = u[k];
        M[of[at]] = M[mirror[of[at]]] = signs[at] * u[k];
      }
      return { x: negated(lambda), M, lambda: u.slice(m, m + b.length) };
    },
    apply({ x, M, lambda }) {
      const u = new Float64Array(size);
      u.set(gather(M, entries));
      u.set(lambda, m);
      if (copies) u.set(gather(x, copies.copied), m + b.length);
      return { x: u, M: negated(constraintValue(program, x)), lambda: negated(x) };
    },
  };
}
