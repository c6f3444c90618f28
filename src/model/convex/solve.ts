// Which form of a model is solved. The conic form needs no start, and proves what it finds. Where its cones stand for
// smooth functions, the smooth form is a second problem with the same solution: the cheaper one goes first, and the
// other follows if it does not settle the matter.
import { NlsdpError } from "../../core/errors";
import { readVector } from "../../core/input";
import type { Options } from "../../core/options";
import type { Result, Stage } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { symmetricEigen } from "../../kernel/linalg";
import { kernelAlgebra } from "../compile/compile";
import type { Algebra } from "../graph/algebra";
import type { Model } from "../model";
import { reformulate, type Settings } from "./reformulate";
import { type Form, solveForm } from "./way-back";

/** Up to this many unknowns, a few steps of Algorithm A from a warm start cost less than one conic program. */
const MOST_FOR_WARM_SMOOTH = 100;
/** The cones of det_rootn and matrix_frac double the order of a matrix. From this order on, that costs threefold. */
const LEAST_ORDER_FOR_SMOOTH = 24;
/** A duality gap above this share of the objective leaves too few of its digits. */
const WIDEST_GAP = 1e-5;

/** By the cache that a model shares with those that `with` makes of it. */
const FORMS = new WeakMap<object, Partial<Record<Settings["form"], Form>>>();

function algebraOf(kernel: Kernel): Algebra {
  const eigenvalues = (n: number, A: Float64Array): Float64Array => {
    const values = new Float64Array(n);
    return symmetricEigen(kernel, n, A, values) ? values : values.fill(NaN);
  };
  return { ...kernelAlgebra(kernel), eigenvalues };
}

function formOf({ definition, changed, cache }: Model, settings: Settings, algebra: Algebra): Form {
  const forms = FORMS.get(cache) ?? {};
  const known = forms[settings.form];
  if (known?.margin === settings.margin && known.assumptions.holdFor(changed, algebra)) return known;
  const form = { ...settings, ...reformulate(definition, changed, settings, algebra), results: new WeakMap() };
  FORMS.set(cache, { ...forms, [settings.form]: form });
  return form;
}

/** As `minimizeModel`, for any model that the rules of curvature accept. */
export function minimizeAsWritten(kernel: Kernel, model: Model, options: Options): Result {
  const began = performance.now();
  const algebra = algebraOf(kernel);
  const { margin = 0, variant, warmStart, timeLimit, maxIterations, onIteration } = options;
  if (warmStart) readVector(warmStart.x, "warmStart.x", model.unknowns.count);
  const formFor = (form: Settings["form"]): Form => formOf(model, { margin, form }, algebra);
  /** With what is left of the budget after `spent` steps. */
  const solve = (form: Form, start = warmStart, spent = 0): Result =>
    solveForm(kernel, algebra, model, form, {
      ...options,
      warmStart: start,
      timeLimit: timeLimit && Math.max(timeLimit - (performance.now() - began) / 1000, Number.MIN_VALUE),
      maxIterations: maxIterations && maxIterations - spent,
      onIteration: onIteration && ((info) => onIteration({ ...info, iteration: info.iteration + spent })),
    });

  const isFinal = ({ status, iterations }: Result): boolean =>
    status === "time-limit" || status === "stopped" || iterations === maxIterations;

  const main = formFor(variant === "paper" ? "printed" : "conic");
  const smoothOrder = main.rewritten?.smoothOrder;
  if (!smoothOrder) {
    // A convex model has one answer from all starts, so a start at which exp overflows may be dropped.
    const needsNoStart = main.isConvex && variant !== "paper" && (warmStart || model.starts.size > 0);
    if (!needsNoStart) return solve(main);
    return whereDefined(() => solve(main)) ?? solve(main, { x: new Array(model.unknowns.count).fill(0) });
  }
  const isSmall = model.unknowns.count <= MOST_FOR_WARM_SMOOTH;
  const isCheaper = (warmStart && isSmall) || smoothOrder >= LEAST_ORDER_FOR_SMOOTH;
  if (isCheaper && !formFor("smooth").rewritten?.cones.variables.length) {
    const smooth = whereDefined(() => solve(formFor("smooth")));
    if (!smooth) return solve(main);
    if (smooth.status === "optimal" || isFinal(smooth)) return smooth;
    const conic = solve(main, warmStart, smooth.iterations);
    return withTotals(conic, smooth, conic, "conic form");
  }
  const conic = solve(main);
  const { status } = conic;
  const isSettled =
    status === "optimal" ? !isSmall || hasRelativeAccuracy(conic) : status === "infeasible" || status === "unbounded";
  if (isSettled || isFinal(conic)) return conic;
  const isNear = status === "optimal" || status === "almost-optimal";
  const smooth = whereDefined(() => solve(formFor("smooth"), isNear ? { x: conic.x } : warmStart, conic.iterations));
  return smooth ? withTotals(smooth.status === "optimal" ? smooth : conic, conic, smooth, "smooth form") : conic;
}

/** The constant 1 in the cone of 1/x or x² sets a scale, and a minimum far below it may be all gap. */
function hasRelativeAccuracy({ objective, dimacs }: Result): boolean {
  const size = Math.abs(objective ?? 0);
  return size === 0 || Math.abs(dimacs?.[5] ?? 0) * (1 + 2 * size) <= WIDEST_GAP * size;
}

/** The smooth form has no value at a pole, and may not fit where the sparse conic form does. */
function whereDefined(solve: () => Result): Result | undefined {
  try {
    return solve();
  } catch (error) {
    if (error instanceof NlsdpError && (error.code === "not-finite" || error.code === "too-large")) return undefined;
    throw error;
  }
}

/** `name` is that of the attempt with which the second solve began. */
function withTotals(chosen: Result, first: Result, second: Result, name: string): Result {
  const stages = { ...first.stages };
  for (const [stage, steps] of Object.entries(second.stages) as [Stage, number][])
    stages[stage] = (stages[stage] ?? 0) + steps;
  const later = (second.attempts ?? []).map((attempt, k) => (k === 0 ? { ...attempt, name } : attempt));
  const attempts = [...(first.attempts ?? []), ...later];
  return { ...chosen, iterations: first.iterations + second.iterations, stages, attempts };
}
