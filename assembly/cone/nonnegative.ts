// The cone of n scalars s ≥ 0, with f = −Σ log sᵢ and W = diag(m/s). A point is its own factor, and its own eigenvalues.
import { copy, Doubles, larger } from "../arrays";
import { BlockShape, Scaling } from "./block";
import { LogProduct } from "./log-product";
import { multiplyEntries } from "./products";
import { SymmetricBlock } from "./symmetric";

export class Nonnegative extends SymmetricBlock {
  load(shape: BlockShape): void {
    this.scalars = this.degree = shape.order;
    this.isPolyhedral = this.scalesRowsApart = true;
  }

  factor(s: Doubles, L: Doubles): bool {
    for (let i = 0, n = this.scalars; i < n; i++) {
      if (!(s[i] > 0)) return false;
      L[i] = s[i];
    }
    return true;
  }

  barrier(s: Doubles, product: LogProduct): void {
    for (let i = 0, n = this.scalars; i < n; i++) product.multiply(s[i]);
  }

  negativeGradient(s: Doubles, out: Doubles): void {
    for (let i = 0, n = this.scalars; i < n; i++) out[i] = 1 / s[i];
  }

  longestStep(s: Doubles, _L: Doubles, d: Doubles, limit: f64, _isLikely: bool, _work: Doubles): f64 {
    let step = limit;
    for (let i = 0, n = this.scalars; i < n; i++) if (s[i] + step * d[i] < 0) step = -s[i] / d[i];
    return step;
  }

  /** Each scalar is raised on its own, so one far bound does not move the others. */
  shiftInside(c: Doubles, unit: Doubles, spread: f64, r: Doubles): f64 {
    for (let i = 0; i < this.scalars; i++) r[i] = larger(spread * unit[i] * unit[i] + larger(c[i], spread * c[i]), 0);
    return 1;
  }

  prepareSplit(z: Doubles, values: Doubles, _work: Doubles): bool {
    copy(this.scalars, z, values);
    return true;
  }

  compose(_frame: Doubles, values: Doubles, x: Doubles): void {
    copy(this.scalars, values, x);
  }

  layOutScaling(_hasEqualFactors: bool): bool {
    return true;
  }

  multiplyRight(d: Doubles, m: Doubles, keep: f64, product: Doubles): void {
    multiplyEntries(this.scalars, d, m, keep, product);
  }

  higherOrderTerm(_scaling: Scaling, ds: Doubles, dm: Doubles, q: Doubles): void {
    multiplyEntries(this.scalars, ds, dm, 0, q);
  }
}
