import type { Coefficients } from "../core/coefficients";

/** Collects a Jacobian variable by variable, in arrays that it keeps for the next one. */
export class CoefficientBuilder implements Coefficients {
  readonly starts: Int32Array;
  positions: Int32Array;
  values: Float64Array;
  count = 0;

  constructor(variables: number, capacity = 8 * variables) {
    this.starts = new Int32Array(variables + 1);
    this.positions = new Int32Array(capacity);
    this.values = new Float64Array(capacity);
  }

  clear(): void {
    this.count = 0;
  }

  /** Zeros are left out. */
  add(position: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.values.length) this.grow();
    this.positions[this.count] = position;
    this.values[this.count++] = value;
  }

  /** Adds the entries of variable i of another Jacobian. */
  addAll({ starts, positions, values }: Coefficients, i: number): void {
    for (let k = starts[i]; k < starts[i + 1]; k++) this.add(positions[k], values[k]);
  }

  endVariable(i: number): void {
    this.starts[i + 1] = this.count;
  }

  private grow(): void {
    const { positions, values } = this;
    this.positions = new Int32Array(2 * this.count + 8);
    this.values = new Float64Array(2 * this.count + 8);
    this.positions.set(positions);
    this.values.set(values);
  }
}
