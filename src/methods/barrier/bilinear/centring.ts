// With k fixed, minimising the barrier function over y is a linear SDP, and one call into the kernel.
import type { Coefficients } from "../../../core/coefficients";
import { rowCount, type SparseRows } from "../../../core/sparse";
import { dot } from "../../../core/vectors";
import { NewtonSystem } from "../../../kernel/barrier";
import type { Barrier, Iterate, Linearisation, PrimalDual } from "../barrier";
import { CENTRING } from "../settings";

/** The columns of y, in the rows that have any. */
function restricted({ starts, indices, values }: SparseRows, free: Int32Array): SparseRows {
  const column = new Map(Array.from(free, (i, j) => [i, j]));
  const [ends, kept]: number[][] = [[0], []];
  for (let r = 0; r + 1 < starts.length; r++) {
    for (let k = starts[r]; k < starts[r + 1]; k++) if (column.has(indices[k])) kept.push(k);
    if (kept.length > ends[ends.length - 1]) ends.push(kept.length);
  }
  return {
    columns: free.length,
    starts: Int32Array.from(ends),
    indices: Int32Array.from(kept, (k) => column.get(indices[k]) ?? 0),
    values: Float64Array.from(kept, (k) => values[k]),
  };
}

export class Centring {
  private readonly system: NewtonSystem;
  /** The coefficients of y, and where each is among all. */
  private readonly coefficients: Coefficients;
  private readonly sources: Int32Array;
  /** Whether ∇f has been the same at every point, so that f can be predicted where it may not be called. */
  private isLinear = true;

  constructor(
    private readonly barrier: Barrier,
    private readonly free: Int32Array,
    { jacobian, A }: Linearisation,
    private readonly mayGoOn: () => boolean,
  ) {
    const starts = new Int32Array(free.length + 1);
    for (const [j, i] of free.entries()) starts[j + 1] = starts[j] + jacobian.starts[i + 1] - jacobian.starts[i];
    this.sources = new Int32Array(starts[free.length]);
    for (const [j, i] of free.entries()) {
      for (let k = starts[j]; k < starts[j + 1]; k++) this.sources[k] = jacobian.starts[i] + k - starts[j];
    }
    const positions = this.sources.map((k) => jacobian.positions[k]);
    this.coefficients = { starts, positions, values: Float64Array.from(this.sources, (k) => jacobian.values[k]) };
    const rows = rowCount(A) > 0 ? restricted(A, free) : null;
    this.system = new NewtonSystem(barrier.cone, {
      blocks: barrier.form.blocks,
      coefficients: this.coefficients,
      H: null,
      A: rows,
    });
  }

  setUnits({ variables }: Linearisation): void {
    this.system.setUnits(Float64Array.from(this.free, (i) => 1 / variables[i] ** 2));
  }

  /** The centre at the same k, from a point that may be far from it. With `isWarm`, its Z is tried first. */
  recentre(from: PrimalDual, isWarm = true): Iterate | undefined {
    const { form, mu } = this.barrier;
    const found = isWarm ? this.near(from.x, from, Infinity, CENTRING.mostSteps.warm) : undefined;
    if (found || !this.mayGoOn()) return found;
    const Z = new Float64Array(form.length);
    for (const at of form.diagonal) Z[at] = (CENTRING.coldLevel * mu) / from.S[at];
    return this.near(from.x, { ...from, Z }, Infinity, CENTRING.mostSteps.cold);
  }

  /** The centre at the k of x. The y of x is a guess, and need not be feasible. */
  at(x: Float64Array, from: Iterate, cutoff = Infinity): Iterate | undefined {
    const found = this.near(x, from, cutoff, CENTRING.mostSteps.trial);
    if (found?.gradient.some((entry, i) => entry !== from.gradient[i])) this.isLinear = false;
    return found;
  }

  /** The same, but it gives up once φ is known to be higher there than at `from`. */
  ifLower(x: Float64Array, from: Iterate): Iterate | undefined {
    const { mu, damping } = this.barrier;
    const cutoff = (dot(from.gradient, from.x) - dot(from.gradient, x)) / mu - from.logDet + damping.value(from.S);
    return this.at(x, from, this.isLinear ? cutoff : Infinity);
  }

  private near(x: Float64Array, near: PrimalDual, cutoff: number, maxSteps: number): Iterate | undefined {
    const { barrier, free, sources, system } = this;
    const { form, mu } = barrier;
    const S = form.slack(x);
    const jacobian = barrier.derivatives.jacobian(x);
    const { values } = this.coefficients;
    for (let k = 0; k < values.length; k++) values[k] = jacobian.values[sources[k]];
    system.kkt.renew(values, null, null);
    const gradient = barrier.dampedGradient(near.gradient, jacobian);
    const c = new Float64Array(free.length).map((_, j) => gradient[free[j]] / mu);
    const sizes = new Float64Array(S.length);
    for (const at of form.diagonal) sizes[at] = near.S[at];
    const found = system.centre({
      c,
      S,
      Z: near.Z.map((entry) => entry / mu),
      sizes,
      tolerance: CENTRING.tolerance,
      cutoff: cutoff - barrier.damping.value(S),
      maxSteps,
      mayGoOn: this.mayGoOn,
    });
    if (!found) return undefined;
    const d = new Float64Array(form.n);
    for (let j = 0; j < free.length; j++) d[free[j]] = found.x[j];
    const point = barrier.evaluate(form.moved(x, 1, d));
    return point && { ...point, gradient: form.gradient(point.x), Z: found.Z.map((entry) => mu * entry), y: near.y };
  }
}
