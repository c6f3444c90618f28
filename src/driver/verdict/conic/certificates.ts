// Whether a ray or a Farkas proof holds. Each must pass two tests. In the natural units, it must rule out everything
// within a great distance. But a far bound or a slight curvature could pass for nothing there, so each sum must also cancel
// against its own terms, which no unit affects. A sum that fails can only belong to a true certificate if all its terms are
// noise, left by the iterate's finite size. So its terms are dropped, until no sum fails, and what remains must still make
// the case.
import { dualExcessOf, excessOf } from "../../../cones/blocks";
import { gridOf } from "../../../cones/grid";
import { asRows } from "../../../core/coefficients";
import { addProduct, rowCount, type SparseRows } from "../../../core/sparse";
import { symmetric, transpose } from "../../../core/sparse-algebra";
import { dot } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import type { Units } from "../../../kernel/qsdp-types";
import {
  adjointAt,
  type ConicPoint,
  type ConicProgram,
  constraintValue,
  curvature,
  equalitiesOf,
} from "../../../program/conic";
import { inUnits, largestIn } from "../../../reduce/scaling/conic";
import { gainOf } from "./errors";

/** The least distance, in natural units, within which a certificate must leave no solution. */
const LEAST_RADIUS = 1e7;
/** A sum below this share of its terms has cancelled. It is generous, since the other test must pass too. */
const CANCELLED = 1e-4;
/** The share of a certificate's gain that must outlast the dropping of noise. */
const LEAST_GAIN_LEFT = 0.5;
/** A gain below this share of its terms could be rounding. */
const LEAST_GAIN = 1e-12;

/** Calls `drop` for each index, up and down in turn so that a chain takes few passes, until none drops anything. */
function dropUntilSettled(count: number, drop: (index: number) => boolean): void {
  for (let hasDropped = true, isUp = true; hasDropped; isUp = !isUp) {
    hasDropped = false;
    for (let k = 0; k < count; k++) if (drop(isUp ? k : count - 1 - k)) hasDropped = true;
  }
}

/** Row r of A times v, and the size of its terms. */
function sumOf({ starts, indices, values }: SparseRows, r: number, v: Float64Array): [sum: number, size: number] {
  let [sum, size] = [0, 0];
  for (let k = starts[r]; k < starts[r + 1]; k++) {
    sum += values[k] * v[indices[k]];
    size += Math.abs(values[k] * v[indices[k]]);
  }
  return [sum, size];
}

function dropTerms({ starts, indices }: SparseRows, r: number, v: Float64Array): true {
  for (let k = starts[r]; k < starts[r + 1]; k++) v[indices[k]] = 0;
  return true;
}

/** Drops the variables of each row of A or H that d changes, and of each entry that keeps Σ dᵢGᵢ from being ⪯ 0. */
function cleanRay(program: ConicProgram, d: Float64Array): void {
  const { H, blocks, constant, coefficients } = program;
  const { mirror, rowOf, diagonals } = gridOf(blocks);
  const G = transpose(asRows(coefficients, constant.length));
  const room = (row: number): number => {
    const [sum, size] = sumOf(G, diagonals[row], d);
    return Math.sqrt(Math.max(CANCELLED * size - sum, 0));
  };
  const breaksCone = (at: number): boolean => {
    const [sum, size] = sumOf(G, at, d);
    if (size === 0 || diagonals[rowOf[at]] === at) return sum > CANCELLED * size;
    const [a, b] = [room(rowOf[at]), room(rowOf[mirror[at]])];
    // Beside one diagonal that falls and one that stays, x can follow a parabola, which the ray only approaches.
    if ((a === 0) !== (b === 0) && mirror[at] !== at) return false;
    return Math.abs(sum) - a * b > CANCELLED * size;
  };
  const [A, full] = [equalitiesOf(program).A, H && symmetric(H)];
  const leavesNullSpace = (rows: SparseRows | null, r: number): boolean => {
    if (!rows || r >= rowCount(rows)) return false;
    const [sum, size] = sumOf(rows, r, d);
    return Math.abs(sum) > CANCELLED * size && dropTerms(rows, r, d);
  };
  dropUntilSettled(Math.max(constant.length, rowCount(A), d.length), (k) => {
    return (
      (k < constant.length && breaksCone(k) && dropTerms(G, k, d)) || leavesNullSpace(A, k) || leavesNullSpace(full, k)
    );
  });
}

