// What is tried after an attempt that leaves doubt. The first row that applies gives the next start, until none does.
import { sideOf } from "../cones/blocks";
import type { Random } from "../core/random";
import type { Kernel } from "../kernel/kernel";
import type { Estimate } from "../methods/method";
import { MOST_DIFFERENCED } from "../methods/ssdp/settings";
import { clip } from "../program/feasibility";
import type { Program } from "../program/program";
import { modestUnits, searchFarther } from "./expanding-search";
import type { PlanOptions } from "./plans/plan";
import { besideSaddle } from "./saddle";
import type { Verdict } from "./verdict/verdict";

/** What a recovery knows. */
export interface Situation {
  readonly kernel: Kernel;
  readonly program: Program;
  readonly start: Estimate;
  /** The best attempt so far. Absent if the functions were not defined at the start. */
  best: Verdict | undefined;
  /** Where that attempt began. */
  bestStart: Estimate;
  /** Whether the last attempt is that one. */
  hasGained: boolean;
  /** Whether the iterations that are left would pay for two more of the longest attempt. */
  hasRoom: boolean;
  readonly isConvex: boolean;
  readonly random: Random;
  /** Starts that a model proposes. */
  proposals: Iterator<Float64Array> | undefined;
}

export interface Recovery {
  readonly name: string;
  /** How often it may run from one start. */
  readonly most: number;
  readonly options?: Partial<PlanOptions>;
  /** The start of its k-th attempt, if it applies. */
  next(situation: Situation, k: number): Estimate | undefined;
}

/** The distances of the perturbations, in units. */
const PERTURBATIONS = [0.1, 1];

const from = (x: Float64Array | undefined): Estimate | undefined => x && { x };
const isUnfinished = ({ status }: Verdict): boolean => status === "stalled" || status === "almost-optimal";

export const RECOVERIES: readonly Recovery[] = [
  {
    // BFGS needs thousands of steps in a narrow curved valley.
    name: "second-differences",
    most: 1,
    options: { differencesHessian: true },
    next({ best, program, start }) {
      const isSlow = best?.feasible && isUnfinished(best) && best.outcome.reason === "slow";
      return isSlow && !program.hessian && start.x.length <= MOST_DIFFERENCED ? { x: best.outcome.x } : undefined;
    },
  },
  {
    // The units and H may both be out of date.
    name: "restart",
    most: 3,
    next: ({ best, hasGained }) =>
      best?.feasible && isUnfinished(best) && hasGained ? { x: best.outcome.x } : undefined,
  },
  {
    // f can lead to where the equalities cannot be met. So they are met without it: from there, and then from the start.
    name: "restoration",
    most: 2,
    options: { restores: true },
    next({ best, start, program }, k) {
      const isNeeded = best && !best.feasible && best.f !== undefined && program.equalityBlocks.length > 0;
      return isNeeded ? { x: k === 0 ? best.outcome.x : start.x } : undefined;
    },
  },
  {
    // The violation of a Lyapunov inequality tends to zero as P turns singular, whatever the gain.
    name: "schur-complement",
    most: 1,
    options: { keepsDefiniteRows: true, restores: true },
    next({ program, best, bestStart, isConvex }) {
      const isCurved = (): boolean => program.blocks.some((block) => sideOf(block) > 1 && !block.affine);
      return best && best.f === undefined && !isConvex && isCurved() ? { x: bestStart.x } : undefined;
    },
  },
  {
    // A KKT point need not be a minimum.
    name: "saddle",
    most: 2,
    next: ({ kernel, program, best, start, isConvex, hasGained, random }) =>
      best?.status === "optimal" && hasGained && !isConvex
        ? from(besideSaddle(kernel, program, best, start.x, random))
        : undefined,
  },
  {
    // Nor need a stationary point of the violation; and where a constraint's gradient vanishes, no step is feasible.
    name: "perturbation",
    most: PERTURBATIONS.length,
    options: { restores: true },
    next({ program, best, isConvex, random }, k) {
      const isStuck =
        best && best.outcome.reason !== "slow" && (!best.feasible || (best.status === "stalled" && k === 0));
      if (!isStuck || !best.outcome.units || isConvex) return undefined;
      const units = modestUnits(best.outcome);
      return {
        x: clip(
          program,
          best.outcome.x.map((entry, i) => entry + PERTURBATIONS[k] * units[i] * random.normal()),
        ),
      };
    },
  },
  {
    // A plateau passes for a minimum of the violation.
    name: "expanding-search",
    most: 1,
    options: { restores: true },
    next: ({ program, best, random }) =>
      best?.outcome.isOutside ? from(searchFarther(program, best.outcome, random)) : undefined,
  },
  {
    // A default start says nothing of the problem, and often lies on a pole or by a minimum of the violation.
    name: "other-start",
    most: Infinity,
    next: ({ best, isConvex, hasRoom, proposals }) =>
      best && (best.feasible || isConvex || (best.status === "infeasible" && !hasRoom))
        ? undefined
        : from(proposals?.next().value),
  },
];
