// Between a block of a flat array and its value as users write it.
import { invalid, isList, notANumber, readList, readMatrix, readVector, symmetrize } from "../core/input";
import type { PlainValue } from "../core/types";
import { toList, toRows } from "../core/vectors";
import type { BlockShape } from "./blocks";
import type { Block } from "./cone";
import { NONNEGATIVE, NONNEGATIVE_SCALAR } from "./nonnegative";
import { SEMIDEFINITE } from "./semidefinite";

/** The cone that a constraint with this value asks for. */
export function shapeOfValue(value: unknown, place: string): BlockShape {
  if (typeof value === "number") return { cone: NONNEGATIVE_SCALAR, order: 1 };
  if (!isList(value)) throw invalid(place, value, "a number, a list of numbers or a list of rows");
  return { cone: isList(value[0]) ? SEMIDEFINITE : NONNEGATIVE, order: value.length };
}

export function toPlainValue(flat: Float64Array, { cone, order, offset }: Block): PlainValue {
  if (cone.axes === 0) return flat[offset];
  return cone.axes === 1 ? toList(flat, offset, order) : toRows(flat, order, order, offset);
}

/** Copies a value that must have the block's shape into its part of `flat`. */
export function readValue(value: unknown, place: string, { cone, order, offset }: Block, flat: Float64Array): void {
  if (cone.axes === 2) symmetrize(readMatrix(value, place, order, order, flat, offset), offset, order, place);
  else if (cone.axes === 1) flat.set(readVector(value, place, order), offset);
  else if (Number.isFinite(value)) flat[offset] = value as number;
  else throw notANumber(place, value);
}

/** The same for a list with a value for each block. */
export function readValues(values: unknown, place: string, blocks: readonly Block[], flat: Float64Array): void {
  const list = readList(values, place, blocks.length);
  for (const [b, block] of blocks.entries()) readValue(list[b], `${place}[${b}]`, block, flat);
}

/** The indices of an entry in the block's value, such as "[1][0]". */
export function indicesOf({ cone, order, offset }: Block, position: number): string {
  const k = position - offset;
  return ["", `[${k}]`, `[${Math.floor(k / order)}][${k % order}]`][cone.axes];
}
