import { negate, unary } from "../graph/arithmetic";
import type { Node } from "../graph/node";
import type { Atom } from "./atom";
import { PLUS } from "./signs";

export const abs = (a: Node): Node => unary("abs", a);

export const ABS: Atom = {
  name: "abs",
  curvature: "convex",
  monotonicity: ["magnitude"],
  isEntrywise: true,
  sign: () => PLUS,
  advice:
    "If the sign of its argument is known, write the argument or its negative; otherwise solve once for each sign.",
  epigraph([a], t, cones) {
    cones.atMost(a, t);
    cones.atMost(negate(a), t);
  },
};
