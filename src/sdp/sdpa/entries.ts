import type { SparseSdpBlock } from "../types";

/** A block under construction. */
export interface GrowingBlock extends SparseSdpBlock {
  variables: number[];
  rows: number[];
  columns: number[];
  values: number[];
}

export function emptyBlock(size: number): GrowingBlock {
  const lists = { variables: [], rows: [], columns: [], values: [] };
  return size < 0 ? { order: -size, diagonal: true, ...lists } : { order: size, ...lists };
}

/**
 * Adds an entry of the file's matrix F₀, F₁, …, with indices from 1. SDPA's Σ xᵢFᵢ − F₀ ⪰ 0 is F₀ − Σ xᵢFᵢ ⪯ 0 here,
 * so every matrix but F₀ changes sign.
 */
export function addEntry(block: GrowingBlock, matrix: number, row: number, column: number, value: number): void {
  if (value === 0) return;
  block.variables.push(matrix - 1);
  block.rows.push(row - 1);
  block.columns.push(column - 1);
  block.values.push(matrix === 0 ? value : -value);
}
