// SeDuMi's dual, "maximise bᵀy subject to c − Aᵀy in K*", is a conic program as it stands, and x is its multiplier.
import { layOut } from "../../cones/blocks";
import type { Cone } from "../../cones/cone";
import { mirrorPositions } from "../../cones/grid";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { SECOND_ORDER } from "../../cones/second-order";
import { SEMIDEFINITE } from "../../cones/semidefinite";
import { asRows } from "../../core/coefficients";
import { Entries } from "../../core/entries";
import type { Result } from "../../core/types";
import type { ConicBlock, ConicProgram } from "../../program/conic";
import type { Cones, SedumiProblem } from "./read";

/** The blocks' flat array is x without its free entries. */
function blocksOf({ l, q, r, s }: Cones): ConicBlock[] {
  const named = (field: string, cone: Cone, orders: number[]): Omit<ConicBlock, "offset">[] =>
    orders.map((order, k) => ({ cone, order, name: `K.${field}(${k + 1})` }));
  return layOut([
    ...named("l", NONNEGATIVE, l > 0 ? [l] : []),
    ...named("q", SECOND_ORDER, q),
    ...named("r", SECOND_ORDER, r),
    ...named("s", SEMIDEFINITE, s),
  ]);
}

/** Where each rotated cone starts in the flat array. */
function rotatedStarts({ l, q, r }: Cones): number[] {
  let end = q.reduce((total, order) => total + order, l);
  return r.map((order) => {
    end += order;
    return end - order;
  });
}

/** 2uv ≥ ‖w‖² with u, v ≥ 0 is the second-order cone in (u + v, u − v)/√2. The map is its own inverse and transpose. */
function rotate(flat: Float64Array, K: Cones): void {
  for (const at of rotatedStarts(K)) {
    [flat[at], flat[at + 1]] = [Math.SQRT1_2 * (flat[at] + flat[at + 1]), Math.SQRT1_2 * (flat[at] - flat[at + 1])];
  }
}

/** Minimise −bᵀy subject to Aᵀy − c ⪯ 0, with equality in the free rows. Only a block's symmetric part counts. */
export function dualProgram({ A, b, c, K }: SedumiProblem): ConicProgram {
  const blocks = blocksOf(K);
  const mirror = mirrorPositions(blocks);
  const constant = new Float64Array(mirror.length).map((_, at) => -(c[K.f + at] + c[K.f + mirror[at]]) / 2);
  rotate(constant, K);

  const starts = new Set(rotatedStarts(K));
  const [entries, free] = [new Entries(b.length), new Entries(K.f)];
  for (let k = 0; k < A.re.length; k++) {
    const [i, at, value] = [A.rows[k], A.columns[k] - K.f, A.re[k]];
    if (at < 0) free.add(A.columns[k], i, value);
    else if (starts.has(at) || starts.has(at - 1)) {
      const start = starts.has(at) ? at : at - 1;
      entries.add(i, start, Math.SQRT1_2 * value);
      entries.add(i, start + 1, Math.SQRT1_2 * (at === start ? value : -value));
    } else entries.add(i, Math.max(at, mirror[at]), at === mirror[at] ? value : value / 2);
  }
  return {
    c: b.map((entry) => -entry),
    H: null,
    offset: 0,
    blocks,
    constant,
    coefficients: entries.toCoefficients(),
    equalities: K.f > 0 ? { A: asRows(free.toCoefficients(), b.length), b: c.slice(0, K.f) } : null,
    equalityName: (row) => `the free entry x(${row + 1})`,
  };
}

/** SeDuMi's x, from a result of the dual program. */
export function primalOf(
  { K, c }: SedumiProblem,
  { multipliers, linearEqualityMultipliers = [] }: Result,
): Float64Array {
  const x = new Float64Array(c.length);
  x.set(linearEqualityMultipliers);
  x.set(multipliers.flat(2), K.f);
  rotate(x.subarray(K.f), K);
  return x;
}
