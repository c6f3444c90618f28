// Finds the equalities that earlier ones imply. Left in the Newton system, they would let rounding drive λ without bound.
import { Doubles, Ints } from "../arrays";
import { axpy, dot, scale } from "../linalg";
import { Problem } from "./problem";
import { Units } from "./units";

/** A row that keeps less than this share of its length, once the earlier rows are taken out of it, depends on them. */
const DEPENDENT: f64 = 1e-12;
/** Its right-hand side then has to cancel to this share, or the equalities conflict, and it stays to prove that. */
const CONSISTENT: f64 = 1e-9;

/** Gram-Schmidt in the natural units. `Q` has room for A, and `right` for b. */
export function findRedundantEqualities(
  problem: Problem,
  units: Units,
  Q: Doubles,
  right: Doubles,
  isRedundant: Ints,
): void {
  const n = problem.n;
  let rank = 0;
  for (let k = 0; k < problem.p; k++) {
    const q = Q.from(rank * n);
    for (let i = 0; i < n; i++) q[i] = problem.A[k * n + i] * units.variable[i];
    const length = sqrt(dot(n, q.ptr, q.ptr));
    let b = problem.b[k];
    let size = abs(b) + DEPENDENT * length;
    for (let j = 0; j < rank; j++) {
      const along = dot(n, q.ptr, Q.from(j * n).ptr);
      axpy(n, -along, Q.from(j * n).ptr, q.ptr);
      b -= along * right[j];
      size += abs(along * right[j]);
    }
    const left = sqrt(dot(n, q.ptr, q.ptr));
    isRedundant[k] = (left <= DEPENDENT * length && abs(b) <= CONSISTENT * size) as i32;
    if (left <= DEPENDENT * length) continue;
    scale(n, 1 / left, q.ptr);
    right[rank++] = b / left;
  }
}
