// Multistart: each start is stabilised and optimised, until more starts no longer help.
import { seededRandom } from "../core/random";
import type { Status } from "../core/types";
import { largestMagnitude } from "../core/vectors";
import { lowerAbscissa, stabilise } from "../driver/phase-one/stabilise";
import { judge } from "../driver/verdict/nonlinear/verdict";
import type { Kernel } from "../kernel/kernel";
import type { Context, Outcome } from "../methods/method";
import { reachAt } from "../methods/peaks/curvature";
import { followPeaks } from "../methods/peaks/follow-peaks";
import { freeze } from "../methods/peaks/frozen";
import type { Estimate } from "../program/estimate";
import type { Program } from "../program/program";
import { extended } from "../reduce/nonlinear/relaxation";
import { followBilinear } from "./bilinear";
import type { DesignBudget } from "./budget";
import { isMuchSmaller } from "./choose";
import { type Scale, StartingGains } from "./starting-gains";
import { Tally } from "./stopping";
import type { Candidate, Task } from "./task";
import type { ControlOptions } from "./types";

export interface Phase {
  tolerance: number;
  steps: number;
  /** It runs on the inequality in the gain and a Lyapunov matrix. */
  isBilinear?: boolean;
  /** The norm is multiplied by (1 + ‖K‖²) to this power, which keeps the descent out of valleys that lead to infinity. */
  price?: number;
}

const STABILISING: Phase = { tolerance: 0, steps: 150 };
/** Each start takes one of these ways, in turn. */
const BY_PEAKS: Phase[] = [
  { tolerance: 1e-2, steps: 60, price: 2e-2 },
  { tolerance: 2e-3, steps: 120, price: 5e-4 },
];
const AT_ANY_GAIN: Phase[] = [{ tolerance: 2e-3, steps: 150 }];
const BY_PATH: Phase[] = [{ tolerance: 3e-3, steps: 200, isBilinear: true }];
/** The random starts take these units in turn. Their counts share no factor with those of the ways, so all pairs occur. */
const SCALES: Record<"small" | "large", Scale[]> = {
  small: ["balanced", "gentle"],
  large: ["given", "gentle", "balanced", "gentle"],
};
/** At a minimum that is attained, the peaks converge within the first count of steps. If not, the second phase helps. */
const FINISHING: Phase = { tolerance: 1e-5, steps: 30 };
const REFINING: Phase = { tolerance: 1e-5, steps: 300, price: 2e-4 };
const TIGHTENING: Phase = { tolerance: 1e-5, steps: 200, isBilinear: true };
/** Every so many starts, one is drawn near the best gain. */
const NEARBY_PERIOD = 3;
/** Every third of those is this much larger: a lower minimum often lies at a high gain of the same signs. */
const AMPLIFIED = 100;
const [MOST_TIGHTENINGS, MOST_DECAY_ROUNDS] = [3, 6];
/** A round of refining that gains this share is followed by another. */
const WORTHWHILE = 5e-4;
/** A decay rate that needs a larger balanced gain than this has ended for rounding, and at no optimum. */
const SETTLED = 1e3;
/** Beside a balanced gain this large, the plant's own dynamics are lost in rounding. */
const HUGE = 1e11;

/** Of two designs that are equal to the tolerance, the one with the better verdict leads, by so many tolerances. */
const LEAD: Partial<Record<Status, number>> = { optimal: 3, "almost-optimal": 2, stalled: 1 };

const isModerate = (x: Float64Array): boolean => largestMagnitude(x, 0, x.length - 1) < SETTLED;
const improves = (cost: number, from: Candidate): boolean => cost < from.cost - WORTHWHILE * Math.abs(from.cost);
const rank = ({ cost, status }: Descent): number =>
  cost - ((status && LEAD[status]) ?? 0) * FINISHING.tolerance * Math.abs(cost);

