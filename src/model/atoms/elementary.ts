import { filledNode } from "../graph/make";
import { vec } from "../graph/rearrange";
import type { Atom, Monotonicity } from "./atom";
import { MINUS, PLUS, type Sign } from "./signs";

// Smooth functions. They are never refused, and the tape takes them as they are.

export const EXP: Atom = { curvature: "convex", monotonicity: ["increasing"], isEntrywise: true, sign: () => PLUS };

export const LOG: Atom = { curvature: "concave", monotonicity: ["increasing"], isEntrywise: true, hasDomain: true };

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

export const LOGDET: Atom = { symmetricArgument: 0, curvature: "concave", monotonicity: ["diagonal"], hasDomain: true };

/** log Σ exp(uₖ), as a function of the uₖ. */
export const LOG_SUM_EXP: Atom = { curvature: "convex", monotonicity: ["increasing"] };

/** a·log(a/b), entry by entry. */
export const REL_ENTR: Atom = { curvature: "convex", monotonicity: ["none", "decreasing"], isEntrywise: true };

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
