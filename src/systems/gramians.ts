import { cholesky, symmetricEigen } from "../kernel/linalg";
import type { Dense } from "./dense";
import { Schur } from "./schur";
import type { StateSpace } from "./state-space";

/** A state that the inputs or the outputs miss still counts this much in the balance. */
const LEAST_WEIGHT = 1e-6;

/** X with AᵀX + XA + CᵀC + εI = 0. The ε keeps X definite where C sees nothing. */
export const gramian = (A: Dense, C: Dense, share = LEAST_WEIGHT): Dense =>
  new Schur(A).lyapunov(C.T.times(C).shifted(share * (C.norm() ** 2 || 1)));

/** States x = T·x̂ in which the two Gramians of a stable loop are equal and diagonal (Moore, 1981). */
export function balancedStates({ A, B, C }: StateSpace): [T: Dense, inverse: Dense] {
  const { kernel, rows: n } = A;
  const [L, vectors, squares] = [gramian(A.T, B.T), A.zeros(), new Float64Array(n)];
  const isFound =
    cholesky(kernel, n, L.data, L.data) &&
    symmetricEigen(kernel, n, gramian(A, C).congruent(L).data, squares, vectors.data);
  const least = Number.EPSILON * squares[n - 1];
  const T = L.times(vectors.T).map((value, _, j) => value / Math.max(squares[j], least) ** 0.25);
  const inverse = T.solve();
  return isFound && Number.isFinite(inverse.norm()) ? [T, inverse] : [A.identity(), A.identity()];
}
