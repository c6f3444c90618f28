// Multistart: each start is stabilised, optimised and certified, until more starts no longer help.
import { seededRandom } from "../core/random";
import type { Result } from "../core/types";
import type { Kernel } from "../kernel/kernel";
import type { Budget, Run, RunSettings } from "./budget";
import type { Rows } from "./dense";
import { type Design, type Formulation, formulate, type Start } from "./formulations";
import { GainSet } from "./gain-set";
import { instability, StartingGains } from "./starting-gains";
import { isClearlyLower, Tally } from "./stopping";
import type { Claim, Task } from "./task";
import type { ControlOptions } from "./types";

/** How far the solver goes in each phase. Only refining gives Algorithm A more than its first step. */
const STABILISING: RunSettings = { tolerance: 1e-2, bilinearSteps: 60, finishingSteps: 1 };
const OPTIMISING: RunSettings = { tolerance: 3e-3, bilinearSteps: 200, finishingSteps: 1 };
const REFINING: RunSettings = { tolerance: 1e-5, bilinearSteps: 300, finishingSteps: 10 };
const TIGHTENING: RunSettings = { tolerance: 1e-4, bilinearSteps: 100, finishingSteps: 1 };
/** A phase that ends early, but has made progress, runs at most this often, each time on a model in better states. */
const MOST_ROUNDS = { stabilising: 3, optimising: 3, refining: 6 };
/** Algorithm A's verdict counts if its run changed the cost by no more than this share. */
const SETTLED = 1e-3;
/** A gain that has only just become stabilising is a poor start, so stabilising goes on for this many steps. */
const STEPS_PAST_STABLE = 3;
/** Every so many starts, one is drawn near the best gain. */
const NEARBY_PERIOD = 3;

/** A certified design, and the same in balanced units. */
interface Candidate {
  claim: Claim;
  design: Design;
}

/** What one run of the solver gave. */
interface Outcome {
  result: Result;
  /** Infinity if no certificate holds. */
  cost: number;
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

  private get mayGoOn(): boolean {
    return !this.best?.claim.isUnbeatable && !this.budget.isSpent();
  }

  explore({ starts, seed = 1 }: ControlOptions): void {
    const { budget, task } = this;
    const gains = new StartingGains(task, seededRandom(seed));
    const tally = new Tally(task.system.A.length);
    const most = task.gains.hasFreedom ? (starts ?? Infinity) : 1;
    if (task.start) this.keepInHand(gains.first());
    for (let start = 1; start <= most && this.mayGoOn; start++) {
      budget.progress.start = start;
      const near = start % NEARBY_PERIOD === 0 ? this.best?.design.K : undefined;
      const K = this.stabilise(start === 1 ? gains.first() : near ? gains.near(near) : gains.fresh());
      const { cost, hasConverged } = K ? this.optimise(K) : { cost: Infinity, hasConverged: false };
      tally.add(cost, hasConverged && !near);
      if (this.best) budget.allow("moreStarts");
      if (starts === undefined && tally.isSettled(budget.monitor.iterations)) return;
    }
  }

  /** Solves from the best design to the full tolerance. Returns Algorithm A's result, if that is about the best design. */
  refine(tolerance = REFINING.tolerance): Result | undefined {
    this.budget.allow("refining");
    this.budget.progress.phase = "refining";
    for (let round = 0; round < MOST_ROUNDS.refining && this.best && this.mayGoOn; round++) {
      const before = this.record;
      const { result, cost } = this.solveFrom(this.best.design, { ...REFINING, tolerance });
      if (isClearlyLower(cost, before)) continue;
      // A run that moved has left its balanced states behind, where a nearly singular P can pass for a KKT point.
      const change = Math.abs(cost / before - 1);
      if (change <= SETTLED) return result;
      if (cost > before || result.status !== "optimal") break;
    }
    return undefined;
  }

  /** Finds the best certificate for the best gain. A run that was cut short claims more than the gain's true norm. */
  tighten(): void {
    const { best, budget } = this;
    budget.allow("tightening");
    if (best && this.mayGoOn) this.analyse(best.design);
  }

  /** The descent may leave the basin of the user's own gain, and the result should be no worse than that gain. */
  private keepInHand(K: Rows): void {
    Object.assign(this.budget.progress, { start: 1, phase: "optimising" });
    if (instability(this.task.system, K) < 0 && this.mayGoOn) this.analyse({ K });
  }

  private analyse(start: Start): void {
    this.solveFrom(start, TIGHTENING, new GainSet(start.K, start.K));
  }

  /** Lowers the spectral abscissa until it is negative. */
  private stabilise(start: Rows): Rows | undefined {
    const { kernel, budget, task } = this;
    budget.progress.phase = "stabilising";
    let [K, abscissa] = [start, instability(task.system, start)];
    for (let round = 0; !(abscissa < 0); round++) {
      if (round === MOST_ROUNDS.stabilising || budget.isSpent() || !Number.isFinite(abscissa)) return undefined;
      const { model, read } = formulate(kernel, "decay", task.system, task.gains, { K });
      let stableSteps = 0;
      const isDone = (bound: number): boolean => bound < 0 && ++stableSteps > STEPS_PAST_STABLE;
      const before = abscissa;
      K = read(budget.run(model, { ...STABILISING, isDone }).result).K;
      abscissa = instability(task.system, K);
      if (!(abscissa < before / 2)) return undefined;
    }
    return K;
  }

  /** Descends from a stabilising gain. A run that is cut short goes on only if it leads. */
  private optimise(K: Rows): { cost: number; hasConverged: boolean } {
    this.budget.progress.phase = "optimising";
    for (let round = 1, start: Start = { K }; ; round++) {
      const before = this.record;
      const { result, cost } = this.solveFrom(start, OPTIMISING);
      const hasConverged = result.iterations < OPTIMISING.bilinearSteps;
      const goesOn = !hasConverged && round < MOST_ROUNDS.optimising && isClearlyLower(cost, before) && this.mayGoOn;
      if (!goesOn || !this.best) return { cost: round > 1 ? this.record : cost, hasConverged };
      start = this.best.design;
    }
  }

  /** Runs the solver, and keeps its design if that is the best so far. */
  private solveFrom(start: Start, settings: RunSettings, gains = this.task.gains): Outcome {
    const { kernel, budget, task } = this;
    const formulation = formulate(kernel, task.objective, task.system, gains, start);
    const run = budget.run(formulation.model, { ...settings, isDone: (bound) => task.isUnbeatable(bound) });
    const found = this.certify(formulation, run);
    if (found && found.claim.cost < this.record) {
      this.best = found;
      budget.progress.best = Math.abs(found.claim.cost);
    }
    return { result: run.result, cost: found?.claim.cost ?? Infinity };
  }

  /** The best point of a run whose certificate holds. Large gains can spoil the last ones by rounding. */
  private certify({ read }: Formulation, { trail }: Run): Candidate | undefined {
    for (let back = 1; back <= trail.length; back = Math.ceil(1.3 * back)) {
      const design = read(trail[trail.length - back]);
      const claim = this.task.claim(design);
      if (claim) return { claim, design };
    }
    return undefined;
  }
}
