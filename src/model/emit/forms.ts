// The forms of a model. The conic one needs no start, and proves what it finds. Where its cones stand for smooth functions,
// the smooth form is a second problem with the same solution.
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { ATOMS } from "../atoms";
import { graphAlgebra } from "../compile/compile";
import { reformulate, type Settings } from "../convex/reformulate";
import type { Definition } from "../definition";
import { rootsOf } from "../definition";
import type { Algebra } from "../graph/algebra";
import { inOrder, type Node } from "../graph/node";
import { checkSymmetric } from "../graph/symmetry";
import type { Model } from "../model";
import type { Form } from "./rewritten";

/** Up to this many unknowns, a few steps of Algorithm A from a warm start cost less than one conic program. */
const MOST_FOR_WARM_SMOOTH = 100;
/** The cones of det_rootn and matrix_frac double the order of a matrix. From this order on, that costs threefold. */
const LEAST_ORDER_FOR_SMOOTH = 24;

/** By the cache that a model shares with those that `with` makes of it. */
const FORMS = new WeakMap<object, Partial<Record<Settings["form"], Form>>>();
const CALLS_ON_PARAMETERS = new WeakMap<object, (readonly [string, Node])[]>();

/** The functions of a symmetric matrix that depends on parameters, each with that matrix. */
function findCallsOnParameters(definition: Definition): (readonly [string, Node])[] {
  const affected = new Set<Node>();
  return inOrder(rootsOf(definition)).flatMap((node) => {
    if (node.op === "parameter" || node.args.some((arg) => affected.has(arg))) affected.add(node);
    const matrix = node.args[ATOMS[node.op]?.symmetricArgument ?? -1];
    return affected.has(matrix) ? [[node.op, matrix] as const] : [];
  });
}

/** A cone takes one triangle of its matrix, so new values of parameters are checked before any function becomes one. */
function checkSymmetricArguments({ definition, changed, cache }: Model, algebra: Algebra): void {
  if (changed.size === 0) return;
  const calls = CALLS_ON_PARAMETERS.get(cache) ?? findCallsOnParameters(definition);
  CALLS_ON_PARAMETERS.set(cache, calls);
  for (const [op, matrix] of calls)
    checkSymmetric(`With these parameters, the argument of ${op}`, matrix, 1, changed, algebra);
}

function formOf({ definition, changed, cache }: Model, settings: Settings, algebra: Algebra): Form {
  const forms = FORMS.get(cache) ?? {};
  const known = forms[settings.form];
  if (known?.margin === settings.margin && known.assumptions.holdFor(changed, algebra)) return known;
  const form = { margin: settings.margin, ...reformulate(definition, changed, settings, algebra) };
  forms[settings.form] = form;
  FORMS.set(cache, forms);
  return form;
}

export interface ModelForms {
  /** Conic if the rules allow. */
  readonly main: Form;
  smooth(): Form;
  readonly hasSmooth: boolean;
  readonly isSmall: boolean;
  /** The cheaper. */
  readonly first: "main" | "smooth";
}

/** It throws if the rules of curvature refuse the model. */
export function chooseForms(kernel: Kernel, model: Model, { margin = 0, variant, warmStart }: Options): ModelForms {
  const algebra = graphAlgebra(kernel);
  checkSymmetricArguments(model, algebra);
  const main = formOf(model, { margin, form: variant === "paper" ? "printed" : "conic" }, algebra);
  const smooth = (): Form => formOf(model, { margin, form: "smooth" }, algebra);
  const order = main.rewritten?.smoothOrder ?? 0;
  const isSmall = model.unknowns.count <= MOST_FOR_WARM_SMOOTH;
  const isCheaper = order >= LEAST_ORDER_FOR_SMOOTH || (order > 0 && warmStart && isSmall);
  const first = isCheaper && !smooth().rewritten?.cones.variables.length ? "smooth" : "main";
  return { main, smooth, hasSmooth: order > 0, isSmall, first };
}

/** The main form may have a surrogate for the objective. det(X) grows without limit, but 1/det(X) does not fall so. */
export function withoutFalseRay({ main }: ModelForms, result: Result): Result {
  if (result.status !== "unbounded" || !main.rewritten?.surrogate?.isBounded) return result;
  const { ray: _, ...rest } = result;
  const message = "The objective tends to 0 as x grows, and no x attains that; look for a missing constraint.";
  return { ...rest, status: "stalled", message };
}
