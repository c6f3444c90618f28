import { excessOf, flatLength } from "../../cones/blocks";
import { mirrorPositions } from "../../cones/grid";
import { addAdjoint, type Coefficients } from "../../core/coefficients";
import { addProduct, toDense } from "../../core/sparse";
import { addScaled, dot } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Multipliers } from "../../program/estimate";
import type { NormConstraint } from "../../program/norms";
import type { Program } from "../../program/program";
import { addCutGradient, type Cut, type CutMemory, type Measurement, type WeightedCut } from "./cut";
import { measure } from "./measure";
import { CUTS, EQUALITY } from "./settings";

/** A point at which each norm's bound is the norm itself. */
export interface Point {
  readonly x: Float64Array;
  readonly norms: readonly Measurement[];
  readonly G: Float64Array;
  /** h(x), and then Ax − b. */
  readonly h: Float64Array;
  /** λ₁(G); Infinity where a system is unstable or a function undefined. */
  readonly excess: number;
}

/** A point with the first derivatives of its constraints. */
export interface Linearisation extends Point {
  readonly jacobian: Coefficients;
  /** Of `h`, dense. */
  readonly equalityRows: Float64Array;
  /** For each norm. */
  readonly cuts: readonly (readonly Cut[])[];
}

export interface PeakMultipliers extends Multipliers {
  /** For each norm, the cuts that carry weight. */
  cuts: WeightedCut[][];
}

/** Evaluates a program with norms, and remembers the frequencies and poles that have mattered. */
export class Evaluator {
  readonly norms: readonly NormConstraint[];
  readonly mirror: Int32Array;
  private readonly memory: CutMemory[];
  private readonly hints: number[][];
  private readonly equalityCount: number;
  /** Σ|∂hₖ/∂xᵢ·xᵢ| at the last linearisation. */
  private termSizes: Float64Array | undefined;

  constructor(
    readonly kernel: Kernel,
    readonly program: Program,
  ) {
    this.norms = program.norms ?? [];
    this.mirror = mirrorPositions(program.blocks);
    this.memory = this.norms.map(() => ({ omegas: [], poles: [], cluster: CUTS.cluster.most }));
    this.hints = this.norms.map(() => []);
    this.equalityCount = flatLength(program.equalityBlocks);
  }

  /** The point nearest to `at` within the bounds, but for the bounds of the norms. */
  evaluate(at: Float64Array): Point {
    const { kernel, program } = this;
    const x = at.map((value, i) => Math.min(Math.max(value, program.lower[i]), program.upper[i]));
    const norms: Measurement[] = [];
    for (const [k, norm] of this.norms.entries()) {
      norms.push(measure(kernel, norm, x, [...this.hints[k], ...this.memory[k].omegas]));
      if (!(norms[k].value < Infinity)) break;
    }
    return this.complete(x, norms);
  }

  /** The same point, with its norms proved by the Hamiltonian test. */
  verify(point: Point): Point {
    for (const norm of point.norms) norm.verify();
    if (point.norms.every(({ value }, k) => value <= point.x[this.norms[k].bound])) return point;
    this.rememberRejected(point);
    return this.complete(point.x.slice(), point.norms);
  }

  /** Remembers why a trial was rejected. */
  rememberRejected({ norms }: Point): void {
    for (const [k, { value, omega, pole }] of norms.entries()) {
      const { omegas, poles } = this.memory[k];
      if (omega !== undefined) this.memory[k].omegas = [...omegas, omega].slice(-CUTS.remembered.omegas);
      else if (value === Infinity && pole.re > -Infinity)
        this.memory[k].poles = [...poles, pole].slice(-CUTS.remembered.poles);
    }
  }

