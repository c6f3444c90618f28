import { addScaled, norm } from "../../core/vectors";
import { multiply } from "../../kernel/linalg";
import { AffineSpace } from "./affine-space";
import { writeRows } from "./equalities";
import type { Iterate } from "./iterate";
import { EQUALITY_ROWS, RANK, RIDGE } from "./settings";

/** The equalities of the subproblems: the linear ones, and h + Dh·d = 0 on the rows that are independent. */
export class LinearisedEqualities {
  space!: AffineSpace;
  /** The basis of the linear equalities, and then Dh·diag(units) with each row over its size. */
  private rows = new Float64Array(0);
  private first = 0;
  /** By row of h. */
  readonly sizes: Float64Array;
  /** What rounding leaves of the violation. */
  noise = 0;

  constructor(private readonly iterate: Iterate) {
    this.sizes = new Float64Array(iterate.stacked.equalityRows.count);
  }

  /** h/sizes */
  scaled(G: Float64Array): Float64Array {
    const { offset } = this.iterate.stacked.equalityRows;
    return this.sizes.map((size, j) => G[offset + j] / size);
  }

  violation(G = this.iterate.point.G): number {
    return norm(this.scaled(G));
  }

  /** At a new point. Nearly dependent rows are left out. */
  linearise(): void {
    const { stacked, linear, units, point } = this.iterate;
    const { n, equalityRows, boundRows } = stacked;
    const { sizes } = this;
    for (let j = 0; j < sizes.length; j++)
      sizes[j] = Math.max(linear.sizes[equalityRows.row + j], EQUALITY_ROWS.slowestDecay * sizes[j]) || 1;
    const extent = units.reduce((most, unit, i) => Math.max(most, Math.abs(point.x[i]) / unit), 1);
    this.noise = 4 * Number.EPSILON * extent * Math.sqrt(sizes.length);
    this.first = linear.equalities?.space.rank ?? 0;
    this.rows = new Float64Array((this.first + equalityRows.count) * n);
    if (linear.equalities) this.rows.set(linear.equalities.space.Q);
    const J = this.rows.subarray(this.first * n);
    writeRows(linear.jacobian, units, (at) => (at < boundRows.offset ? at - equalityRows.offset : -1), J);
    for (let k = 0; k < J.length; k++) J[k] /= sizes[Math.floor(k / n)];
    this.findBasis(Math.min(RANK.perViolation * this.violation(), RANK.most));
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
      this.scaled(G).map((miss) => -miss),
      this.first,
    );
    return this.space.reduce(sides);
  }

  /** Whether d nearly satisfies the rows that were left out as well. */
  isSatisfiedBy(d: Float64Array): boolean {
    const { iterate } = this;
    const allowed = Math.max(
      EQUALITY_ROWS.remaining * this.violation(),
      EQUALITY_ROWS.asCurvature * iterate.lengthOf(d) ** 2,
    );
    return this.violation(iterate.predict(d)) <= Math.max(allowed, this.noise);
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
    for (const [j, miss] of this.scaled(G).entries())
      addScaled(c, weight * miss, this.rows.subarray((this.first + j) * c.length));
  }

  /** The multipliers of the scaled rows of h, from those of Q. */
  scaledMultipliers(reduced: Float64Array): Float64Array {
    return this.space.expand(reduced, new Float64Array(this.rows.length / this.space.n)).subarray(this.first);
  }

  /** Writes the multipliers of h into M, and returns those of the linear equalities' basis. */
  readMultipliers(reduced: Float64Array, M: Float64Array): Float64Array {
    const { first, sizes } = this;
    const all = this.space.expand(reduced, new Float64Array(first + sizes.length));
    const { offset } = this.iterate.stacked.equalityRows;
    for (let j = 0; j < sizes.length; j++) M[offset + j] = all[first + j] / sizes[j];
    return all.subarray(0, first);
  }

  private findBasis(threshold: number): void {
    const { kernel, n, program } = this.iterate.stacked;
    const least = program.structure ? RANK.exact : RANK.differenced;
    this.space = new AffineSpace(kernel, n, this.rows.slice(), this.first, Math.max(threshold, least));
  }
}
