// Finds a W ⪰ 0 and a ν with ⟨W, G(x)⟩ + νᵀ(Ax − b) = 0 for every x. Then G(x)·W = 0 wherever x is feasible: the set lies
// in a face of the cone, and has no interior. Only what one diagonal entry or one constraint shows is looked for.
import { sideOf } from "../../cones/blocks";
import { gridOf } from "../../cones/grid";
import { asRows } from "../../core/coefficients";
import type { SparseRows } from "../../core/sparse";
import { rowLength, transpose } from "../../core/sparse-algebra";
import type { ConicProgram } from "../../program/conic";

/** A sum below this share of its terms is zero, and a pivot above the second share is not. Between them the rank is in doubt. */
const ZERO = 1e-13;
const NONZERO = 1e-6;

/** The lower triangle of a symmetric matrix, by position. */
export type Weights = Map<number, number>;

export interface Exposure {
  W: Weights;
  /** By row of A. */
  nu: Map<number, number>;
  /** The same for scalar inequalities, by position. */
  scalars: Weights;
}

/** A vector in the range of W, by row of the grid. It is zero at the pivots of those before it. */
export interface RangeVector {
  pivot: number;
  entries: [row: number, value: number][];
}

/** A basis of the range of W, by Cholesky's method with pivoting. Nothing unless W is clearly semidefinite. */
export function rangeOf({ blocks }: ConicProgram, W: Weights): RangeVector[] | undefined {
  const { mirror, rowOf } = gridOf(blocks);
  const left = new Map<number, Map<number, number>>();
  const scales = new Map<number, number>();
  for (const [at, value] of W) {
    if (mirror[at] !== at) continue;
    if (!(value > 0)) return undefined;
    scales.set(rowOf[at], Math.sqrt(value));
    left.set(rowOf[at], new Map([[rowOf[at], 1]]));
  }
  const scale = (row: number): number => scales.get(row) ?? 0;
  for (const [at, value] of W) {
    const [r, c] = [rowOf[at], rowOf[mirror[at]]];
    const scaled = value / (scale(r) * scale(c));
    if (!(Math.abs(scaled) <= 1 + ZERO)) return undefined;
    left.get(r)?.set(c, scaled);
    left.get(c)?.set(r, scaled);
  }
  const basis: RangeVector[] = [];
  // The largest pivots first, a decade at a time.
  for (let least = 0.1; least >= NONZERO; least /= 10) {
    for (const [pivot, column] of left) {
      const size = column.get(pivot) ?? 0;
      if (size < least) continue;
      const entries = [...column].filter(([row, value]) => left.has(row) && Math.abs(value) > ZERO);
      left.delete(pivot);
      for (const [r, a] of entries) {
        const row = left.get(r);
        if (row) for (const [c, b] of entries) row.set(c, (row.get(c) ?? 0) - (a * b) / size);
      }
      basis.push({
        pivot,
        entries: entries.map(([row, value]) => [row, (value * scale(row)) / (size * scale(pivot))]),
      });
    }
  }
  for (const row of left.values())
    for (const [c, value] of row) if (left.has(c) && Math.abs(value) > ZERO) return undefined;
  return basis;
}

/** How many variables enter each position. */
function countVariables({ c, constant, coefficients: { starts, positions } }: ConicProgram): Int32Array {
  const counts = new Int32Array(constant.length);
  for (let k = 0; k < starts[c.length]; k++) counts[positions[k]]++;
  return counts;
}

/** For each variable, an entry of its coefficient that it has to itself, or −1. One in a matrix is preferred. */
function ownEntries({ c, blocks, coefficients }: ConicProgram, counts: Int32Array): Int32Array {
  const { starts, positions } = coefficients;
  const grid = gridOf(blocks);
  const own = new Int32Array(c.length).fill(-1);
  for (let i = 0; i < c.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const side = grid.sideAt(grid.rowOf[positions[k]]);
      if (counts[positions[k]] > 1 || side === 0) continue;
      if (own[i] < 0 || side > 1) own[i] = k;
      if (side > 1) break;
    }
  }
  return own;
}

/** `largestOrder` limits the blocks in which W may be other than diagonal, since those faces cost dense equalities. */
export function expose(program: ConicProgram, largestOrder: number): Exposure | undefined {
  const { blocks, constant, coefficients, equalities } = program;
  const grid = gridOf(blocks);
  const { mirror, rowOf, diagonals } = grid;
  const sideAt = (at: number): number => grid.sideAt(rowOf[at]);
  const sides = blocks.map(sideOf);
  if (!sides.some((side) => side > 1)) return undefined;
  if (!equalities && !sides.includes(1) && diagonals.every((at) => constant[at] !== 0)) return undefined;
  const counts = countVariables(program);
  const found: Exposure = { W: new Map(), nu: new Map(), scalars: new Map() };
  const add = (at: number, value: number): unknown => found.W.set(at, (found.W.get(at) ?? 0) + value);
  for (const at of diagonals) if (counts[at] === 0 && constant[at] === 0 && sideAt(at) > 1) add(at, 1);

  const scalars = diagonals.filter((at) => sideAt(at) === 1);
  if (!equalities && scalars.length === 0) return found;
  const own = ownEntries(program, counts);
  const { positions, values } = coefficients;

  /** Adds the W for which ⟨W, G(x)⟩ = −ν·(aᵀx − b), where a is row r, if it is semidefinite. Returns ν, or 0. */
  function exposeBy(rows: SparseRows, r: number, b: number, isEquality: boolean): number {
    let [gap, size, nu, hasMatrix] = [b, Math.abs(b), 0, false];
    for (let k = rows.starts[r]; k < rows.starts[r + 1]; k++) {
      const e = own[rows.indices[k]];
      if (e < 0) return 0;
      const [at, ratio] = [positions[e], rows.values[k] / values[e]];
      gap += ratio * constant[at];
      size += Math.abs(ratio * constant[at]);
      hasMatrix ||= sideAt(at) > 1;
      if (mirror[at] === at) nu = -1 / ratio;
      else if (sideAt(at) > largestOrder) return 0;
    }
    if (!hasMatrix || Math.abs(gap) > ZERO * size || nu === 0 || (nu < 0 && !isEquality)) return 0;
    const W: Weights = new Map();
    for (let k = rows.starts[r]; k < rows.starts[r + 1]; k++) {
      const e = own[rows.indices[k]];
      W.set(positions[e], (-nu * rows.values[k]) / values[e] / (mirror[positions[e]] === positions[e] ? 1 : 2));
    }
    if (!rangeOf(program, W)) return 0;
    for (const [at, value] of W) add(at, value);
    return nu;
  }

  for (let r = 0; equalities && r < equalities.b.length; r++) {
    const nu = exposeBy(equalities.A, r, equalities.b[r], true);
    if (nu !== 0) found.nu.set(r, nu);
  }
  const ownsDiagonal = (e: number): boolean =>
    e >= 0 && mirror[positions[e]] === positions[e] && sideAt(positions[e]) > 1;
  if (scalars.length === 0 || !own.some(ownsDiagonal)) return found;
  const byPosition = transpose(asRows(coefficients, constant.length));
  for (const at of scalars) {
    const nu = rowLength(byPosition, at) > 0 ? exposeBy(byPosition, at, -constant[at], false) : 0;
    if (nu !== 0) found.scalars.set(at, nu);
  }
  return found;
}
