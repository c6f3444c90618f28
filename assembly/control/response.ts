// The largest singular values of F = C(iωI − T)⁻¹B + D, for T in real Schur form. Lanczos's method on FᴴF never forms F,
// so a frequency costs n² however many inputs and outputs there are.
import { clear, Doubles, larger } from "../arrays";
import { eigenWorkspace, symmetricEigen } from "../linalg/eigen";
import { axpy, dot, scale } from "../linalg/vector";
import { addTimes, resolve, resolveAdjoint } from "./resolvent";

const MOST_STEPS = 40;
/** Two steps can agree by chance. */
const LEAST_STEPS = 3;
/** A new Lanczos vector this much shorter than the eigenvalue is rounding: the Krylov space is complete. */
const BREAKDOWN = 1e-13;

@unmanaged
export class Response {
  states: i32;
  inputs: i32;
  outputs: i32;
  /** The steps of the last run of Lanczos's method. */
  steps: i32;
  T: Doubles;
  /** Bᵀ and Dᵀ, whose rows are long where inputs are few. */
  Bt: Doubles;
  C: Doubles;
  Dt: Doubles;
  /** The states, then the outputs. */
  signals: Doubles;
  basis: Doubles;
  /** The tridiagonal matrix. */
  diagonal: Doubles;
  beside: Doubles;
}

const RECORD_DOUBLES = 8;

/** In doubles. */
export function gainWorkspace(states: i32, inputs: i32, outputs: i32): i32 {
  const steps = min(inputs, MOST_STEPS);
  return RECORD_DOUBLES + 2 * (states + outputs + (steps + 1) * inputs) + steps * (steps + 3) + eigenWorkspace(steps);
}

// biome-ignore format: sizes, then matrices
export function loadResponse(
  r: Response, states: i32, inputs: i32, outputs: i32,
  T: Doubles, Bt: Doubles, C: Doubles, Dt: Doubles,
): void {
  const steps = min(inputs, MOST_STEPS);
  r.states = states;
  r.inputs = inputs;
  r.outputs = outputs;
  r.T = T;
  r.Bt = Bt;
  r.C = C;
  r.Dt = Dt;
  r.signals = changetype<Doubles>(r).from(RECORD_DOUBLES);
  r.basis = r.signals.from(2 * (states + outputs));
  r.diagonal = r.basis.from(2 * (steps + 1) * inputs);
  r.beside = r.diagonal.from(steps);
}

/** x = (iωI − T)⁻¹Bv, and u = Cx + Dv. */
function respond(r: Response, omega: f64, v: Doubles, x: Doubles, u: Doubles): void {
  const n = r.states;
  clear(2 * n, x);
  clear(2 * r.outputs, u);
  addTimes(true, r.inputs, r.outputs, r.Dt, r.outputs, v, u);
  if (omega === Infinity) return;
  addTimes(true, r.inputs, n, r.Bt, n, v, x);
  resolve(n, r.T, 0, omega, x);
  addTimes(false, r.outputs, n, r.C, n, x, u);
}

/** y = (iωI − T)⁻ᴴCᵀu */
function costate(r: Response, omega: f64, u: Doubles, y: Doubles): void {
  clear(2 * r.states, y);
  if (omega === Infinity) return;
  addTimes(true, r.outputs, r.states, r.C, r.states, u, y);
  resolveAdjoint(r.states, r.T, 0, omega, y);
}

/** Makes basis vector j orthogonal to those before it, twice, and of length 1. Returns the length that it had left. */
function orthonormalise(r: Response, j: i32): f64 {
  const length = 2 * r.inputs;
  const w = r.basis.from(j * length);
  for (let k = -j; k < j; k++) {
    const v = r.basis.from((k < 0 ? k + j : k) * length);
    let re = 0.0;
    let im = 0.0;
    for (let i = 0; i < length; i += 2) {
      re += v[i] * w[i] + v[i + 1] * w[i + 1];
      im += v[i] * w[i + 1] - v[i + 1] * w[i];
    }
    for (let i = 0; i < length; i += 2) {
      w[i] -= re * v[i] - im * v[i + 1];
      w[i + 1] -= re * v[i + 1] + im * v[i];
    }
  }
  const norm = sqrt(dot(length, w.ptr, w.ptr));
  scale(length, 1 / norm, w.ptr);
  return norm;
}

