// Most matrices are symmetric by the way they are written, as AᵀP + PA and [a b; bᵀ c] are. That needs no random points.
import type { Changed } from "./evaluate";
import { areEqual, isScalar, type Node, type Size } from "./node";

/** The most pairs of operations that are compared. */
const LONGEST_GLANCE = 200;

/** The blocks of [A B; C D], strip by strip. */
const stripsOf = ({ op, args }: Node): readonly (readonly Node[])[] =>
  op === "vertcat" ? args.map((strip) => (strip.op === "horzcat" ? strip.args : [strip])) : [];

/** A, of c·A. */
const unscaled = (node: Node): Node => (node.op === "multiply" && isScalar(node.args[0]) ? node.args[1] : node);

function haveSameValue(a: Size, left: Float64Array, right: Float64Array, isTransposed: boolean): boolean {
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++) {
      if (left[i * a.columns + j] !== right[isTransposed ? j * a.rows + i : i * a.columns + j]) return false;
    }
  }
  return true;
}

/** False says nothing. */
export function isSymmetricAsWritten(node: Node, changed?: Changed): boolean {
  let steps = 0;
  /** Once parameters have changed, only the values of leaves are at hand. */
  const knownValue = (part: Node): Float64Array | undefined =>
    changed?.size && part.args.length > 0 ? undefined : (changed?.get(part) ?? part.value);
  /** Whether it is its first argument times a symmetric matrix, as in AᵀP·A. A repeated row stands for a diagonal one. */
  const endsSymmetric = ({ op, args: [, M] }: Node): boolean =>
    op === "product" ? equal(M, M, true) : op === "multiply" && M.op === "select" && M.args[0].rows === 1;
  /** Whether a is b, or with `flips` its transpose. */
  const equal = (a: Node, b: Node, flips: boolean): boolean => {
    if (++steps > LONGEST_GLANCE) return false;
    if (a.op === "transpose") return equal(a.args[0], b, !flips);
    if (b.op === "transpose") return equal(a, b.args[0], !flips);
    if (a.rows !== (flips ? b.columns : b.rows) || a.columns !== (flips ? b.rows : b.columns)) return false;
    if (a === b && (!flips || isScalar(a) || a.symmetric || a.op === "diag")) return true;
    const [left, right] = [knownValue(a), knownValue(b)];
    if (left && right) return haveSameValue(a, left, right, flips);
    if (a.op !== b.op) return false;
    const [p, q] = a.args;
    const [r, s] = b.args;
    switch (a.op) {
      case "add":
      case "multiply":
        return (equal(p, r, flips) && equal(q, s, flips)) || (equal(p, s, flips) && equal(q, r, flips));
      case "subtract":
      case "divide":
      case "power":
        return equal(p, r, flips) && equal(q, s, flips);
      case "product":
        if (flips && a === b && endsSymmetric(p) && equal(unscaled(p.args[0]), q, true)) return true;
        return flips ? equal(p, s, true) && equal(q, r, true) : equal(p, r, false) && equal(q, s, false);
      case "select":
        return p === r && (!flips || isScalar(a)) && !!a.indices?.every((list, k) => areEqual(list, b.indices?.[k]));
      default: {
        const strips = a === b ? stripsOf(a) : [];
        const isGrid = strips.length > 0 && strips.every((strip) => strip.length === strips.length);
        return (
          isGrid && strips.every((strip, i) => strip.every((block, j) => j > i || equal(block, strips[j][i], true)))
        );
      }
    }
  };
  return equal(node, node, true);
}
