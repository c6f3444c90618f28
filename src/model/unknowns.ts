import { NlsdpError } from "../core/errors";
import { symmetrize } from "../core/input";
import { unknownCount } from "./graph/make";
import { entryCount, isScalar, isVector, type Node, sameSize, sizeText } from "./graph/node";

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

/** Refuses a start that does not fit its variable. A row may start a column, and a number fills every entry. */
export function checkStart(name: string, variable: Node, start: Node): void {
  const subject = `The start of ${name}`;
  if (!start.value) throw new NlsdpError("invalid-input", `${subject} must not depend on a variable.`);
  if (start.infinite) throw new NlsdpError("not-finite", `${subject} must be finite.`);
  if (isScalar(start) || (isVector(start) && isVector(variable) && entryCount(start) === entryCount(variable))) return;
  if (!sameSize(start, variable)) {
    throw new NlsdpError("wrong-size", `${subject} is ${sizeText(start)}, but ${name} is ${sizeText(variable)}.`);
  }
  if (variable.symmetric) symmetrize(start.value.slice(), 0, start.rows, subject);
}
