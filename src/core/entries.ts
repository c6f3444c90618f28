import type { Coefficients } from "./coefficients";

/** Gathers the nonzero entries of the Gᵢ in any order, and sorts them into {@link Coefficients}. */
export class Entries {
  private readonly variables: number[] = [];
  private readonly positions: number[] = [];
  private readonly values: number[] = [];

  constructor(readonly variableCount: number) {}

  add(variable: number, position: number, value: number): void {
    if (value === 0) return;
    this.variables.push(variable);
    this.positions.push(position);
    this.values.push(value);
  }

  /** Entries at the same place add up. */
  toCoefficients(): Coefficients {
    const { order, ends } = this.sort();
    const starts = new Int32Array(this.variableCount + 1);
    const positions = new Int32Array(order.length);
    const values = new Float64Array(order.length);
    let count = 0;
    for (let i = 0, k = 0; i < this.variableCount; i++) {
      for (; k < ends[i]; k++) {
        const position = this.positions[order[k]];
        if (count === starts[i] || positions[count - 1] !== position) positions[count++] = position;
        values[count - 1] += this.values[order[k]];
      }
      starts[i + 1] = count;
    }
    return { starts, positions, values };
  }

  /** The entries' numbers by variable and then by position, and where each variable's end. */
  private sort(): { order: Int32Array; ends: Int32Array } {
    const { variables, positions } = this;
    const ends = new Int32Array(this.variableCount + 1);
    for (let k = 0; k < variables.length; k++) ends[variables[k] + 1]++;
    for (let i = 0; i < this.variableCount; i++) ends[i + 1] += ends[i];
    const order = new Int32Array(variables.length);
    for (let k = 0; k < variables.length; k++) order[ends[variables[k]]++] = k;
    for (let i = 0, start = 0; i < this.variableCount; start = ends[i++]) {
      let k = start + 1;
      while (k < ends[i] && positions[order[k - 1]] <= positions[order[k]]) k++;
      if (k < ends[i]) order.subarray(start, ends[i]).sort((a, b) => positions[a] - positions[b]);
    }
    return { order, ends };
  }
}
