import { filledNode } from "../graph/make";
import { vec } from "../graph/rearrange";
import type { Atom, Monotonicity } from "./atom";
import { MINUS, PLUS, type Sign } from "./signs";

// Smooth functions. They are never refused, and the tape takes them as they are.

export const SQRT: Atom = {
  curvature: "concave",
  monotonicity: ["increasing"],
  isEntrywise: true,
  hasDomain: true,
  sign: () => PLUS,
  epigraph: ([a], t, cones) => cones.hyperbolic(vec(t), vec(a), vec(filledNode(a, 1))),
};

/** atan and tanh */
export const SIGMOID: Atom = { monotonicity: ["increasing"], isEntrywise: true, sign: (a) => a };

/** aᵖ, for a base of this sign. A fractional p implies a ≥ 0. */
export function powerAtom(p: number, base: Sign): Atom {
  const hasDomain = !Number.isInteger(p);
  const isEven = p % 2 === 0;
  const describe = (curvature: Atom["curvature"], slope: Monotonicity): Atom => ({
    curvature,
    monotonicity: [slope],
    isEntrywise: true,
    hasDomain,
    sign: (a) => (hasDomain || isEven ? PLUS : a),
  });
  if (isEven && p > 0) return describe("convex", "magnitude");
  if (hasDomain || !(base & MINUS)) {
    return describe(p > 0 && p < 1 ? "concave" : "convex", p > 0 ? "increasing" : "decreasing");
  }
  if (!(base & PLUS)) return describe(isEven ? "convex" : "concave", isEven || p > 0 ? "increasing" : "decreasing");
  return describe(undefined, p > 0 ? "increasing" : "none");
}
