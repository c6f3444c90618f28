// Multistart: each start is stabilised and optimised, until more starts no longer help.
import { seededRandom } from "../core/random";
import type { Status } from "../core/types";
import { largestMagnitude } from "../core/vectors";
import { lowerAbscissa, stabilise } from "../driver/phase-one/stabilise";
import { judge } from "../driver/verdict/verdict";
import type { Kernel } from "../kernel/kernel";
import type { Context, Estimate, Outcome } from "../methods/method";
import { reachAt } from "../methods/peaks/curvature";
import { followPeaks } from "../methods/peaks/follow-peaks";
import { freeze } from "../methods/peaks/frozen";
import type { Program } from "../program/program";
import { followBoundedReal } from "./bounded-real";
import { type Budget, Run } from "./budget";
import { StartingGains } from "./starting-gains";
import { Tally } from "./stopping";
import type { Candidate, Task } from "./task";
import type { ControlOptions } from "./types";

export interface Phase {
  tolerance: number;
  steps: number;
  /** It runs on the bounded-real inequality. */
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
/** At a minimum that is attained, the peaks converge within the first count of steps. If not, the second phase helps. */
const FINISHING: Phase = { tolerance: 1e-5, steps: 30 };
const REFINING: Phase = { tolerance: 1e-5, steps: 300, price: 2e-4 };
const TIGHTENING: Phase = { tolerance: 1e-5, steps: 200, isBilinear: true };
/** Every so many starts, one is drawn near the best gain. */
const NEARBY_PERIOD = 3;
/** Every third of those is this much larger: a lower minimum often lies at a high gain of the same signs. */
const AMPLIFIED = 100;
const MOST_TIGHTENINGS = 3;
/** A round of refining that gains this share is followed by another. */
const WORTHWHILE = 5e-4;
/** A decay rate that needs a larger balanced gain than this has ended for rounding, and at no optimum. */
const SETTLED = 1e3;
/** Beside a balanced gain this large, the plant's own dynamics are lost in rounding. */
const HUGE = 1e11;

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

  constructor(
    private readonly task: Task,
    private readonly budget: Budget,
  ) {}

  private get mayGoOn(): boolean {
    return !(this.descents[0]?.cost < this.task.unbeatable) && !this.budget.interruption();
  }

  context({ tolerance, steps }: Phase): Context {
    return { kernel: this.task.system.A.kernel, monitor: new Run(this.budget, steps), tolerance };
  }

  explore({ starts, seed = 1 }: ControlOptions): void {
    const { budget, task, descents } = this;
    const { program } = task.gains;
    const gains = new StartingGains(task, seededRandom(seed));
    const tally = new Tally(task.system.A.rows, task.isSmall);
    const most = task.gains.hasFreedom ? (starts ?? Infinity) : 1;
    const ways = task.isSmall ? [BY_PEAKS, BY_PATH, AT_ANY_GAIN, BY_PATH, BY_PATH] : [BY_PEAKS, BY_PEAKS, AT_ANY_GAIN];
    for (let start = 1, independent = 0; start <= most && this.mayGoOn; start++) {
      Object.assign(budget.progress, { start, phase: "stabilising" });
      const near = start % NEARBY_PERIOD === 0 ? descents[0]?.x : undefined;
      const drawn =
        start === 1
          ? gains.first()
          : near
            ? gains.near(near, start % (3 * NEARBY_PERIOD) === 2 * NEARBY_PERIOD ? AMPLIFIED : 1)
            : gains.fresh();
      const { x, reason } = stabilise(this.context(STABILISING), program, { x: drawn });
      budget.progress.phase = "optimising";
      const way = ways[near ? 1 : independent++ % ways.length];
      const found = reason === "converged" ? this.descend({ x }, way) : undefined;
      tally.add(found?.cost ?? Infinity, !near, found?.outcome.reason !== "iteration-limit");
      if (descents.length > 0) budget.allow("moreStarts");
      if (starts === undefined && tally.isSettled(budget.iterations)) return;
    }
  }

  /** Goes on from the best design, to the full tolerance. */
  refine(tolerance = FINISHING.tolerance): void {
    const { budget, descents, task } = this;
    budget.allow("refining");
    budget.progress.phase = "refining";
    const [first] = descents;
    const finishing = { ...FINISHING, tolerance };
    if (!first || !this.mayGoOn) return;
    const finished = this.descend(
      first.outcome,
      [task.objective === "decay" ? { ...REFINING, tolerance } : finishing],
      first,
    );
    if (finished?.status?.endsWith("optimal") || task.objective === "decay" || !this.mayGoOn) return;
    for (let round = 0, from = first; round < (task.isSmall ? MOST_TIGHTENINGS : 1) && this.mayGoOn; round++) {
      const found = this.descend(from.outcome, [task.isSmall ? TIGHTENING : REFINING, finishing], from);
      if (!found || found.status === "optimal" || found.cost > (1 - WORTHWHILE) * from.cost) break;
      from = found;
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
    let outcome: Outcome = { ...start, reason: "converged" };
    for (const phase of isDecay ? phases.slice(-1) : phases) {
      const isOptimal = (found: Estimate): boolean =>
        !!phase.price || verdict({ ...found, reason: "converged" }) === "optimal";
      const context = { ...this.context(phase), isDone };
      if (isDecay) outcome = lowerAbscissa(context, program, outcome.x, true);
      else if (phase.isBilinear) outcome = followBoundedReal(context, task, outcome.x);
      else
        outcome = followPeaks(
          { ...context, isOptimal },
          priced(context.kernel, program, outcome.x, phase.price),
          outcome,
        );
    }
    const cost = isDecay || isBilinear || outcome.reason === "no-interior" ? task.costAt(outcome.x) : outcome.x[n];
    if (!(cost < Infinity)) return undefined;
    // The abscissa has no gradient at its usual minimum, a multiple pole, so only the smoothed one has a KKT point there.
    const isSettled = outcome.reason === "converged" && largestMagnitude(outcome.x, 0, n) < SETTLED;
    const smoothed = isSettled ? "almost-optimal" : "stalled";
    const status = earlier && (isDecay ? smoothed : verdict({ ...outcome, reason: "converged" }));
    const descent: Descent = { x: outcome.x, cost, outcome, trail, status };
    // Of two designs that are equal to the tolerance, the one with a verdict leads.
    const rank = ({ cost, status }: Descent): number => cost - (status ? FINISHING.tolerance * Math.abs(cost) : 0);
    descents.push(descent);
    descents.sort((a, b) => rank(a) - rank(b));
    budget.progress.best = Math.abs(descents[0].cost) * task.costUnit;
    return descent;
  }
}
