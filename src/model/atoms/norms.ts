import { norm as length } from "../../core/vectors";
import { abs, negate, plus, squared, sumAlong, unary } from "../graph/arithmetic";
import { computedNode } from "../graph/make";
import type { Node } from "../graph/node";
import type { Atom } from "./atom";
import { columnExtremes } from "./extremes";
import { PLUS } from "./signs";

// A 2-norm is written as the root of a sum of squares, which is smooth away from zero. Where a smaller value is never
// worse, it is recognised as `rowNorms`.

/** √(a² + b²), entry by entry. */
export const hypot = (a: Node, b: Node): Node => unary("root", plus(squared(a), squared(b)));

/** A row, with the 1-, 2- or ∞-norm of each column. */
export function columnNorms(a: Node, p: number): Node {
  if (p === 2) return unary("root", sumAlong(squared(a), 1));
  return p === 1 ? sumAlong(abs(a), 1) : columnExtremes("max", abs(a));
}

/** A column, with the 2-norm of each row. */
export const rowNorms = (U: Node): Node =>
  computedNode("row_norms", { rows: U.rows, columns: 1 }, [U], ([entries]) =>
    new Float64Array(U.rows).map((_, i) => length(entries.subarray(i * U.columns, (i + 1) * U.columns))),
  );

const BY_SIGN =
  "If the sign of its argument is known, write the argument or its negative; otherwise solve once for each sign.";

export const ABS: Atom = {
  curvature: "convex",
  monotonicity: ["magnitude"],
  isEntrywise: true,
  sign: () => PLUS,
  refusal: { name: "abs", advice: BY_SIGN },
  epigraph([a], t, cones) {
    for (const side of [a, negate(a)]) cones.atMost(side, t);
  },
};

export const ROW_NORMS: Atom = {
  curvature: "convex",
  monotonicity: ["magnitude"],
  sign: () => PLUS,
  epigraph: ([U], t, cones) => cones.secondOrder(U, t),
};
