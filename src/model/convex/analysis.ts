// The rules of disciplined convex programming, read from the top. Each entry gets the signs that the slopes of the
// objective and of the constraints in it can have. A convex function is in its place where none is negative, since a
// smaller value is then never worse; a concave one, where none is positive. If all are, the model is convex.
import type { Atom } from "../atoms/atom";
import { EITHER, MINUS, PLUS, type Sign, type Signs, union } from "../atoms/signs";
import type { ModelConstraint } from "../constraint";
import type { Definition } from "../definition";
import { negate } from "../graph/arithmetic";
import { numberNode } from "../graph/make";
import { entryCount, inOrder, isLinear, type Node, uniformValue } from "../graph/node";
import { shareInOrder } from "../graph/share";
import { atomOf, passSlopes } from "./sign-rules";
import type { Reading, Spellings } from "./spellings";

/** The objective counts as a `<=`. */
export type Root = Pick<ModelConstraint, "relation" | "node">;

export interface Analysis {
  readonly isConvex: boolean;
  /** Convex, and each function has a cone form. */
  readonly isConic: boolean;
  /** Only polynomials of degree 2 stand in the way of `isConic`, so their coefficients may still settle it. */
  readonly isConicButForQuadratics: boolean;
  /** The readings that the analysis went by. */
  readonly readings: ReadonlyMap<Node, Reading>;
  /** A function that is not smooth, on the wrong side. */
  readonly misplaced?: { readonly node: Node; readonly atom: Atom };
}

export const isAffine = ({ degree }: Node): boolean => degree <= 1;

export function rootsToMinimise({ objective = numberNode(0), maximize, constraints }: Definition): Root[] {
  return [{ relation: "<=", node: maximize ? negate(objective) : objective }, ...constraints];
}

/** With equal subexpressions made one node, as the spellings need them. */
export const shared = (roots: readonly Root[]): Root[] =>
  shareInOrder(roots.map(({ node }) => node)).roots.map((node, r) => ({ relation: roots[r].relation, node }));

/** The nodes that are not affine, and their arguments, each after its own. */
export const curvedNodes = (roots: readonly Root[]): Node[] =>
  inOrder(
    roots.map(({ node }) => node),
    isAffine,
  );

const wrongSlope = ({ curvature }: Atom): Sign =>
  curvature === "convex" ? MINUS : curvature === "concave" ? PLUS : EITHER;

function hasConeForm({ op, args }: Node, atom: Atom): boolean {
  if (op !== "power") return atom.epigraph !== undefined;
  const p = uniformValue(args[1]);
  return atom.curvature === "convex" && (p === 2 || p === -1);
}

/** With `stopsEarly`, it ends as soon as the model is not proved convex. */
export function analyse(roots: readonly Root[], spellings: Spellings, stopsEarly = false): Analysis {
  const { signs } = spellings.facts;
  const found = { isConvex: true, isConic: true, isConicButForQuadratics: true, readings: new Map<Node, Reading>() };
  const gathered = new Map<Node, Signs>();
  const slopesOf = (node: Node): Signs | undefined => {
    if (isAffine(node)) return undefined;
    if (!gathered.has(node)) gathered.set(node, new Uint8Array(entryCount(node)));
    return gathered.get(node);
  };
  for (const { relation, node } of roots) {
    const slopes = slopesOf(node) ?? [];
    for (let e = 0; e < slopes.length; e++) {
      slopes[e] |= relation === "<=" || (relation === "<<" && e % (node.rows + 1) === 0) ? PLUS : EITHER;
    }
  }
  const pending = curvedNodes(roots);
  const written = new Set(pending);
  while (pending.length > 0) {
    const node = pending.pop() as Node;
    const slopes = gathered.get(node);
    if (!slopes) continue;
    const all = union(slopes);
    const reading = found.readings.get(node) ?? spellings.read(node);
    if (reading && (all | reading.slopes) === reading.slopes) {
      found.readings.set(node, reading);
      const target = slopesOf(reading.node) ?? [];
      for (let e = 0; e < target.length; e++) target[e] |= slopes[e];
      for (const part of inOrder([reading.node], (below) => isAffine(below) || written.has(below))) {
        if (!written.has(part)) pending.push(part);
      }
      continue;
    }
    found.readings.delete(node);
    if (!isLinear(node)) {
      const atom = atomOf(node, signs);
      const isInPlace = atom?.curvature !== undefined && !(all & wrongSlope(atom));
      if (!isInPlace && atom?.refusal) return { ...found, misplaced: { node, atom } };
      const isProved = isInPlace && !atom.provesNothing;
      found.isConvex &&= isProved;
      if (!isProved || !hasConeForm(node, atom)) {
        found.isConic = false;
        found.isConicButForQuadratics &&= node.degree === 2;
      }
      if (stopsEarly && !found.isConvex) break;
    }
    passSlopes(node, slopes, slopesOf, signs);
  }
  return found;
}
