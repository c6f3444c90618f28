import { NlsdpError } from "../../core/errors";
import { toList } from "../../core/vectors";
import type { Expression } from "../expression";
import { find } from "../functions/constants";
import { entryCount, isScalar, isVector, range, type Size, sizeText } from "../graph/node";
import { pick, reshape, select, vec } from "../graph/rearrange";
import { Mask } from "./conditions";
import { constantEntries } from "./constants";

/** One index as it was written, counted from 0. A bare colon has no shape. */
export interface Subscript {
  indices: number[];
  shape?: Size;
}

/** What `end` is in the index at `position` of `count`. */
export const extentOf = (matrix: Size, position: number, count: number): number =>
  count === 1 ? entryCount(matrix) : position === 0 ? matrix.rows : matrix.columns;

export const wholeExtent = (extent: number): Subscript => ({ indices: range(extent) });

/** Checks `index`, which counts from 1. `name` is the matrix as it was written. One that is defined in part `mayGrow`. */
export function subscript(index: Expression, extent: number, matrix: Size, name: string, mayGrow: boolean): Subscript {
  const isVariable = index.node.degree > 0;
  const meant = mayGrow ? " An equality constraint is written with ==." : ` For a product, write ${name}*(...).`;
  const otherwise = (isScalar(matrix) && !mayGrow) || isVariable ? meant : "";
  if (isVariable) {
    throw new NlsdpError("invalid-input", `An index must be constant, but this depends on a variable.${otherwise}`);
  }
  if (index.parts.im && isScalar(index) && index.parts.im.value?.[0]) {
    const advice = "i and j are the imaginary unit, unless a loop or a definition sets them.";
    throw new NlsdpError("invalid-input", `An index must be real, but this is complex: ${advice}`);
  }
  if (index instanceof Mask) {
    if (entryCount(index) !== extent) {
      const sizes = `${name} is ${sizeText(matrix)}, and the mask is ${sizeText(index)}`;
      throw new NlsdpError("wrong-size", `This mask must have ${extent} entries: ${sizes}.`);
    }
    const indices = find(index.parts);
    const isRow = index.rows === 1 && index.columns > 1;
    return { indices, shape: { rows: isRow ? 1 : indices.length, columns: isRow ? indices.length : 1 } };
  }
  const entries = constantEntries(index, "An index");
  const indices = toList(entries).map((entry) => {
    if (Number.isInteger(entry) && entry >= 1 && (mayGrow || entry <= extent)) return entry - 1;
    const rule = `${name} is ${sizeText(matrix)}, so it must be a whole number from 1${mayGrow ? "" : ` to ${extent}`}`;
    const looksLikeMask = entries.length > 1 && entries.every((other) => other === 0 || other === 1);
    const advice = looksLikeMask ? ` A mask is a condition, as in ${name}(E == 1).` : otherwise;
    throw new NlsdpError("wrong-size", `The index ${entry} is out of range: ${rule}.${advice}`);
  });
  return { indices, shape: index };
}

/** The size of X(k) or X(i, j). X(k) has the shape of k, except that a vector indexed by a vector keeps its direction. */
export function indexedSize(matrix: Size, [{ indices, shape }, second]: readonly Subscript[]): Size {
  if (second) return { rows: indices.length, columns: second.indices.length };
  if (shape && (isScalar(matrix) || !isVector(matrix) || !isVector(shape))) return shape;
  return shape && matrix.rows === 1 ? { rows: 1, columns: indices.length } : { rows: indices.length, columns: 1 };
}

/** X(k) or X(i, j). */
export function indexed(matrix: Expression, subscripts: readonly Subscript[]): Expression {
  const [first, second] = subscripts;
  const { rows, columns } = indexedSize(matrix, subscripts);
  return matrix.map((a) => {
    if (second) return select(a, first.indices, second.indices);
    return first.shape ? reshape(pick(a, first.indices), rows, columns) : vec(a);
  });
}
