// A design of feedback: the plant is balanced, the problem stated for it, and the search driven.
import { NONNEGATIVE } from "../cones/nonnegative";
import type { Budget } from "../core/budget";
import type { Design, DesignProblem, GainUnits } from "../driver/design/problem";
import { type Choice, DesignSearch } from "../driver/design/search";
import { drive } from "../driver/loop";
import type { Kernel } from "../kernel/kernel";
import { borrowCompiled } from "../model/compile/compile";
import { toProgram } from "../model/compile/problems";
import type { Model } from "../model/model";
import type { ConstraintBlock } from "../program/program";
import type { NonlinearReduction } from "../reduce/reduction";
import { type Balancing, balance } from "../reduce/scaling/plant";
import type { NormKind } from "../systems/norms";
import type { Feedback } from "../systems/plant";

export type { Balancing, Choice, Design, DesignProblem, DesignSearch, GainUnits };

/** The layout of so many scalar equalities, for the gains' program. */
export const equalityBlock = (name: string, order: number): ConstraintBlock => ({
  cone: NONNEGATIVE,
  order,
  offset: 0,
  name,
  affine: false,
});

/** A model that stands for the gains' program, from its own start. */
export function asReduction(
  kernel: Kernel,
  model: Model,
  toGains: (point: Float64Array) => Float64Array,
): NonlinearReduction {
  return {
    name: "bilinear form",
    program: toProgram(borrowCompiled(kernel, model).compiled),
    apply: () => ({ x: Float64Array.from(model.startingPoint()) }),
    invert: ({ x }) => ({ x: toGains(x) }),
  };
}

interface DesignOptions {
  objective: NormKind | "decay";
  starts?: number;
  tolerance?: number;
  onProgress?(progress: DesignSearch["progress"]): unknown;
}

/** Returns the search at its end, and leaves a share of `budget` for the proof. Call it within a scope of the kernel. */
export function solveDesign<Problem extends DesignProblem>(
  given: Feedback,
  state: (balancing: Balancing) => Problem,
  { objective, starts, tolerance, onProgress }: DesignOptions,
  budget: Budget,
): DesignSearch<Problem> {
  const watch = onProgress && ((): unknown => onProgress(search.progress));
  const search = new DesignSearch(budget.part({ watch }), state(balance(given, objective)), starts, tolerance);
  if (!search.isEmpty) drive(search);
  if (search.failure) throw search.failure;
  return search;
}
