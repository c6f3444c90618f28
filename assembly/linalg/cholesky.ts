import { advance, bytes, get } from "./address";
import { solveLower, solveLowerTransposed } from "./matrix-vector";
import { BLOCK, firstHalf, packTriangle, STEP, TILE, trianglePanel, unpack } from "./panel";
import { syrk } from "./product";
import { multiplyTile, substituteTile } from "./tile";
import { trsm } from "./triangular";

/** Stands in for a dropped pivot: so large that its unknown comes out as zero. */
const DROPPED_PIVOT = 1e128;
/** Up to this order, packing costs more than it saves. */
const MOST_UNPACKED = 8;
const FAILED = -1;

// Each `factor` returns how many pivots it dropped. Without floors (a null pointer) it drops none, and may fail.

function factorUnpacked(n: i32, A: usize, row: usize, column: usize, floors: usize): i32 {
  let dropped = 0;
  for (let j = 0; j < n; j++, A += row + column) {
    let pivot = load<f64>(A);
    if (!(pivot > (floors ? max(get(floors, j), 0) : 0))) {
      if (!floors) return FAILED;
      pivot = DROPPED_PIVOT;
      dropped++;
    }
    const root = sqrt(pivot);
    const reciprocal = 1 / root;
    store<f64>(A, root);
    for (let i = j + 1, below = A + row; i < n; i++, below += row) {
      const entry = load<f64>(below) * reciprocal;
      store<f64>(below, entry);
      for (let from = A, to = below; from !== below; ) {
        from += row;
        to += column;
        store<f64>(to, load<f64>(to) - entry * load<f64>(from));
      }
    }
  }
  return dropped;
}

/** Left-looking, on the packed triangle: the tiles of one column do not wait for each other. */
function factorPacked(n: i32, A: usize, row: usize, floors: usize): i32 {
  packTriangle(n, A, row, 8);
  let dropped = 0;
  for (let j = 0; j < n; j += TILE, A += row * TILE) {
    const panel = trianglePanel(j);
    const diagonal = advance(panel, j, STEP);
    const size = min(TILE, n - j);
    if (j > 0) multiplyTile(j, -1, panel, panel, 1, diagonal, STEP);
    const droppedHere = factorUnpacked(size, diagonal, 8, STEP, floors ? floors + bytes(j) : 0);
    if (droppedHere === FAILED) return FAILED;
    dropped += droppedHere;
    unpack(size, j + size, A, row, 8, panel);
    if (j + TILE >= n) break;
    for (let at = diagonal; at < diagonal + STEP * TILE; at += STEP + 8) store<f64>(at, 1 / load<f64>(at));
    for (let i = j + TILE; i < n; i += TILE) substituteTile(j, panel, trianglePanel(i));
  }
  return dropped;
}

function factor(n: i32, A: usize, lda: i32, floors: usize): i32 {
  if (n <= MOST_UNPACKED) return factorUnpacked(n, A, bytes(lda), 8, floors);
  if (n <= BLOCK) return factorPacked(n, A, bytes(lda), floors);
  const half = firstHalf(n);
  const A21 = advance(A, half, bytes(lda));
  const A22 = A21 + bytes(half);
  const first = factor(half, A, lda, floors);
  if (first === FAILED) return FAILED;
  trsm(true, true, n - half, half, A, lda, A21, lda);
  syrk(false, n - half, half, -1, A21, lda, 1, A22, lda);
  const second = factor(n - half, A22, lda, floors ? floors + bytes(half) : 0);
  return second === FAILED ? FAILED : first + second;
}

/** A = L·Lᵀ, in place. False if a pivot is not positive. */
export function cholesky(n: i32, A: usize, lda: i32): bool {
  return factor(n, A, lda, 0) !== FAILED;
}

/** `cholesky` that drops each unknown whose pivot is not above its floor, and returns how many it dropped. */
export function choleskyDropping(n: i32, A: usize, lda: i32, floors: usize): i32 {
  return factor(n, A, lda, floors);
}

/** B (n×columns) ← (L·Lᵀ)⁻¹·B */
export function choleskySolve(n: i32, columns: i32, L: usize, ldl: i32, B: usize, ldb: i32): void {
  if (columns === 1 && ldb === 1) {
    solveLower(n, L, ldl, B);
    solveLowerTransposed(n, L, ldl, B);
  } else {
    trsm(false, false, n, columns, L, ldl, B, ldb);
    trsm(false, true, n, columns, L, ldl, B, ldb);
  }
}
