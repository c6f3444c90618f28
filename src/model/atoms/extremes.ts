import { NlsdpError } from "../../core/errors";
import { entrywise, negate } from "../graph/arithmetic";
import { computedNode } from "../graph/make";
import { entryCount, type Node, range } from "../graph/node";
import { forEachEntry, select } from "../graph/rearrange";
import type { Atom } from "./atom";
import { lambdaMax, lambdaMin, spectrumOf } from "./eigenvalues";
import { MINUS, PLUS } from "./signs";

/** A row, with the largest or the smallest entry of each column. */
export function columnExtremes(op: "max" | "min", a: Node): Node {
  if (entryCount(a) === 0) throw new NlsdpError("wrong-size", `The argument of ${op} is empty.`);
  if (a.degree === 0 || a.rows === 1) return byHalving(op, a);
  const matrix = spectrumOf(a);
  if (matrix) return (op === "max" ? lambdaMax : lambdaMin)(matrix);
  const X = op === "max" && a.op === "abs" && spectrumOf(a.args[0]);
  if (X) return entrywise("max", lambdaMax(X), negate(lambdaMin(X)));
  if (op === "max" && a.op === "abs") return columnMaxAbs(a.args[0]);
  return downColumns(`column_${op}`, a, Math[op]);
}

export const columnMaxAbs = (a: Node): Node =>
  downColumns("column_max_abs", a, (most, entry) => Math.max(Math.abs(most), Math.abs(entry)));

/** In the operations of the stored form's first version. */
function byHalving(op: "max" | "min", a: Node): Node {
  let rest = a;
  while (rest.rows > 1) {
    const half = range(Math.ceil(rest.rows / 2));
    const otherHalf = half.map((i) => rest.rows - 1 - i);
    rest = entrywise(op, select(rest, half, range(rest.columns)), select(rest, otherHalf, range(rest.columns)));
  }
  return rest;
}

function downColumns(
  op: "column_max" | "column_min" | "column_max_abs",
  a: Node,
  combine: (sofar: number, entry: number) => number,
): Node {
  const { columns } = a;
  return computedNode(op, { rows: 1, columns }, [a], ([entries]) => {
    const out = entries.slice(0, columns);
    for (let e = 0; e < entries.length; e++) out[e % columns] = combine(out[e % columns], entries[e]);
    return out;
  });
}

/** Of two matrices entry by entry, or else down the columns of one. */
export const extremeAtom = (name: "max" | "min", isEntrywise: boolean): Atom => ({
  curvature: name === "max" ? "convex" : "concave",
  monotonicity: ["increasing", "increasing"],
  isEntrywise,
  sign: (a, b) => ((a | b) & (name === "max" ? PLUS : MINUS)) | (a & b),
  refusal: { name, advice: "Solve once for each of its arguments, and take the best." },
  epigraph(args, t, cones) {
    for (const arg of args) {
      const limit = isEntrywise || t.columns === 1 ? t : forEachEntry(t, arg.rows);
      if (name === "max") cones.atMost(arg, limit);
      else cones.atMost(limit, arg);
    }
  },
});

export const COLUMN_MAX_ABS: Atom = {
  curvature: "convex",
  monotonicity: ["magnitude"],
  sign: () => PLUS,
  refusal: { name: "The ∞-norm, max(abs(v)),", advice: "The 2-norm may stand anywhere." },
  epigraph([a], t, cones) {
    for (const side of [a, negate(a)]) cones.atMost(side, a.columns === 1 ? t : forEachEntry(t, a.rows));
  },
};
