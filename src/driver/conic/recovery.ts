// What is tried when a conic solve has no answer yet. Each entry is asked once, in this order, and then from the top again.
import type { Kernel } from "../../kernel/kernel";
import { presolve } from "../../presolve/conic/presolve";
import { Presolved } from "../../presolve/conic/reduction";
import { equalitiesAlone } from "../../presolve/conic/relaxation";
import { shapeOf } from "../../presolve/conic/work";
import type { ConicProgram } from "../../program/conic";
import type { Plan } from "./attempt";
import type { Verdict } from "./verdict";

export interface Situation {
  kernel: Kernel;
  program: ConicProgram;
  /** That of the first attempt. */
  presolved: Presolved;
  last: Verdict;
}

export interface Recovery {
  name: string;
  applies(situation: Situation): boolean;
  /** Nothing, if it turns out to have nothing new to try. */
  next(situation: Situation): Plan | undefined;
}

/** A certificate covers about ten decades. The last of these passes 1e30, which people write for "no bound". */
const FURTHER_REACHES = [1e8, 1e16, 1e24];
/** The program as written is tried if an iteration takes fewer operations than this, or than thrice the first attempt's. */
const AFFORDABLE_WORK = 1e9;

/** A certificate was offered, and failed. Or H put the minimum far beyond the units, which come from the constraints. */
const mayLieFurther = ({ program, last }: Situation): boolean =>
  last.ray === undefined && (last.reason.endsWith("diverged") || (last.status === "stalled" && program.H !== null));

export const RECOVERIES: readonly Recovery[] = [
  {
    // A ray proves nothing unless some point is feasible.
    name: "feasible point",
    applies: ({ last }) => last.ray !== undefined,
    next: ({ kernel, program, last: { ray } }) => ({
      presolved: presolve(kernel, { ...program, c: new Float64Array(program.c.length), H: null, offset: 0 }),
      ray,
    }),
  },
  {
    // Without an interior the multipliers need not exist, and the iterates chase them.
    name: "facial reduction",
    applies: ({ last }) => last.ray === undefined,
    next({ kernel, program, presolved }) {
      const thorough = presolve(kernel, program, true);
      return thorough.count("face") > presolved.count("face") ? { presolved: thorough } : undefined;
    },
  },
  {
    // The way back from a reduction can cost digits.
    name: "as written",
    applies: ({ last, presolved }) => last.ray === undefined && presolved.steps.length > presolved.count("split"),
    next({ program, presolved }) {
      const isAffordable = shapeOf(program).work <= Math.max(AFFORDABLE_WORK, 3 * shapeOf(presolved.program).work);
      return isAffordable ? { presolved: new Presolved(program) } : undefined;
    },
  },
  {
    // Far bounds give the variables units in which a conflict among the equalities is lost.
    name: "equalities alone",
    applies: ({ program, last }) => program.equalities !== null && last.status === "stalled" && !last.feasible,
    next: ({ program }) => ({ presolved: new Presolved(program).apply(equalitiesAlone) }),
  },
  ...FURTHER_REACHES.map((reach) => ({
    name: `start ${reach.toExponential()} times as far out`,
    applies: mayLieFurther,
    next: ({ presolved }: Situation) => ({ presolved, reach }),
  })),
];
