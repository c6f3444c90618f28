// The kernel's part of path following: all blocks in one call, and the Newton system of assembly/barrier/newton.ts.
import { entriesIn, type KernelBlock, newCone } from "./cone";
import type { Kernel, Pointer } from "./kernel";
import { type KktPattern, KktSystem } from "./kkt";
import { countRows } from "./rows";

/** Functions of a block-diagonal matrix. Like a `NewtonSystem`, it lives until the innermost scope of the kernel ends. */
export class Cone {
  readonly pointer: Pointer;
  readonly length: number;

  constructor(
    readonly kernel: Kernel,
    blocks: readonly KernelBlock[],
  ) {
    this.length = entriesIn(blocks);
    this.pointer = newCone(kernel, blocks);
  }

  /** Finite only if X ≻ 0. */
  logDeterminant(X: Float64Array): number {
    return this.withFactor(X, (L) => this.kernel.exports.logDeterminant(this.pointer, L)) ?? NaN;
  }

  /** Nothing unless X ≻ 0. */
  inverse(X: Float64Array): Float64Array | undefined {
    return this.withFactor(X, (L, out) => {
      this.kernel.exports.invertInCone(this.pointer, L, out);
      return this.kernel.copyOut(out, new Float64Array(this.length));
    });
  }

  /** X + τ·sizes ≻ 0, with τ = 0 or twice what it takes. */
  shiftedInside(X: Float64Array, sizes: Float64Array): Float64Array | undefined {
    const { kernel } = this;
    return kernel.scope(() => {
      const [given, along, S, L] = [X, sizes, X, X].map((flat) => kernel.copyIn(flat));
      const tau = kernel.exports.shiftInside(this.pointer, given, along, S, L);
      return tau < 0 ? undefined : kernel.copyOut(S, new Float64Array(this.length));
    });
  }

  private withFactor<T>(X: Float64Array, use: (L: Pointer, spare: Pointer) => T): T | undefined {
    const { kernel } = this;
    return kernel.scope(() => {
      const given = kernel.copyIn(X);
      const L = kernel.allocate(X.byteLength);
      return kernel.exports.factorInCone(this.pointer, given, L) ? use(L, given) : undefined;
    });
  }
}

/** The first fields of the record `Newton`. */
const ARRAYS = ["S", "Z", "inverse", "shift", "dS", "c", "e", "shifts", "curvature", "dx", "dy"] as const;
type ArrayName = (typeof ARRAYS)[number];

/** What a step aims at: see assembly/barrier/newton.ts. */
export interface Aim {
  c: Float64Array;
  e: Float64Array;
  level: number;
  shift?: Float64Array;
  /** The share of the last step's second-order term to take out. */
  secondOrder?: number;
}

export interface NewtonStep {
  dx: Float64Array;
  y: Float64Array;
  /** The slope of log det S along it. */
  logSlope: number;
}

export interface Centring {
  c: Float64Array;
  S: Float64Array;
  /** A guess of S⁻¹ at the minimiser. */
  Z: Float64Array;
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

/** Room for a dense H and A. */
function emptySystem(kernel: Kernel, n: number, p: number): Pointer {
  const coefficients = { starts: new Int32Array(n + 1), positions: new Int32Array(0), values: new Float64Array(0) };
  const [H, A] = [new Float64Array(n * n), new Float64Array(p * n)];
  const system = new KktSystem(kernel, { blocks: [], coefficients, H, A }, "dense");
  kernel.exports.assembleKkt(system.kkt, 0, 0);
  return system.kkt;
}

/** The blocks of the pattern are those of the cone, and then one for each Kronecker term of the Hessian. */
export class NewtonSystem {
  readonly kkt: KktSystem;
  private readonly kernel: Kernel;
  private readonly newton: Pointer;
  /** Where each array starts, in doubles. */
  private readonly at: Record<ArrayName, number>;
  private readonly n: number;
  private readonly p: number;
  private readonly length: number;

