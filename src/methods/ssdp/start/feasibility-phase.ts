import { toList } from "../../../core/blocks";
import type { Monitor } from "../../../core/monitor";
import { type Random, seededRandom } from "../../../core/random";
import { isFiniteArray } from "../../../program/differences";
import { algorithmA } from "../algorithm-a";
import type { Reason } from "../ending/termination";
import { inwardDirection } from "../interior";
import { Iterate } from "../iterate";
import { Program } from "../program";
import { describeStep, refuseDerivatives } from "../report";
import { Run } from "../run";
import { UnitGauge } from "../scaling/units";
import { DEFAULT_TOLERANCE, type Settings } from "../settings";
import { leap, randomDirection, type Terrain } from "./leap";
import { satisfyLinearConstraints } from "./linear-start";
import { pinRowsWithoutInterior } from "./no-interior";
import { extended, scaledViolation, ViolationProblem } from "./violation-problem";

/** How far inside the set a round aims at most, as a share of each row's size, and at least, to be clear of rounding. */
const DEPTH = 0.1;
const LEAST_DEPTH = 1e-9;
/** A round starts with s this far above the violation, so strictly inside its own set. */
const HEADROOM = { share: 0.01, least: 1e-12 };
/** A round ends when the violation has fallen to this share, or x has moved this many units: its weights are stale. */
const ROUND_GAIN = 1e-3;
const ROUND_REACH = 100;
const MOST_ROUNDS = 100;
/** A violation below this share of the rows' sizes is one Newton step from the set. */
const NEARLY = 1e-7;
/** Those steps stay within these multiples of the violation, which counts as at least its rounding, and can still move x. */
const NEWTON_RADII = [1e3, 1, 1e-3];
const ROUNDING = 1e-13;
const LEAST_RADIUS = 1e-12;
/** A stationary point of the violation may be a maximum or a saddle, so the search goes on from these distances, in units. */
const NUDGES = [0.1, 1];
/** Where such a search ends is kept if its violation is below this share of the last. */
const CLEARLY_LOWER = 0.99;

/** `converged` stands for a positive local minimum of the violation. */
export type FeasibilityOutcome = "feasible" | Reason;

/** Finds a feasible point by Algorithm A on the violation. It never calls f. Failing, it leaves the best point it met. */
export class FeasibilityPhase {
  private readonly gauge: UnitGauge;
  private readonly random: Random = seededRandom(1);

  constructor(
    private readonly iterate: Iterate,
    private readonly settings: Settings,
    private readonly monitor: Monitor,
  ) {
    this.gauge = new UnitGauge(iterate);
  }

  run(): FeasibilityOutcome {
    const { program, point } = this.iterate;
    let outcome = this.descend();
    const nudges = this.isAffine() ? [] : NUDGES.map((distance) => () => this.nudge(distance));
    for (const move of [...nudges, () => this.leap()]) {
      if (outcome === "feasible" || this.monitor.interruption()) break;
      const before = { x: point.x.slice(), violation: program.largestEigenvalue(point.G), outcome };
      if (move()) outcome = this.descend();
      if (outcome === "feasible" || program.largestEigenvalue(point.G) < CLEARLY_LOWER * before.violation) continue;
      point.x.set(before.x);
      program.constraints(point.x, point.G);
      outcome = before.outcome;
    }
    return outcome;
  }

  private descend(): FeasibilityOutcome {
    const { program, point, linear } = this.iterate;
    let outcome: Reason = "goal";
    let hasSettled = false;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (program.holds(point.G)) return "feasible";
      if (round === 0 || outcome === "goal") this.gauge[round === 0 ? "measure" : "renew"]();
      if (!linear.update(point)) return this.monitor.iterations === 0 ? refuseDerivatives(this.iterate) : "no-step";
      const violation = scaledViolation(this.iterate, point.G);
      if (violation <= NEARLY && !hasSettled) {
        hasSettled = true;
        if (this.settle(violation)) return "feasible";
      } else if (outcome === "goal") outcome = this.round(violation);
      else return outcome;
    }
    return "crawling";
  }

  private round(violation: number): Reason {
    const { program, point, linear, units } = this.iterate;
    const { n } = program;
    const start = extended(point.x, (1 + HEADROOM.share) * Math.max(violation, 0) + HEADROOM.least);
    const floor = -Math.min(DEPTH, Math.max(start[n], LEAST_DEPTH));
    const inner = new Iterate(
      new Program(program.kernel, new ViolationProblem(program, start, linear.sizes.slice(), floor), 0),
    );
    inner.units.set(extended(units, 1));
    inner.point.x.set(start);
    inner.point.f = start[n];
    inner.program.constraints(start, inner.point.G);
    inner.differentiate();
    const run = new Run(inner, { ...this.settings, asPrinted: false, tolerance: DEFAULT_TOLERANCE }, this.monitor, {
      announce: (step, descent, errors) => {
        point.x.set(inner.point.x.subarray(0, n));
        program.constraints(point.x, point.G);
        this.monitor.step("feasibility", () => ({
          ...describeStep(program, point, step, descent, errors),
          phase: "feasibility",
          objective: null,
          x: toList(point.x),
        }));
      },
      hasReachedGoal: () =>
        program.holds(point.G) ||
        inner.point.f < ROUND_GAIN * start[n] ||
        point.x.some((x, i) => Math.abs(x - start[i]) > ROUND_REACH * units[i]),
    });
    return algorithmA(run);
  }

  /** Newton's steps onto a set that may have no interior. It leaves the point as it was if they fail. */
  private settle(violation: number): boolean {
    const { iterate } = this;
    const { program, point, linear, units } = iterate;
    const start = point.x.slice();
    for (const multiple of NEWTON_RADII) {
      const radius = Math.max(multiple * Math.max(violation, ROUNDING), LEAST_RADIUS);
      pinRowsWithoutInterior(iterate);
      if (program.holds(point.G)) return true;
      const { u } = inwardDirection(linear, point, radius);
      for (let i = 0; i < u.length; i++) point.x[i] += radius * units[i] * u[i];
      program.clip(point.x);
      program.constraints(point.x, point.G);
      if (program.holds(point.G)) return true;
      if (!linear.update(point)) break;
    }
    point.x.set(start);
    program.constraints(point.x, point.G);
    return false;
  }

  /** Moves at random, along the equalities and within the bounds. */
  private nudge(distance: number): boolean {
    const { program, point, units } = this.iterate;
    const u = randomDirection(this.iterate, this.random);
    for (let i = 0; i < u.length; i++) point.x[i] += distance * units[i] * u[i];
    if (!satisfyLinearConstraints(program, point.x)) return false;
    program.constraints(point.x, point.G);
    return isFiniteArray(point.G);
  }

  private leap(): boolean {
    const { iterate } = this;
    const terrain: Terrain = {
      violation: (G) => scaledViolation(iterate, G),
      downhill: (distance) => inwardDirection(iterate.linear, iterate.point, distance).u,
    };
    return leap(iterate, terrain, this.random);
  }

  private isAffine(): boolean {
    return this.iterate.program.problem.blocks.every(({ affine }) => affine);
  }
}
