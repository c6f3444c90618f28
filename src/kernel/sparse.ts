import type { Kernel, Pointer } from "./kernel";

/** The exports of assembly/sparse/index.ts. */
// biome-ignore format: one routine a line
export interface SparseExports {
  beginAnalysis(header: Pointer, n: number, entries: number): Pointer;
  analyse(analysis: Pointer, rows: Pointer, columns: Pointer, firstMultiplier: number): void;
  beginLdl(header: Pointer, analysis: Pointer): Pointer;
  loadLdl(ldl: Pointer): void;
  factorLdl(ldl: Pointer, values: Pointer, shifts: Pointer, floors: Pointer, replacement: number,
    keepsSigns: boolean): number;
  solveLdl(ldl: Pointer, x: Pointer): void;
}

/** The entries (rows[k], columns[k]) of a symmetric matrix, in either triangle. Those that repeat are summed. */
export interface SymmetricPattern {
  order: number;
  rows: Int32Array;
  columns: Int32Array;
  /** The unknowns from this one on have zeros on the diagonal. */
  firstMultiplier?: number;
}

export interface Regularisation {
  /** Added to the diagonal. */
  shifts: Float64Array;
  /** Each has the sign expected of its pivot. A pivot that is no larger becomes `replacement` times its floor. */
  floors: Float64Array;
  replacement: number;
  /** Whether a pivot of the other sign is replaced too. */
  keepsSigns: boolean;
}

function layOut(kernel: Kernel, begin: (header: Pointer) => Pointer): Pointer {
  const record = begin(kernel.allocate(kernel.exports.headerBytes())) >>> 0;
  kernel.allocate(kernel.exports.workspaceBytes());
  return record;
}

/** L·D·Lᵀ for the matrices of one pattern. It lives until the innermost scope of the kernel ends. */
export class SparseLdl {
  /** The multiply-adds of one factorisation, and the doubles that it fills. */
  readonly operations: number;
  readonly factorEntries: number;
  private readonly ldl: Pointer;

  constructor(
    private readonly kernel: Kernel,
    { order, rows, columns, firstMultiplier = order }: SymmetricPattern,
  ) {
    const { exports } = kernel;
    const analysis = layOut(kernel, (header) => exports.beginAnalysis(header, order, rows.length));
    exports.analyse(analysis, kernel.copyIn(rows), kernel.copyIn(columns), firstMultiplier);
    // Both records start with their counts.
    [this.operations, this.factorEntries] = kernel.copyOut(analysis, new Float64Array(2));
    this.ldl = layOut(kernel, (header) => exports.beginLdl(header, analysis));
    exports.loadLdl(this.ldl);
  }

  /** Counts the negative pivots, and the replaced ones. Nothing if a pivot is not finite. */
  factor(values: Float64Array, rule: Regularisation): { negatives: number; replaced: number } | undefined {
    const { kernel, ldl } = this;
    return kernel.scope(() => {
      const [entries, shifts, floors] = [values, rule.shifts, rule.floors].map((array) => kernel.copyIn(array));
      if (!kernel.exports.factorLdl(ldl, entries, shifts, floors, rule.replacement, rule.keepsSigns)) return undefined;
      return { negatives: kernel.i32[ldl / 4], replaced: kernel.i32[ldl / 4 + 1] };
    });
  }

  /** x ← K⁻¹·x */
  solve(x: Float64Array): void {
    const { kernel } = this;
    kernel.scope(() => {
      const pointer = kernel.copyIn(x);
      kernel.exports.solveLdl(this.ldl, pointer);
      kernel.copyOut(pointer, x);
    });
  }
}
