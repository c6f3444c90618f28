import type { Kernel } from "../../kernel/kernel";
import type { Context, Outcome } from "../../methods/method";
import type { Settings } from "../../methods/ssdp/settings";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import type { NonlinearReduction } from "../../reduce/reduction";

/** How one attempt differs from another, beside its start and its method. */
export interface AttemptOptions extends Settings {
  checksDerivatives?: boolean;
  /** Phase one approaches the nonlinear equalities, and does not leave them to the method's own steps. */
  restores?: boolean;
  /** Phase one relaxes only the Schur complement of the rows that are definite. */
  keepsDefiniteRows?: boolean;
  /** Phase one of path following lets the slacks grow further. */
  dampsWeakly?: boolean;
}

/** Part of an attempt. It ends `isOutside` if it fails to find what it seeks. */
export type Leg = (context: Context, program: Program, start: Estimate, options: AttemptOptions) => Outcome;

/** A method, with the searches that phase one makes for it. It needs none of those that it lacks. */
export interface LocalMethod {
  /** A point that meets the bounds and Ax = b. */
  readonly meetLinear?: Leg;
  /** A point well inside the inequalities. */
  readonly findInterior: Leg;
  /** A point of the inequalities that the method can start from. */
  readonly meetInequalities: Leg;
  readonly approachEqualities?: Leg;
  /** A point at which the systems are stable, and their norms within their bounds. */
  readonly meetNorms?: Leg;
  readonly run: Leg;
  /** The method that may go on from its end. */
  successor?(program: Program, x: Float64Array): LocalMethod | undefined;
}

/** What the source of a program supplies, so that a bundle holds only the methods and reductions that its programs can use. */
export interface Source {
  chooseMethod(kernel: Kernel, program: Program, start: Estimate, options: AttemptOptions): LocalMethod;
  restrictToFace?(kernel: Kernel, program: Program): NonlinearReduction | undefined;
  /** Every local minimum, of f or of the violation, is global. */
  readonly isConvex?: boolean;
  /** Starts to try if this one leads to no feasible point, or with `isUndefined` if the functions have no value there. */
  otherStarts?(start: Float64Array, isUndefined: boolean): Iterator<Float64Array> | undefined;
}

/** What all starts of one nonlinear program share. */
export interface Task {
  readonly kernel: Kernel;
  readonly source: Source;
  readonly given: Program;
  /** From the given program to the one that is solved and judged, which is `program`. */
  readonly chain: NonlinearReduction;
  readonly program: Program;
  readonly tolerance: number;
  readonly settings: Settings;
  readonly checksDerivatives: boolean;
}
