import { addScaled, dot, norm } from "../core/vectors";

/** A row that keeps less than this share of its length outside the span of the others depends on them. */
const DEPENDENCE = 1e-10;

/** The solutions of rows·u = r, through an orthonormal basis Q = T·rows of the rows' span. Rows may be dependent. */
export class AffineSpace {
  readonly rank: number;
  /** rank × n */
  readonly Q: Float64Array;
  private readonly basis: Float64Array[] = [];
  private readonly combinations: Float64Array[] = [];

  /** Overwrites the rows. */
  constructor(
    rows: readonly Float64Array[],
    readonly n: number,
  ) {
    rows.forEach((row, r) => {
      const combination = new Float64Array(rows.length);
      combination[r] = 1;
      this.extend(row, combination);
    });
    this.rank = this.basis.length;
    this.Q = new Float64Array(this.rank * n);
    for (let k = 0; k < this.rank; k++) this.Q.set(this.basis[k], k * n);
  }

  /** out = T·r, so that rows·u = r becomes Q·u = out. */
  reduce(r: Float64Array, out: Float64Array): void {
    for (let k = 0; k < this.rank; k++) out[k] = dot(this.combinations[k], r);
  }

  /** The multipliers of the rows, from those of Q. */
  expand(multipliers: Float64Array, out: Float64Array): void {
    out.fill(0);
    for (let k = 0; k < this.rank; k++) addScaled(out, multipliers[k], this.combinations[k]);
  }

  /** Moves u to the nearest point with Q·u = target, or Q·u = 0. */
  project(u: Float64Array, target?: Float64Array): void {
    for (let k = 0; k < this.rank; k++) addScaled(u, (target ? target[k] : 0) - dot(this.basis[k], u), this.basis[k]);
  }

  /** An orthonormal basis of the directions that keep the equalities, as close to the axes as they allow. */
  tangents(): Float64Array[] {
    const { n } = this;
    const found: Float64Array[] = [];
    // The squared lengths of the projected axes add up to the dimension that is left, so one always passes.
    const shortest = 0.5 / Math.sqrt(n);
    for (let i = 0; i < n && found.length < n - this.rank; i++) {
      const axis = new Float64Array(n);
      axis[i] = 1;
      for (let pass = 0; pass < 2 && this.rank > 0; pass++) {
        this.project(axis);
        for (const tangent of found) addScaled(axis, -dot(tangent, axis), tangent);
      }
      const length = norm(axis);
      if (length >= shortest) found.push(axis.map((entry) => entry / length));
    }
    return found;
  }

  /** Gram-Schmidt, twice, which is enough for orthogonality to rounding. */
  private extend(row: Float64Array, combination: Float64Array): void {
    const before = norm(row);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((q, k) => {
        const along = dot(q, row);
        if (along === 0) return;
        addScaled(row, -along, q);
        addScaled(combination, -along, this.combinations[k]);
      });
    }
    const length = norm(row);
    if (!(length > DEPENDENCE * before)) return;
    this.basis.push(row.map((entry) => entry / length));
    this.combinations.push(combination.map((entry) => entry / length));
  }
}
