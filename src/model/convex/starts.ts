import { NONNEGATIVE_SCALAR } from "../../cones/nonnegative";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Algebra } from "../graph/algebra";
import { type Leaves, Values } from "../graph/evaluate";
import { entryCount } from "../graph/node";
import type { Unknowns } from "../unknowns";
import type { ConeList } from "./cones";

/** How far an added variable starts from its function, as a share of that function's size. The first that fits is taken. */
const SLACKS = [0.1, 1e-3, 1e-6, 1e-10];

/**
 * The user's start, followed by the added variables, each strictly beyond its function. They are as far off as the
 * constraints allow, so that a feasible start stays feasible.
 */
export function liftStart(
  kernel: Kernel,
  start: Float64Array,
  leaves: Leaves,
  { variables, constraints }: ConeList,
  unknowns: Unknowns,
  algebra: Algebra,
  isWarm: boolean,
): Float64Array {
  let best = { x: start, broken: Infinity };
  for (const slack of SLACKS.slice(isWarm ? 1 : 0)) {
    const x = new Float64Array(unknowns.count);
    x.set(start);
    const values = new Values(leaves, algebra);
    for (const { node, start, side = 0 } of variables) {
      const exact = (start ? values.of(start) : new Float64Array(entryCount(node))).map((v) =>
        Number.isFinite(v) ? v : 0,
      );
      const room = side * slack * (largestMagnitude(exact) || 1);
      unknowns.write(
        node,
        exact.map((value) => value + room),
        x,
      );
      values.known.set(node, unknowns.read(node, x) as Float64Array);
    }
    let broken = 0;
    for (const { relation, node } of constraints) {
      if (relation === "==") continue;
      const entries = values.of(node);
      // A matrix is judged by its diagonal alone.
      const [cone, order] = typeof relation === "object" ? [relation, node.columns] : [NONNEGATIVE_SCALAR, 1];
      for (let offset = 0; offset < entries.length; offset += relation === "<<" ? node.columns + 1 : order) {
        if (cone.excess(kernel, { cone, order, offset }, entries, 0) > 0) broken++;
      }
    }
    if (broken < best.broken) best = { x, broken };
    if (broken === 0) break;
  }
  return best.x;
}
