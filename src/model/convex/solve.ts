// Solves a model in one of its forms, and then in those that ./fallbacks names.
import { NlsdpError } from "../../core/errors";
import { readVector } from "../../core/input";
import type { Options } from "../../core/options";
import type { Result, Stage } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { symmetricEigen } from "../../kernel/linalg";
import { kernelAlgebra } from "../compile/compile";
import type { Algebra } from "../graph/algebra";
import type { Model } from "../model";
import { FALLBACKS, firstForm, type Try } from "./fallbacks";
import { reformulate, type Settings } from "./reformulate";
import { checkSymmetricArguments } from "./symmetric-arguments";
import { type Form, solveForm } from "./way-back";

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
  const { assumptions, isConvex, rewritten } = reformulate(definition, changed, settings, algebra);
  const form = { margin: settings.margin, assumptions, isConvex, rewritten };
  forms[settings.form] = form;
  FORMS.set(cache, forms);
  return form;
}

/** A smooth form has no value at a pole, and may not fit where the sparse conic form does. */
const isOfTheForm = (error: unknown): boolean =>
  error instanceof NlsdpError && (error.code === "not-finite" || error.code === "too-large");

/** As `minimizeModel`, for any model that the rules of curvature accept. */
export function minimizeAsWritten(kernel: Kernel, model: Model, options: Options): Result {
  const began = performance.now();
  const algebra = algebraOf(kernel);
  const { margin = 0, variant, warmStart, timeLimit, maxIterations, onIteration } = options;
  if (warmStart) readVector(warmStart.x, "warmStart.x", model.unknowns.count);
  checkSymmetricArguments(model, algebra);
  const formFor = (form: Settings["form"]): Form => formOf(model, { margin, form }, algebra);
  const main = formFor(variant === "paper" ? "printed" : "conic");
  const choice = { model, options, main, smooth: () => formFor("smooth") };

  let best: Result | undefined;
  let firstError: unknown;
  /** With what is left of the budget. */
  const run = ({ form, start, mostSteps = Infinity }: Try, name?: string): void => {
    const spent = best?.iterations ?? 0;
    const steps = Math.min(mostSteps, (maxIterations ?? Infinity) - spent);
    const own = Object.assign({}, options);
    own.warmStart = start;
    if (timeLimit) own.timeLimit = Math.max(timeLimit - (performance.now() - began) / 1000, Number.MIN_VALUE);
    if (steps < Infinity) own.maxIterations = steps;
    if (onIteration && spent > 0)
      own.onIteration = (info) => onIteration({ ...info, iteration: info.iteration + spent });
    try {
      const result = solveForm(kernel, algebra, model, form, own);
      if (name && result.attempts?.[0]) result.attempts[0].name = name;
      best = best ? withTotals(form === main || result.status === "optimal" ? result : best, best, result) : result;
    } catch (error) {
      if (!isOfTheForm(error)) throw error;
      if (form === main) firstError ??= error;
    }
  };

  const first = firstForm(choice);
  run({ form: first, start: warmStart });
  for (const { name, next } of FALLBACKS) {
    if (best && (best.status === "time-limit" || best.status === "stopped" || best.iterations === maxIterations)) break;
    const found = next(choice, first, best);
    if (found) run(found, name);
  }
  if (!best) throw firstError;
  return best.status === "unbounded" && main.rewritten?.surrogate?.isBounded ? notAttained(best) : best;
}

/** det(X) grows without limit, but 1/det(X) does not fall so. */
function notAttained({ ray: _, ...result }: Result): Result {
  const message = "The objective tends to 0 as x grows, and no x attains that; look for a missing constraint.";
  return { ...result, status: "stalled", message };
}

function withTotals(chosen: Result, first: Result, second: Result): Result {
  const stages = { ...first.stages };
  for (const [stage, steps] of Object.entries(second.stages) as [Stage, number][])
    stages[stage] = (stages[stage] ?? 0) + steps;
  const attempts = [...(first.attempts ?? []), ...(second.attempts ?? [])];
  return { ...chosen, iterations: first.iterations + second.iterations, stages, attempts };
}
