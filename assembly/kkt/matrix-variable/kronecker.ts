// The operator Y ↦ c·Y + Σ sym(Lₖ·Y·Rₖ) of the blocks that hold the matrix. In a basis Q where all Lₖ and Rₖ are diagonal,
// it multiplies entry (i, j) by c + Σ (lᵢrⱼ + lⱼrᵢ)/2. That is exact for one block scaled after Nesterov and Todd, and
// nearly so near the central path of bounds on the eigenvalues.
import { clear, Doubles, larger } from "../../arrays";
import { newDoubles, newRecord } from "../../layout";
import { axpy, dot, eigenWorkspace, gemm, gemmLower, mirrorLower } from "../../linalg";
import { decompose } from "../../linalg/spectral";
import { System } from "../system";
import { countEntries, findCongruence, Shape } from "./shape";

/** Each block counts this much less than the one before in the sum that gives Q, so that no two cancel. */
const FADING: f64 = 0.73;

@unmanaged
export class Kronecker {
  order: i32;
  /** The basis, row by row, and the reciprocals of the operator's eigenvalues. */
  Q: Doubles;
  reciprocals: Doubles;
  // Scratch: two matrices, two vectors, and room for an eigendecomposition.
  scaled: Doubles;
  product: Doubles;
  l: Doubles;
  r: Doubles;
  work: Doubles;
}

export function layOutKronecker(n: i32): Kronecker {
  const operator = newRecord<Kronecker>();
  operator.order = n;
  operator.Q = newDoubles(n, n);
  operator.reciprocals = newDoubles(n, n);
  operator.scaled = newDoubles(n, n);
  operator.product = newDoubles(n, n);
  operator.l = newDoubles(n);
  operator.r = newDoubles(n);
  operator.work = newDoubles(eigenWorkspace(n));
  return operator;
}

/** scaled ← D·X·D */
function congruence(operator: Kronecker, D: Doubles, X: Doubles): void {
  const n = operator.order;
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) operator.scaled[i * n + j] = D[i] * D[j] * X[i * n + j];
}

/** out ← the diagonal of Q·D·X·D·Qᵀ */
function diagonalInBasis(operator: Kronecker, D: Doubles, X: Doubles, out: Doubles): void {
  const n = operator.order;
  congruence(operator, D, X);
  gemm(false, false, n, n, n, 1, operator.Q.ptr, n, operator.scaled.ptr, n, 0, operator.product.ptr, n);
  for (let i = 0; i < n; i++) out[i] = dot(n, operator.product.from(i * n).ptr, operator.Q.from(i * n).ptr);
}

/** False unless the operator is positive definite. */
export function diagonalise(system: System, shape: Shape, operator: Kronecker): bool {
  const map = system.map;
  const n = operator.order;
  const W = operator.reciprocals;
  const l = operator.l;
  const r = operator.r;
  let weight: f64 = 1;
  clear(n * n, operator.Q);
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    if (countEntries(map, shape, block) === 0) continue;
    // An upper and a lower bound have opposite signs, which keeps their eigenvectors apart.
    const sign = findCongruence(map, shape, block);
    congruence(operator, shape.congruence, system.left.from(block.matrixOffset));
    axpy(n * n, sign * weight, operator.scaled.ptr, operator.Q.ptr);
    weight *= FADING;
  }
  if (!decompose(n, operator.Q, l, operator.work)) return false;
  for (let at = 0; at < n * n; at++) W[at] = shape.meanWeight;
  for (let b = 0; b < map.cone.blockCount; b++) {
    const block = map.cone.blocks.at(b);
    if (countEntries(map, shape, block) === 0) continue;
    findCongruence(map, shape, block);
    diagonalInBasis(operator, shape.congruence, system.left.from(block.matrixOffset), l);
    diagonalInBasis(operator, shape.congruence, system.right.from(block.matrixOffset), r);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) W[i * n + j] += (l[i] * r[j] + l[j] * r[i]) / 2;
  }
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) largest = larger(largest, W[i * n + i]);
  const rounding = system.regularisation * system.regularisation * largest;
  for (let at = 0; at < n * n; at++) {
    if (!(W[at] + rounding > 0)) return false;
    W[at] = 1 / (W[at] + rounding);
  }
  return true;
}

/** Y ← the inverse of the operator, applied to Y. Only its lower triangle is read, and written. */
export function applyInverse(operator: Kronecker, Y: Doubles): void {
  const n = operator.order;
  const Q = operator.Q.ptr;
  const product = operator.product.ptr;
  mirrorLower(n, Y.ptr, n);
  gemm(false, false, n, n, n, 1, Q, n, Y.ptr, n, 0, product, n);
  gemmLower(false, true, n, n, 1, product, n, Q, n, 0, Y.ptr, n);
  for (let i = 0; i < n; i++) for (let at = i * n; at <= i * n + i; at++) Y[at] *= operator.reciprocals[at];
  mirrorLower(n, Y.ptr, n);
  gemm(false, false, n, n, n, 1, Y.ptr, n, Q, n, 0, product, n);
  gemmLower(true, false, n, n, 1, Q, n, product, n, 0, Y.ptr, n);
}
