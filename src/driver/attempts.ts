// One start: the first attempt, and the recoveries after it.
import { NlsdpError } from "../core/errors";
import { PartMonitor, type StepReport } from "../core/monitor";
import { seededRandom } from "../core/random";
import type { Attempt } from "../core/types";
import { type Context, type Estimate, type Outcome, toOutcome } from "../methods/method";
import type { Program } from "../program/program";
import type { restrictProgramToFace } from "../reduce/face";
import type { Plan, PlanOptions } from "./plans/plan";
import { RECOVERIES, type Recovery, type Situation } from "./recovery";
import { errorOf, judge, type Verdict } from "./verdict/verdict";

/** Objectives that agree to this share are equal; to the second figures, if that keeps the better status. */
const SAME_VALUE = 1e-7;
const NEARLY_SAME = { share: 1e-6, absolute: 1e-10 };
const SAME_VIOLATION = 1e-2;

/** What the source of a program knows besides. */
export interface Hints {
  /** The source names it, so that a bundle holds only the methods that its programs can use. */
  plan: Plan;
  restrictToFace?: typeof restrictProgramToFace;
  /** Every local minimum, of f or of the violation, is global. */
  isConvex?: boolean;
  /** Starts to try if this one leads to no feasible point, or with `isUndefined` if the functions have no value there. */
  propose?(start: Float64Array, isUndefined: boolean): Iterator<Float64Array> | undefined;
}

/** One solve. */
export interface Task {
  readonly context: Context;
  readonly program: Program;
  readonly options: PlanOptions;
  readonly hints: Hints;
  /** All that have run. */
  readonly attempts: Attempt[];
}

export const isUndefinedThere = (error: unknown): boolean => error instanceof NlsdpError && error.code === "not-finite";

export function isBetter(a: Verdict, b: Verdict): boolean {
  if (a.feasible !== b.feasible) return a.feasible;
  if (a.feasible) {
    const [here, there] = [a.f ?? 0, b.f ?? 0];
    const tie =
      a.status === b.status ? SAME_VALUE * Math.abs(there) : NEARLY_SAME.share * Math.abs(there) + NEARLY_SAME.absolute;
    return Math.abs(here - there) > tie ? here < there : a.status !== b.status && errorOf(a) < errorOf(b);
  }
  // A certificate says more than a somewhat lesser violation without one.
  const isProved = a.status === "infeasible";
  if (isProved === (b.status === "infeasible")) return a.violation < (1 - SAME_VIOLATION) * b.violation;
  return isProved ? SAME_VIOLATION * a.violation < b.violation : a.violation < SAME_VIOLATION * b.violation;
}

/** Those who watch see f fall: after a feasible point, only the steps that reach its value are shown. */
function shownAfter({ monitor }: Context, best: Verdict | undefined): Context["monitor"] {
  const ceiling = best?.feasible ? best.f : undefined;
  if (ceiling === undefined) return monitor;
  return new PartMonitor(monitor, (step: StepReport) => ((step.objective ?? Infinity) <= ceiling ? step : undefined));
}

function attempt(task: Task, name: string, start: Estimate, options: PlanOptions, best?: Verdict): Verdict {
  const { context, program, attempts } = task;
  const before = context.monitor.iterations;
  let accepted: Verdict | undefined;
  const isOptimal = (estimate: Estimate): boolean => {
    const verdict = judge(context, program, toOutcome(estimate, "converged"));
    accepted = verdict.status === "optimal" ? verdict : undefined;
    return accepted !== undefined;
  };
  const isAccepted = ({ x }: Outcome): boolean => x.every((entry, i) => entry === accepted?.outcome.x[i]);
  if (attempts.length > 0) context.monitor.note(`attempt ${attempts.length + 1}: ${name}`);
  const record: Attempt = { name, status: "stalled", iterations: 0 };
  attempts.push(record);
  try {
    const outcome = task.hints.plan(
      { kernel: context.kernel, tolerance: context.tolerance, monitor: shownAfter(context, best), isOptimal },
      program,
      start,
      options,
    );
    const verdict = accepted && isAccepted(outcome) ? accepted : judge(context, program, outcome);
    record.status = verdict.status;
    return verdict;
  } finally {
    record.iterations = context.monitor.iterations - before;
  }
}

/** The best that one start leads to. It throws only if no attempt got as far as a verdict. */
export function solveFrom(task: Task, start: Estimate, options: PlanOptions): Verdict {
  const { context, program, hints } = task;
  const { kernel, monitor } = context;
  const isConvex = hints.isConvex ?? false;
  const situation: Situation = {
    kernel,
    program,
    start,
    isConvex,
    random: seededRandom(1),
    best: undefined,
    bestStart: start,
    hasGained: true,
    hasRoom: true,
    proposals: undefined,
  };
  let firstError: unknown;
  const run = (name: string, from: Estimate, own: PlanOptions): void => {
    const { best } = situation;
    situation.hasGained = false;
    try {
      const verdict = attempt(task, name, from, own, best);
      situation.hasGained = !best || isBetter(verdict, best);
      if (situation.hasGained) [situation.best, situation.bestStart] = [verdict, from];
    } catch (error) {
      if (!isUndefinedThere(error)) throw error;
      firstError ??= error;
    }
    situation.hasRoom = task.attempts.every(({ iterations }) => 2 * iterations < monitor.iterationsLeft);
  };
  run("start", start, options);
  situation.proposals = hints.propose?.(start.x, !situation.best);
  const uses = RECOVERIES.map(() => 0);
  const recover = (recovery: Recovery, row: number): boolean => {
    const from = uses[row] < recovery.most && recovery.next(situation, uses[row]);
    if (!from) return false;
    uses[row]++;
    run(recovery.name, from, { ...options, checkDerivatives: false, ...recovery.options });
    return true;
  };
  while (!options.asPrinted && !monitor.interruption() && RECOVERIES.some(recover));
  const { best } = situation;
  if (!best) throw firstError;
  // A search that was cut short proves nothing, and may have gone on.
  const interruption = monitor.interruption();
  const isOpen = best.status === "infeasible" || best.status === "stalled";
  return interruption && isOpen ? { ...best, status: interruption } : best;
}