/** The gains are measured by their sizes at the start, plus the distances over which they change the norm there. */
function priced(kernel: Kernel, program: Program, start: Float64Array, price?: number): Program {
  if (!price) return program;
  const n = start.length - 1;
  const weights = reachAt(kernel, program, start).map((reach, i) => (i < n ? (reach + Math.abs(start[i])) ** -2 : 0));
  const square = (x: Float64Array): number => weights.reduce((sum, weight, i) => sum + weight * x[i] ** 2, 1);
  return {
    ...program,
    objective: (x) => x[n] * square(x) ** price,
    gradient(x, out) {
      const size = square(x);
      for (let i = 0; i <= n; i++) out[i] = size ** price * (i < n ? (2 * price * x[n] * weights[i] * x[i]) / size : 1);
    },
  };
}

/** Where a run ended, and the points on its way there. */
export interface Descent extends Candidate {
  outcome: Outcome;
  /** The driver's verdict, once the design has been refined. */
  status?: Status;
  trail: Float64Array[];
}

export class Search {
  /** The end of each run, best first. */
  readonly descents: Descent[] = [];
  /** The cost of the user's own gain, which the result does not exceed. */
  ceiling = Infinity;

  constructor(
    private readonly task: Task,
    private readonly budget: DesignBudget,
  ) {}

  private get mayGoOn(): boolean {
    return !(this.descents[0]?.cost < this.task.unbeatable) && !this.budget.interruption();
  }

  context({ tolerance, steps }: Phase): Context {
    return { kernel: this.task.system.A.kernel, budget: this.budget.current.part({ steps }), tolerance };
  }

  explore({ starts, seed = 1 }: ControlOptions): void {
    const { budget, task, descents } = this;
    const { program } = task.gains;
    const gains = new StartingGains(task, seededRandom(seed));
    const tally = new Tally(task.system.A.rows, task.isSmall);
    const most = task.gains.hasFreedom ? (starts ?? Infinity) : 1;
    // The path from zero finds the lowest minima, and the peaks stay in the basin of a gain that the user chose.
    const firstTwo = task.start ? [BY_PEAKS, BY_PATH] : [BY_PATH, BY_PEAKS];
    const ways = task.isSmall ? [...firstTwo, AT_ANY_GAIN, BY_PATH, BY_PATH] : [BY_PEAKS, BY_PEAKS, AT_ANY_GAIN];
    const scales = task.isSmall ? SCALES.small : SCALES.large;
    for (let start = 1, independent = 0; start <= most && this.mayGoOn; start++) {
      Object.assign(budget.progress, { start, phase: "stabilising" });
      const near = start % NEARBY_PERIOD === 0 ? descents[0]?.x : undefined;
      const drawn =
        start === 1
          ? gains.first()
          : near
            ? gains.near(near, start % (3 * NEARBY_PERIOD) === 2 * NEARBY_PERIOD ? AMPLIFIED : 1)
            : gains.fresh(scales[(independent - 1) % scales.length]);
      const { x, reason } = stabilise(this.context(STABILISING), program, { x: drawn });
      budget.progress.phase = "optimising";
      if (start === 1 && task.start && reason === "converged") this.keepInHand(x);
      const way = ways[near ? 1 : independent++ % ways.length];
      const found = reason === "converged" ? this.descend({ x }, way) : undefined;
      tally.add(found?.cost ?? Infinity, !near, found?.outcome.reason !== "iteration-limit", way !== BY_PATH);
      if (descents.length > 0) budget.allow("moreStarts");
      if (starts === undefined && tally.isSettled(budget.whole.iterations)) return;
    }
  }

  /** A descent with a price or with smoothing may end above its start. */
  private keepInHand(start: Float64Array): void {
    const cost = this.task.costAt(start);
    const x = extended(start.subarray(0, -1), cost);
    this.ceiling = cost;
    if (cost < Infinity) this.descents.push({ x, cost, outcome: { x, reason: "converged" }, trail: [x] });
  }

