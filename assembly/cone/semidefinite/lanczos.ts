// The least eigenvalue of L⁻¹·D·L⁻ᵀ, by Lanczos' method, without forming that matrix.
import { copy, Doubles, larger, smaller } from "../../arrays";
import { axpy, dot, gemv, scale, solveLower, solveLowerTransposed } from "../../linalg";
import { symv } from "../../linalg/matrix-vector";
import { applyRelative, gather, SparseFactor } from "./sparse-factor";

const MOST_STEPS = 40;
/** Fewer steps than this can miss an extreme eigenvalue altogether. */
const FEWEST_STEPS = 6;
/** A step goes at most 99% or so of the way to the boundary, so its length need not be known better than this. */
const ACCURACY: f64 = 3e-3;
/** Beyond this order, a product waits for memory. */
const LARGEST_CACHED = 256;
const LAGUERRE_STEPS = 12;

const diagonal = changetype<Doubles>(memory.data(8 * MOST_STEPS, 16));
/** Entry k is the square of what couples k − 1 and k. */
const couplingSquared = changetype<Doubles>(memory.data(8 * (MOST_STEPS + 1), 16));
/** The square of the last entry of the eigenvector that `leastRitzValue` found. */
let lastEntrySquared: f64 = 0;

/** The vectors of order n that `leastEigenvalue` needs as workspace. */
export function lanczosVectors(n: i32): i32 {
  return min(n, MOST_STEPS) + 2;
}

/**
 * The least eigenvalue of the tridiagonal matrix, by Laguerre's iteration from `below`, which rises to it. The pivots dᵢ of
 * T − θI give its determinant's logarithmic derivatives: −Σ dᵢ′/dᵢ = Σ 1/(λᵢ − θ), and likewise Σ 1/(λᵢ − θ)².
 */
function leastRitzValue(order: i32, below: f64, precision: f64): f64 {
  const degree = order as f64;
  let theta = below;
  for (let step = 0; step < LAGUERRE_STEPS; step++) {
    let inverse: f64 = 0;
    let slope: f64 = 0;
    let bend: f64 = 0;
    let first: f64 = 0;
    let second: f64 = 0;
    for (let i = 0; i < order; i++) {
      const ratio = couplingSquared[i] * inverse;
      const pivot = diagonal[i] - theta - ratio;
      if (!(pivot > 0)) return theta;
      inverse = 1 / pivot;
      bend = ratio * (bend - 2 * slope * slope) * inverse;
      slope = (ratio * slope - 1) * inverse;
      first -= slope;
      second += slope * slope - bend;
    }
    lastEntrySquared = smaller(-inverse / slope, 1);
    const rise = degree / (first + sqrt(larger((degree - 1) * (degree * second - first * first), 0)));
    theta += rise;
    if (rise <= precision * abs(theta)) break;
  }
  return theta;
}

/** A fixed start with no structure that a problem could share. */
function fillStart(n: i32, v: Doubles): void {
  let state: u32 = 12345;
  for (let i = 0; i < n; i++) {
    state = state * 1664525 + 1013904223;
    v[i] = ((state >> 16) as f64) - 24000;
  }
  scale(n, 1 / sqrt(dot(n, v.ptr, v.ptr)), v.ptr);
}

/**
 * An estimate from below. Once the eigenvalue is known to lie above `enough`, any value above that is returned. A `sparse`
 * factor stands in for L.
 */
export function leastEigenvalue(
  n: i32,
  L: Doubles,
  D: Doubles,
  enough: f64,
  work: Doubles,
  sparse: SparseFactor | null,
): f64 {
  const steps = min(n, MOST_STEPS);
  const basis = work.from(n);
  let bound: f64 = Infinity;
  let estimate: f64 = 0;
  let coupling: f64 = 0;
  fillStart(n, basis);
  if (sparse) gather(sparse, D);
  for (let k = 0; k < steps; k++) {
    const v = basis.from(k * n);
    const w = basis.from((k + 1) * n);
    if (sparse) applyRelative(sparse, v, w);
    else {
      copy(n, v, work);
      solveLowerTransposed(n, L.ptr, n, work.ptr);
      if (n > LARGEST_CACHED) symv(n, D.ptr, n, work.ptr, w.ptr);
      else gemv(false, n, n, 1, D.ptr, n, work.ptr, 0, w.ptr);
      solveLower(n, L.ptr, n, w.ptr);
    }
    diagonal[k] = dot(n, v.ptr, w.ptr);
    axpy(n, -diagonal[k], v.ptr, w.ptr);
    if (k > 0) axpy(n, -coupling, basis.from((k - 1) * n).ptr, w.ptr);
    const previous = coupling;
    couplingSquared[k + 1] = dot(n, w.ptr, w.ptr);
    coupling = sqrt(couplingSquared[k + 1]);
    // Gershgorin's bound.
    bound = smaller(bound, diagonal[k] - previous - coupling);
    const isExhausted = k + 1 === steps || !(coupling > 1e-9 * (abs(diagonal[k]) + previous));
    if (isExhausted || (k + 1 >= FEWEST_STEPS && (k & 1) === 1)) {
      // The eigenvector's last entry is far more sensitive than the value, but the last step does not need it.
      const theta = leastRitzValue(k + 1, bound - 1e-6 * abs(bound), k + 1 === n ? 1e-4 : 1e-7);
      const residual = k + 1 === n ? 0 : coupling * sqrt(lastEntrySquared);
      estimate = theta - residual;
      if (isExhausted || residual <= ACCURACY * abs(theta) || theta - 3 * residual > enough) break;
    }
    scale(n, 1 / coupling, w.ptr);
  }
  return estimate;
}
