// Reads one block of an SdpProblem, in its dense or its sparse form.
import { type BlockShape, sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { NONNEGATIVE } from "../../cones/nonnegative";
import { SEMIDEFINITE } from "../../cones/semidefinite";
import { readValue, shapeOfValue } from "../../cones/values";
import type { Entries } from "../../core/entries";
import { invalid, notANumber, readFields, readList } from "../../core/input";
import type { DenseSdpBlock, SdpBlock, SparseSdpBlock } from "./types";

/** Receives the constants of all blocks, in a flat array, and their coefficients. */
type Target = { constant: Float64Array; entries: Entries };

const DENSE_FIELDS = ["constant", "coefficients"];
const SPARSE_FIELDS = ["order", "diagonal", "variables", "rows", "columns", "values"];

const isSparse = (block: unknown): block is SparseSdpBlock =>
  typeof block === "object" && block !== null && !("constant" in block) && ("order" in block || "values" in block);

const isIndex = (value: number, least: number, end: number): boolean =>
  Number.isInteger(value) && value >= least && value < end;

export function blockShape(block: unknown, place: string): BlockShape {
  if (!isSparse(block)) return shapeOfValue(readFields(block, place, DENSE_FIELDS).constant, `${place}.constant`);
  readFields(block, place, SPARSE_FIELDS);
  const { order, diagonal = false } = block;
  if (!isIndex(order, 0, Infinity)) throw invalid(`${place}.order`, order, "a whole number, 0 or more");
  if (typeof diagonal !== "boolean") throw invalid(`${place}.diagonal`, diagonal, "true or false");
  return { cone: diagonal ? NONNEGATIVE : SEMIDEFINITE, order };
}

function readDense(given: DenseSdpBlock, place: string, block: Block, { constant, entries }: Target): void {
  const { order, offset } = block;
  const side = sideOf(block);
  const coefficients = readList(given.coefficients, `${place}.coefficients`, entries.variableCount);
  // The block's own part of the constant holds each coefficient in turn.
  for (let i = 0; i < coefficients.length; i++) {
    if (coefficients[i] === null) continue;
    readValue(coefficients[i], `${place}.coefficients[${i}]`, block, constant);
    for (let row = 0, start = offset; row < order; row++, start += side) {
      for (let at = start; at <= start + (row % side); at++) entries.add(i, at, constant[at]);
    }
  }
  readValue(given.constant, `${place}.constant`, block, constant);
}

function readSparse(given: SparseSdpBlock, place: string, block: Block, { constant, entries }: Target): void {
  const { cone, order, offset } = block;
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
    const at = cone.position(order, row, column);
    if (at < 0) {
      throw invalid(`${place}.columns[${k}]`, columns[k], `${rows[k]}, like its row, in a diagonal block`);
    }
    const position = offset + at;
    if (variables[k] >= 0) {
      entries.add(variables[k], position, values[k]);
    } else {
      constant[position] += values[k];
      constant[offset + cone.position(order, column, row)] = constant[position];
    }
  }
}

export function readBlock(given: SdpBlock, place: string, block: Block, target: Target): void {
  if (isSparse(given)) readSparse(given, place, block, target);
  else readDense(given, place, block, target);
}
