import { clear, Doubles } from "../arrays";
import { axpy, dot, scale, swap } from "./vector";

/** Takes the part along row k of Q out of row i, and does the same to the rows of T. */
function project(n: i32, count: i32, Q: Doubles, T: Doubles, k: i32, i: i32): void {
  const along = dot(n, Q.from(i * n).ptr, Q.from(k * n).ptr);
  if (along === 0) return;
  axpy(n, -along, Q.from(k * n).ptr, Q.from(i * n).ptr);
  axpy(count, -along, T.from(k * count).ptr, T.from(i * count).ptr);
}

/**
 * Gram-Schmidt with pivoting, on the rows of Q (count×n), of which the `first` are orthonormal already. It takes the row
 * with the longest remainder while that is above the threshold, and returns the rank. So many rows of Q are then an
 * orthonormal basis, and those of T (count×count) make them from the given rows.
 */
export function extendBasis(n: i32, count: i32, Q: Doubles, first: i32, threshold: f64, T: Doubles): i32 {
  clear(count * count, T);
  for (let i = 0; i < count; i++) T[i * count + i] = 1;
  for (let rank = 0; rank < count; rank++) {
    const row = Q.from(rank * n).ptr;
    if (rank >= first) {
      let pivot = rank;
      let longest: f64 = 0;
      for (let i = rank; i < count; i++) {
        const square = dot(n, Q.from(i * n).ptr, Q.from(i * n).ptr);
        if (square > longest) pivot = i;
        if (square > longest) longest = square;
      }
      swap(n, row, Q.from(pivot * n).ptr);
      swap(count, T.from(rank * count).ptr, T.from(pivot * count).ptr);
      // A second pass removes what rounding has left of the first.
      for (let k = 0; k < rank; k++) project(n, count, Q, T, k, rank);
      const length = sqrt(dot(n, row, row));
      if (!(length > threshold)) return rank;
      scale(n, 1 / length, row);
      scale(count, 1 / length, T.from(rank * count).ptr);
    }
    for (let i = max(rank + 1, first); i < count; i++) project(n, count, Q, T, rank, i);
  }
  return count;
}
