// Which form of a model is solved. The conic form needs no start, and proves what it finds. Where its cones stand for
// smooth functions, the smooth form is a second problem with the same solution. The cheaper one goes first.
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Model } from "../model";
import type { Form } from "./way-back";

/** Up to this many unknowns, a few steps of Algorithm A from a warm start cost less than one conic program. */
const MOST_FOR_WARM_SMOOTH = 100;
/** The cones of det_rootn and matrix_frac double the order of a matrix. From this order on, that costs threefold. */
const LEAST_ORDER_FOR_SMOOTH = 24;
/** A duality gap above this share of the objective leaves too few of its digits. */
const WIDEST_GAP = 1e-5;
/** From an optimal point, a method that needs more steps has no multipliers to converge to. */
const MOST_POLISHING_STEPS = 60;

export interface Choice {
  readonly model: Model;
  readonly options: Options;
  /** Conic if the rules allow. */
  readonly main: Form;
  smooth(): Form;
}

export interface Try {
  readonly form: Form;
  readonly start: Options["warmStart"];
  readonly mostSteps?: number;
}

interface Fallback {
  readonly name: string;
  /** What it solves, if it applies. There is no `best` if no form has had a value at its start. */
  next(choice: Choice, first: Form, best: Result | undefined): Try | undefined;
}

const isSmall = ({ unknowns }: Model): boolean => unknowns.count <= MOST_FOR_WARM_SMOOTH;

export function firstForm({ model, options, main, smooth }: Choice): Form {
  const order = main.rewritten?.smoothOrder ?? 0;
  const isCheaper = order >= LEAST_ORDER_FOR_SMOOTH || (order > 0 && options.warmStart && isSmall(model));
  return isCheaper && !smooth().rewritten?.cones.variables.length ? smooth() : main;
}

function hasRelativeAccuracy({ objective, dimacs }: Result): boolean {
  const size = Math.abs(objective ?? 0);
  return size === 0 || Math.abs(dimacs?.[5] ?? 0) * (1 + 2 * size) <= WIDEST_GAP * size;
}

/** Each is asked once, in this order. */
export const FALLBACKS: readonly Fallback[] = [
  {
    // Only the conic form proves a model infeasible or unbounded, and it has no poles.
    name: "conic form",
    next: ({ main, options }, first, best) =>
      first !== main && best?.status !== "optimal" ? { form: main, start: options.warmStart } : undefined,
  },
  {
    // The constant 1 in the cone of 1/x or x² sets a scale, and a minimum far below it may be all gap.
    name: "smooth form",
    next({ model, options, main, smooth }, first, best) {
      if (!best || first !== main || !main.rewritten?.smoothOrder) return undefined;
      const { status, x } = best;
      if (status === "infeasible" || status === "unbounded") return undefined;
      if (status !== "optimal")
        return { form: smooth(), start: status === "almost-optimal" ? { x } : options.warmStart };
      if (!isSmall(model) || hasRelativeAccuracy(best)) return undefined;
      return { form: smooth(), start: { x }, mostSteps: MOST_POLISHING_STEPS };
    },
  },
  {
    // A convex model has one answer from all starts, so a start at which exp overflows may be dropped.
    name: "origin",
    next({ model, options, main }, _, best) {
      const hasStart = options.warmStart !== undefined || model.starts.size > 0;
      if (best || !hasStart || !main.isConvex || main.rewritten?.isConic || options.variant === "paper")
        return undefined;
      return { form: main, start: { x: new Array(model.unknowns.count).fill(0) } };
    },
  },
];
