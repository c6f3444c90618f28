// The default start, zero, is a stationary point of many models: of x'*A*x, x'*x == 1 and U*V', say. No method that
// follows derivatives leaves it, so a solve that ends there is tried once more from beside it. Zero is also
// often by a local minimum of the violation, so a few starts farther off are tried before the answer is `infeasible`.
import { type Interruption, Monitor, type StepReport } from "../../core/monitor";
import { seededRandom } from "../../core/random";
import type { Result, Stage } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import type { SmoothProblem } from "../../program/smooth-problem";
import type { Compiled } from "../compile/compiled";
import type { Model } from "../model";
import { sizesFromData } from "./room";

/** An unknown, or a derivative, below this share of the largest is zero. */
const NEGLIGIBLE = 1e-10;
/** The second start is at most this share of the size of x away from the first answer. */
const NUDGE = 0.1;
/** The second answer is taken if its objective is lower by this share, which rounding does not explain. */
const CLEAR_GAIN = 1e-7;
/** The spreads of the starts that are tried before `infeasible`, in sizes of the unknowns. */
const SPREADS = [1, 10, 100];

/** For each unknown, its largest first derivative in the objective and in the constraints that are not affine. */
function nonlinearSlopes(compiled: Compiled, x: Float64Array): Float64Array {
  const gradient = new Float64Array(x.length);
  compiled.gradient(x, gradient);
  const slopes = gradient.map(Math.abs);
  compiled.differentiate(x, "constraints");
  for (const { node, rows } of compiled.outputs) {
    for (const row of node.degree > 1 ? rows : []) {
      compiled.store.derivatives.forEach(row, (i, slope) => {
        slopes[i] = Math.max(slopes[i], Math.abs(slope));
      });
    }
  }
  return slopes;
}

/** The unknowns that had no start and are still zero, where no nonlinear part of the model has a slope in them. */
function stuckUnknowns(model: Model, compiled: Compiled, x: Float64Array): number[] {
  const zero = NEGLIGIBLE * largestMagnitude(x);
  const stuck = new Set<number>();
  for (const [variable, indices] of model.unknowns.indices) {
    if (!model.starts.has(variable)) for (const i of indices) if (Math.abs(x[i]) <= zero) stuck.add(i);
  }
  if (stuck.size === 0) return [];
  const slopes = nonlinearSlopes(compiled, x);
  const flat = NEGLIGIBLE * largestMagnitude(slopes);
  const isCurved = new Uint8Array(x.length);
  for (const pair of compiled.couplings()) for (const set of pair) for (const i of set) isCurved[i] = 1;
  return [...stuck].filter((i) => isCurved[i] && slopes[i] <= flat);
}

/** A start beside the answer, if the answer may be an accident of the default start. */
export function secondStart(
  model: Model,
  compiled: Compiled,
  { lower, upper }: SmoothProblem,
  first: Result,
): Float64Array | undefined {
  const x = Float64Array.from(first.x);
  const stuck = stuckUnknowns(model, compiled, x);
  if (stuck.length === 0) return undefined;
  const random = seededRandom(1);
  const size = NUDGE * (largestMagnitude(x) || 1);
  for (const i of stuck) {
    const room = upper[i] > 0 ? Math.min(size, upper[i]) : Math.max(-size, lower[i]);
    x[i] = room * (0.1 + 0.8 * random.uniform());
  }
  return x;
}

/** Seeded starts for the unknowns that were given none, in opposite pairs, since often only a sign is wrong. */
export function* scatteredStarts(
  model: Model,
  compiled: Compiled,
  { x0, lower, upper }: SmoothProblem,
): Generator<Float64Array> {
  const free = [...model.unknowns.indices].flatMap(([variable, indices]) =>
    model.starts.has(variable) ? [] : [...indices],
  );
  if (free.length === 0 || compiled.outputs.every(({ node }) => node.degree <= 1)) return;
  const random = seededRandom(1);
  const sizes = sizesFromData(compiled);
  for (const spread of SPREADS) {
    const draws = free.map((i) => spread * sizes[i] * random.normal());
    for (const sign of [1, -1]) {
      const x = x0.slice();
      free.forEach((i, k) => {
        const drawn = sign * draws[k];
        x[i] = Math.min(Math.max(drawn, 2 * lower[i] - drawn), 2 * upper[i] - drawn);
      });
      yield x;
    }
  }
}

export function improvesOn(second: Result, first: Result): boolean {
  if (!first.feasible) return second.feasible || second.residuals.violation < first.residuals.violation;
  if (!second.feasible || first.objective === null || second.objective === null) return false;
  return second.objective < first.objective - CLEAR_GAIN * Math.abs(first.objective);
}

/**
 * Counts a second attempt on the solve's monitor, and shows only the iterates that keep the promise after the first.
 */
export class SecondAttempt extends Monitor {
  constructor(
    private readonly whole: Monitor,
    private readonly first: Result,
  ) {
    super({}, whole.iterationsLeft);
  }

  override outOfTime(): boolean {
    return this.whole.outOfTime();
  }

  override interruption(): Interruption | undefined {
    return this.whole.interruption();
  }

  override step(stage: Stage, report: () => StepReport): void {
    super.step(stage, report);
    const { whole, first } = this;
    const info = whole.needsEveryStep ? report() : undefined;
    const isLower = info?.phase === "optimality" && (info.objective ?? Infinity) <= (first.objective ?? Infinity);
    if (info && (isLower || !first.feasible)) whole.step(stage, () => info);
    else whole.count(stage, 1);
  }
}
