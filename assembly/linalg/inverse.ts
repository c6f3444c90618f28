// (L·Lᵀ)⁻¹ = Yᵀ·Y with Y = L⁻¹: n³/3 flops for each step, and positive semidefinite up to the rounding of one product.
import { advance, bytes, get, set } from "./address";
import {
  BLOCK,
  blockBuffer,
  firstHalf,
  pack,
  packTriangle,
  STEP,
  TILE,
  trianglePanel,
  unpack,
  wholeTiles,
} from "./panel";
import { syrk } from "./product";
import { substituteTile } from "./substitution";
import { multiplyTile } from "./tile";
import { mirrorLower } from "./transpose";
import { Action, prepareDiagonal, trmm, trsm } from "./triangular";
import { clear, copyScaled } from "./vector";

/** The largest order at which the packed L and the packed Y fit in the buffer together. */
const MOST_PACKED = BLOCK - TILE;

/** The panel that holds columns j to j + 3 of Y, from row j down. They fill the buffer from its end. */
function inversePanel(n: i32, j: i32): usize {
  const rows = wholeTiles(n) - j;
  return blockBuffer + bytes(BLOCK * BLOCK) - <usize>(4 * rows * (rows + TILE));
}

/** Leaves Y in its panels. */
function invertPacked(n: i32, L: usize, row: usize): void {
  packTriangle(n, L, row, 8);
  prepareDiagonal(Action.Solve, n);
  for (let j = 0; j < n; j += TILE) {
    const panel = inversePanel(n, j);
    clear(TILE * (n - j), panel);
    for (let lane = 0; lane < TILE; lane++) set(panel, (TILE + 1) * lane, 1);
    for (let i = j; i < n; i += TILE) substituteTile(i - j, advance(trianglePanel(i), j, STEP), panel);
  }
}

/** The lower triangle of Yᵀ·Y, from Y's panels. */
function gramPacked(n: i32, X: usize, row: usize): void {
  for (let i = 0; i < n; i += TILE, X += row * TILE) {
    const a = inversePanel(n, i);
    for (let j = 0; j <= i; j += TILE) {
      const b = advance(inversePanel(n, j), i - j, STEP);
      multiplyTile(n - i, n - j, n - i, 1, a, b, 0, X + bytes(j), row);
    }
  }
}

/** Y = L⁻¹, with zeros above the diagonal in its diagonal tiles. */
function invert(n: i32, L: usize, ldl: i32, Y: usize, ldy: i32): void {
  const row = bytes(ldy);
  if (n <= MOST_PACKED) {
    invertPacked(n, L, bytes(ldl));
    for (let j = 0; j < n; j += TILE) unpack(n - j, n - j, advance(Y, j, row + 8), 8, row, inversePanel(n, j));
    return;
  }
  const half = firstHalf(n);
  const rest = n - half;
  const L21 = advance(L, half, bytes(ldl));
  const Y21 = advance(Y, half, row);
  invert(half, L, ldl, Y, ldy);
  invert(rest, L21 + bytes(half), ldl, Y21 + bytes(half), ldy);
  // Y₂₁ = −L₂₂⁻¹·L₂₁·Y₁₁
  for (let i = 0; i < rest; i++) copyScaled(half, -1, advance(L21, i, bytes(ldl)), advance(Y21, i, row));
  trmm(true, false, rest, half, Y, ldy, Y21, ldy);
  trsm(false, false, rest, half, L21 + bytes(half), ldl, Y21, ldy);
}

/** Y ← the lower triangle of Yᵀ·Y, for a Y that `invert` wrote. */
function gram(n: i32, Y: usize, ldy: i32): void {
  const row = bytes(ldy);
  if (n <= MOST_PACKED) {
    for (let j = 0; j < n; j += TILE) pack(n - j, n - j, advance(Y, j, row + 8), 8, row, inversePanel(n, j));
    gramPacked(n, Y, row);
    return;
  }
  const half = firstHalf(n);
  const Y21 = advance(Y, half, row);
  const Y22 = Y21 + bytes(half);
  gram(half, Y, ldy);
  syrk(true, half, n - half, 1, Y21, ldy, 1, Y, ldy);
  trmm(false, true, n - half, half, Y22, ldy, Y21, ldy);
  gram(n - half, Y22, ldy);
}

/** `choleskyInverse` for an order of 1 to 3, with a missing row of Y taken as zero. */
function invertTiny(n: i32, L: usize, ldl: i32, X: usize, ldx: i32): void {
  const y00 = 1 / get(L, 0);
  const y11 = n > 1 ? 1 / get(L, ldl + 1) : 0;
  const y10 = n > 1 ? -get(L, ldl) * y00 * y11 : 0;
  const y22 = n > 2 ? 1 / get(L, 2 * ldl + 2) : 0;
  const y21 = n > 2 ? -get(L, 2 * ldl + 1) * y11 * y22 : 0;
  const y20 = n > 2 ? -(get(L, 2 * ldl) * y00 + get(L, 2 * ldl + 1) * y10) * y22 : 0;
  set(X, 0, y00 * y00 + y10 * y10 + y20 * y20);
  if (n === 1) return;
  set(X, 1, y11 * y10 + y21 * y20);
  set(X, ldx, get(X, 1));
  set(X, ldx + 1, y11 * y11 + y21 * y21);
  if (n === 2) return;
  set(X, 2, y22 * y20);
  set(X, ldx + 2, y22 * y21);
  set(X, 2 * ldx, y22 * y20);
  set(X, 2 * ldx + 1, y22 * y21);
  set(X, 2 * ldx + 2, y22 * y22);
}

/** X = (L·Lᵀ)⁻¹, in both triangles. */
export function choleskyInverse(n: i32, L: usize, ldl: i32, X: usize, ldx: i32): void {
  if (n < TILE) {
    if (n > 0) invertTiny(n, L, ldl, X, ldx);
    return;
  }
  if (n <= MOST_PACKED) {
    invertPacked(n, L, bytes(ldl));
    gramPacked(n, X, bytes(ldx));
  } else {
    invert(n, L, ldl, X, ldx);
    gram(n, X, ldx);
  }
  mirrorLower(n, X, ldx);
}
