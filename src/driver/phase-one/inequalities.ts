// Phase one by Algorithm A: minimise s subject to G(x) ⪯ s·W, in rounds that each take W from the rows' sizes.
import { allHold } from "../../cones/blocks";
import { untilOutOfTime } from "../../core/budget";
import { dot } from "../../core/vectors";
import type { Context, Outcome } from "../../methods/method";
import { algorithmA } from "../../methods/ssdp/algorithm-a";
import { zeroMultipliers } from "../../program/estimate";
import { clip, inequalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import { inwardDirection } from "../../reduce/local/inward";
import { Iterate } from "../../reduce/local/iterate";
import { findImplicitEqualities } from "../../reduce/local/slater";
import { Stacked } from "../../reduce/local/stacked";
import { relax } from "../../reduce/nonlinear/relaxation";
import { VariableScaling } from "../../reduce/scaling/units";
import type { AttemptOptions } from "../nonlinear/local-method";
import { inPhaseOne } from "./context";
import { definiteMargins, domainMargins } from "./kept-rows";

/** How far inside the set a round aims at most, as a share of each row's size, and at least, to be clear of rounding. */
const DEPTH = 0.1;
const LEAST_DEPTH = 1e-9;
/** How far inside a start is put that must be strictly so. */
const STRICT_DEPTH = 0.5;
/** A round starts with s this far above the violation, so strictly inside its own set. */
const HEADROOM = { share: 0.01, least: 1e-12 };
/** A round ends when the violation has fallen to this share, or x has moved this many units: its weights are stale. */
const ROUND_GAIN = 1e-3;
const ROUND_LENGTH = 100;
const MOST_ROUNDS = 100;
const DOUBLINGS = 60;
/** A search that has not halved the violation in so many steps, and one more for each variable, is too slow. */
const SLOW_STEPS = 50;
/** A violation below this share of the rows' sizes is one Newton step from the set. */
const NEARLY = 1e-7;
/** Those steps stay within these multiples of the violation, which counts as at least its rounding, and can still move x. */
const NEWTON_RADII = [1e3, 1, 1e-3];
const LEAST_VIOLATION = 1e-13;
const LEAST_RADIUS = 1e-12;
/** Finds a point that satisfies the inequalities, from one that satisfies the bounds and Ax = b. It never calls f. */
class InequalitySearch {
  private readonly program: Program;
  private readonly iterate: Iterate;
  private readonly scaling: VariableScaling;
  private last: Outcome;
  /** Whether the last round ended only because its weights or its margins were stale. */
  private isStale = true;

  constructor(
    private readonly context: Context,
    given: Program,
    x: Float64Array,
    private readonly settings: AttemptOptions,
    private readonly isStrict: boolean,
  ) {
    // The Hessian of a callback includes f.
    this.program = { ...given, equalityBlocks: [], norms: undefined, hessian: given.structure && given.hessian };
    this.iterate = new Iterate(new Stacked(context.kernel, this.program, context.budget), x);
    this.scaling = new VariableScaling(this.iterate);
    this.last = { x, reason: "converged" };
  }

  /** Where the search is. */
  get x(): Float64Array {
    return this.iterate.point.x;
  }

  run(): Outcome {
    const { iterate } = this;
    const { stacked, point, linear, units } = iterate;
    const found = (): Outcome => ({ x: point.x, units, reason: "converged" });
    let hasSettled = this.isStrict;
    stacked.constraints(point.x, point.G);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const isInside = stacked.holds(point.G);
      if (isInside && !this.isStrict) return found();
      if (this.isStale) this.scaling[round === 0 ? "measure" : "renew"]();
      if (!linear.update(point)) {
        if (round === 0) iterate.refuseDerivatives();
        break;
      }
      const violation = this.scaledViolation();
      if (isInside && violation < (this.isStale ? -STRICT_DEPTH / 2 : 0)) return found();
      if (violation <= NEARLY && !hasSettled) {
        hasSettled = true;
        if (this.settle(violation)) return found();
      } else if (this.isStale && !this.context.budget.interruption()) this.round(violation);
      else break;
    }
    return {
      ...this.last,
      x: point.x,
      units,
      isOutside: true,
      reason: this.context.budget.interruption() ?? this.last.reason,
    };
  }

  /** λ₁ of the blocks, with each row at the size that it has at the iterate. */
  private scaledViolation(): number {
    const { stacked, linear, point } = this.iterate;
    const scaled = new Float64Array(point.G.length);
    linear.scaleConstant(point.G, 1, scaled);
    return stacked.largestEigenvalue(scaled);
  }

  private round(violation: number): void {
    const { program, context, isStrict } = this;
    const { stacked, point, linear, units } = this.iterate;
    const { n, layout, kernel } = stacked;
    const weights = linear.sizes.slice(0, stacked.equalityRows.row);
    const margins = new Float64Array(weights.length);
    for (const [b, block] of isStrict ? [] : program.blocks.entries()) {
      const find = this.settings.keepsDefiniteRows && !block.affine && !block.role ? definiteMargins : domainMargins;
      for (const [p, margin] of find(kernel, block, point.G)) {
        margins[layout.firstRow[b] + p] = margin;
        weights[layout.firstRow[b] + p] = 0;
      }
    }
    const violationAtStart = (1 + HEADROOM.share) * Math.max(violation, 0) + HEADROOM.least;
    const floor = isStrict ? -STRICT_DEPTH : -Math.min(DEPTH, Math.max(violationAtStart, LEAST_DEPTH));
    const relaxed = relax(program, { weights, margins, start: violationAtStart, floor });
    const from = relaxed.apply({ x: point.x, units });
    const start = from.x;
    const isInside = (): boolean => allHold(kernel, program.blocks, inequalitiesAt(relaxed.program, start));
    // The violation of a Schur complement is above that of its matrix.
    for (let k = 0; k < DOUBLINGS && this.settings.keepsDefiniteRows && !isInside(); k++) start[n] *= 2;
    this.isStale = false;
    let progress = { violation: start[n], steps: 0 };
    const isSlow = (): boolean => progress.steps >= SLOW_STEPS + n;
    const isDone = (reached: Float64Array): boolean => {
      point.x.set(reached.subarray(0, n));
      stacked.constraints(point.x, point.G);
      const hasFallen = isStrict
        ? start[n] > NEARLY && Math.abs(reached[n]) < ROUND_GAIN * start[n]
        : reached[n] < ROUND_GAIN * start[n];
      this.isStale = hasFallen || point.x.some((x, i) => Math.abs(x - start[i]) > ROUND_LENGTH * units[i]);
      progress =
        reached[n] < progress.violation / 2
          ? { violation: reached[n], steps: 0 }
          : { ...progress, steps: progress.steps + 1 };
      return this.isStale || isSlow() || (!isStrict && stacked.holds(point.G));
    };
    const method = algorithmA({ ...this.settings, asPrinted: false }, true);
    const end = method(inPhaseOne(context, program, isDone), relaxed.program, from);
    const { x, reason } = end;
    const { multipliers } = relaxed.invert(end);
    this.last = { x: point.x, multipliers, reason: isSlow() ? "slow" : reason };
    const diagonal = margins.map((_, row) => multipliers?.inequalities[layout.diagonals[row]] ?? 0);
    const isHeldBack = dot(diagonal, margins) > x[n] / 2;
    const hasStalledLate = reason !== "converged" && x[n] < start[n] / 2;
    if (!isStrict && (isHeldBack || hasStalledLate)) this.isStale = true;
  }

  /** Newton's steps onto a set that may have no interior. It leaves the point as it was if they fail. */
  private settle(violation: number): boolean {
    const { iterate } = this;
    const { stacked, point, linear, units } = iterate;
    const start = point.x.slice();
    for (const multiple of NEWTON_RADII) {
      const radius = Math.max(multiple * Math.max(violation, LEAST_VIOLATION), LEAST_RADIUS);
      findImplicitEqualities(iterate);
      if (stacked.holds(point.G)) return true;
      const { u } = inwardDirection(linear, point, radius);
      for (let i = 0; i < u.length; i++) point.x[i] += radius * units[i] * u[i];
      stacked.constraints(clip(this.program, point.x), point.G);
      if (stacked.holds(point.G)) return true;
      if (!linear.update(point)) break;
    }
    point.x.set(start);
    stacked.constraints(point.x, point.G);
    return false;
  }
}

/** With `isStrict`, the point is to lie well inside. */
export function searchByRounds(
  context: Context,
  program: Program,
  x: Float64Array,
  options: AttemptOptions,
  isStrict: boolean,
): Outcome {
  const search = new InequalitySearch(context, program, x, options, isStrict);
  const outcome = untilOutOfTime(() => search.run());
  if (outcome === "time-limit") return { x: search.x, reason: outcome, isOutside: true };
  const { equalities } = zeroMultipliers(program);
  return { ...outcome, multipliers: outcome.multipliers && { ...outcome.multipliers, equalities } };
}
