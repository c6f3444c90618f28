import type { SparseSdpBlock } from "../../program/sdp/types";
import { errorOnLine } from "./scanner";

/** The entries that a file gives for one block of its matrices F₀, F₁, …. */
export class BlockEntries {
  readonly order: number;
  readonly diagonal: boolean;
  /** Matrix, row and column as one number, which sorts the entries and shows a repeated one. */
  private readonly keys: number[] = [];
  private readonly values: number[] = [];
  private readonly lines: number[] = [];
  private readonly width: number;

  /** A negative size is that of a diagonal block. */
  constructor(size: number) {
    this.order = Math.abs(size);
    this.diagonal = size < 0;
    this.width = this.diagonal ? 1 : size;
  }

  /** Rows and columns count from 1, and row ≤ column. */
  add(matrix: number, row: number, column: number, value: number, line: number): void {
    this.keys.push((matrix * this.order + row - 1) * this.width + column - row);
    this.values.push(value);
    this.lines.push(line);
  }

  /** SDPA's Σ xᵢFᵢ − F₀ ⪰ 0 is F₀ − Σ xᵢFᵢ ⪯ 0 here, so every matrix but F₀ changes sign. */
  toBlock(number: number): SparseSdpBlock {
    const { order, width, keys } = this;
    const [variables, rows, columns, values]: number[][] = [[], [], [], []];
    const sorted = this.sortedIndices();
    for (let k = 0, previous = -1; k < keys.length; k++) {
      const at = sorted ? sorted[k] : k;
      const stackedRow = Math.floor(keys[at] / width);
      const matrix = Math.floor(stackedRow / order) | 0;
      const row = (stackedRow - matrix * order) | 0;
      const column = (row + keys[at] - stackedRow * width) | 0;
      if (previous >= 0 && keys[at] === keys[previous]) {
        const entry = `entry (${row + 1}, ${column + 1}) of block ${number} in matrix ${matrix}`;
        const advice = row === column ? "" : " Give it once, in either triangle.";
        throw errorOnLine(this.lines[at], `${entry} is given twice, first on line ${this.lines[previous]}.${advice}`);
      }
      previous = at;
      if (this.values[at] === 0) continue;
      variables.push(matrix - 1);
      rows.push(row);
      columns.push(column);
      values.push(matrix === 0 ? this.values[at] : -this.values[at]);
    }
    return { order, ...(this.diagonal && { diagonal: true }), variables, rows, columns, values };
  }

  /** Nothing, if the entries are in order already, as they are in most files. */
  private sortedIndices(): number[] | undefined {
    const { keys } = this;
    if (keys.every((key, k) => k === 0 || keys[k - 1] <= key)) return undefined;
    return keys.map((_, k) => k).sort((a, b) => keys[a] - keys[b]);
  }
}
