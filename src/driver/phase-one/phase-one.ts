// From any start to one that a method can run from. f is called only where the inequalities hold.
import { allHold, excessOf, partOf } from "../../cones/blocks";
import { type Context, type Method, type Outcome, solveReduced, toOutcome } from "../../methods/method";
import { isFiniteArray } from "../../program/differences";
import type { Estimate } from "../../program/estimate";
import { inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { restrictTo } from "../../reduce/nonlinear/restriction";
import type { AttemptOptions, Leg, LocalMethod } from "../nonlinear/local-method";

/** An inner function's domain comes first: outside it, the outer one's has no value. */
function enterDomains(context: Context, program: Program, start: Estimate, search: Method): Outcome {
  const { kernel } = context;
  const domains = program.blocks.filter(({ role }) => role === "domain");
  let outcome = toOutcome(start, "converged");
  for (let level = 0; level < domains.length && !outcome.isOutside; level++) {
    const G = inequalitiesAt(program, outcome.x);
    const defined = domains.filter((block) => isFiniteArray(partOf(G, block)));
    if (allHold(kernel, defined, G) && excessOf(kernel, defined, G) < 0) break;
    outcome = solveReduced(search, context, restrictTo(program, defined), outcome);
  }
  return outcome;
}

/** The result keeps the start's multipliers and Hessian, unless it `isOutside`: then it has the multipliers of the violation. */
export function phaseOne(
  context: Context,
  program: Program,
  start: Estimate,
  method: LocalMethod,
  options: AttemptOptions,
): Outcome {
  const { multipliers, hessian } = start;
  const legs: (Leg | undefined)[] = [
    method.meetLinear,
    (_, __, at) => enterDomains(context, program, at, (...run) => method.findInterior(...run, options)),
    method.meetInequalities,
    options.restores && program.equalityBlocks.length > 0 ? method.approachEqualities : undefined,
    method.meetNorms,
  ];
  let at = toOutcome(start, "converged");
  for (const leg of legs) {
    at = leg?.(context, program, at, options) ?? at;
    if (at.isOutside) break;
    at.multipliers ??= multipliers;
    at.hessian = hessian;
  }
  return at;
}
