import { norm, toRows } from "../core/vectors";
import type { Kernel } from "../kernel/kernel";
import { extendBasis, isPositiveDefinite, multiply, solveLinear } from "../kernel/linalg";

const POOL_LENGTH = 8192;
let pool: ArrayBuffer | undefined;
let used = POOL_LENGTH;

/** Zeros. Short arrays share a buffer, since making one for each costs more than the arithmetic on it. */
export function allocate(length: number): Float64Array {
  if (length <= 8 || length > POOL_LENGTH / 8) return new Float64Array(length);
  if (!pool || used + length > POOL_LENGTH) [pool, used] = [new ArrayBuffer(8 * POOL_LENGTH), 0];
  used += length;
  return new Float64Array(pool, 8 * (used - length), length);
}

/** A matrix, row by row, with the kernel that does its cubic work. No operation changes its operands. */
export class Dense {
  constructor(
    readonly kernel: Kernel,
    readonly rows: number,
    readonly columns: number,
    readonly data: Float64Array = allocate(rows * columns),
  ) {}

  /** From rows of blocks. */
  static join(bands: readonly (readonly Dense[])[]): Dense {
    const rows = bands.reduce((sum, [first]) => sum + first.rows, 0);
    const columns = bands[0].reduce((sum, block) => sum + block.columns, 0);
    const whole = bands[0][0].zeros(rows, columns);
    let start = 0;
    for (const band of bands) {
      let corner = start;
      for (const { rows: height, columns: width, data } of band) {
        for (let i = 0; i < height; i++) {
          for (let j = 0; j < width; j++) whole.data[corner + i * columns + j] = data[i * width + j];
        }
        corner += width;
      }
      start += band[0].rows * columns;
    }
    return whole;
  }

  zeros(rows = this.rows, columns = this.columns): Dense {
    return new Dense(this.kernel, rows, columns);
  }

  identity(order = this.rows, value = 1): Dense {
    const I = this.zeros(order, order);
    for (let i = 0; i < order; i++) I.data[i * (order + 1)] = value;
    return I;
  }

  at(i: number, j: number): number {
    return this.data[i * this.columns + j];
  }

  map(entry: (value: number, i: number, j: number) => number): Dense {
    const { rows, columns, data } = this;
    const out = this.zeros();
    for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < columns; j++, e++) out.data[e] = entry(data[e], i, j);
    return out;
  }

  block(top: number, left: number, rows: number, columns: number): Dense {
    const out = this.zeros(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) out.data[i * columns + j] = this.at(top + i, left + j);
    }
    return out;
  }

  get T(): Dense {
    const { rows, columns, data } = this;
    const out = this.zeros(columns, rows);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out.data[j * rows + i] = data[i * columns + j];
    return out;
  }

  /** This + factor·other. */
  plus(other: Dense, factor = 1): Dense {
    const out = this.zeros();
    for (let e = 0; e < out.data.length; e++) out.data[e] = this.data[e] + factor * other.data[e];
    return out;
  }

  /** This + shift·I. */
  shifted(shift: number): Dense {
    return this.plus(this.identity(), shift);
  }

  scaled(factor: number): Dense {
    return this.map((value) => factor * value);
  }

  times(other: Dense): Dense {
    const out = this.zeros(this.rows, other.columns);
    multiply(this.kernel, this.rows, other.columns, this.columns, this.data, other.data, out.data);
    return out;
  }

  /** Mᵀ·this·M, for a symmetric matrix. */
  congruent(M: Dense): Dense {
    return M.T.times(this).times(M).symmetricPart();
  }

  /** This⁻¹·right; NaN if this is singular. */
  solve(right = this.identity()): Dense {
    const X = new Dense(this.kernel, right.rows, right.columns, right.data.slice());
    if (!solveLinear(this.kernel, this.rows, this.data, X.data, X.columns)) X.data.fill(NaN);
    return X;
  }

  /** An orthonormal basis Q = T·this of the rows. A row adds to it if `share` of its length is outside the others' span. */
  rowBasis(share: number): [Q: Dense, T: Dense] {
    const { kernel, rows, columns } = this;
    const lengths = Array.from({ length: rows }, (_, i) => this.block(i, 0, 1, columns).norm() || 1);
    const { rank, Q, T } = extendBasis(
      kernel,
      columns,
      rows,
      this.map((value, i) => value / lengths[i]).data,
      0,
      share,
    );
    return [
      new Dense(kernel, rank, columns, Q),
      new Dense(kernel, rank, rows, T).map((value, _, j) => value / lengths[j]),
    ];
  }

  symmetricPart(): Dense {
    return this.map((value, i, j) => (value + this.at(j, i)) / 2);
  }

  trace(): number {
    let sum = 0;
    for (let i = 0; i < this.rows; i++) sum += this.at(i, i);
    return sum;
  }

  /** Frobenius's. */
  norm(): number {
    return norm(this.data);
  }

  isDefinite(): boolean {
    return isPositiveDefinite(this.kernel, this.rows, this.data);
  }

  toRows(): number[][] {
    return toRows(this.data, this.rows, this.columns);
  }
}
