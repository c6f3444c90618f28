import type { Kernel, Pointer } from "./kernel";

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
  readonly analysis: Pointer;
  readonly ldl: Pointer;

  constructor(
    private readonly kernel: Kernel,
    { order, rows, columns, firstMultiplier = order }: SymmetricPattern,
  ) {
    const { exports } = kernel;
    this.analysis = layOut(kernel, (header) => exports.beginAnalysis(header, order, rows.length));
    exports.analyse(this.analysis, kernel.copyIn(rows), kernel.copyIn(columns), firstMultiplier);
    this.ldl = layOut(kernel, (header) => exports.beginLdl(header, this.analysis));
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
}
