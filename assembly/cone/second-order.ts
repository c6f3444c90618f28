// The cone x₀ ≥ ‖x₁‖ of order n, as a Jordan algebra: x∘y = (xᵀy, x₀y₁ + y₀x₁), det x = xᵀJx with J = diag(1, −1, …, −1),
// x⁻¹ = Jx/det x and f = −log √det x. The factor of x is (√det x, x̄₁), for x̄ = x/√det x. The scaling is that of Nesterov
// and Todd, W = η·(2wwᵀ − J) with det w = 1 and W·s = m: `right` holds w, and every entry of `left` holds η.
import { copy, Doubles, larger } from "../arrays";
import { BlockShape, LiftedScaling, Scaling } from "./block";
import { LogProduct } from "./log-product";
import { SymmetricBlock } from "./symmetric";

/** x₁ᵀy₁ */
function tailProduct(n: i32, x: Doubles, y: Doubles): f64 {
  let sum: f64 = 0;
  for (let i = 1; i < n; i++) sum += x[i] * y[i];
  return sum;
}

/** x̄₀, from the factor. */
function head(n: i32, L: Doubles): f64 {
  return sqrt(1 + tailProduct(n, L, L));
}

/** x ← V·x for sign 1, and V⁻¹·x for −1, where V² = 2wwᵀ − J. */
function rotate(n: i32, w: Doubles, sign: f64, x: Doubles): void {
  const product = tailProduct(n, w, x);
  const along = sign * x[0] + product / (1 + w[0]);
  x[0] = w[0] * x[0] + sign * product;
  for (let i = 1; i < n; i++) x[i] += along * w[i];
}

export class SecondOrder extends SymmetricBlock {
  load(shape: BlockShape): void {
    this.scalars = shape.order;
    this.degree = this.outerProducts = this.negativeWeights = 1;
  }

  factor(x: Doubles, L: Doubles): bool {
    const n = this.scalars;
    const norm = sqrt(tailProduct(n, x, x));
    const root = sqrt((x[0] - norm) * (x[0] + norm));
    if (!(x[0] > norm && root > 0 && root < Infinity)) return false;
    L[0] = root;
    for (let i = 1; i < n; i++) L[i] = x[i] / root;
    return true;
  }

  barrier(L: Doubles, product: LogProduct): void {
    product.multiply(L[0]);
  }

  negativeGradient(L: Doubles, out: Doubles): void {
    const n = this.scalars;
    out[0] = head(n, L) / L[0];
    for (let i = 1; i < n; i++) out[i] = -L[i] / L[0];
  }

  /** The hyperbolic rotation that takes x̄ to the identity takes d to ρ, whose least eigenvalue is ρ₀ − ‖ρ₁‖. */
  longestStep(_x: Doubles, L: Doubles, d: Doubles, limit: f64, _isLikely: bool, _work: Doubles): f64 {
    const n = this.scalars;
    const x0 = head(n, L);
    const rho0 = x0 * d[0] - tailProduct(n, L, d);
    const along = (rho0 + d[0]) / (x0 + 1);
    let squares: f64 = 0;
    for (let i = 1; i < n; i++) squares += (d[i] - along * L[i]) * (d[i] - along * L[i]);
    const least = (rho0 - sqrt(squares)) / L[0];
    return limit * least < -1 ? -1 / least : limit;
  }

  shiftInside(c: Doubles, unit: Doubles, spread: f64, r: Doubles): f64 {
    const square = unit[0] * unit[0];
    const size = larger((abs(c[0]) + sqrt(tailProduct(this.scalars, c, c))) / square, 1);
    r[0] = spread * size * square;
    return size;
  }

  /** The two eigenvalues are z₀ ± ‖z₁‖, and z₁ becomes their direction. */
  prepareSplit(z: Doubles, values: Doubles, _work: Doubles): bool {
    const n = this.scalars;
    const norm = sqrt(tailProduct(n, z, z));
    for (let i = 0; i < n; i++) values[i] = i === 0 ? z[0] + norm : z[0] - norm;
    if (norm > 0) for (let i = 1; i < n; i++) z[i] /= norm;
    return true;
  }

