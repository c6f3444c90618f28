// Newton's method on φ(x) = cᵀx − log det S(x), where S(x) = S − Σ xᵢGᵢ.
import type { Block, Coefficients } from "../core/blocks";
import { coneSizes, copyInOrders } from "./cone";
import { checkFits, type Kernel, type Pointer } from "./kernel";

/** The exports of assembly/barrier/index.ts. */
// biome-ignore format: one routine a line
export interface BarrierExports {
  layOutBarrier(header: Pointer, n: number, entries: number, blocks: number, length: number, rows: number,
    maxOrder: number): Pointer;
  loadBarrier(barrier: Pointer, orders: Pointer, starts: Pointer, positions: Pointer, values: Pointer): void;
  centre(barrier: Pointer, c: Pointer, S: Pointer, sizes: Pointer, x: Pointer, Z: Pointer, tolerance: number,
    cutoff: number, maxSteps: number): number;
  eliminate(barrier: Pointer, ny: number, S: Pointer, g: Pointer, rows: Pointer): number;
}

interface BarrierFunction {
  /** Its length is the number of variables. Further coefficients are ignored. */
  c: Float64Array;
  blocks: readonly Block[];
  S: Float64Array;
  coefficients: Coefficients;
}

interface CentringSettings {
  /** A diagonal matrix of the size of S, in its layout. A start outside the cone is shifted along it. */
  sizes: Float64Array;
  /** How far φ may stay above its minimum. */
  tolerance: number;
  /** Give up once the minimum is known to lie above this. */
  cutoff: number;
  maxSteps: number;
  /** Asked after each step. */
  mayGoOn(): boolean;
}

function load(kernel: Kernel, { c, blocks, coefficients }: BarrierFunction): Pointer {
  const { exports } = kernel;
  const cone = coneSizes(blocks);
  const entries = coefficients.starts[c.length];
  const header = kernel.allocate(exports.headerBytes());
  const barrier = exports.layOutBarrier(header, c.length, entries, cone.blocks, cone.length, cone.rows, cone.maxOrder);
  checkFits(exports.workspaceBytes());
  kernel.allocate(exports.workspaceBytes());
  exports.loadBarrier(
    barrier,
    copyInOrders(kernel, blocks),
    kernel.copyIn(coefficients.starts, c.length + 1),
    kernel.copyIn(coefficients.positions, entries),
    kernel.copyIn(coefficients.values, entries),
  );
  return barrier;
}

/** The minimiser x of φ, and Z ≈ S(x)⁻¹, from x = 0, which need not be feasible, and a guess of Z. */
export function centre(
  kernel: Kernel,
  phi: BarrierFunction,
  guess: Float64Array,
  { sizes, tolerance, cutoff, maxSteps, mayGoOn }: CentringSettings,
): { x: Float64Array; Z: Float64Array } | undefined {
  return kernel.scope(() => {
    const barrier = load(kernel, phi);
    const [c, S, diagonal, Z] = [phi.c, phi.S, sizes, guess].map((array) => kernel.copyIn(array));
    const x = kernel.allocate(phi.c.byteLength);
    const outer = kernel.onIteration;
    kernel.onIteration = mayGoOn;
    try {
      const steps = kernel.exports.centre(barrier, c, S, diagonal, x, Z, tolerance, cutoff, maxSteps);
      if (steps < 0) return undefined;
    } finally {
      kernel.onIteration = outer;
    }
    return {
      x: kernel.copyOut(x, new Float64Array(phi.c.length)),
      Z: kernel.copyOut(Z, new Float64Array(guess.length)),
    };
  });
}

/** The quadratic model of φ in x = (y, k), minimised over y. */
export interface ReducedModel {
  /** The gradient and the Hessian in k. */
  gradient: Float64Array;
  hessian: Float64Array;
  /** The best step in y is −(offset + Σ dkᵢ·response[i]). */
  offset: Float64Array;
  response: Float64Array[];
  /** What the step in y gains with k fixed. */
  gain: number;
}

/** `curvature` has a row for each k: the second derivatives that φ has when G and c are not constant. */
export function eliminate(
  kernel: Kernel,
  phi: BarrierFunction,
  ny: number,
  curvature: Float64Array,
): ReducedModel | undefined {
  return kernel.scope(() => {
    const n = phi.c.length;
    const nk = n - ny;
    const barrier = load(kernel, phi);
    const [S, g, rows] = [phi.S, phi.c, curvature].map((array) => kernel.copyIn(array));
    const decrement = kernel.exports.eliminate(barrier, ny, S, g, rows);
    if (!Number.isFinite(decrement)) return undefined;
    const read = (start: number, length: number): Float64Array => kernel.f64.slice(start, start + length);
    const hessian = new Float64Array(nk * nk);
    for (let i = 0; i < nk; i++) kernel.copyOut(rows + 8 * (i * n + ny), hessian.subarray(i * nk), nk);
    return {
      gradient: read(g / 8 + ny, nk),
      hessian,
      offset: read(g / 8, ny),
      response: Array.from({ length: nk }, (_, i) => read(rows / 8 + i * n, ny)),
      gain: decrement / 2,
    };
  });
}
