// The positive semidefinite matrices of one sparse pattern, such as the slack of a max-cut relaxation. A point is stored
// densely, but its factor is a sparse L·D·Lᵀ, and a product with its inverse costs n·nnz(L) in the place of n³.
import { clear, Doubles, Ints } from "../../arrays";
import { claimLayout, newDoubles, newInts, newRecord, openLayout } from "../../layout";
import { subtractProduct } from "../../linalg/simd";
import { mirrorLower } from "../../linalg/transpose";
import { axpy, copyScaled } from "../../linalg/vector";
import { addSymmetricProduct, analyse, layOutAnalysis } from "../../sparse/analysis";
import { factorLdl } from "../../sparse/factor";
import { Ldl, layOutLdl, loadLdl } from "../../sparse/ldl";

/** So many columns are solved for at once: one row of them fills eight SIMD registers. */
const LANES = 16;
/** The share of a dense matrix that L may fill: at a third more, the solves cost as much as a dense product. */
const FULLEST: f64 = 0.3;
const LEAST_PIVOT: f64 = 1e-300;

@unmanaged
export class SparseFactor {
  ldl: Ldl;
  /** The entries of a matrix in the pattern. */
  values: Doubles;
  zeros: Doubles;
  floors: Doubles;
  /** `LANES` columns, with their rows in the order of elimination. */
  strip: Doubles;
}

/** Allocates the factor for the nonzeros in the lower triangle of `pattern`. Null if it would be too full to pay. */
export function newSparseFactor(n: i32, pattern: Doubles): SparseFactor | null {
  const room = FULLEST * (n as f64) * (n as f64);
  let entries = 0;
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) entries += (pattern[i * n + j] !== 0 || i === j) as i32;
  if (4 * (entries as f64) > room) return null;
  openLayout();
  const rows = newInts(entries);
  const columns = newInts(entries);
  const analysis = layOutAnalysis(n, entries);
  claimLayout();
  for (let i = 0, e = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      if (pattern[i * n + j] === 0 && i !== j) continue;
      rows[e] = i;
      columns[e++] = j;
    }
  }
  analyse(analysis, rows, columns, n);
  if (analysis.factorEntries > room) return null;
  const sparse = newRecord<SparseFactor>();
  sparse.ldl = layOutLdl(analysis);
  sparse.values = newDoubles(entries);
  sparse.zeros = newDoubles(n);
  sparse.floors = newDoubles(n);
  sparse.strip = newDoubles(n, LANES);
  claimLayout();
  loadLdl(sparse.ldl);
  clear(n, sparse.zeros);
  for (let i = 0; i < n; i++) sparse.floors[i] = LEAST_PIVOT;
  return sparse;
}

/** `values` ← the entries of X. */
export function gather(sparse: SparseFactor, X: Doubles): void {
  const analysis = sparse.ldl.analysis;
  for (let e = 0; e < analysis.entries; e++) sparse.values[e] = X[analysis.rows[e] * analysis.n + analysis.columns[e]];
}

export function factor(sparse: SparseFactor, X: Doubles): bool {
  gather(sparse, X);
  return factorLdl(sparse.ldl, sparse.values, sparse.zeros, sparse.floors, 1, true) && sparse.ldl.replaced === 0;
}

/** C ← D·B + beta·C, with beta 0 or 1, for a D in the pattern. A row of C is first met in the row of its own entries. */
export function multiply(sparse: SparseFactor, D: Doubles, B: Doubles, beta: f64, C: Doubles): void {
  const analysis = sparse.ldl.analysis;
  const n = analysis.n;
  for (let e = 0; e < analysis.entries; e++) {
    const i = analysis.rows[e];
    const j = analysis.columns[e];
    const value = D[i * n + j];
    if (beta === 0 && (e === 0 || analysis.rows[e - 1] !== i)) clear(n, C.from(i * n));
    if (value === 0) continue;
    axpy(n, value, B.from(j * n).ptr, C.from(i * n).ptr);
    if (i !== j) axpy(n, value, B.from(i * n).ptr, C.from(j * n).ptr);
  }
}

