import type { Status } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import type { Outcome } from "../../methods/method";
import type { Program } from "../../program/program";
import type { NonlinearReduction } from "../../reduce/reduction";
import type { Balancing } from "../../reduce/scaling/plant";

/** The units in which a random gain is near 1: the balanced ones, those of a loop gain of 1 at the slowest pole, or the user's. */
export type GainUnits = "balanced" | "slow" | "given";

/** A search for gains, in balanced units. The cost is a norm or, for the decay rate, the spectral abscissa. */
export interface DesignProblem {
  readonly kernel: Kernel;
  /** Its variables are the free gains, and last the bound on its one norm. */
  readonly program: Program;
  /** What is known of the program's equalities before a search. */
  readonly equalities: "contradictory" | "linear" | "nonlinear";
  readonly balancing: Balancing;
  readonly states: number;
  readonly isDecay: boolean;
  /** Below this cost the norm is as good as zero, or the decay rate as good as infinite. */
  readonly floor: number;
  readonly starts: {
    /** Whether the user chose the first. */
    readonly isGiven: boolean;
    first(): Float64Array;
    random(units: GainUnits): Float64Array;
    near(x: Float64Array, factor: number): Float64Array;
  };
  /** Infinity unless the gains stabilise the plant. */
  costAt(x: Float64Array): number;
  /** The inequality in the gains and a Lyapunov matrix, if it is small. With `isTight`, it starts close to the cost at x. */
  readonly bilinear?: (x: Float64Array, isTight: boolean) => NonlinearReduction;
}

/** The end of a descent. */
export interface Design extends Outcome {
  cost: number;
  /** The iterates that led to it. */
  trail: Float64Array[];
  /** Known once it has been refined. */
  status?: Status;
}

/** The largest gain. */
export const gainSize = (x: Float64Array): number => largestMagnitude(x, 0, x.length - 1);
