/** The nodes, in steps, of the central formula and of the two one-sided ones. All are of second order. */
export const STENCILS = [
  [1, -1],
  [1, 2],
  [-1, -2],
] as const;

/** The slope at 0 of the parabola through (0, 0), (a, riseA) and (b, riseB). */
export const slopeThrough = (a: number, riseA: number, b: number, riseB: number): number =>
  ((b / a) * riseA - (a / b) * riseB) / (b - a);

/** Half the second derivative of that parabola. */
export const quadraticThrough = (a: number, riseA: number, b: number, riseB: number): number =>
  (riseA / a - riseB / b) / (a - b);

/** The step that balances truncation against rounding, for a variable at x that matters over a distance `unit`. */
export const differenceStep = (x: number, unit: number): number =>
  unit * Math.cbrt(Number.EPSILON * (1 + Math.abs(x) / unit));

export function isFiniteArray(values: Float64Array, length = values.length): boolean {
  for (let i = 0; i < length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Fits parabolas to a vector function along one axis, at points inside the bounds where it is defined. */
export class AxisDifferences {
  private readonly first: Float64Array;
  private readonly second: Float64Array;
  private centre: Float64Array;
  /** The two values of xᵢ in the last sample, and their offsets. */
  private readonly nodes = [0, 0];
  private a = 0;
  private b = 0;

  constructor(
    private readonly evaluate: (x: Float64Array, out: Float64Array) => void,
    length: number,
    private readonly box: Box,
  ) {
    this.first = new Float64Array(length);
    this.second = new Float64Array(length);
    this.centre = this.first;
  }

  /** Samples along axis i round x, where the value is `centre`. False if no stencil fits. x is left as it was. */
  sample(x: Float64Array, centre: Float64Array, i: number, step: number): boolean {
    const at = x[i];
    const lower = this.box.lower[i];
    const upper = this.box.upper[i];
    const isFixed = lower === upper;
    const h = isFixed ? step : Math.min(step, Math.max(at - lower, upper - at) / 3);
    this.centre = centre;
    for (const stencil of STENCILS) {
      const a = at + stencil[0] * h;
      const b = at + stencil[1] * h;
      if (!isFixed && (Math.min(a, b) < lower || Math.max(a, b) > upper)) continue;
      this.nodes[0] = a;
      this.nodes[1] = b;
      this.a = a - at;
      this.b = b - at;
      if (this.a === 0 || this.a === this.b) return false;
      if (this.isDefined(x, i, a, this.first) && this.isDefined(x, i, b, this.second)) return true;
    }
    return false;
  }

  /** The derivative of entry k. */
  slope(k: number): number {
    return slopeThrough(this.a, this.first[k] - this.centre[k], this.b, this.second[k] - this.centre[k]);
  }

  /** Half the second derivative of entry k. */
  quadratic(k: number): number {
    return quadraticThrough(this.a, this.first[k] - this.centre[k], this.b, this.second[k] - this.centre[k]);
  }

  /** The parabola of another function through the last sample's points. `rise` is told the point and its values. */
  fitOther(
    x: Float64Array,
    i: number,
    rise: (x: Float64Array, values: Float64Array) => number,
  ): { slope: number; quadratic: number } {
    const { a, b, nodes } = this;
    const moved = x.slice();
    moved[i] = nodes[0];
    const first = rise(moved, this.first);
    moved[i] = nodes[1];
    const second = Number.isNaN(first) ? NaN : rise(moved, this.second);
    return { slope: slopeThrough(a, first, b, second), quadratic: quadraticThrough(a, first, b, second) };
  }

  /** The step of the last sample. */
  get step(): number {
    return Math.abs(this.a);
  }

  private isDefined(x: Float64Array, i: number, value: number, out: Float64Array): boolean {
    const at = x[i];
    x[i] = value;
    this.evaluate(x, out);
    x[i] = at;
    return isFiniteArray(out);
  }
}
