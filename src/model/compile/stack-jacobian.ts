import type { Coefficients } from "../../core/blocks";
import type { SparseRows } from "../../core/sparse";
import type { Derivatives } from "../tape/derivatives";
import { gather, pickAll, sortedBy } from "../tape/sorting";
import type { Stack } from "./layout";

/** The derivatives of a stack, by variable. The pattern is found once; `refresh` copies the values from the tape. */
export class StackJacobian {
  private readonly coefficients: Coefficients;
  private readonly sources: Int32Array;

  constructor(
    { blocks, rows }: Stack,
    private readonly derivatives: Derivatives,
  ) {
    const { first, end, variables, unknowns } = derivatives;
    const forEachDerivative = (visit: (position: number, source: number) => void): void => {
      for (const { kind, order, offset } of blocks) {
        for (let i = 0; i < order; i++) {
          const start = offset + (kind === "matrix" ? i * order : i);
          for (let position = start; position <= start + (kind === "matrix" ? i : 0); position++) {
            for (let p = first[rows[position]]; p < end[rows[position]]; p++) visit(position, p);
          }
        }
      }
    };
    const starts = new Int32Array(unknowns + 1);
    forEachDerivative((_, source) => starts[variables[source] + 1]++);
    for (let v = 0; v < unknowns; v++) starts[v + 1] += starts[v];
    const next = starts.slice();
    const positions = new Int32Array(starts[unknowns]);
    this.sources = new Int32Array(positions.length);
    forEachDerivative((position, source) => {
      const k = next[variables[source]]++;
      positions[k] = position;
      this.sources[k] = source;
    });
    this.coefficients = { starts, positions, values: new Float64Array(positions.length) };
  }

  refresh(): Coefficients {
    gather(this.derivatives.values, this.sources, this.coefficients.values);
    return this.coefficients;
  }
}

/** The same for some rows of the tape, row by row. */
export class RowJacobian {
  private readonly matrix: SparseRows;
  private readonly sources: Int32Array;

  constructor(
    rows: ArrayLike<number>,
    private readonly derivatives: Derivatives,
  ) {
    const { first, end, variables, unknowns } = derivatives;
    const starts = new Int32Array(rows.length + 1);
    for (let r = 0; r < rows.length; r++) starts[r + 1] = starts[r] + derivatives.length(rows[r]);
    const [owners, unsorted] = [0, 1].map(() => new Int32Array(starts[rows.length]));
    for (let r = 0, k = 0; r < rows.length; r++) {
      for (let p = first[rows[r]]; p < end[rows[r]]; p++, k++) {
        owners[k] = r;
        unsorted[k] = p;
      }
    }
    this.sources = pickAll(unsorted, sortedBy(owners, rows.length, sortedBy(pickAll(variables, unsorted), unknowns)));
    const indices = pickAll(variables, this.sources);
    this.matrix = { columns: unknowns, starts, indices, values: new Float64Array(indices.length) };
  }

  refresh(): SparseRows {
    gather(this.derivatives.values, this.sources, this.matrix.values);
    return this.matrix;
  }
}
