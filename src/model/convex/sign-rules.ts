// Arithmetic on signs. Forward it bounds the values of a graph; backward, the derivatives of a root in each entry.
import type { Atom } from "../atoms/atom";
import { powerAtom } from "../atoms/elementary";
import { ATOMS } from "../atoms/index";
import { EITHER, MINUS, opposite, PLUS, type Sign, type Signs, times, union } from "../atoms/signs";
import { forEachMove } from "../graph/evaluate";
import { entryCount, isMove, type Node, sameSize, uniformValue } from "../graph/node";

type SignsOf = (node: Node) => Signs;

/** A 1×1 matrix serves for every entry. */
const at = (signs: Signs, e: number): Sign => signs[signs.length === 1 ? 0 : e];

export function atomOf(node: Node, signsOf: SignsOf): Atom | undefined {
  if (node.op !== "power") return ATOMS[node.op];
  const p = uniformValue(node.args[1]);
  if (p === undefined) return undefined;
  const needsSign = Number.isInteger(p) && (p < 0 || p % 2 !== 0);
  return powerAtom(p, needsSign ? union(signsOf(node.args[0])) : EITHER);
}

/** out (m×n) ∪= A·B, where A's entry (i, p) is at i·down + p·across, and likewise B's entry (p, j). */
function addProduct(out: Signs, n: number, k: number, A: Signs, strideA: number[], B: Signs, strideB: number[]): void {
  const isUniform = B.every((sign) => sign === B[0]);
  for (let i = 0; i * n < out.length; i++) {
    let all = 0;
    for (let p = 0; p < k; p++) {
      const sign = A[i * strideA[0] + p * strideA[1]];
      all |= sign;
      if (sign === 0 || isUniform) continue;
      for (let j = 0; j < n; j++) out[i * n + j] |= times(sign, B[p * strideB[0] + j * strideB[1]]);
    }
    if (isUniform) for (let j = 0; j < n; j++) out[i * n + j] |= times(all, B[0]);
  }
}

/** The signs of a node, from those of its arguments. */
export function signsFrom(node: Node, signsOf: SignsOf): Signs {
  const { op, args, columns } = node;
  const given = args.map(signsOf);
  const [a, b = a] = given;
  const out = new Uint8Array(entryCount(node));
  const each = (rule: (a: Sign, b: Sign) => Sign): Signs => {
    for (let e = 0; e < out.length; e++) out[e] = rule(at(a, e), at(b, e));
    return out;
  };
  if (op === "add") return each((first, second) => first | second);
  if (op === "subtract") return each((first, second) => first | opposite(second));
  if (op === "multiply" || op === "divide") return each(times);
  if (op === "sum") return out.fill(union(a));
  if (op === "prod") return out.fill(a.reduce(times, PLUS));
  if (op === "product") addProduct(out, columns, args[0].columns, a, [args[0].columns, 1], b, [columns, 1]);
  else if (isMove(op)) {
    forEachMove(node, (to, argument, from) => {
      out[to] = given[argument][from];
    });
  } else {
    const atom = atomOf(node, signsOf);
    if (!atom?.sign) return out.fill(EITHER);
    return atom.isEntrywise ? each(atom.sign) : out.fill(atom.sign(union(a), union(b)));
  }
  return out;
}

/**
 * Passes the slopes in a node on to its arguments. `slopesOf` gives where an argument's are gathered, or nothing if they
 * are not wanted.
 */
export function passSlopes(
  node: Node,
  slopes: Signs,
  slopesOf: (arg: Node) => Signs | undefined,
  signsOf: SignsOf,
): void {
  const { op, args, columns } = node;
  const targets = args.map(slopesOf);
  if (isMove(op)) {
    forEachMove(node, (to, argument, from) => {
      const target = targets[argument];
      if (target) target[from] |= slopes[to];
    });
    return;
  }
  for (const [a, target] of targets.entries()) {
    if (!target) continue;
    const [arg, other] = [args[a], args[1 - a]];
    const entrywise = (partial: (e: number) => Sign): void => {
      for (let e = 0; e < slopes.length; e++) target[sameSize(arg, node) ? e : 0] |= times(slopes[e], partial(e));
    };
    const together = (partial: (e: number) => Sign): void => {
      const all = union(slopes);
      for (let e = 0; e < target.length; e++) target[e] |= times(all, partial(e));
    };
    const k = args[0].columns;
    if (op === "add" || op === "subtract") entrywise(() => (op === "subtract" && a === 1 ? MINUS : PLUS));
    else if (op === "multiply" || (op === "divide" && a === 0)) {
      const factor = signsOf(other);
      entrywise((e) => at(factor, e));
    } else if (op === "divide") {
      // −a/b², on either side of the pole but not across it.
      const [above, below] = args.map(signsOf);
      entrywise((e) => (at(below, e) === EITHER ? EITHER : opposite(at(above, e))));
    } else if (op === "sum") together(() => PLUS);
    else if (op === "product" && a === 0)
      addProduct(target, k, columns, slopes, [columns, 1], signsOf(other), [1, columns]);
    else if (op === "product") addProduct(target, columns, node.rows, signsOf(other), [1, k], slopes, [columns, 1]);
    else {
      const atom = atomOf(node, signsOf);
      (atom?.isEntrywise ? entrywise : together)(partialOf(atom, a, arg, signsOf));
      if (a === 0 && atom?.hasDomain) keepInDomain(atom, arg, target, signsOf);
    }
  }
}

function partialOf(atom: Atom | undefined, a: number, arg: Node, signsOf: SignsOf): (e: number) => Sign {
  const monotonicity = atom?.monotonicity?.[a];
  if (monotonicity === "diagonal") return (e) => (e % (arg.rows + 1) === 0 ? PLUS : EITHER);
  if (monotonicity !== "magnitude") {
    return () => (monotonicity === "increasing" ? PLUS : monotonicity === "decreasing" ? MINUS : EITHER);
  }
  const signs = signsOf(arg);
  return (e) => at(signs, e);
}

/** A domain is a constraint arg ≥ 0 of its own, unless that always holds. */
function keepInDomain({ monotonicity }: Atom, arg: Node, slopes: Signs, signsOf: SignsOf): void {
  const signs = monotonicity?.[0] === "diagonal" ? undefined : signsOf(arg);
  for (let e = 0; e < slopes.length; e++) slopes[e] |= (signs?.[e] ?? EITHER) & MINUS;
}