  /** The last so many unknowns are intermediates, which the last equalities define. */
  constructor(cone: Cone, pattern: KktPattern, intermediates = 0) {
    const { kernel } = cone;
    this.kernel = kernel;
    this.length = cone.length;
    this.n = pattern.coefficients.starts.length - 1;
    this.p = countRows(pattern.A, this.n);
    this.kkt = new KktSystem(kernel, pattern);
    const isReduced = intermediates > 0 && this.kkt.solver === "dense";
    const reduced = isReduced ? emptySystem(kernel, this.n - intermediates, this.p - intermediates) : 0;
    this.newton = kernel.exports.newNewton(cone.pointer, this.kkt.kkt, reduced) >>> 0;
    const starts = ARRAYS.map((name, k) => [name, (kernel.i32[this.newton / 4 + k] >>> 0) / 8]);
    this.at = Object.fromEntries(starts);
  }

  /** The natural size of each diagonal entry, which makes the solver's regularisation free of units. */
  setUnits(curvature: Float64Array): void {
    this.write("curvature", curvature);
  }

  /** Takes the system at S and at Z, which a number makes that multiple of S⁻¹. False unless both are positive definite. */
  assemble(S: Float64Array, Z: Float64Array | number, terms: readonly { P: Float64Array; Q: Float64Array }[]): boolean {
    this.write("S", S);
    if (typeof Z !== "number") this.write("Z", Z);
    let offset = this.length;
    for (const { P, Q } of terms) {
      this.write("Z", P, offset);
      this.write("inverse", Q, offset);
      offset += P.length;
    }
    return Boolean(this.kernel.exports.assembleNewton(this.newton, typeof Z === "number" ? Z : 0));
  }

  /** Whether the inertia is that of a minimum, with these shifts of the diagonal. */
  factor(shifts: Float64Array, regularisationGrowths = 0): boolean {
    this.write("shifts", shifts);
    return Boolean(this.kernel.exports.factorNewton(this.newton, regularisationGrowths));
  }

  /** The response of x to a force, along the equalities. */
  solve(force: Float64Array): Float64Array {
    this.write("dx", force);
    this.kernel.f64.fill(0, this.at.dy, this.at.dy + this.p);
    this.kernel.exports.solveNewton(this.newton);
    return this.read("dx", this.n);
  }

  /** The methods below are about the last step that this found. */
  step({ c, e, level, shift, secondOrder = 0 }: Aim): NewtonStep {
    this.write("c", c);
    this.write("e", e);
    if (shift) this.write("shift", shift);
    const logSlope = this.kernel.exports.findNewtonStep(this.newton, level, secondOrder, shift !== undefined);
    return { dx: this.read("dx", this.n), y: this.read("dy", this.p), logSlope };
  }

  slackChange(): Float64Array {
    return this.read("dS", this.length);
  }

  /** 1, or this fraction of the way to the boundary if that is less. */
  stepLength(of: "S" | "Z", fraction: number): number {
    return this.kernel.exports.newtonStepLength(this.newton, of === "Z", fraction);
  }

  /** Moves S or Z by that length. The system then has to be assembled anew. */
  advance(of: "S" | "Z", fraction: number): { length: number; value: Float64Array } {
    const length = this.kernel.exports.takeNewtonStep(this.newton, of === "Z", fraction);
    return { length, value: this.read(of, this.length) };
  }

  /** The minimiser x of φ = cᵀx − log det(S − DG·x) with Ax = 0, and Z ≈ the inverse there. x = 0 need not be feasible. */
  centre(centring: Centring): { x: Float64Array; Z: Float64Array } | undefined {
    const { kernel } = this;
    const { c, tolerance, cutoff, maxSteps } = centring;
    this.write("c", c);
    this.write("Z", centring.Z);
    return kernel.scope(() => {
      const [S, sizes, x] = [centring.S, centring.sizes, c].map((array) => kernel.copyIn(array));
      kernel.onIteration = centring.mayGoOn;
      if (!kernel.exports.centre(this.newton, S, sizes, x, tolerance, cutoff, maxSteps)) return undefined;
      return { x: kernel.copyOut(x, new Float64Array(this.n)), Z: this.read("Z", this.length) };
    });
  }

  private write(name: ArrayName, values: Float64Array, offset = 0): void {
    this.kernel.f64.set(values, this.at[name] + offset);
  }

  private read(name: ArrayName, length: number): Float64Array {
    return this.kernel.f64.slice(this.at[name], this.at[name] + length);
  }
}