  compose(direction: Doubles, values: Doubles, x: Doubles): void {
    x[0] = (values[0] + values[1]) / 2;
    for (let i = 1; i < this.scalars; i++) x[i] = (direction[i] * (values[0] - values[1])) / 2;
  }

  layOutScaling(_hasEqualFactors: bool): bool {
    return false;
  }

  scale(scaling: Scaling, _work: Doubles): bool {
    const n = this.scalars;
    const factorS = scaling.factorS.from(this.offset);
    const factorM = scaling.factorM.from(this.offset);
    const eta = scaling.left.from(this.offset);
    const w = scaling.right.from(this.offset);
    const norm = sqrt(2 + 2 * larger(head(n, factorS) * head(n, factorM) + tailProduct(n, factorS, factorM), 1));
    for (let i = 1; i < n; i++) w[i] = (factorM[i] - factorS[i]) / norm;
    w[0] = head(n, w);
    const ratio = factorM[0] / factorS[0];
    for (let i = 0; i < n; i++) eta[i] = ratio;
    return true;
  }

  multiplyRight(d: Doubles, w: Doubles, keep: f64, product: Doubles): void {
    const n = this.scalars;
    const along = 2 * (w[0] * d[0] + tailProduct(n, w, d));
    for (let i = 0; i < n; i++) product[i] = along * w[i] + (i === 0 ? -d[0] : d[i]) + (keep === 0 ? 0 : product[i]);
  }

  /** q ← V·z/η, where (V·s)∘z = (V·ds)∘(V⁻¹·dm). */
  higherOrderTerm(scaling: Scaling, ds: Doubles, dm: Doubles, q: Doubles): void {
    const n = this.scalars;
    const factorS = scaling.factorS.from(this.offset);
    const w = scaling.right.from(this.offset);
    rotate(n, w, 1, ds);
    rotate(n, w, -1, dm);
    q[0] = ds[0] * dm[0] + tailProduct(n, ds, dm);
    for (let i = 1; i < n; i++) q[i] = ds[0] * dm[i] + dm[0] * ds[i];
    // V·s̄ has the determinant 1.
    const v = ds;
    copy(n, factorS, v);
    v[0] = head(n, factorS);
    rotate(n, w, 1, v);
    const weight = 1 / (scaling.left[this.offset] * factorS[0]);
    const z0 = v[0] * q[0] - tailProduct(n, v, q);
    q[0] = weight * z0;
    for (let i = 1; i < n; i++) q[i] = (weight * (q[i] - z0 * v[i])) / v[0];
    rotate(n, w, 1, q);
  }

  weighScalars(eta: Doubles, _w: Doubles, out: Doubles): void {
    copy(this.scalars, eta, out);
    out[0] = -eta[0];
  }

  outerWeight(_k: i32, eta: Doubles): f64 {
    return 2 * eta[0];
  }

  outerVector(_k: i32, w: Doubles): Doubles {
    return w;
  }

  /**
   * 2wwᵀ − J = I + (β² − 1)·uuᵀ − (1 − β⁻²)·vvᵀ, for β = w₀ + ‖w₁‖ and the unit vectors u, v along (1, ±w₁/‖w₁‖). Without the
   * term in u, it is the least of ‖g − t·√(1 − β⁻²)·v‖² + t²/β² over t.
   */
  liftScaling(eta: Doubles, w: Doubles, out: LiftedScaling): void {
    const norm = sqrt(tailProduct(this.scalars, w, w));
    const beta = w[0] + norm;
    const excess = 2 * norm * beta;
    const coupling = sqrt(excess) / beta;
    out.rowWeight = eta[0];
    out.outerWeight = eta[0] * excess;
    out.pivot = eta[0] / (beta * beta);
    for (let r = 0; r < this.scalars; r++) {
      out.outer[r] = Math.SQRT1_2 * (r === 0 ? 1 : norm > 0 ? w[r] / norm : 0);
      out.coupling[r] = (r === 0 ? -coupling : coupling) * out.outer[r];
    }
  }
}