/** A real vector of no pattern, so that the vectors of a real F are real. */
function drawVector(r: Response, j: i32): void {
  const v = r.basis.from(2 * j * r.inputs);
  for (let i = 0; i < r.inputs; i++) {
    const turns = 0.6180339887498949 * (i + 1) * (i + 1 + 7 * j) * (j + 1);
    v[2 * i] = turns - floor(turns) - 0.3;
    v[2 * i + 1] = 0;
  }
  orthonormalise(r, j);
}

/** The largest eigenvalue of the tridiagonal matrix, by Newton's method on its determinant, from above. */
function largestRitzValue(r: Response, x: f64, tolerance: f64): f64 {
  for (let iteration = 0; iteration < 200; iteration++) {
    let inverse = 0.0;
    let ratio = 0.0;
    let sum = 0.0;
    for (let i = 0; i < r.steps; i++) {
      const carried = r.beside[i] * r.beside[i] * inverse;
      const pivot = x - r.diagonal[i] - carried;
      if (!(pivot > 0)) return x;
      inverse = 1 / pivot;
      ratio = (1 + carried * ratio) * inverse;
      sum += ratio;
    }
    x -= 1 / sum;
    if (tolerance * x * sum > 16) break;
  }
  return x;
}

/** σ₁(F). The iteration ends when its square grows by less than the share `tolerance`; with 0, it goes to the end. */
export function largestGain(r: Response, omega: f64, tolerance: f64): f64 {
  const m = r.inputs;
  const x = r.signals;
  const u = x.from(2 * r.states);
  const most = min(min(m, r.outputs + 1), MOST_STEPS);
  let largest = 0.0;
  drawVector(r, 0);
  r.beside[0] = 0;
  for (let j = 0; ; j++) {
    const v = r.basis.from(2 * j * m);
    respond(r, omega, v, x, u);
    r.diagonal[j] = dot(2 * r.outputs, u.ptr, u.ptr);
    r.steps = j + 1;
    const before = largest;
    largest = larger(before, r.diagonal[j]) + r.beside[j];
    if (j > 0 && tolerance > 0) largest = largestRitzValue(r, largest, tolerance);
    if (r.steps === most || (r.steps >= LEAST_STEPS && largest - before < tolerance * largest)) break;
    const w = v.from(2 * m);
    costate(r, omega, u, x);
    clear(2 * m, w);
    addTimes(false, m, r.states, r.Bt, r.states, x, w);
    addTimes(false, m, r.outputs, r.Dt, r.outputs, u, w);
    r.beside[j + 1] = orthonormalise(r, j + 1);
    if (r.beside[j + 1] > BREAKDOWN * largest) continue;
    r.beside[j + 1] = 0;
    drawVector(r, j + 1);
  }
  return sqrt(largest);
}

/**
 * Up to `most` singular values of at least `share` of the largest, and their count. For each, with Fv = σu, `out` takes
 * σ, 0 and the complex vectors (y, u) and (x, v), in which d(uᴴFv) = (y, u)ᴴ·[dT dB; dC dD]·(x, v).
 */
export function singularVectors(r: Response, omega: f64, share: f64, most: i32, out: Doubles): i32 {
  largestGain(r, omega, 0);
  const n = r.states;
  const steps = r.steps;
  const values = r.beside.from(min(r.inputs, MOST_STEPS));
  const S = values.from(steps);
  clear(steps * steps, S);
  for (let i = 0; i < steps; i++) {
    S[i * (steps + 1)] = r.diagonal[i];
    if (i > 0) S[i * (steps + 1) - 1] = r.beside[i];
  }
  if (!symmetricEigen(steps, S.ptr, steps, values.ptr, true, S.from(steps * steps).ptr)) return 0;
  let count = 0;
  for (let k = steps - 1; k >= 0 && count < most && values[k] > share * share * values[steps - 1]; k--, count++) {
    const y = out.from(2);
    const u = y.from(2 * n);
    const x = u.from(2 * r.outputs);
    const v = x.from(2 * n);
    clear(2 * r.inputs, v);
    for (let j = 0; j < steps; j++) axpy(2 * r.inputs, S[k * steps + j], r.basis.from(2 * j * r.inputs).ptr, v.ptr);
    respond(r, omega, v, x, u);
    out[0] = sqrt(dot(2 * r.outputs, u.ptr, u.ptr));
    out[1] = 0;
    scale(2 * r.outputs, 1 / out[0], u.ptr);
    costate(r, omega, u, y);
    out = v.from(2 * r.inputs);
  }
  return count;
}