/** The ray without its noise and with cᵀray = −1, or nothing if a constraint or H ends the descent along it. */
export function provenRay(kernel: Kernel, program: ConicProgram, units: Units, direction: Float64Array) {
  const claimed = -dot(program.c, direction);
  if (!(claimed > 0 && claimed < Infinity)) return undefined;
  const d = direction.map((entry) => entry / claimed);
  cleanRay(program, d);
  const fall = -dot(program.c, d);
  if (!(fall >= LEAST_GAIN_LEFT)) return undefined;
  const Ad = new Float64Array(units.equalities.length);
  addProduct(Ad, equalitiesOf(program).A, d);
  const resistance = Math.max(
    excessOf(kernel, program.blocks, inUnits(program, units, constraintValue(program, d, true), -1), 0),
    largestIn(Ad, units.equalities, -1),
    largestIn(curvature(program, d), units.variables, 1) / units.objective,
  );
  return LEAST_RADIUS * resistance <= fall / units.objective ? d.map((entry) => entry / fall) : undefined;
}

/** The multipliers without the rows of M and the entries of λ that enter a variable's sum and do not cancel. */
function cleanProof(program: ConicProgram, units: Units, point: ConicPoint): ConicPoint {
  const { starts, positions, values } = program.coefficients;
  const { mirror, rowOf, diagonals } = gridOf(program.blocks);
  const At = transpose(equalitiesOf(program).A);
  const lambda = point.lambda.slice();
  const roots = Float64Array.from(diagonals, (at) => Math.sqrt(Math.max(point.M[at], 0)));
  const bound = (at: number): number => roots[rowOf[at]] * roots[rowOf[mirror[at]]];
  dropUntilSettled(program.c.length, (i) => {
    let [sum, size] = sumOf(At, i, lambda);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const at = positions[k];
      const value = bound(at) > 0 ? (mirror[at] === at ? 1 : 2) * values[k] : 0;
      sum += value * point.M[at];
      size += Math.abs(value) * bound(at);
    }
    if (!(Math.abs(sum) > CANCELLED * size)) return false;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      // Of an entry's row and column, the smaller is the noise.
      const [r, c] = [rowOf[positions[k]], rowOf[mirror[positions[k]]]];
      roots[roots[r] * units.rows[r] < roots[c] * units.rows[c] ? r : c] = 0;
    }
    return dropTerms(At, i, lambda);
  });
  return { x: point.x, M: point.M.map((entry, at) => (bound(at) > 0 ? entry : 0)), lambda };
}

/**
 * With r = [⟨Gᵢ, M⟩] + Aᵀλ, every feasible x has −xᵀr ≥ ⟨C, M⟩ − bᵀλ, so r = 0 with a positive gain is a proof. Returns the
 * multipliers that make it.
 */
export function provenConflict(kernel: Kernel, program: ConicProgram, units: Units, point: ConicPoint) {
  const gain = gainOf(program, point);
  const cleaned = cleanProof(program, units, point);
  const left = gainOf(program, cleaned);
  const sizeOf = (a: Float64Array, b: Float64Array): number => a.reduce((sum, v, k) => sum + Math.abs(v * b[k]), 0);
  const terms = sizeOf(program.constant, cleaned.M) + sizeOf(equalitiesOf(program).b, cleaned.lambda);
  if (!(left >= LEAST_GAIN_LEFT * gain && left > LEAST_GAIN * terms)) return undefined;
  return [cleaned, point].find((proof) => {
    const residual = largestIn(adjointAt(program, proof), units.variables, 1);
    const negativity = dualExcessOf(kernel, program.blocks, inUnits(program, units, proof.M, 1));
    return LEAST_RADIUS * Math.max(residual, negativity) <= gainOf(program, proof);
  });
}
