// The design problem as a program in the free gains, and last the norm. The closed loop is S₀ + L·K·R, so a derivative
// costs n for each gain, where a general model's would cost n².
import { noCoefficients } from "../core/coefficients";
import { fromDense } from "../core/sparse";
import type { NormConstraint } from "../program/norms";
import type { Program } from "../program/program";
import { equalityBlock } from "../solve/design";
import { Dense } from "../systems/dense";
import type { NormKind } from "../systems/norms";
import { closeLoop, type System, throughLoop } from "../systems/plant";
import type { StateSpace } from "../systems/state-space";

/** An entry of the closed loop's D below this share of its terms is zero, and so is such a part of a row of D12 or D21ᵀ. */
const ZERO_SHARE = 1e-10;

/** D11 + D12·K·D21 = 0 as left·K·rightᵀ = target, with orthonormal rows in `left` and `right`. */
interface Feedthrough {
  left: Dense;
  right: Dense;
  target: Dense;
}

function feedthroughOf({ D11, D12, D21 }: System): Feedthrough {
  const [[left, first], [right, second]] = [D12.rowBasis(ZERO_SHARE), D21.T.rowBasis(ZERO_SHARE)];
  return { left, right, target: first.times(D11).times(second.T).scaled(-1) };
}

/** Whether the closed loop's D is zero, but for rounding. */
export function hasNoFeedthrough(system: System, K: Dense): boolean {
  const { D11, D12, D21, D22 } = system;
  const sizes = D12.map(Math.abs)
    .times(K.map(() => throughLoop(K, D22).norm()))
    .times(D21.map(Math.abs));
  return closeLoop(system, K).D.data.every(
    (value, e) => Math.abs(value) <= ZERO_SHARE * (sizes.data[e] + Math.abs(D11.data[e])),
  );
}

export class GainProgram {
  readonly program: Program;
  /** No gain at all, whatever its bounds, makes D zero as the H₂ norm needs. */
  readonly isContradictory: boolean;
  /** The entries of K that are variables. */
  private readonly free: number[];
  private readonly L: Dense;
  private readonly R: Dense;

  constructor(
    readonly system: System,
    kind: NormKind,
    readonly lower: Dense,
    readonly upper: Dense,
  ) {
    const { A, B1, B, C1, C, D11, D12, D21, D22, Ts } = system;
    const free = [...lower.data.keys()].filter((e) => lower.data[e] < upper.data[e]);
    const n = free.length + 1;
    [this.free, this.L, this.R] = [free, Dense.join([[B], [D12]]), Dense.join([[C, D21]])];
    const open = Dense.join([
      [A, B1],
      [C1, D11],
    ]);
    const effective = (x: Float64Array): Dense => throughLoop(this.gainAt(x), D22);
    const norm: NormConstraint = {
      kind,
      name: "the norm",
      bound: n - 1,
      isDiscrete: Ts > 0,
      states: A.rows,
      inputs: B1.columns,
      outputs: C1.rows,
      system: (x) => open.plus(this.L.times(effective(x)).times(this.R)).data,
      pullBack: (x, rank, left, right, out) => this.toVariables(x, this.seedOfGain(rank, left, right), out),
    };
    const none = { left: A.zeros(0, B.columns), right: A.zeros(0, C.rows), target: A.zeros(0, 0) };
    const { left, right, target } = kind === "h2" && Ts === 0 ? feedthroughOf(system) : none;
    const least = left.T.times(target).times(right);
    this.isContradictory = target !== none.target && !hasNoFeedthrough({ ...system, D22: D22.zeros() }, least);
    const count = target.data.length;
    const bounds = ({ data }: Dense, last: number): Float64Array => Float64Array.of(...free.map((e) => data[e]), last);
    this.program = {
      lower: bounds(lower, -Infinity),
      upper: bounds(upper, Infinity),
      linearEqualities: null,
      blocks: [],
      equalityBlocks: count > 0 ? [equalityBlock("D = 0", count)] : [],
      norms: [norm],
      objective: (x) => x[n - 1],
      gradient(_, out) {
        out.fill(0)[n - 1] = 1;
      },
      constraints() {},
      jacobian: noCoefficients,
      equalities: (x, out) => out.set(left.times(effective(x)).times(right.T).plus(target, -1).data),
      equalityJacobian: (x) => {
        const rows = new Float64Array(count * n);
        for (let k = 0; k < count; k++) {
          const seed = lower.map((_, i, j) => left.at(Math.floor(k / right.rows), i) * right.at(k % right.rows, j));
          this.toVariables(x, seed, rows.subarray(k * n, (k + 1) * n));
        }
        return fromDense(rows, count, n);
      },
    };
  }

  loopAt(x: Float64Array): StateSpace {
    return closeLoop(this.system, this.gainAt(x));
  }

  gainAt(x: ArrayLike<number>): Dense {
    const K = this.lower.scaled(1);
    for (const [v, e] of this.free.entries()) K.data[e] = x[v];
    return K;
  }

  pointAt(K: Dense, norm = 0): Float64Array {
    return Float64Array.of(...this.free.map((e) => K.data[e]), norm);
  }

  /** Σₖ (Lᵀ·leftₖ)(R·rightₖ)ᵀ */
  private seedOfGain(rank: number, left: Float64Array, right: Float64Array): Dense {
    const { L, R } = this;
    const seed = this.lower.zeros();
    const seen = new Array<number>(R.rows);
    for (let k = 0; k < rank; k++) {
      for (let j = 0; j < R.rows; j++) {
        let sum = 0;
        for (let e = 0; e < R.columns; e++) sum += R.data[j * R.columns + e] * right[k * R.columns + e];
        seen[j] = sum;
      }
      for (let i = 0; i < L.columns; i++) {
        let sum = 0;
        for (let e = 0; e < L.rows; e++) sum += L.data[e * L.columns + i] * left[k * L.rows + e];
        for (let j = 0; j < R.rows; j++) seed.data[i * R.rows + j] += sum * seen[j];
      }
    }
    return seed;
  }

  /** With E = K(I − D22·K)⁻¹, dE = (I + E·D22)·dK·(I + D22·E). */
  private toVariables(x: Float64Array, seed: Dense, out: Float64Array): void {
    const { D22 } = this.system;
    const E = D22.norm() > 0 && throughLoop(this.gainAt(x), D22);
    const { data } = E ? E.times(D22).shifted(1).T.times(seed).times(D22.times(E).shifted(1).T) : seed;
    for (let v = 0; v < this.free.length; v++) out[v] = data[this.free[v]];
    out[this.free.length] = 0;
  }
}
