import { addScaled } from "../../core/vectors";
import { multiply } from "../../kernel/linalg";
import { AffineSpace, DEPENDENCE } from "../../reduce/local/affine-space";
import { writeRows } from "../../reduce/local/equalities";
import type { Iterate } from "../../reduce/local/iterate";
import { RIDGE } from "./hessian/hessian";
import type { Merit } from "./merit";

/**
 * Equalities that are dependent on their solution set have singular values of the order of the violation beside it. So
 * those below this many times the violation, up to a limit, are first taken for zero.
 */
const NEARLY_DEPENDENT = { times: 10, limit: 1e-2 };
/** What differences leave of a singular value that is zero. */
const DIFFERENCE_NOISE = 1e-8;
/** What a step may leave of the violation, or add to it for each unit of length squared, as curvature would. */
const LEFT = 0.5;
const AS_CURVATURE = 0.1;

/** The equalities of the subproblems: the linear ones, and h + Dh·d = 0 on the rows that are independent. */
export class LinearisedEqualities {
  space!: AffineSpace;
  /** The basis of the linear equalities, and then Dh·diag(units) with each row over its size. */
  private rows = new Float64Array(0);
  private first = 0;

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
  ) {}

  /** At a new point. Nearly dependent rows are left out. */
  linearise(): void {
    const { stacked, linear, units, point } = this.iterate;
    const { n, equalityRows, boundRows } = stacked;
    const { merit } = this;
    merit.resize();
    this.first = linear.equalities?.space.rank ?? 0;
    this.rows = new Float64Array((this.first + equalityRows.count) * n);
    if (linear.equalities) this.rows.set(linear.equalities.space.Q);
    const J = this.rows.subarray(this.first * n);
    writeRows(linear.jacobian, units, (at) => (at < boundRows.offset ? at - equalityRows.offset : -1), J);
    for (let k = 0; k < J.length; k++) J[k] /= merit.sizes[Math.floor(k / n)];
    this.findBasis(Math.min(NEARLY_DEPENDENT.times * merit.violation(point.G), NEARLY_DEPENDENT.limit));
  }

  /** Takes in the nearly dependent rows too. False if there are none. */
  takeAllRows(): boolean {
    const { rank } = this.space;
    if (rank * this.space.n < this.rows.length) this.findBasis(0);
    return this.space.rank > rank;
  }

  /** The right-hand side of Q·u, where the rows have the values in G. */
  target(x: Float64Array, G: Float64Array): Float64Array {
    const { linear } = this.iterate;
    const sides = new Float64Array(this.rows.length / this.space.n);
    if (linear.equalities) sides.set(linear.equalities.target(x, G));
    sides.set(
      this.merit.scaled(G).map((miss) => -miss),
      this.first,
    );
    return this.space.reduce(sides);
  }

  /** Whether d serves the rows that were left out as well. */
  isServedBy(d: Float64Array): boolean {
    const { merit, iterate } = this;
    const allowed = Math.max(LEFT * merit.violation(iterate.point.G), AS_CURVATURE * iterate.lengthOf(d) ** 2);
    return merit.violation(merit.predict(d)) <= Math.max(allowed, merit.noise);
  }

  /** H += weight·JᵀJ, for the scaled Jacobian J. */
  addGaussNewton(H: Float64Array, weight: number): void {
    const { n, kernel } = this.iterate.stacked;
    const J = this.rows.subarray(this.first * n);
    const product = new Float64Array(n * n);
    multiply(kernel, n, n, J.length / n, J, J, product, true);
    addScaled(H, weight, product);
    for (let i = 0; i < n; i++) H[i * (n + 1)] *= 1 + RIDGE;
  }

  /** c += weight·Jᵀh, where the rows have the values in G. */
  addGradient(c: Float64Array, weight: number, G: Float64Array): void {
    for (const [j, miss] of this.merit.scaled(G).entries())
      addScaled(c, weight * miss, this.rows.subarray((this.first + j) * c.length));
  }

  /** The multipliers of the scaled rows of h, from those of Q. */
  scaledMultipliers(reduced: Float64Array): Float64Array {
    return this.space.expand(reduced, new Float64Array(this.rows.length / this.space.n)).subarray(this.first);
  }

  /** Writes the multipliers of h into M, and returns those of the linear equalities' basis. */
  readMultipliers(reduced: Float64Array, M: Float64Array): Float64Array {
    const { first, merit } = this;
    const all = this.space.expand(reduced, new Float64Array(first + merit.sizes.length));
    const { offset } = this.iterate.stacked.equalityRows;
    for (let j = 0; j < merit.sizes.length; j++) M[offset + j] = all[first + j] / merit.sizes[j];
    return all.subarray(0, first);
  }

  private findBasis(threshold: number): void {
    const { kernel, n, program } = this.iterate.stacked;
    const least = program.structure ? DEPENDENCE : DIFFERENCE_NOISE;
    this.space = new AffineSpace(kernel, n, this.rows.slice(), this.first, Math.max(threshold, least));
  }
}