  /** Near a minimum a singular value that cannot become the largest leaves the cuts, and BFGS learns its curvature. */
  narrowClusters({ cuts, norms }: Linearisation, d: Float64Array): void {
    for (const [k, own] of cuts.entries()) {
      let change = 0;
      for (const { slopes, pole } of own)
        if (!pole) for (const slope of slopes) change = Math.max(change, Math.abs(dot(slope, d)));
      const share = (CUTS.cluster.steps * change) / norms[k].value || 0;
      this.memory[k].cluster = Math.min(Math.max(share, CUTS.cluster.least), CUTS.cluster.most);
    }
  }

  isFeasible({ x, h, excess }: Point): boolean {
    const isBounded = this.norms.every(({ bound }) => x[bound] <= this.program.upper[bound]);
    return (
      excess <= 0 && isBounded && h.every((value, k) => Math.abs(value) <= EQUALITY.share * (this.termSizes?.[k] ?? 0))
    );
  }

  /** With the multipliers of an earlier point, `followed` has their cuts at this one. */
  linearise(point: Point, earlier?: PeakMultipliers): Linearisation & { followed: WeightedCut[][] } {
    const { program } = this;
    const { x, h } = point;
    const found = point.norms.map((norm, k) => norm.linearise(earlier?.cuts[k] ?? [], this.memory[k]));
    for (const [k, { cuts }] of found.entries()) {
      this.hints[k] = cuts.flatMap(({ omega, isPeak }) => (isPeak && omega ? omega : []));
    }
    const { starts, positions, values } = program.jacobian(x);
    const equalityRows = new Float64Array(h.length * x.length);
    if (this.equalityCount > 0) equalityRows.set(toDense(program.equalityJacobian(x)));
    const linear = program.linearEqualities;
    if (linear) equalityRows.set(toDense(linear.A), this.equalityCount * x.length);
    const largest = x.reduce((size, value) => Math.max(size, Math.abs(value)), 0);
    this.termSizes = h.map((_, k) =>
      x.reduce(
        (sum, value, i) =>
          sum + Math.abs(equalityRows[k * x.length + i]) * (Math.abs(value) + EQUALITY.leastVariable * largest),
        0,
      ),
    );
    return {
      ...point,
      jacobian: { starts: starts.slice(), positions: positions.slice(), values: values.slice() },
      equalityRows,
      cuts: found.map(({ cuts }) => cuts),
      followed: found.map(({ followed }) => followed),
    };
  }

  /** ∇ of the Lagrangian, without the terms of the bounds. */
  lagrangian(at: Linearisation, gradient: Float64Array, multipliers: PeakMultipliers): Float64Array {
    const out = gradient.slice();
    const n = out.length;
    addAdjoint(out, at.jacobian, this.mirror, multipliers.inequalities);
    [...multipliers.equalities, ...multipliers.linear].forEach((lambda, k) => {
      addScaled(out, lambda, at.equalityRows.subarray(k * n, (k + 1) * n));
    });
    for (const weighted of multipliers.cuts.flat()) addCutGradient(out, weighted);
    return out;
  }

  private complete(x: Float64Array, norms: readonly Measurement[]): Point {
    const { kernel, program, equalityCount } = this;
    const linear = program.linearEqualities;
    const G = new Float64Array(this.mirror.length);
    const h = new Float64Array(equalityCount + (linear?.b.length ?? 0));
    if (!norms.every(({ value }) => value < Infinity)) return { x, norms, G, h, excess: Infinity };
    for (const [k, { bound }] of this.norms.entries()) x[bound] = Math.max(norms[k].value, program.lower[bound]);
    program.constraints(x, G);
    if (equalityCount > 0) program.equalities(x, h.subarray(0, equalityCount));
    if (linear) {
      addProduct(h.subarray(equalityCount), linear.A, x);
      addScaled(h.subarray(equalityCount), -1, linear.b);
    }
    const excess = excessOf(kernel, program.blocks, G);
    return { x, norms, G, h, excess: Number.isNaN(excess) || h.some(Number.isNaN) ? Infinity : excess };
  }
}
