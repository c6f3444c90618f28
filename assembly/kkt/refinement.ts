// Solves the Newton system itself, with a solver of a nearby one as the preconditioner, by generalised conjugate
// residuals (Eisenstat, Elman and Schultz, 1983). Unlike plain refinement, it removes a few bad modes in as many steps.
import { clear, copy, Doubles } from "../arrays";
import { addAdjointOfProduct, addCombination } from "../cone/linear-map";
import { multiplyRight } from "../cone/scaling";
import { newDoubles, newRecord } from "../layout";
import { axpy, dot, scale } from "../linalg";
import { addRowsProduct, addSymmetricRowsProduct, addTransposedRowsProduct } from "../linalg/rows";
import { dropUnsolved, Kkt, solveNearby } from "./kkt";
import { System } from "./system";

/** After a step that leaves more than this share of the residual, so many times in a row, rounding has the last word. */
const SLOW_SHARE: f64 = 0.9;
const MOST_SLOW_STEPS = 3;

/** Its vectors hold x and then y. */
@unmanaged
export class Refinement {
  mostSteps: i32;
  /** The directions, and their images, which are orthonormal in the natural units. */
  directions: Doubles;
  images: Doubles;
  residual: Doubles;
  /** What takes a residual to the natural units. */
  weights: Doubles;
  // Flat arrays.
  combination: Doubles;
  product: Doubles;
}

export function layOutRefinement(system: System, mostSteps: i32): Refinement {
  const refinement = newRecord<Refinement>();
  const length = mostSteps > 0 ? system.n + system.p : 0;
  const flat = mostSteps > 0 ? system.map.cone.length : 0;
  refinement.mostSteps = mostSteps;
  refinement.directions = newDoubles(mostSteps, length);
  refinement.images = newDoubles(mostSteps, length);
  refinement.residual = newDoubles(length);
  refinement.weights = newDoubles(length);
  refinement.combination = newDoubles(flat);
  refinement.product = newDoubles(flat);
  return refinement;
}

/** out ← [K, Aᵀ; A, 0]·v */
export function applySystem(system: System, refinement: Refinement, v: Doubles, out: Doubles): void {
  const n = system.n;
  const map = system.map;
  for (let i = 0; i < n; i++) out[i] = system.shifts[i] * v[i];
  clear(system.p, out.from(n));
  addSymmetricRowsProduct(system.H, v, out);
  addTransposedRowsProduct(system.A, v.from(n), out);
  addRowsProduct(system.A, v, out.from(n));
  clear(map.cone.length, refinement.combination);
  addCombination(map, 1, v, refinement.combination);
  multiplyRight(map.cone, refinement.combination, system.right, 0, refinement.product);
  addAdjointOfProduct(map, system.left, refinement.product, refinement.combination, out);
}

function findWeights(system: System, weights: Doubles): void {
  const A = system.A;
  for (let i = 0; i < system.n; i++) weights[i] = 1 / sqrt(system.curvature[i]);
  for (let k = 0; k < system.p; k++) {
    let length: f64 = 0;
    for (let e = A.first(k); e < A.end(k); e++)
      length += (A.values[e] * A.values[e]) / system.curvature[A.column(k, e)];
    weights[system.n + k] = length > 0 ? 1 / sqrt(length) : 1;
  }
}

/** Stops at a residual of `accuracy` times the right-hand side. */
export function solveRefined(kkt: Kkt, x: Doubles, y: Doubles, accuracy: f64): void {
  const system = kkt.system;
  const refinement = kkt.refinement;
  const n = system.n;
  const length = n + system.p;
  const residual = refinement.residual;
  const weights = refinement.weights;
  findWeights(system, weights);
  for (let i = 0; i < length; i++) residual[i] = weights[i] * (i < n ? x[i] : y[i - n]);
  dropUnsolved(kkt, residual);
  let size = sqrt(dot(length, residual.ptr, residual.ptr));
  const goal = accuracy * size;
  for (let step = 0, slowSteps = 0; step < refinement.mostSteps && slowSteps < MOST_SLOW_STEPS; step++) {
    const direction = refinement.directions.from(step * length);
    const image = refinement.images.from(step * length);
    for (let i = 0; i < length; i++) direction[i] = residual[i] / weights[i];
    solveNearby(kkt, direction, direction.from(n));
    applySystem(system, refinement, direction, image);
    dropUnsolved(kkt, image);
    for (let i = 0; i < length; i++) image[i] *= weights[i];
    if (step === 0) {
      // The first solution is taken whole. Where the system is singular it is the ray, which no residual would favour.
      copy(n, direction, x);
      copy(system.p, direction.from(n), y);
      axpy(length, -1, image.ptr, residual.ptr);
      size = sqrt(dot(length, residual.ptr, residual.ptr));
      if (size > goal) continue;
      return;
    }
    for (let k = 1; k < step; k++) {
      const along = dot(length, image.ptr, refinement.images.from(k * length).ptr);
      axpy(length, -along, refinement.images.from(k * length).ptr, image.ptr);
      axpy(length, -along, refinement.directions.from(k * length).ptr, direction.ptr);
    }
    const norm = sqrt(dot(length, image.ptr, image.ptr));
    if (!(norm > 0 && norm < Infinity)) return;
    scale(length, 1 / norm, image.ptr);
    scale(length, 1 / norm, direction.ptr);
    const along = dot(length, image.ptr, residual.ptr);
    axpy(length, -along, image.ptr, residual.ptr);
    axpy(n, along, direction.ptr, x.ptr);
    axpy(system.p, along, direction.from(n).ptr, y.ptr);
    const rest = sqrt(dot(length, residual.ptr, residual.ptr));
    if (!(rest > goal)) return;
    slowSteps = rest > SLOW_SHARE * size ? slowSteps + 1 : 0;
    size = rest;
  }
}
