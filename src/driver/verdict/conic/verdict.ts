// The verdict on a point of a conic program, from the program as it was given.
import { INTERRUPTIONS, isInterruption } from "../../../core/budget";
import type { Status } from "../../../core/types";
import type { Kernel } from "../../../kernel/kernel";
import { naturalUnits } from "../../../kernel/qsdp";
import type { Units } from "../../../kernel/qsdp-types";
import type { ConicOutcome, ConicReason } from "../../../methods/conic/interior-point";
import type { Context } from "../../../methods/method";
import type { ConicPoint, ConicProgram } from "../../../program/conic";
import { statusOf } from "../status";
import { provenConflict, provenRay } from "./certificates";
import { describeConflict } from "./conflict";
import { type Errors, errorsAt } from "./errors";

/** `optimal` never has an error above the first of these, nor `almost-optimal` above the second. */
export const OPTIMAL_ERROR = 1e-6;
const ALMOST_OPTIMAL_ERROR = 1e-3;

/** What an attempt offers, in the terms of the given program. Its reason only says which tests are worth making. */
export interface Finding extends ConicOutcome {
  ray?: Float64Array;
  /** A program that is feasible if the given one is: on its face of the cone, or a part of it. A proof may hold only there. */
  witness?: { program: ConicProgram; point: ConicPoint };
}

export interface Verdict extends ConicOutcome {
  status: Status;
  message: string;
  feasible: boolean;
  errors: Errors;
  /** Proven, though x need not be feasible. */
  ray?: Float64Array;
  isOptimalOnFace?: boolean;
}

/** Of a point that has neither been solved nor refuted. */
function describeShortfall(reason: ConicReason, error: number, tolerance: number): string {
  const figure = `a relative error of ${error.toExponential(1)}`;
  if (isInterruption(reason)) return `${INTERRUPTIONS[reason]} at ${figure}; x is the best iterate so far.`;
  if (error <= tolerance)
    return `Solved to ${figure}, as the tolerance asked; "optimal" needs ${OPTIMAL_ERROR.toExponential()}.`;
  if (reason === "multipliers-diverged")
    return "No feasible x was found, and no proof that there is none: any x must be far larger than the data suggest.";
  if (reason === "diverged")
    return "The objective fell as far as it was followed, but no ray proves that it falls for ever.";
  if (error === Number.MAX_VALUE)
    return "The numbers overflowed; choose units that bring the data and the solution nearer to 1.";
  const advice = "check the scaling, and that the constraints leave an interior and the optimum is attained";
  return `Rounding stopped the solve at ${figure}; ${advice}.`;
}

/** A proof of infeasibility, on the program or else on its witness, and the message that names its constraints. */
function findConflict(kernel: Kernel, program: ConicProgram, units: Units, { point, witness }: Finding) {
  const proof = provenConflict(kernel, program, units, point);
  if (proof) return { point: proof, message: describeConflict(program, units, proof, true) };
  if (!witness || !provenConflict(kernel, witness.program, naturalUnits(kernel, witness.program), witness.point))
    return undefined;
  return { point, message: describeConflict(program, units, point, witness.program.blocks.length === 0) };
}

export function judge({ kernel, tolerance }: Context, program: ConicProgram, finding: Finding): Verdict {
  const { reason, witness } = finding;
  const units = finding.units ?? naturalUnits(kernel, program);
  const errors = errorsAt(kernel, program, units, finding.point);
  const { worst } = errors;
  const limit = Math.min(tolerance, OPTIMAL_ERROR);
  const isOptimal = worst <= limit;
  const offersProof = reason === "multipliers-diverged";
  const conflict = !isOptimal && offersProof ? findConflict(kernel, program, units, finding) : undefined;
  const feasible = !conflict && errors.primal <= tolerance;
  const isOptimalOnFace =
    !isOptimal &&
    !offersProof &&
    feasible &&
    witness !== undefined &&
    errorsAt(kernel, witness.program, naturalUnits(kernel, witness.program), witness.point).worst <= limit;
  const ray = isOptimal || conflict ? undefined : finding.ray && provenRay(kernel, program, units, finding.ray);
  const status = statusOf({
    isOptimal,
    isInfeasible: conflict !== undefined,
    isUnbounded: ray !== undefined && feasible,
    isAlmostOptimal:
      isOptimalOnFace || (worst <= ALMOST_OPTIMAL_ERROR && (worst <= tolerance || !reason.endsWith("diverged"))),
    interruption: isInterruption(reason) && !isOptimalOnFace ? reason : undefined,
  });

  const figure = `a relative error of ${worst.toExponential(1)}`;
  let message = isOptimal ? `Solved to ${figure}.` : (conflict?.message ?? describeShortfall(reason, worst, tolerance));
  if (isOptimalOnFace)
    message = `x is a solution, but the constraints leave no interior, and the multipliers have ${figure}.`;
  if (status === "unbounded")
    message = "The objective falls without limit along the ray; look for a missing constraint or a wrong sign.";
  return { point: conflict?.point ?? finding.point, reason, errors, feasible, ray, isOptimalOnFace, status, message };
}
