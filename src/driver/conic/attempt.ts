// One run of the method on a reduced program, with its steps and its outcome told in the terms of the given one.
import { excessOf, sideOf } from "../../cones/blocks";
import type { StepReport } from "../../core/budget";
import { toList } from "../../core/vectors";
import type { QsdpProgress } from "../../kernel/qsdp-types";
import { type ConicStart, runInteriorPoint } from "../../methods/conic/interior-point";
import type { Context } from "../../methods/method";
import { type ConicProgram, constraintValue, objectiveAt, origin } from "../../program/conic";
import type { ConicChain, Meaning } from "../../reduce/reduction";
import type { Finding } from "../verdict/conic/verdict";

/** Above this order, λ₁(G) would cost as much as the iteration that it reports on. */
const LARGEST_WATCHED_ORDER = 150;

export interface ConicPlan extends ConicStart {
  chain: ConicChain;
  /** A proven ray, for which only a feasible point is sought. */
  ray?: Float64Array;
  /** A solution, for which only multipliers are sought. */
  x?: Float64Array;
}

function watcher({ kernel, tolerance }: Context, program: ConicProgram, chain: ConicChain) {
  const isDual = chain.count("dual") > 0;
  const keepsVariables = !isDual && chain.count("substitution") === 0;
  let last: number[] = [];
  return (progress: QsdpProgress): StepReport => {
    const { step, objective, primalResidual, dualResidual } = progress;
    let { x, d0, d } = progress.vectors();
    if (!keepsVariables) {
      x = toList(chain.invert({ x: Float64Array.from(x), ...progress.multipliers() }, "iterate").x);
      d = x.map((entry, i) => (entry - (last[i] ?? 0)) / step);
      [d0, last] = [[...d], [...x]];
    }
    const { blocks } = program;
    const at = Float64Array.from(x);
    const isCostly = blocks.some((block) => sideOf(block) > LARGEST_WATCHED_ORDER);
    const largest = isCostly ? NaN : excessOf(kernel, blocks, constraintValue(program, at));
    return {
      phase: (isDual ? dualResidual : primalResidual) <= tolerance ? "optimality" : "feasibility",
      objective: isDual ? objectiveAt(program, at) : objective,
      largestEigenvalue: Number.isFinite(largest) ? largest : null,
      stationarity: isDual ? primalResidual : dualResidual,
      step,
      x,
      d0,
      d,
    };
  };
}

export function attempt(context: Context, program: ConicProgram, plan: ConicPlan): Finding {
  const { chain, warm, radius, isDamped, ray, x } = plan;
  // An epigraph stands for a smooth function, whose minimiser users expect to many digits.
  const isCentred = program.blocks.some((block) => block.role === "epigraph" || sideOf(block) === 0);
  const start = { warm: warm && chain.apply(warm), radius, isDamped, isCentred };
  const { point, reason, units, error } = runInteriorPoint(
    context,
    chain.program,
    start,
    watcher(context, program, chain),
  );
  if (chain.program === program && !x && !reason.endsWith("diverged")) return { point, reason, units, error, ray };
  const depth = chain.steps.map(({ name }) => name === "face" || name === "relaxation").lastIndexOf(true) + 1;
  const witness = (meaning: Meaning): Finding["witness"] =>
    depth > 0 ? { program: chain.steps[depth - 1].program, point: chain.invert(point, meaning, depth) } : undefined;
  if (reason !== "diverged" && reason !== "multipliers-diverged") {
    const found = chain.invert(point, "solution");
    const isEquivalent = !ray && chain.count("relaxation") === 0;
    return {
      point: { ...found, x: x ?? found.x },
      reason,
      error,
      ray,
      witness: isEquivalent ? witness("solution") : undefined,
    };
  }
  const certificate = chain.invert(point, "certificate");
  // A ray of the dual is a Farkas proof of the primal, and the other way round.
  if ((reason === "diverged") !== chain.count("dual") > 0) {
    return { point: origin(program), reason: "diverged", ray: certificate.x };
  }
  return {
    point: { ...certificate, x: chain.invert(point, "iterate").x },
    reason: "multipliers-diverged",
    witness: witness("certificate"),
  };
}
