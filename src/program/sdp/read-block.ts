// Reads one block of an SdpProblem, in its dense or its sparse form.
import { type Block, blockLength } from "../../core/blocks";
import type { Entries } from "../../core/entries";
import {
  invalid,
  notANumber,
  readFields,
  readList,
  readMatrix,
  readVector,
  shapeOf,
  symmetrize,
} from "../../core/input";
import type { DenseSdpBlock, SdpBlock, SparseSdpBlock } from "./types";

const DENSE_FIELDS = ["constant", "coefficients"];
const SPARSE_FIELDS = ["order", "diagonal", "variables", "rows", "columns", "values"];

const isSparse = (block: unknown): block is SparseSdpBlock =>
  typeof block === "object" && block !== null && !("constant" in block) && ("order" in block || "values" in block);

const isIndex = (value: number, least: number, end: number): boolean =>
  Number.isInteger(value) && value >= least && value < end;

export function blockShape(block: unknown, place: string): Omit<Block, "offset"> {
  if (!isSparse(block)) return shapeOf(readFields(block, place, DENSE_FIELDS).constant, `${place}.constant`);
  readFields(block, place, SPARSE_FIELDS);
  const { order, diagonal = false } = block;
  if (!isIndex(order, 0, Infinity)) throw invalid(`${place}.order`, order, "a whole number, 0 or more");
  if (typeof diagonal !== "boolean") throw invalid(`${place}.diagonal`, diagonal, "true or false");
  return { kind: diagonal ? "vector" : "matrix", order };
}

/** Copies a value that must have the block's shape into `out`. */
export function readValue(
  value: unknown,
  place: string,
  { kind, order }: Block,
  out: Float64Array,
  offset: number,
): void {
  if (kind === "matrix") {
    readMatrix(value, place, order, order, out, offset);
    symmetrize(out, offset, order, place);
  } else if (kind !== "scalar") {
    out.set(readVector(value, place, order), offset);
  } else if (Number.isFinite(value)) {
    out[offset] = value as number;
  } else {
    throw notANumber(place, value);
  }
}

function readDense(given: DenseSdpBlock, place: string, block: Block, constant: Float64Array, entries: Entries): void {
  const { kind, order, offset } = block;
  const coefficients = readList(given.coefficients, `${place}.coefficients`, entries.variableCount);
  // The block's own part of the constant holds each coefficient in turn.
  for (let i = 0; i < coefficients.length; i++) {
    if (coefficients[i] === null) continue;
    readValue(coefficients[i], `${place}.coefficients[${i}]`, block, constant, offset);
    if (kind !== "matrix") {
      for (let at = offset; at < offset + blockLength(block); at++) entries.add(i, at, constant[at]);
      continue;
    }
    for (let row = 0, start = offset; row < order; row++, start += order) {
      for (let at = start; at <= start + row; at++) entries.add(i, at, constant[at]);
    }
  }
  readValue(given.constant, `${place}.constant`, block, constant, offset);
}

function readSparse(
  given: SparseSdpBlock,
  place: string,
  block: Block,
  constant: Float64Array,
  entries: Entries,
): void {
  const { kind, order, offset } = block;
  const { variables, rows, columns, values } = given;
  const { length } = readList(values, `${place}.values`);
  for (const name of ["variables", "rows", "columns"] as const) readList(given[name], `${place}.${name}`, length);
  const n = entries.variableCount;
  const inBlock = `a whole number from 0 to ${order - 1}`;
  for (let k = 0; k < length; k++) {
    if (!isIndex(variables[k], -1, n)) {
      throw invalid(`${place}.variables[${k}]`, variables[k], `a whole number from −1 (the constant) to ${n - 1}`);
    }
    if (!isIndex(rows[k], 0, order)) throw invalid(`${place}.rows[${k}]`, rows[k], inBlock);
    if (!isIndex(columns[k], 0, order)) throw invalid(`${place}.columns[${k}]`, columns[k], inBlock);
    if (!Number.isFinite(values[k])) throw notANumber(`${place}.values[${k}]`, values[k]);
    const row = Math.max(rows[k], columns[k]);
    const column = Math.min(rows[k], columns[k]);
    if (kind !== "matrix" && row !== column) {
      throw invalid(`${place}.columns[${k}]`, columns[k], `${rows[k]}, like its row, in a diagonal block`);
    }
    const position = offset + (kind === "matrix" ? row * order + column : row);
    if (variables[k] >= 0) {
      entries.add(variables[k], position, values[k]);
    } else {
      constant[position] += values[k];
      if (row !== column) constant[offset + column * order + row] = constant[position];
    }
  }
}

/** Writes the block's constant into the flat array, and adds its coefficients to `entries`. */
export function readBlock(
  given: SdpBlock,
  place: string,
  block: Block,
  constant: Float64Array,
  entries: Entries,
): void {
  if (isSparse(given)) readSparse(given, place, block, constant, entries);
  else readDense(given, place, block, constant, entries);
}
