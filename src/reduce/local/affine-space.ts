import { addScaled, dot, norm } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { extendBasis } from "../../kernel/linalg";
import { RANK } from "./settings";

/** The solutions of rows·u = r, through an orthonormal basis Q = T·rows of the rows' span. Rows may be dependent. */
export class AffineSpace {
  readonly rank: number;
  /** rank × n */
  readonly Q: Float64Array;
  private readonly basis: Float64Array[] = [];
  private readonly combinations: Float64Array[] = [];

  /** Overwrites the rows, which are of size 1 at most. The `first` of them are orthonormal already. */
  constructor(
    private readonly kernel: Kernel,
    readonly n: number,
    rows: Float64Array,
    first = 0,
    threshold = RANK.exact,
  ) {
    const count = rows.length / n;
    const { rank, Q, T } = extendBasis(kernel, n, count, rows, first, threshold);
    this.rank = rank;
    this.Q = Q;
    for (let k = 0; k < rank; k++) {
      this.basis.push(Q.subarray(k * n, (k + 1) * n));
      this.combinations.push(T.subarray(k * count, (k + 1) * count));
    }
  }

  /** T·r, so that rows·u = r becomes Q·u = T·r. */
  reduce(r: Float64Array): Float64Array {
    return new Float64Array(this.rank).map((_, k) => dot(this.combinations[k], r));
  }

  /** The multipliers of the rows, from those of Q. */
  expand(multipliers: Float64Array, out: Float64Array): Float64Array {
    out.fill(0);
    for (let k = 0; k < this.rank; k++) addScaled(out, multipliers[k], this.combinations[k]);
    return out;
  }

  /** The multipliers of Q that leave the shortest gradient + Qᵀλ. */
  leastSquares(gradient: Float64Array): Float64Array {
    return new Float64Array(this.rank).map((_, k) => -dot(this.basis[k], gradient));
  }

  /** Moves u to the nearest point with Q·u = target, or Q·u = 0. */
  project(u: Float64Array, target?: Float64Array): void {
    for (let k = 0; k < this.rank; k++) addScaled(u, (target ? target[k] : 0) - dot(this.basis[k], u), this.basis[k]);
  }

  /** An orthonormal basis of the directions that keep the equalities, as close to the axes as they allow. */
  tangents(): Float64Array[] {
    const { n, rank } = this;
    const rows = new Float64Array((rank + n) * n);
    rows.set(this.Q);
    for (let i = 0; i < n; i++) rows[(rank + i) * n + i] = 1;
    // The squared lengths of the projected axes add up to the dimension that is left, so one always passes.
    return new AffineSpace(this.kernel, n, rows, rank, 0.5 / Math.sqrt(n)).basis.slice(rank);
  }
}

/** Divides each row by its length, and returns those. */
export function normalise(rows: Float64Array, n: number): Float64Array {
  return new Float64Array(rows.length / n).map((_, r) => {
    const row = rows.subarray(r * n, (r + 1) * n);
    const length = norm(row) || 1;
    for (let i = 0; i < n; i++) row[i] /= length;
    return length;
  });
}
