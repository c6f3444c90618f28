import { NONNEGATIVE } from "../../cones/nonnegative";
import type { SparseSystem } from "../../core/sparse";
import { largestMagnitude } from "../../core/vectors";
import { solveQsdp } from "../../kernel/qsdp";
import type { Context } from "../../methods/method";
import { CoefficientBuilder } from "../../program/coefficient-builder";
import { clip } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { Equalities } from "../../reduce/local/equalities";
import { Stacked } from "../../reduce/local/stacked";
import { columnUnits } from "../../reduce/scaling/sizes";

/** Ax = b holds when each row is off by less than this share of its terms. */
const MET = 64 * Number.EPSILON;
/** Rows that contradict each other by less than this share were rounded when they were written. */
const CONSISTENT = 1e-9;
/** How far inside the bounds a moved start is put, as a share of the move, if there is room. */
const CLEARANCES = [1e-2, 0];
const SETTINGS = { feasibility: 1e-13, absoluteGap: 1e-6, relativeGap: 1e-4, maxIterations: 60 };
/** A projection that misses its constraints by more than this many of its tolerances has failed. */
const MOST_ERROR = 1e4;

/** The largest share of its terms by which a row of Ax = b is missed. */
function largestMiss({ A, b }: SparseSystem, x: Float64Array): number {
  return b.reduce((most, side, row) => {
    let [miss, terms] = [-side, Math.abs(side)];
    for (let k = A.starts[row]; k < A.starts[row + 1]; k++) {
      miss += A.values[k] * x[A.indices[k]];
      terms += Math.abs(A.values[k] * x[A.indices[k]]);
    }
    return miss === 0 ? most : Math.max(most, Math.abs(miss) / terms);
  }, 0);
}

/** Moves x to a nearby point that satisfies the bounds and Ax = b. False if there is none. It calls no function. */
export function satisfyLinearConstraints({ kernel, budget }: Context, program: Program, x: Float64Array): boolean {
  clip(program, x);
  const system = program.linearEqualities;
  if (!system || largestMiss(system, x) <= MET) return true;
  const stacked = new Stacked(kernel, program, budget);
  const units = columnUnits(system, x.length);
  const equalities = new Equalities(stacked, units);
  let firstMove = 0;
  // The second pass removes the rounding of a long first move.
  for (let pass = 0; pass < 2; pass++) {
    const target = equalities.target(x, x);
    const u = new Float64Array(x.length);
    equalities.space.project(u, target);
    const length = largestMagnitude(u);
    firstMove ||= length;
    const isBlocked = stacked.bounds.some(
      ({ variable: i, sign, value }) => sign * (x[i] + units[i] * u[i] - value) > 0,
    );
    if (isBlocked) {
      const clearances = pass === 0 ? CLEARANCES : [0];
      if (
        !clearances.some((clearance) => moveWithinBounds(stacked, equalities, target, units, x, length, clearance, u))
      )
        break;
    }
    for (let i = 0; i < x.length; i++) x[i] += units[i] * u[i];
    clip(program, x);
  }
  // A variable that should be exactly zero comes out as rounding of the move, which no share of its own can excuse.
  const cleaned = x.map((entry, i) => (Math.abs(entry) <= MET * firstMove * units[i] ? 0 : entry));
  clip(program, cleaned);
  if (largestMiss(system, cleaned) <= largestMiss(system, x)) x.set(cleaned);
  return largestMiss(system, x) <= CONSISTENT;
}

/** The shortest u that reaches the equalities within the bounds. `length` is about its size. */
function moveWithinBounds(
  { kernel, n, bounds, program }: Stacked,
  { space }: Equalities,
  target: Float64Array,
  units: Float64Array,
  x: Float64Array,
  length: number,
  clearance: number,
  u: Float64Array,
): boolean {
  const constant = new Float64Array(bounds.length);
  const coefficients = new CoefficientBuilder(n, bounds.length);
  const H = new Float64Array(n * n);
  for (let i = 0, k = 0; i < n; i++) {
    const unit = units[i] * length;
    for (; k < bounds.length && bounds[k].variable === i; k++) {
      const room = clearance * Math.min(1 / n, (program.upper[i] - program.lower[i]) / unit);
      const distance = (bounds[k].sign * (x[i] - bounds[k].value)) / unit + room;
      const size = Math.max(1, -distance);
      constant[k] = distance / size;
      coefficients.add(k, bounds[k].sign / size);
    }
    coefficients.endVariable(i);
    H[i * (n + 1)] = 1;
  }
  const b = target.map((entry) => entry / length);
  const blocks = [{ cone: NONNEGATIVE, order: bounds.length, offset: 0 }];
  const qsdp = { c: new Float64Array(n), H, blocks, constant, coefficients, equalities: { A: space.Q, b } };
  const answer = { x: new Float64Array(n), M: new Float64Array(bounds.length), lambda: new Float64Array(space.rank) };
  const { status, primalError } = solveQsdp(kernel, qsdp, SETTINGS, answer);
  if (status === "infeasible" || !(primalError <= MOST_ERROR)) return false;
  space.project(answer.x, b);
  for (let i = 0; i < n; i++) u[i] = length * answer.x[i];
  return true;
}