/** Row `target` of X −= Σ weights[k·stride]·(row rows[k] of X), for k < count. A row has 1 or `LANES` entries. */
function subtractRows(
  lanes: i32,
  X: Doubles,
  target: i32,
  count: i32,
  rows: Ints,
  weights: Doubles,
  stride: i32,
): void {
  const out = X.from(target * lanes);
  if (ASC_FEATURE_SIMD) {
    if (lanes === LANES) {
      let s0 = v128.load(out.ptr);
      let s1 = v128.load(out.ptr, 16);
      let s2 = v128.load(out.ptr, 32);
      let s3 = v128.load(out.ptr, 48);
      let s4 = v128.load(out.ptr, 64);
      let s5 = v128.load(out.ptr, 80);
      let s6 = v128.load(out.ptr, 96);
      let s7 = v128.load(out.ptr, 112);
      for (let k = 0; k < count; k++) {
        const weight = v128.load64_splat(weights.from(k * stride).ptr);
        const row = X.from(rows[k] * LANES).ptr;
        s0 = subtractProduct(s0, weight, v128.load(row));
        s1 = subtractProduct(s1, weight, v128.load(row, 16));
        s2 = subtractProduct(s2, weight, v128.load(row, 32));
        s3 = subtractProduct(s3, weight, v128.load(row, 48));
        s4 = subtractProduct(s4, weight, v128.load(row, 64));
        s5 = subtractProduct(s5, weight, v128.load(row, 80));
        s6 = subtractProduct(s6, weight, v128.load(row, 96));
        s7 = subtractProduct(s7, weight, v128.load(row, 112));
      }
      v128.store(out.ptr, s0);
      v128.store(out.ptr, s1, 16);
      v128.store(out.ptr, s2, 32);
      v128.store(out.ptr, s3, 48);
      v128.store(out.ptr, s4, 64);
      v128.store(out.ptr, s5, 80);
      v128.store(out.ptr, s6, 96);
      v128.store(out.ptr, s7, 112);
      return;
    }
  }
  for (let lane = 0; lane < lanes; lane++) {
    let sum = out[lane];
    for (let k = 0; k < count; k++) sum -= weights[k * stride] * X[rows[k] * lanes + lane];
    out[lane] = sum;
  }
}

/** X ← L⁻¹·X */
function solveForward(ldl: Ldl, lanes: i32, X: Doubles): void {
  for (let s = 0; s < ldl.analysis.supernodes; s++) {
    const node = ldl.supernodes.at(s);
    const rows = node.rows;
    const width = node.width;
    const panel = node.panel;
    for (let r = 1; r < node.height; r++)
      inline.always(subtractRows(lanes, X, rows[r], min(r, width), rows, panel.from(r * width), 1));
  }
}

/** X ← L⁻ᵀ·X */
function solveBackward(ldl: Ldl, lanes: i32, X: Doubles): void {
  for (let s = ldl.analysis.supernodes - 1; s >= 0; s--) {
    const node = ldl.supernodes.at(s);
    for (let j = node.width - 1; j >= 0; j--) {
      const column = node.panel.from((j + 1) * node.width + j);
      subtractRows(lanes, X, node.first + j, node.height - j - 1, node.rows.from(j + 1), column, node.width);
    }
  }
}

/** C ← X⁻¹·B. B may be C. */
export function solve(sparse: SparseFactor, B: Doubles, C: Doubles): void {
  const ldl = sparse.ldl;
  const n = ldl.analysis.n;
  const position = ldl.analysis.position;
  const strip = sparse.strip;
  const D = ldl.D;
  for (let left = 0; left < n; left += LANES) {
    const width = min(LANES, n - left);
    if (width < LANES) clear(n * LANES, strip);
    for (let i = 0; i < n; i++)
      inline.always(copyScaled(width, 1, B.from(i * n + left).ptr, strip.from(position[i] * LANES).ptr));
    solveForward(ldl, LANES, strip);
    for (let k = 0; k < n; k++)
      inline.always(copyScaled(LANES, 1 / D[k], strip.from(k * LANES).ptr, strip.from(k * LANES).ptr));
    solveBackward(ldl, LANES, strip);
    for (let i = 0; i < n; i++)
      inline.always(copyScaled(width, 1, strip.from(position[i] * LANES).ptr, C.from(i * n + left).ptr));
  }
}

export function invert(sparse: SparseFactor, inverse: Doubles): void {
  const n = sparse.ldl.analysis.n;
  clear(n * n, inverse);
  for (let i = 0; i < n; i++) inverse[i * (n + 1)] = 1;
  solve(sparse, inverse, inverse);
  mirrorLower(n, inverse.ptr, n);
}

/** w ← F⁻¹·D·F⁻ᵀ·v, where X = F·Fᵀ, and `values` holds D. */
export function applyRelative(sparse: SparseFactor, v: Doubles, w: Doubles): void {
  const ldl = sparse.ldl;
  const n = ldl.analysis.n;
  const order = ldl.analysis.order;
  const x = sparse.strip;
  const y = x.from(n);
  for (let k = 0; k < n; k++) w[k] = v[k] / sqrt(ldl.D[k]);
  solveBackward(ldl, 1, w);
  for (let k = 0; k < n; k++) x[order[k]] = w[k];
  clear(n, y);
  addSymmetricProduct(ldl.analysis, 1, sparse.values, x, y);
  for (let k = 0; k < n; k++) w[k] = y[order[k]];
  solveForward(ldl, 1, w);
  for (let k = 0; k < n; k++) w[k] /= sqrt(ldl.D[k]);
}
