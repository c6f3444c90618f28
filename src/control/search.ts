// Multistart: each start is stabilised, optimised and certified, until more starts no longer help.
import { seededRandom } from "../core/random";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Budget, Run, RunSettings } from "./budget";
import type { Rows } from "./dense";
import { type Formulation, formulate } from "./formulations";
import { instability, StartingGains } from "./starting-gains";
import { isClearlyLower, Tally } from "./stopping";
import type { Claim, Task } from "./task";
import type { ControlOptions } from "./types";

/** How far the solver goes in each phase. Only the last gives Algorithm A more than its first step. */
const STABILISING: RunSettings = { tolerance: 1e-2, bilinearSteps: 60, finishingSteps: 1 };
const OPTIMISING: RunSettings = { tolerance: 3e-3, bilinearSteps: 200, finishingSteps: 1 };
const REFINING: RunSettings = { tolerance: 1e-5, bilinearSteps: 300, finishingSteps: 10 };
/** A phase that ends early, but has made progress, is run again at most this often, on a model in better states. */
const MOST_ROUNDS = 3;
/** A gain that has only just become stabilising is a poor start, so stabilising goes on for this many steps. */
const STEPS_PAST_STABLE = 3;
/** Every so many starts, one is drawn near the best gain. */
const NEARBY_PERIOD = 3;

/** A certified design, and its gain in balanced units. */
export interface Candidate {
  claim: Claim;
  K: Rows;
}

export class Search {
  best: Candidate | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly task: Task,
    private readonly budget: Budget,
  ) {}

  private get record(): number {
    return this.best?.claim.cost ?? Infinity;
  }

  explore({ starts, seed = 1 }: ControlOptions): void {
    const { budget, task } = this;
    const gains = new StartingGains(task, seededRandom(seed));
    const tally = new Tally(task.system.A.length);
    const most = task.gains.hasFreedom ? (starts ?? Infinity) : 1;
    for (let start = 1; start <= most && !budget.interruption; start++) {
      budget.progress.start = start;
      const near = start % NEARBY_PERIOD === 0 ? this.best?.K : undefined;
      const K = this.stabilise(start === 1 ? gains.first() : near ? gains.near(near) : gains.fresh());
      const cost = K ? this.optimise(K) : Infinity;
      tally.add(cost, !near);
      if (starts === undefined && tally.isSettled(budget.monitor.iterations)) return;
    }
  }

  /** Solves from the best design to the full tolerance. Returns Algorithm A's result, if that is about the best design. */
  refine({ tolerance = REFINING.tolerance }: ControlOptions): Result | undefined {
    const { budget } = this;
    budget.progress.phase = "refining";
    for (let round = 1; this.best && !budget.interruption; round++) {
      const before = this.record;
      const formulation = this.formulate(this.best.K);
      const run = budget.run(formulation.model, { ...REFINING, tolerance });
      const cost = this.certify(formulation, run)?.claim.cost ?? Infinity;
      if (run.result.status !== "optimal" && round < MOST_ROUNDS && isClearlyLower(cost, before)) continue;
      return isClearlyLower(this.record, cost) ? undefined : run.result;
    }
    return undefined;
  }

  private formulate(K: Rows, objective = this.task.objective): Formulation {
    return formulate(this.kernel, objective, this.task.system, this.task.gains, K);
  }

  /** Lowers the spectral abscissa until it is negative. */
  private stabilise(start: Rows): Rows | undefined {
    const { budget, task } = this;
    budget.progress.phase = "stabilising";
    let [K, abscissa] = [start, instability(task.system, start)];
    for (let round = 0; !(abscissa < 0); round++) {
      if (round === MOST_ROUNDS || budget.interruption || !Number.isFinite(abscissa)) return undefined;
      const { model, read } = this.formulate(K, "decay");
      let stableSteps = 0;
      const isDone = (bound: number): boolean => bound < 0 && ++stableSteps > STEPS_PAST_STABLE;
      const before = abscissa;
      K = read(budget.run(model, { ...STABILISING, isDone }).result).K;
      abscissa = instability(task.system, K);
      if (!(abscissa < before / 2)) return undefined;
    }
    return K;
  }

  /** The least cost that is certified from a stabilising gain. A run that is cut short goes on only if it leads. */
  private optimise(start: Rows): number {
    const { budget } = this;
    budget.progress.phase = "optimising";
    let [K, cost] = [start, Infinity];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = this.record;
      const formulation = this.formulate(K);
      const run = budget.run(formulation.model, OPTIMISING);
      const found = this.certify(formulation, run);
      if (!found) break;
      [K, cost] = [found.K, Math.min(cost, found.claim.cost)];
      const wasCutShort = run.result.iterations >= OPTIMISING.bilinearSteps;
      if (!wasCutShort || !isClearlyLower(found.claim.cost, before) || budget.interruption) break;
    }
    return cost;
  }

  /** The best point of a run whose certificate holds. Large gains can spoil the last ones by rounding. */
  private certify({ read }: Formulation, { trail }: Run): Candidate | undefined {
    const candidateAt = (index: number): Candidate | undefined => {
      const design = read(trail[index]);
      const claim = this.task.claim(design);
      return claim && { claim, K: design.K };
    };
    let found: Candidate | undefined;
    for (let back = 1; !found && back <= trail.length; back = Math.ceil(1.3 * back)) {
      found = candidateAt(trail.length - back);
    }
    if (found && found.claim.cost < this.record) {
      this.best = found;
      this.budget.progress.best = Math.abs(found.claim.cost);
    }
    return found;
  }
}
