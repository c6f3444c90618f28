// A design of feedback: balancing, the search in balanced units, and what it found.
import { NONNEGATIVE } from "../cones/nonnegative";
import type { Budget } from "../core/budget";
import type { IterationInfo, Status } from "../core/types";
import type { Design, DesignProblem, GainUnits } from "../driver/design/problem";
import { DesignSearch } from "../driver/design/search";
import { drive } from "../driver/loop";
import { ontoEqualities } from "../driver/phase-one/stabilise";
import type { Choice } from "../driver/verdict/design";
import { judgeDesign } from "../driver/verdict/design";
import type { Kernel } from "../kernel/kernel";
import { borrowCompiled } from "../model/compile/compile";
import { toProgram } from "../model/compile/problems";
import type { Model } from "../model/model";
import type { ConstraintBlock } from "../program/program";
import type { NonlinearReduction } from "../reduce/reduction";
import { type Balancing, balance } from "../reduce/scaling/plant";
import type { NormKind } from "../systems/norms";
import type { Feedback } from "../systems/plant";

export type { Balancing, Choice, Design, GainUnits };

/** The inequality in the gains and a Lyapunov matrix, with a start strictly inside it. */
export interface BilinearModel {
  model: Model;
  /** From a point of the model to one of the gains' program. */
  toGains(point: Float64Array): Float64Array;
}

/** A design problem, stated for the balanced plant. */
export interface Statement extends Omit<DesignProblem, "bilinear"> {
  readonly bilinearModel?: (x: Float64Array, isTight: boolean) => BilinearModel;
  /** What is known of the program's equalities before a search. */
  readonly equalities: "contradictory" | "linear" | "nonlinear";
}

export interface DesignOptions {
  objective: NormKind | "decay";
  starts?: number;
  tolerance?: number;
  onProgress?(progress: {
    start: number;
    phase: DesignSearch["phase"];
    iterations: number;
    best: number | null;
  }): unknown;
}

export interface Findings<Stated> extends Pick<DesignSearch, "designs" | "smaller" | "tried"> {
  stated: Stated;
  /** No gain within the bounds meets the equalities, so no start was tried. */
  isEmpty: boolean;
  statusOf(choice: Choice | undefined): Status;
}

/** The layout of so many scalar equalities, for the gains' program. */
export const equalityBlock = (name: string, order: number): ConstraintBlock => ({
  cone: NONNEGATIVE,
  order,
  offset: 0,
  name,
  affine: false,
});

function compiled(kernel: Kernel, { model, toGains }: BilinearModel): NonlinearReduction {
  return {
    name: "bilinear form",
    program: toProgram(borrowCompiled(kernel, model).compiled),
    apply: () => ({ x: Float64Array.from(model.startingPoint()) }),
    invert: ({ x }) => ({ x: toGains(x) }),
  };
}

/** Call it within a scope of the kernel. It leaves a share of `budget` for the proof. */
export function solveDesign<Stated extends Statement>(
  given: Feedback,
  state: (balancing: Balancing) => Stated,
  { objective, starts, tolerance, onProgress }: DesignOptions,
  budget: Budget,
): Findings<Stated> {
  const balancing = balance(given, objective);
  const stated = state(balancing);
  const { kernel, program, equalities, bilinearModel } = stated;
  const bilinear: DesignProblem["bilinear"] =
    bilinearModel && ((x, isTight) => compiled(kernel, bilinearModel(x, isTight)));
  const watch =
    onProgress &&
    (({ iteration }: IterationInfo): unknown => {
      const { tried, phase, best } = search;
      return onProgress({
        start: tried,
        phase,
        best: best ? Math.abs(best.cost) * balancing.costUnit : null,
        iterations: iteration,
      });
    });
  const search: DesignSearch = new DesignSearch(budget.part({ watch }), { ...stated, bilinear }, starts, tolerance);
  const isEmpty =
    equalities === "contradictory" ||
    (equalities === "linear" && !ontoEqualities(kernel, program, new Float64Array(program.lower.length)));
  if (!isEmpty) drive(search);
  if (search.failure) throw search.failure;
  const { designs, smaller, tried } = search;
  return { stated, isEmpty, designs, smaller, tried, statusOf: (choice) => judgeDesign(search, choice) };
}
