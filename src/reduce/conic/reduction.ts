import type { ConicPoint, ConicProgram } from "../../program/conic";

/**
 * What a point stands for. A certificate is homogeneous: its x is a ray and its multipliers a Farkas proof, so the
 * constants and the objective play no part in its way back. Of an iterate only x is wanted.
 */
export type Meaning = "solution" | "certificate" | "iterate";

/** A program that stands for another, and the ways between its points and the other's. */
export interface Reduction {
  readonly name: "face" | "substitution" | "split" | "dual" | "relaxation";
  readonly program: ConicProgram;
  restore(point: ConicPoint, meaning: Meaning): ConicPoint;
  /** For a warm start. */
  reduce(point: ConicPoint): ConicPoint;
}

/** A program, and the reductions that have led to it. */
export class Presolved {
  constructor(
    readonly program: ConicProgram,
    readonly steps: readonly Reduction[] = [],
  ) {}

  /** Itself, if the reduction finds nothing to do. */
  apply(reduction: (program: ConicProgram) => Reduction | undefined): Presolved {
    const step = reduction(this.program);
    return step ? new Presolved(step.program, [...this.steps, step]) : this;
  }

  count(name: Reduction["name"]): number {
    return this.steps.filter((step) => step.name === name).length;
  }

  /** Back to the program that the first `depth` steps lead to. */
  restore(point: ConicPoint, meaning: Meaning, depth = 0): ConicPoint {
    return this.steps.slice(depth).reduceRight((inner, step) => step.restore(inner, meaning), point);
  }

  reduce(point: ConicPoint): ConicPoint {
    return this.steps.reduce((outer, step) => step.reduce(outer), point);
  }
}