  /** Goes on from the best design, to the full tolerance. */
  refine(tolerance = FINISHING.tolerance): void {
    const { budget, descents, task } = this;
    budget.allow("refining");
    budget.progress.phase = "refining";
    const [first] = descents;
    const finishing = { ...FINISHING, tolerance };
    if (!first || !this.mayGoOn) return;
    if (task.objective === "decay") {
      this.refineDecay(first, tolerance);
      return;
    }
    const finished = this.descend(first.outcome, [finishing], first);
    if (finished?.status?.endsWith("optimal") || !this.mayGoOn) return;
    for (let round = 0, from = first; round < (task.isSmall ? MOST_TIGHTENINGS : 1) && this.mayGoOn; round++) {
      const found = this.descend(from.outcome, [task.isSmall ? TIGHTENING : REFINING, finishing], from);
      if (!found || found.status === "optimal" || !improves(found.cost, from)) break;
      from = found;
    }
  }

  /** An optimum as low as `best` beside a smaller gain. A dynamic controller has one in each choice of its states. */
  equalNear({ x }: Candidate, best: Descent, tolerance = FINISHING.tolerance): Descent | undefined {
    if (best.status !== "optimal") return undefined;
    const found = this.descend({ x }, [{ ...FINISHING, tolerance }], best);
    return found?.status === "optimal" && rank(found) <= best.cost && !isMuchSmaller(x, found.x) ? found : undefined;
  }

  /** Only the inequality in K and P has a KKT point at a multiple pole. Each round balances its states anew. */
  private refineDecay(first: Descent, tolerance: number): void {
    const { descents, task } = this;
    this.descend(first.outcome, [{ ...REFINING, tolerance }], first);
    for (let round = 0; round < MOST_DECAY_ROUNDS && task.isSmall && this.mayGoOn; round++) {
      const [from] = descents;
      const found = isModerate(from.x) && this.descend(from.outcome, [{ ...TIGHTENING, tolerance }], from);
      if (!found || !improves(found.cost, from)) return;
    }
  }

  /** Runs the phases in turn, and keeps where they end. After an `earlier` descent, that end gets the driver's verdict. */
  private descend(start: Estimate, phases: readonly Phase[], earlier?: Descent): Descent | undefined {
    const { task, descents, budget } = this;
    const { program } = task.gains;
    const n = start.x.length - 1;
    const trail = [...(earlier?.trail ?? [])];
    const isDecay = task.objective === "decay";
    const isDone = (x: Float64Array): boolean => {
      trail.push(x.slice(0, n + 1));
      return x[x.length - 1] < task.unbeatable || (!isDecay && largestMagnitude(x, 0, n) > HUGE);
    };
    const { tolerance, isBilinear } = phases[phases.length - 1];
    const verdict = (found: Outcome): Status =>
      judge({ ...this.context(FINISHING), tolerance }, program, freeze(program, found)).status;
    let outcome: Outcome & { status?: Status } = { ...start, reason: "converged" };
    for (const phase of isDecay ? phases.slice(-1) : phases) {
      const isOptimal = (found: Estimate): boolean =>
        !!phase.price || verdict({ ...found, reason: "converged" }) === "optimal";
      const context = { ...this.context(phase), isDone };
      if (phase.isBilinear) outcome = followBilinear(context, task, outcome.x, !!earlier);
      else if (isDecay) outcome = lowerAbscissa(context, program, outcome.x, true);
      else
        outcome = followPeaks(
          { ...context, isOptimal },
          priced(context.kernel, program, outcome.x, phase.price),
          outcome,
        );
    }
    const cost = isDecay || isBilinear || outcome.reason === "no-interior" ? task.costAt(outcome.x) : outcome.x[n];
    if (!(cost < Infinity)) return undefined;
    // A bilinear run that has moved has left its balanced states behind, where its verdict does not count.
    const stayed = earlier && !improves(cost, earlier) ? outcome.status : undefined;
    const smoothed = outcome.reason === "converged" ? "almost-optimal" : undefined;
    const ofDecay = (isModerate(outcome.x) && (isBilinear ? stayed : smoothed)) || "stalled";
    const status = earlier && (isDecay ? ofDecay : verdict({ ...outcome, reason: "converged" }));
    const descent: Descent = { x: outcome.x, cost, outcome, trail, status };
    descents.push(descent);
    descents.sort((a, b) => rank(a) - rank(b));
    budget.progress.best = Math.abs(descents[0].cost) * task.costUnit;
    return descent;
  }
}
