// A symmetric matrix as Σ λₖvₖvₖᵀ, and back.
import { Doubles } from "../arrays";
import { symmetricEigen } from "./eigen";
import { gemmLower } from "./product";
import { mirrorLower } from "./transpose";
import { copyScaled } from "./vector";

/** The rows of X become its eigenvectors. */
export function decompose(n: i32, X: Doubles, values: Doubles, work: Doubles): bool {
  return symmetricEigen(n, X.ptr, n, values.ptr, true, work.ptr);
}

export function compose(n: i32, vectors: Doubles, values: Doubles, X: Doubles, scratch: Doubles): void {
  for (let k = 0; k < n; k++) copyScaled(n, values[k], vectors.from(k * n).ptr, scratch.from(k * n).ptr);
  gemmLower(true, false, n, n, 1, vectors.ptr, n, scratch.ptr, n, 0, X.ptr, n);
  mirrorLower(n, X.ptr, n);
}
