// What is tried when a conic solve has no answer yet. The first row that applies runs next, and each runs at most once.
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import { presolve } from "../../reduce/conic/presolve";
import { Presolved } from "../../reduce/conic/reduction";
import { equalitiesAlone } from "../../reduce/conic/relaxation";
import { shapeOf } from "../../reduce/conic/work";
import type { Plan } from "./attempt";
import type { Verdict } from "./verdict";

export interface Situation {
  kernel: Kernel;
  program: ConicProgram;
  /** That of the first attempt. */
  presolved: Presolved;
  last: Verdict;
  best: Verdict;
}

interface Recovery {
  name: string;
  applies(situation: Situation): boolean;
  /** Nothing, if it turns out to have nothing new to try. */
  next(situation: Situation): Plan | undefined;
}

/** A certificate covers about ten decades. The last of these passes 1e30, which people write for "no bound". */
const FURTHER_REACHES = [1e8, 1e16, 1e24];
/** A recovery is skipped if an iteration takes more operations than this, and so many times those of the first attempt. */
const AFFORDABLE_WORK = 1e10;
const AFFORDABLE_GROWTH = 30;

/** A certificate was offered, and failed. Or H put the minimum far beyond the units, which come from the constraints. */
const mayLieFurther = ({ program, last }: Situation): boolean =>
  last.ray === undefined && (last.reason.endsWith("diverged") || (last.status === "stalled" && program.H !== null));

/** Off the face, a slight violation can buy a much lower objective. So an x that was solved there is kept. */
const solvedOnFace = ({ isOptimalOnFace, point }: Verdict) => (isOptimalOnFace ? point.x : undefined);

const RECOVERIES: readonly Recovery[] = [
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
      const thorough = presolve(kernel, program, "all");
      return thorough.count("face") > presolved.count("face") ? { presolved: thorough } : undefined;
    },
  },
  {
    // Multipliers from a face can be extended only in the limit, even where the program has finite ones.
    name: "without faces",
    applies: ({ last, presolved }) => last.ray === undefined && presolved.count("face") > 0,
    next: ({ kernel, program, best }) => ({ presolved: presolve(kernel, program, "none"), x: solvedOnFace(best) }),
  },
  {
    // Without an interior, one form often reaches digits that the other does not.
    name: "as written",
    applies: ({ last, presolved }) =>
      last.ray === undefined && presolved.count("dual") + presolved.count("substitution") > 0,
    next: ({ program, best }) => ({ presolved: new Presolved(program), x: solvedOnFace(best) }),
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

/** The next attempt, if there is one. `asked` holds the rows that have had their turn. */
export function nextRecovery(situation: Situation, asked: Set<string>): [name: string, Plan] | undefined {
  const limit = Math.max(AFFORDABLE_WORK, AFFORDABLE_GROWTH * shapeOf(situation.presolved.program).work);
  for (const { name, applies, next } of RECOVERIES) {
    if (asked.has(name) || !applies(situation)) continue;
    asked.add(name);
    const plan = next(situation);
    if (plan && shapeOf(plan.presolved.program).work <= limit) return [name, plan];
  }
  return undefined;
}
