import type { PlainValue } from "./types";

/**
 * One block of a block-diagonal symmetric matrix. The whole matrix is one flat array: a matrix block takes order²
 * entries, row by row and with both triangles; a scalar or a vector takes `order` entries. So does a second-order block,
 * which only a conic program has: its value g = (g₀, g₁, …) must satisfy g₀ + ‖(g₁, …)‖ ≤ 0, and its multiplier
 * m₀ ≥ ‖(m₁, …)‖, with the plain inner product.
 */
export interface Block {
  readonly kind: "scalar" | "vector" | "matrix" | "second-order";
  readonly order: number;
  /** Where its entries start in the flat array. */
  readonly offset: number;
}

/**
 * One sparse block-diagonal matrix Gᵢ per variable. Entries starts[i] to starts[i + 1] − 1 belong to Gᵢ. Their
 * positions index the flat array, ascend, and lie in the lower triangle: offset + row·order + column, row ≥ column.
 * `positions` and `values` may be longer than the entries in use.
 */
export interface Coefficients {
  starts: Int32Array;
  positions: Int32Array;
  values: Float64Array;
}

/** Ax = b, with A dense, row by row. */
export interface LinearSystem {
  A: Float64Array;
  b: Float64Array;
}

export const blockLength = ({ kind, order }: Omit<Block, "offset">): number =>
  kind === "matrix" ? order * order : order;

export const diagonalPosition = ({ kind, order, offset }: Block, row: number): number =>
  offset + (kind === "matrix" ? row * (order + 1) : row);

/** The length of the flat array that holds these blocks. */
export function flatLength(blocks: readonly Block[]): number {
  const last = blocks[blocks.length - 1];
  return last ? last.offset + blockLength(last) : 0;
}

/** Places blocks one after the other. */
export function layOut<Shape extends Omit<Block, "offset">>(shapes: readonly Shape[]): (Shape & Block)[] {
  let end = 0;
  return shapes.map((shape) => {
    const offset = end;
    end += blockLength(shape);
    return { ...shape, offset };
  });
}

/** A plain copy of part of a typed array; several times as fast as `Array.from`. */
export function toList(flat: Float64Array, start = 0, length = flat.length - start): number[] {
  const list = new Array<number>(length);
  for (let i = 0; i < length; i++) list[i] = flat[start + i];
  return list;
}

export function toRows(flat: Float64Array, rows: number, columns: number, start = 0): number[][] {
  const matrix = new Array<number[]>(rows);
  for (let i = 0; i < rows; i++) matrix[i] = toList(flat, start + i * columns, columns);
  return matrix;
}

/** One block of a flat array, in the shape that the user gave it. */
export function toPlainValue(flat: Float64Array, { kind, order, offset }: Block): PlainValue {
  if (kind === "scalar") return flat[offset];
  return kind === "matrix" ? toRows(flat, order, order, offset) : toList(flat, offset, order);
}
