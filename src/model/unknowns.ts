import { unknownCount } from "./graph/make";
import { entryCount, type Node } from "./graph/node";

/** Where the variables lie in x: one after the other, each row by row, and a symmetric one by its lower triangle. */
export class Unknowns {
  readonly count: number = 0;
  /** For each entry of a variable, its index in x. */
  readonly indices = new Map<Node, Int32Array>();

  constructor(variables: Iterable<Node>) {
    for (const variable of variables) {
      const { rows, columns, symmetric } = variable;
      const indices = new Int32Array(entryCount(variable));
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) {
          const [high, low] = [Math.max(i, j), Math.min(i, j)];
          indices[i * columns + j] = this.count + (symmetric ? (high * (high + 1)) / 2 + low : i * columns + j);
        }
      }
      this.indices.set(variable, indices);
      this.count += unknownCount(variable);
    }
  }

  /** The entries of a variable; `undefined` for any other node. */
  read(variable: Node, x: ArrayLike<number>): Float64Array | undefined {
    const indices = this.indices.get(variable);
    if (!indices) return undefined;
    const value = new Float64Array(indices.length);
    for (let e = 0; e < indices.length; e++) value[e] = x[indices[e]];
    return value;
  }

  /** Sets a variable's part of x. A single number fills every entry. */
  write(variable: Node, value: Float64Array, x: Float64Array): void {
    const indices = this.indices.get(variable) as Int32Array;
    for (let e = 0; e < indices.length; e++) x[indices[e]] = value[value.length === 1 ? 0 : e];
  }
}
