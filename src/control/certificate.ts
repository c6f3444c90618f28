// The last word on every design: its inequalities, checked on the user's own plant, with room for rounding.
import type { Kernel } from "../kernel/kernel";
import { add, identity, isDefinite, join, mapEntries, product, type Rows, scale, transpose } from "./dense";
import type { Design } from "./formulations";
import { Schur } from "./schur";
import { type ClosedLoop, closeLoop, type System } from "./system";
import type { ControlObjective } from "./types";

/** The error of a computed entry, relative to the sum of the sizes of its terms. */
const ROUNDING = Number.EPSILON;
/** The share of the spectral abscissa by which two computations of it may differ. */
const POLE_AGREEMENT = 0.01;

const magnitudes = (A: Rows): Rows => mapEntries(A, Math.abs);

function lyapunovMatrix(A: Rows, P: Rows): Rows {
  const PA = product(P, A);
  return add(PA, transpose(PA));
}

export function boundedRealMatrix({ A, B, C, D }: ClosedLoop, P: Rows, gamma: number): Rows {
  const PB = product(P, B);
  return join([
    [lyapunovMatrix(A, P), PB, transpose(C)],
    [transpose(PB), identity(B[0].length, -gamma), transpose(D)],
    [C, D, identity(C.length, -gamma)],
  ]);
}

/** The matrix that each certificate makes negative definite. */
const INEQUALITIES: Record<ControlObjective, (loop: ClosedLoop, P: Rows, bound: number) => Rows> = {
  hinf: boundedRealMatrix,
  h2: ({ A, C }, P) => add(lyapunovMatrix(A, P), product(transpose(C), C)),
  decay: ({ A }, P, bound) => add(lyapunovMatrix(A, P), scale(-2 * bound, P)),
};

/** Whether S + E ≻ 0 for every E with entries below ROUNDING·sizes, by Gershgorin's discs on a unit diagonal. */
function isSafelyDefinite(kernel: Kernel, S: Rows, sizes: Rows): boolean {
  const roots = S.map((row, i) => Math.sqrt(row[i]));
  const radii = sizes.map((row, i) => row.reduce((sum, size, j) => sum + (ROUNDING * size * roots[i]) / roots[j], 0));
  return isDefinite(
    kernel,
    mapEntries(S, (value, i, j) => (i === j ? value - radii[i] : value)),
  );
}

export function holds(kernel: Kernel, objective: ControlObjective, system: System, { K, P, bound }: Design): boolean {
  const loop = closeLoop(system, K);
  const absolute = Object.fromEntries(Object.entries(system).map(([name, M]) => [name, magnitudes(M)])) as System;
  const sizes = INEQUALITIES[objective](closeLoop(absolute, magnitudes(K)), magnitudes(P), -Math.abs(bound));
  return (
    isSafelyDefinite(kernel, P, magnitudes(P)) &&
    isSafelyDefinite(kernel, scale(-1, INEQUALITIES[objective](loop, P, bound)), sizes)
  );
}

/**
 * Whether the poles of A, computed as they stand, show the stability that its balanced form has. With huge gains they
 * do not, and nobody could check or build such a design.
 */
export function isPlainlyStable(A: Rows, abscissa: number): boolean {
  return [A, transpose(A)].every((M) => Math.abs(new Schur(M).abscissa - abscissa) < POLE_AGREEMENT * -abscissa);
}
