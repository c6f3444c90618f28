import { largestMagnitude, norm } from "../../core/vectors";
import { multiply } from "../../kernel/linalg";
import { AffineSpace, DEPENDENCE } from "../../program/local/affine-space";
import { writeRows } from "../../program/local/equalities";
import type { Iterate } from "../../program/local/iterate";
import type { Merit } from "./merit";

/**
 * Equalities that are dependent on their solution set have singular values of the order of the violation beside it. So
 * those below this many times the violation, up to a limit, are first taken for zero.
 */
const NEARLY_DEPENDENT = { times: 10, limit: 1e-2 };
/** What differences leave of a singular value that is zero. */
const DIFFERENCE_NOISE = 1e-8;
/** The trust region of the normal step, in units. */
const RADIUS = { first: 4, least: 1e-6, most: 1e6 };
/** A step takes this share of a normal step, which leaves the subproblem an interior. */
const NORMAL_SHARE = 0.95;
/** What a step may leave of the violation, or add to it for each unit of length squared, as curvature would. */
const LEFT = 0.5;
const AS_CURVATURE = 0.1;

/**
 * The equalities of the subproblems: the linear ones, and h + Dh·d = remainder on the rows that are independent. The
 * remainder is zero where that is within reach, and otherwise that of Byrd and Omojokun's normal step.
 */
export class LinearisedEqualities {
  space!: AffineSpace;
  /** The basis of the linear equalities, and then Dh·diag(units) with each row over its size. */
  private rows = new Float64Array(0);
  private first = 0;
  private readonly remainder: Float64Array;
  private radius = RADIUS.first;

  constructor(
    private readonly iterate: Iterate,
    private readonly merit: Merit,
  ) {
    this.remainder = new Float64Array(merit.sizes.length);
  }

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
    this.remainder.fill(0);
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
    const { stacked, linear } = this.iterate;
    const { remainder, first, merit } = this;
    const sides = new Float64Array(first + remainder.length);
    if (linear.equalities) sides.set(linear.equalities.target(x, G));
    for (let j = 0; j < remainder.length; j++) {
      sides[first + j] = (remainder[j] - G[stacked.equalityRows.offset + j]) / merit.sizes[j];
    }
    return this.space.reduce(sides);
  }

  /** Whether Newton's step on the equalities stays in the trust region. */
  isWithinReach(): boolean {
    const u = new Float64Array(this.space.n);
    this.space.project(u, this.target(this.iterate.point.x, this.iterate.point.G));
    return largestMagnitude(u) <= this.radius;
  }

  /** Whether d serves the rows that were left out as well. */
  isServedBy(d: Float64Array): boolean {
    const { merit, iterate } = this;
    const allowed = Math.max(LEFT * merit.violation(iterate.point.G), AS_CURVATURE * iterate.lengthOf(d) ** 2);
    return merit.violation(merit.predict(d)) <= Math.max(allowed, merit.noise);
  }

  /** Writes the objective of the normal step, (‖h + Dh·d‖² + μ‖u‖²)/‖h‖, where Levenberg's μ keeps it in the region. */
  loadNormalStep(c: Float64Array, H: Float64Array): void {
    const { stacked, point } = this.iterate;
    const { n, kernel, equalityRows } = stacked;
    const h = this.merit.sizes.map((size, j) => point.G[equalityRows.offset + j] / size);
    const J = this.rows.subarray(this.first * n);
    const violation = Math.max(norm(h), this.merit.noise);
    multiply(kernel, n, n, h.length, J, J, H, true);
    multiply(kernel, n, 1, h.length, J, h, c, true);
    for (let i = 0; i < n; i++) H[i * (n + 1)] += (violation / this.radius) ** 2 + DEPENDENCE * H[i * (n + 1)];
    for (let i = 0; i < n; i++) c[i] /= violation;
    for (let k = 0; k < H.length; k++) H[k] /= violation;
  }

  /** Asks the subproblems for no more than the normal step v achieves. */
  relaxTo(v: Float64Array): void {
    const { offset } = this.iterate.stacked.equalityRows;
    const reached = this.merit.predict(v.map((entry) => NORMAL_SHARE * entry));
    this.remainder.set(reached.subarray(offset, offset + this.remainder.length));
  }

  /** The usual rule of a trust region, for a step of this length of which the search took the share t. */
  noteStep(t: number, length: number): void {
    const radius = t === 1 ? Math.max(2 * this.radius, length) : Math.max(2 * length, this.radius / 10);
    this.radius = Math.min(Math.max(radius, RADIUS.least), RADIUS.most);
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
