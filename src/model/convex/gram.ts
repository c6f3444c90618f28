import type { Algebra } from "../graph/algebra";
import { computedNode } from "../graph/make";
import { type Node, range } from "../graph/node";
import type { Assumptions } from "./assumptions";

/** With the diagonal scaled to 1, what elimination leaves below this many times n·ε is rounding. */
const PIVOT_NOISE = 16;

/** The rows of F with FᵀF = sign·(Q + Qᵀ)/2, as few as its rank; `undefined` unless that is positive semidefinite. */
export function gramRows(n: number, Q: Float64Array, sign: number, algebra: Algebra): Float64Array[] | undefined {
  const A = Q.map((entry, e) => (sign * (entry + Q[(e % n) * n + Math.floor(e / n)])) / 2);
  const diagonal = Float64Array.from(range(n), (i) => A[i * n + i]);
  if (diagonal.some((entry) => !(entry >= 0))) return undefined;
  const floor = PIVOT_NOISE * n * Number.EPSILON;
  const L = new Float64Array(n * n);
  if (algebra.cholesky(n, A, L) && diagonal.every((entry, i) => L[i * n + i] ** 2 > Math.sqrt(floor) * entry)) {
    return range(n).map((j) => new Float64Array(n).map((_, i) => (i < j ? 0 : L[i * n + j])));
  }
  // Cholesky with complete pivoting, on the shares of the diagonal entries that are left.
  const rows: Float64Array[] = [];
  const share = (i: number): number => A[i * n + i] / diagonal[i] || 0;
  for (let left = range(n); left.length > 0; ) {
    const p = left.reduce((best, i) => (share(i) > share(best) ? i : best));
    if (!(share(p) > floor)) {
      const isRounding = (i: number, j: number): boolean =>
        Math.abs(A[i * n + j]) <= PIVOT_NOISE * floor * Math.sqrt(diagonal[i] * diagonal[j]);
      return left.every((i) => left.every((j) => isRounding(i, j))) ? rows : undefined;
    }
    const row = new Float64Array(n);
    for (const j of left) row[j] = A[p * n + j] / Math.sqrt(A[p * n + p]);
    left = left.filter((i) => i !== p);
    for (const i of left) if (row[i] !== 0) for (const j of left) A[i * n + j] -= row[i] * row[j];
    rows.push(row);
  }
  return rows;
}

/** F with FᵀF = sign·(Q + Qᵀ)/2 for a constant Q, if there is one. It follows the parameters in Q. */
export function gramFactor(Q: Node, sign: number, assumptions: Assumptions): Node | undefined {
  const n = Q.rows;
  let last: { value: Float64Array; rows: Float64Array[] | undefined } | undefined;
  const rowsOf = (value: Float64Array, algebra: Algebra): Float64Array[] | undefined => {
    if (last?.value !== value) last = { value, rows: gramRows(n, value, sign, algebra) };
    return last.rows;
  };
  const rank = assumptions.judge(Q, (value, algebra) => rowsOf(value, algebra)?.length ?? -1);
  if (rank < 0) return undefined;
  return computedNode("gram_factor", { rows: Math.max(rank, 1), columns: n }, [Q], ([value], _, algebra) => {
    const F = new Float64Array(Math.max(rank, 1) * n);
    for (const [i, row] of (rowsOf(value, algebra) ?? []).slice(0, rank).entries()) F.set(row, i * n);
    return F;
  });
}
