import type { Coefficients } from "../core/coefficients";
import { RowBuilder } from "../core/sparse-algebra";

/** Collects a Jacobian variable by variable, in arrays that it keeps for the next one. */
export class CoefficientBuilder extends RowBuilder implements Coefficients {
  constructor(variables: number, capacity = 8 * variables) {
    super(variables, capacity);
  }

  clear(): void {
    this.count = 0;
  }

  /** Adds the entries of variable i of another Jacobian. */
  addAll({ starts, positions, values }: Coefficients, i: number): void {
    for (let k = starts[i]; k < starts[i + 1]; k++) this.add(positions[k], values[k]);
  }

  endVariable(i: number): void {
    this.starts[i + 1] = this.count;
  }
}
