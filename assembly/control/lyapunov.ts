import { clear, Doubles } from "../arrays";
import { gemv } from "../linalg/matrix-vector";
import { axpy, swap } from "../linalg/vector";
import { blockOrder } from "./schur";

/** Four equations, each with its right side in column 4. */
const WIDTH = 5;
const equations = memory.data(4 * WIDTH * 8, 16);

/** Overwrites the p×q block Q by X with SᵀX + XT + Q = 0, by Gauss-Jordan elimination with pivoting. */
function solveBlock(n: i32, p: i32, q: i32, S: Doubles, T: Doubles, Q: Doubles): void {
  const M = changetype<Doubles>(equations);
  const count = p * q;
  clear(count * WIDTH, M);
  for (let i = 0; i < p; i++) {
    for (let j = 0; j < q; j++) {
      const row = M.from((i * q + j) * WIDTH);
      for (let k = 0; k < p; k++) row[k * q + j] += S[k * n + i];
      for (let k = 0; k < q; k++) row[i * q + k] += T[k * n + j];
      row[4] = -Q[i * n + j];
    }
  }
  for (let k = 0; k < count; k++) {
    const pivot = M.from(k * WIDTH);
    for (let i = k + 1; i < count; i++) {
      if (abs(M[i * WIDTH + k]) > abs(pivot[k])) swap(WIDTH, pivot.ptr, M.from(i * WIDTH).ptr);
    }
    for (let i = 0; i < count; i++) {
      if (i !== k) axpy(WIDTH - k, -M[i * WIDTH + k] / pivot[k], pivot.from(k).ptr, M.from(i * WIDTH + k).ptr);
    }
  }
  for (let k = 0; k < count; k++) Q[(k / q) * n + (k % q)] = M[k * WIDTH + 4] / M[k * (WIDTH + 1)];
}

/**
 * Overwrites the symmetric Q by X with TᵀX + XT + Q = 0, for T in real Schur form: Bartels and Stewart's substitution,
 * a block of rows at a time. `work` holds n doubles.
 */
export function triangularLyapunov(n: i32, T: Doubles, X: Doubles, work: Doubles): void {
  for (let i = 0, p = 0; i < n; i += p) {
    p = blockOrder(n, T, i);
    for (let r = i; r < i + p; r++) {
      const row = X.from(r * n);
      for (let k = 0; k < i; k++) {
        work[k] = T[k * n + r];
        row[k] = X[k * n + r];
      }
      gemv(true, i, n - i, 1, X.from(i).ptr, n, work.ptr, 1, row.from(i).ptr);
      gemv(true, i, n - i, 1, T.from(i).ptr, n, row.ptr, 1, row.from(i).ptr);
    }
    for (let j = i, q = 0; j < n; j += q) {
      q = blockOrder(n, T, j);
      const block = X.from(i * n + j);
      solveBlock(n, p, q, T.from(i * (n + 1)), T.from(j * (n + 1)), block);
      if (j === i && p === 2) {
        block[1] = (block[1] + block[n]) / 2;
        block[n] = block[1];
      }
      for (let r = 0; r < p; r++) {
        for (let c = 0; c < q; c++) {
          axpy(n - j - q, block[r * n + c], T.from((j + c) * n + j + q).ptr, block.from(r * n + q).ptr);
        }
      }
    }
  }
}
