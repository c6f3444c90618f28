// Coordinates v = (y, k) on the set where the linear equalities hold and fixed variables have their values.
import type { SmoothProblem } from "../../../program/smooth-problem";

/** An entry below this share of its row's first size is what rounding left of a zero. */
const NEGLIGIBLE = 1e-11;

/** A step along one coordinate moves x[variables[e]] by weights[e]. The first variable is the coordinate's own. */
export interface Direction {
  variables: number[];
  weights: number[];
}

/** x = origin + Σ vⱼ·directions[j], and the first `ny` coordinates are y. */
export interface Coordinates {
  origin: Float64Array;
  directions: Direction[];
  ny: number;
}

/** The largest entry among the y, if the row has any: then no k depends on y, and G stays affine in y. */
function choosePivot(row: Float64Array, isHeld: Uint8Array): number {
  let pivot = -1;
  for (let i = 0; i < isHeld.length; i++) {
    if (row[i] === 0) continue;
    const isBetter = isHeld[i] === isHeld[pivot] ? Math.abs(row[i]) > Math.abs(row[pivot]) : !isHeld[i];
    if (pivot < 0 || isBetter) pivot = i;
  }
  return pivot;
}

/** The rows [A, b] without the fixed variables, each with a largest coefficient of 1. */
function equalityRows({ linearEqualities, lower, upper }: SmoothProblem): Float64Array[] {
  const n = lower.length;
  return Array.from(linearEqualities?.b ?? [], (b, r) => {
    const row = Float64Array.of(...(linearEqualities?.A.subarray(r * n, (r + 1) * n) ?? []), b);
    let largest = 0;
    for (let i = 0; i < n; i++) {
      if (lower[i] === upper[i]) [row[n], row[i]] = [row[n] - row[i] * lower[i], 0];
      largest = Math.max(largest, Math.abs(row[i]));
    }
    return row.map((entry) => entry / (largest || 1));
  });
}

/** Gauss-Jordan elimination: the row that defines each pivot variable, or nothing if the rows contradict each other. */
function solveForPivots(rows: Float64Array[], isHeld: Uint8Array): Map<number, Float64Array> | undefined {
  const n = isHeld.length;
  const pivots = new Map<number, Float64Array>();
  for (const row of rows) {
    const pivot = choosePivot(row, isHeld);
    if (pivot < 0 && row[n] !== 0) return undefined;
    if (pivot < 0) continue;
    const divisor = row[pivot];
    for (let i = 0; i <= n; i++) row[i] /= divisor;
    for (const other of rows) {
      const factor = other[pivot];
      if (other === row || factor === 0) continue;
      for (let i = 0; i <= n; i++) {
        const rest = other[i] - factor * row[i];
        other[i] = Math.abs(rest) > NEGLIGIBLE * Math.abs(other[i]) ? rest : 0;
      }
    }
    pivots.set(pivot, row);
  }
  return pivots;
}

export function findCoordinates(problem: SmoothProblem, isHeld: Uint8Array): Coordinates | undefined {
  const { lower, upper } = problem;
  const pivots = solveForPivots(equalityRows(problem), isHeld);
  if (!pivots) return undefined;
  const origin = lower.map((bound, i) => (bound === upper[i] ? bound : (pivots.get(i)?.[lower.length] ?? 0)));
  const directionOf = (own: number): Direction => {
    const moved = [...pivots].filter(([, row]) => row[own] !== 0);
    return { variables: [own, ...moved.map(([pivot]) => pivot)], weights: [1, ...moved.map(([, row]) => -row[own])] };
  };
  const free = [...lower.keys()].filter((i) => lower[i] !== upper[i] && !pivots.has(i));
  const y = free.filter((i) => !isHeld[i]);
  return { origin, directions: [...y, ...free.filter((i) => isHeld[i])].map(directionOf), ny: y.length };
}

export function toPoint({ origin, directions }: Coordinates, v: Float64Array): Float64Array {
  const x = origin.slice();
  for (let j = 0; j < directions.length; j++) {
    const { variables, weights } = directions[j];
    for (let e = 0; e < variables.length; e++) x[variables[e]] += weights[e] * v[j];
  }
  return x;
}

/** A gradient in x as a gradient in v. */
export function pullBack({ directions }: Coordinates, gradient: Float64Array, out: Float64Array, offset = 0): void {
  for (let j = 0; j < directions.length; j++) {
    const { variables, weights } = directions[j];
    let sum = 0;
    for (let e = 0; e < variables.length; e++) sum += weights[e] * gradient[variables[e]];
    out[offset + j] = sum;
  }
}
