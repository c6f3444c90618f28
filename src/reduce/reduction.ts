import type { StepReport } from "../core/budget";
import type { ConicPoint, ConicProgram } from "../program/conic";
import type { Estimate } from "../program/estimate";
import type { Program } from "../program/program";

/**
 * What a point stands for. A certificate is homogeneous: its x is a ray and its multipliers a Farkas proof, so the
 * constants and the objective play no part in its way back. Of an iterate only x is wanted.
 */
export type Meaning = "solution" | "certificate" | "iterate";

/** A program that stands for a given one, and the ways between their points. */
export interface Reduction<Reduced, Start, End = Start> {
  readonly name: string;
  readonly program: Reduced;
  /** Carries a start from the given program to this one. */
  apply(start: Start): Start;
  /** Carries an answer back. */
  invert(end: End, meaning?: Meaning): End;
  /** Carries the report of a step back, if that changes it. */
  show?(report: StepReport): StepReport;
}

/** Reductions one after the other, which are one reduction again. With none, it is the given program. */
export class Chain<Reduced, Start, End = Start> implements Reduction<Reduced, Start, End> {
  constructor(
    readonly program: Reduced,
    readonly steps: readonly Reduction<Reduced, Start, End>[] = [],
  ) {}

  get name(): string {
    return [...new Set(this.steps.map(({ name }) => name))].join(", ");
  }

  /** The chain with one more reduction; or itself, if that finds nothing to do. */
  with(reduce: (program: Reduced) => Reduction<Reduced, Start, End> | undefined): Chain<Reduced, Start, End> {
    const step = reduce(this.program);
    return step ? new Chain(step.program, [...this.steps, step]) : this;
  }

  count(name: string): number {
    return this.steps.reduce((count, step) => count + Number(step.name === name), 0);
  }

  apply(start: Start): Start {
    return this.steps.reduce((point, step) => step.apply(point), start);
  }

  /** With a `depth`, only back to the program that so many steps lead to. */
  invert(end: End, meaning: Meaning = "solution", depth = 0): End {
    return this.steps.reduceRight((point, step, k) => (k < depth ? point : step.invert(point, meaning)), end);
  }

  show(report: StepReport): StepReport {
    return this.steps.reduceRight((inner, step) => step.show?.(inner) ?? inner, report);
  }
}

export type ConicReduction = Reduction<ConicProgram, ConicPoint>;
export type ConicChain = Chain<ConicProgram, ConicPoint>;
export type NonlinearReduction = Reduction<Program, Estimate>;

/** The ways of a reduction that leaves points as they are. */
export const unchanged = <Point>(point: Point): Point => point;
