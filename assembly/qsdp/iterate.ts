// The primal-dual iterate. The slack is always S = θ·R − G(x), where R is the start's residual and θ the share of it that
// is left. So no rounding gathers in S, and from the first full step on, x is feasible.
import { copy, Doubles } from "../arrays";
import { Cone, factor, factorDual } from "../cone/cone";
import { addCombination } from "../cone/linear-map";
import { newDoubles, newRecord } from "../layout";
import { axpy } from "../linalg";
import { Problem } from "./problem";
import { BACKTRACK, MOST_BACKTRACKS } from "./settings";

/** The unknowns, or a direction in them. */
@unmanaged
export class Point {
  x: Doubles;
  lambda: Doubles;
  S: Doubles;
  M: Doubles;
}

@unmanaged
export class Iterate extends Point {
  theta: f64;
  R: Doubles;
  /** The cone that S is factorised in, which may use its zeros while R is diagonal. */
  slackCone: Cone;
  factorS: Doubles;
  factorM: Doubles;
  /** −∇f(S), which is S⁻¹ in a symmetric cone. */
  negativeGradient: Doubles;
}

export function layOutPoint<T extends Point>(problem: Problem): T {
  const point = newRecord<T>();
  point.x = newDoubles(problem.n);
  point.lambda = newDoubles(problem.p);
  point.S = newDoubles(problem.cone.length);
  point.M = newDoubles(problem.cone.length);
  return point;
}

export function copyPoint(problem: Problem, source: Point, target: Point): void {
  copy(problem.n, source.x, target.x);
  copy(problem.p, source.lambda, target.lambda);
  copy(problem.cone.length, source.S, target.S);
  copy(problem.cone.length, source.M, target.M);
}

export function layOutIterate(problem: Problem): Iterate {
  const iterate = layOutPoint<Iterate>(problem);
  iterate.R = newDoubles(problem.cone.length);
  iterate.factorS = newDoubles(problem.cone.length);
  iterate.factorM = newDoubles(problem.cone.length);
  iterate.negativeGradient = newDoubles(problem.cone.length);
  return iterate;
}

/** S ← theta·R − G(x) */
export function slack(problem: Problem, iterate: Iterate, theta: f64, S: Doubles): void {
  const R = iterate.R;
  const C = problem.C;
  for (let i = 0, end = problem.cone.length; i < end; i++) S[i] = theta * R[i] - C[i];
  addCombination(problem.map, -1, iterate.x, S);
}

/** False unless S is inside the cone, and M inside its dual. */
export function factorIterate(problem: Problem, iterate: Iterate): bool {
  return factor(iterate.slackCone, iterate.S, iterate.factorS) && factorDual(problem.cone, iterate.M, iterate.factorM);
}

/** Moves x and S, and returns the step taken: 0 if none stays inside the cone. `saved` has room for x. */
export function stepPrimal(problem: Problem, iterate: Iterate, direction: Point, longest: f64, saved: Doubles): f64 {
  copy(problem.n, iterate.x, saved);
  for (let cuts = 0, step = longest; cuts <= MOST_BACKTRACKS; cuts++, step *= BACKTRACK) {
    axpy(problem.n, step, direction.x.ptr, iterate.x.ptr);
    slack(problem, iterate, (1 - step) * iterate.theta, iterate.S);
    if (factor(iterate.slackCone, iterate.S, iterate.factorS)) {
      iterate.theta *= 1 - step;
      return step;
    }
    copy(problem.n, saved, iterate.x);
  }
  return 0;
}

/** The same for M and λ. `saved` is a flat array. */
export function stepDual(problem: Problem, iterate: Iterate, direction: Point, longest: f64, saved: Doubles): f64 {
  const length = problem.cone.length;
  copy(length, iterate.M, saved);
  for (let cuts = 0, step = longest; cuts <= MOST_BACKTRACKS; cuts++, step *= BACKTRACK) {
    axpy(length, step, direction.M.ptr, iterate.M.ptr);
    if (factorDual(problem.cone, iterate.M, iterate.factorM)) {
      axpy(problem.p, step, direction.lambda.ptr, iterate.lambda.ptr);
      return step;
    }
    copy(length, saved, iterate.M);
  }
  return 0;
}
