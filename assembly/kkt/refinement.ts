// Solves the Newton system itself, with a solver of a nearby one as the preconditioner, by generalised conjugate
// residuals (Eisenstat, Elman and Schultz, 1983). Unlike plain refinement, it removes a few bad modes in as many steps.
import { clear, Doubles } from "../arrays";
import { addAdjointOfProduct } from "../cone/adjoint-of-product";
import { addCombination } from "../cone/linear-map";
import { multiplyRight } from "../cone/scaling";
import { newDoubles, newRecord } from "../layout";
import { axpy, dot, scale } from "../linalg";
import { addRowsProduct, addSymmetricRowsProduct, addTransposedRowsProduct } from "../linalg/rows";
import { dropUnsolved, Kkt, Refinement, solveNearby } from "./solvers";
import { System } from "./system";

/** When its room is used up it starts again, if the last round has left at most this share of the residual. */
const RESTART_SHARE: f64 = 0.1;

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

/** Fills direction k, the nearby system's answer to the residual, and its image. */
function findDirection(kkt: Kkt, k: i32): void {
  const refinement = kkt.refinement;
  const weights = refinement.weights;
  const length = kkt.system.n + kkt.system.p;
  const direction = refinement.directions.from(k * length);
  const image = refinement.images.from(k * length);
  for (let i = 0; i < length; i++) direction[i] = refinement.residual[i] / weights[i];
  solveNearby(kkt, direction, direction.from(kkt.system.n));
  applySystem(kkt.system, refinement, direction, image);
  dropUnsolved(kkt, image);
  for (let i = 0; i < length; i++) image[i] *= weights[i];
}

/** Makes image k orthonormal to the earlier ones, and returns the best step along its direction. */
function orthonormalise(refinement: Refinement, length: i32, k: i32): f64 {
  const direction = refinement.directions.from(k * length).ptr;
  const image = refinement.images.from(k * length).ptr;
  for (let earlier = 0; earlier < k * length; earlier += length) {
    const along = dot(length, image, refinement.images.from(earlier).ptr);
    axpy(length, -along, refinement.images.from(earlier).ptr, image);
    axpy(length, -along, refinement.directions.from(earlier).ptr, direction);
  }
  const weight = 1 / sqrt(dot(length, image, image));
  scale(length, weight, image);
  scale(length, weight, direction);
  return dot(length, image, refinement.residual.ptr);
}

/** Returns the size of the residual that is left. */
function move(kkt: Kkt, k: i32, step: f64, x: Doubles, y: Doubles): f64 {
  const refinement = kkt.refinement;
  const n = kkt.system.n;
  const length = n + kkt.system.p;
  const residual = refinement.residual.ptr;
  axpy(length, -step, refinement.images.from(k * length).ptr, residual);
  axpy(n, step, refinement.directions.from(k * length).ptr, x.ptr);
  axpy(length - n, step, refinement.directions.from(k * length + n).ptr, y.ptr);
  return sqrt(dot(length, residual, residual));
}

/** Stops at a residual of `accuracy` times the right-hand side. */
export function solveRefined(kkt: Kkt, x: Doubles, y: Doubles, accuracy: f64): void {
  const refinement = kkt.refinement;
  const n = kkt.system.n;
  const length = n + kkt.system.p;
  const residual = refinement.residual;
  findWeights(kkt.system, refinement.weights);
  for (let i = 0; i < length; i++) residual[i] = refinement.weights[i] * (i < n ? x[i] : y[i - n]);
  dropUnsolved(kkt, residual);
  const goal = accuracy * sqrt(dot(length, residual.ptr, residual.ptr));
  clear(n, x);
  clear(length - n, y);
  // The first answer is taken whole. Where the system is singular it is the ray, which no residual would favour.
  findDirection(kkt, 0);
  let size = move(kkt, 0, 1, x, y);
  for (let before: f64 = Infinity; size > goal && size < RESTART_SHARE * before; ) {
    before = size;
    for (let k = 0; k < refinement.mostSteps && size > goal; k++) {
      findDirection(kkt, k);
      const step = orthonormalise(refinement, length, k);
      if (!F64.isFinite(step)) return;
      size = move(kkt, k, step, x, y);
    }
  }
}
