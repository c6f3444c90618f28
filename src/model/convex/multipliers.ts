import type { PlainValue, Value } from "../../core/types";
import { addScaled } from "../../core/vectors";
import { readData } from "../data";
import type { Definition } from "../definition";
import { forEachMove, type ValueAt } from "../graph/evaluate";
import { entryCount, inOrder, isMove, type Node } from "../graph/node";
import { toPlain } from "../kinds";
import type { Rewritten } from "./reformulate";

/** A new array of its entries. */
export const flatMultiplier = (value: Value): Float64Array =>
  typeof value === "number" ? Float64Array.of(value) : (readData(value, "A multiplier").node.value as Float64Array);

/** ∂(Σ⟨M, G⟩)/∂(each node on the way to `leaves`), by one reverse sweep. G is linear in the leaves. */
function adjoints(
  constraints: readonly Node[],
  M: readonly PlainValue[],
  leaves: readonly Node[],
): Map<Node, Float64Array> {
  const found = new Map<Node, Float64Array>();
  for (const leaf of leaves) found.set(leaf, new Float64Array(entryCount(leaf)));
  const isFound = (node: Node): boolean => found.has(node);
  const nodes = inOrder(constraints).filter((node) => {
    const depends = node.args.some(isFound);
    if (depends) found.set(node, new Float64Array(entryCount(node)));
    return depends;
  });
  for (const [c, node] of constraints.entries()) {
    const adjoint = found.get(node);
    if (adjoint) addScaled(adjoint, 1, flatMultiplier(M[c]));
  }
  for (const node of nodes.reverse()) {
    const adjoint = found.get(node) as Float64Array;
    const targets = node.args.map((arg) => found.get(arg));
    if (isMove(node.op)) {
      forEachMove(node, (to, argument, from) => {
        const target = targets[argument];
        if (target) target[from] += adjoint[to];
      });
      continue;
    }
    for (let a = 0; a < targets.length; a++) {
      const target = targets[a];
      const factors = node.op === "multiply" ? node.args[1 - a].value : [node.op === "subtract" && a === 1 ? -1 : 1];
      if (!target || !factors) continue;
      for (let e = 0; e < adjoint.length; e++) target[e % target.length] += factors[e % factors.length] * adjoint[e];
    }
  }
  return found;
}

/** The multipliers of the user's constraints, from those of the rewritten ones. `valueAt` is at the result. */
export function userMultipliers(
  { constraints }: Definition,
  { origins, cones, surrogate }: Rewritten,
  multipliers: readonly PlainValue[],
  valueAt: ValueAt,
): PlainValue[] {
  const slope = surrogate?.slope;
  const limits = origins.flatMap((origin) => ("limit" in origin ? [origin.limit] : []));
  const rates = adjoints(limits.length > 0 ? cones.constraints.map(({ node }) => node) : [], multipliers, limits);
  // Where the objective has no slope, as at an infeasible point, the multipliers keep their scale.
  const rate = slope ? valueAt(slope)[0] : 1;
  const common = rate > 0 && rate < Infinity ? rate : 1;
  return origins.map((origin, c) => {
    if ("index" in origin && !slope && !origin.slope) return multipliers[origin.index];
    const entries =
      "index" in origin ? flatMultiplier(multipliers[origin.index]) : (rates.get(origin.limit) as Float64Array);
    const divisors = origin.slope ? valueAt(origin.slope) : [1];
    const factor = "index" in origin ? common : -common;
    for (let e = 0; e < entries.length; e++) entries[e] = 0 + (factor * entries[e]) / divisors[e % divisors.length];
    return toPlain(entries, constraints[c].node, constraints[c].kind);
  });
}
