import { multiply } from "../graph/arithmetic";
import { identityNode } from "../graph/make";
import type { Node, Size } from "../graph/node";
import { concatenate } from "../graph/rearrange";
import type { Sign } from "./signs";

/**
 * How a function answers when an entry of an argument grows. By "magnitude" it grows with |entry|, and by "diagonal"
 * with the entries on the diagonal only.
 */
export type Monotonicity = "increasing" | "decreasing" | "magnitude" | "diagonal" | "none";

/** What the rules of disciplined convex programming need to know of a function. */
export interface Atom {
  /** It may be bounded from above if convex, and from below if concave. A smooth function may be neither. */
  readonly curvature?: "convex" | "concave";
  /** It stands where a convex function may, without being convex in its arguments. */
  readonly provesNothing?: boolean;
  /** By argument. The default is "none". */
  readonly monotonicity?: readonly Monotonicity[];
  /** Each entry depends on the same entry of each argument, and on no other. */
  readonly isEntrywise?: boolean;
  /** Its first argument must not be negative, or must be semidefinite. */
  readonly hasDomain?: boolean;
  /** The place of an argument that must be symmetric. */
  readonly symmetricArgument?: number;
  /** From the signs of the arguments. The default is either sign. */
  sign?(a: Sign, b: Sign): Sign;
  /** Present if it is not smooth, and so refused on the wrong side: what to call it, and what to write instead. */
  readonly refusal?: { readonly name: string; readonly advice: string };
  /** The cone form: requires f(args) ≤ t, or f(args) ≥ t if f is concave. t has the size of f, and enters linearly. */
  epigraph?(args: readonly Node[], t: Node, cones: Cones): void;
  /** The same function in operations of the tape, for a program that is not conic. */
  smooth?(args: readonly Node[]): Node;
}

/** Where a cone form puts its variables and constraints. */
export interface Cones {
  /** `start` is in terms of earlier variables. With it the constraints should hold strictly, if f(args) < t does. */
  variable(size: Size, start?: Node, symmetric?: boolean): Node;
  /** Entry by entry. */
  atMost(low: Node, high: Node): void;
  require(relation: "==", difference: Node): void;
  semidefinite(matrix: Node): void;
  /** ‖row i of U‖ ≤ tᵢ, for a column t. */
  secondOrder(U: Node, t: Node): void;
  /** uᵢ² ≤ aᵢ·bᵢ with aᵢ, bᵢ ≥ 0, for three columns. */
  hyperbolic(u: Node, a: Node, b: Node): void;
  /** The system [A B; C D] is stable, and its norm is at most t. */
  systemNorm(norm: { kind: "hinf" | "h2"; isDiscrete: boolean; states: number }, system: Node, t: Node): void;
}

export const timesIdentity = (t: Node, order: number): Node => multiply(t, identityNode(order));

/** [a, b; c, d] */
export const twoByTwo = (a: Node, b: Node, c: Node, d: Node): Node =>
  concatenate("vertcat", [concatenate("horzcat", [a, b]), concatenate("horzcat", [c, d])]);
