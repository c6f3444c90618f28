import { NlsdpError } from "../../core/errors";
import { entryCount, isScalar, isVector, type Node, range, type Size, sizeText } from "../graph/node";
import { pick, reshape, select, vec } from "../graph/rearrange";
import { constantEntries } from "./constants";

/** One index as it was written, counted from 0. A bare colon has no shape. */
export interface Subscript {
  indices: number[];
  shape?: Size;
}

/** What `end` is in the index at `position` of `count`. */
export const extentOf = (matrix: Node, position: number, count: number): number =>
  count === 1 ? entryCount(matrix) : position === 0 ? matrix.rows : matrix.columns;

export const wholeExtent = (extent: number): Subscript => ({ indices: range(extent) });

/** Checks `index`, which counts from 1. `name` is the matrix as it was written. */
export function subscript(index: Node, extent: number, matrix: Node, name: string): Subscript {
  const asProduct = isScalar(matrix) || index.degree > 0 ? ` For a product, write ${name}*(...).` : "";
  if (index.degree > 0) {
    throw new NlsdpError("invalid-input", `An index must be constant, but this depends on a variable.${asProduct}`);
  }
  const indices = Array.from(constantEntries(index, "An index"), (entry) => {
    if (Number.isInteger(entry) && entry >= 1 && entry <= extent) return entry - 1;
    const rule = `${name} is ${sizeText(matrix)}, so it must be a whole number from 1 to ${extent}`;
    throw new NlsdpError("wrong-size", `The index ${entry} is out of range: ${rule}.${asProduct}`);
  });
  return { indices, shape: index };
}

/** X(), X(k) or X(i, j). X(k) has the shape of k, except that a vector indexed by a vector keeps its direction. */
export function indexed(matrix: Node, [first, second]: readonly Subscript[]): Node {
  if (!first) return matrix;
  if (second) return select(matrix, first.indices, second.indices);
  const { indices, shape } = first;
  if (!shape) return vec(matrix);
  const picked = pick(matrix, indices);
  if (isScalar(matrix) || !isVector(matrix) || !isVector(shape)) return reshape(picked, shape.rows, shape.columns);
  return matrix.rows === 1 ? reshape(picked, 1, indices.length) : picked;
}
