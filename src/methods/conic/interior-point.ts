// The conic method: the kernel's interior-point loop, from one start after another while it stalls.
import type { Interruption, StepReport } from "../../core/monitor";
import { rowLength } from "../../core/sparse-algebra";
import { solveQsdp } from "../../kernel/qsdp";
import type { QsdpOutcome, QsdpProgress, QsdpSettings, Units } from "../../kernel/qsdp-types";
import { type ConicPoint, type ConicProgram, origin } from "../../program/conic";
import type { Context } from "../method";

/** The last digits cost an iteration or two, so the kernel aims at this share of the tolerance, and never above 1e-4. */
const AIM = 0.01;
const LOOSEST_AIM = 1e-4;

/** With `diverged`, x is offered as a ray; with `multipliers-diverged`, they are offered as a Farkas proof. */
export type ConicReason = Interruption | "converged" | "no-step" | "diverged" | "multipliers-diverged";

export interface ConicOutcome {
  point: ConicPoint;
  reason: ConicReason;
  /** Of the program, if the kernel found them on its way. They depend on the data alone. */
  units?: Units;
}

export interface ConicStart {
  /** The solution of a nearby program. */
  warm?: ConicPoint;
  /** How many natural units away the solution may lie. */
  reach?: number;
  /** Whether to end on the central path, where the error in x is the gap and not its square root. */
  isCentred?: boolean;
}

const REASONS = {
  optimal: "converged",
  infeasible: "multipliers-diverged",
  unbounded: "diverged",
  stalled: "no-step",
} as const;

/** When a run from `after` stalls at a relative error above both the tolerance and `above`, one from `start` follows. */
const RESTARTS = [
  // The warm start has misled it.
  { after: "warm", above: 0, start: "far" },
  // x has drifted along an unbounded set of solutions, until rounding hid the gap.
  { after: "far", above: 1e-6, start: "damped" },
] as const;

export function runInteriorPoint(
  { kernel, monitor, tolerance }: Context,
  program: ConicProgram,
  { warm, reach, isCentred }: ConicStart,
  report: (progress: QsdpProgress) => StepReport,
): ConicOutcome {
  let point = warm ?? origin(program);
  const { equalities } = program;
  const absurd = equalities?.b.findIndex((b, r) => b !== 0 && rowLength(equalities.A, r) === 0) ?? -1;
  if (equalities && absurd >= 0) {
    const proof = origin(program);
    proof.lambda[absurd] = -1 / equalities.b[absurd];
    return { point: proof, reason: "multipliers-diverged" };
  }
  if (monitor.outOfTime()) return { point, reason: "time-limit" };

  const aim = Math.min(AIM * tolerance, LOOSEST_AIM);
  const settings: QsdpSettings = {
    feasibility: aim,
    absoluteGap: aim,
    relativeGap: aim,
    maxIterations: monitor.iterationsLeft,
    start: warm ? "warm" : "far",
    radius: reach,
    equilibrate: true,
    endInside: true,
    endCentred: isCentred,
  };
  if (monitor.needsEveryStep) {
    settings.onIteration = (progress) => {
      monitor.step("interior-point", () => report(progress));
      return monitor.iterationsLeft <= 0 || monitor.interruption() === undefined;
    };
  }
  const run = (from: ConicPoint): QsdpOutcome => {
    settings.maxIterations = monitor.iterationsLeft;
    const outcome = solveQsdp(kernel, program, settings, from);
    if (!monitor.needsEveryStep) monitor.count("interior-point", outcome.iterations);
    return outcome;
  };
  let { status, error, units } = run(point);
  for (const { after, above, start } of RESTARTS) {
    if (status !== "stalled" || settings.start !== after || error * aim <= Math.max(above, tolerance)) continue;
    settings.start = start;
    const other = origin(program);
    const next = run(other);
    // Rounding ended the far run, whatever cuts the damped one short.
    status = after === "far" && next.status === "iteration-limit" ? status : next.status;
    if (next.error < error || status === "infeasible" || status === "unbounded") [point, error] = [other, next.error];
  }
  if (status === "stopped" || status === "iteration-limit")
    return { point, reason: monitor.interruption() ?? "time-limit" };
  return { point, units, reason: REASONS[status] };
}
