import type { Kernel } from "../kernel/kernel";
import { cholesky, invert, symmetricEigen } from "../kernel/linalg";
import { add, flatten, frobeniusNorm, identity, mapEntries, product, type Rows, transpose, unflatten } from "./dense";
import { Schur } from "./schur";
import type { ClosedLoop } from "./system";

/** A state that the inputs or the outputs miss still counts this much in the balance. */
const LEAST_WEIGHT = 1e-6;

/** X with (A − shift·I)ᵀX + X(A − shift·I) + CᵀC + εI = 0. The ε keeps X definite where C sees nothing. */
export function gramian(A: Rows, C: Rows, shift: number, share = LEAST_WEIGHT): Rows {
  const floor = share * (frobeniusNorm(C) ** 2 || 1);
  return new Schur(A).lyapunov(add(product(transpose(C), C), identity(A.length, floor)), shift);
}

/** States x = T·x̂ in which the two Gramians of a loop, stable once shifted, are equal and diagonal (Moore, 1981). */
export function balancedStates(
  kernel: Kernel,
  { A, B, C }: Omit<ClosedLoop, "D">,
  shift: number,
): { T: Rows; inverse: Rows } {
  const n = A.length;
  const unchanged = { T: identity(n), inverse: identity(n) };
  const factor = flatten(gramian(transpose(A), transpose(B), shift));
  if (!cholesky(kernel, n, factor, factor)) return unchanged;
  const L = unflatten(factor, n);
  const [squares, vectors, inverse] = [n, n * n, n * n].map((length) => new Float64Array(length));
  const seen = flatten(product(transpose(L), gramian(A, C, shift), L));
  if (!symmetricEigen(kernel, n, seen, squares, vectors)) return unchanged;
  const least = Number.EPSILON * squares[n - 1];
  const T = mapEntries(
    product(L, transpose(unflatten(vectors, n))),
    (value, _, j) => value / Math.max(squares[j], least) ** 0.25,
  );
  const isRegular = invert(kernel, n, flatten(T), inverse).sign !== 0 && inverse.every(Number.isFinite);
  return isRegular ? { T, inverse: unflatten(inverse, n) } : unchanged;
}
