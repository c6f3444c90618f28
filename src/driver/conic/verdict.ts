// The status of a conic solve, from the point that was found and the program as it was given.
import { INTERRUPTIONS } from "../../core/monitor";
import type { Status } from "../../core/types";
import { naturalUnits } from "../../kernel/qsdp";
import type { ConicOutcome } from "../../methods/conic/interior-point";
import type { Context } from "../../methods/method";
import type { ConicPoint, ConicProgram } from "../../program/conic";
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

function shortOfOptimal({ reason }: Finding, error: number, tolerance: number): [Status, string] {
  const figure = `a relative error of ${error.toExponential(1)}`;
  if (reason === "time-limit" || reason === "iteration-limit" || reason === "stopped") {
    return [reason, `${INTERRUPTIONS[reason]} at ${figure}; x is the best iterate so far.`];
  }
  if (error <= tolerance) {
    const needs = `"optimal" needs ${OPTIMAL_ERROR.toExponential()}`;
    return [
      error <= ALMOST_OPTIMAL_ERROR ? "almost-optimal" : "stalled",
      `Solved to ${figure}, as the tolerance asked; ${needs}.`,
    ];
  }
  if (reason === "multipliers-diverged") {
    return [
      "stalled",
      "No feasible x was found, and no proof that there is none: any x must be far larger than the data suggest.",
    ];
  }
  if (reason === "diverged") {
    return ["stalled", "The objective fell as far as it was followed, but no ray proves that it falls for ever."];
  }
  if (error === Number.MAX_VALUE) {
    return ["stalled", "The numbers overflowed; choose units that bring the data and the solution nearer to 1."];
  }
  const advice = "check the scaling, and that the constraints leave an interior and the optimum is attained";
  return [
    error <= ALMOST_OPTIMAL_ERROR ? "almost-optimal" : "stalled",
    `Rounding stopped the solve at ${figure}; ${advice}.`,
  ];
}

export function judge({ kernel, tolerance }: Context, program: ConicProgram, finding: Finding): Verdict {
  const { point, reason, witness } = finding;
  const units = finding.units ?? naturalUnits(kernel, program);
  const errors = errorsAt(kernel, program, units, point);
  if (errors.worst <= Math.min(tolerance, OPTIMAL_ERROR)) {
    const message = `Solved to a relative error of ${errors.worst.toExponential(1)}.`;
    return { point, reason, errors, feasible: true, status: "optimal", message };
  }
  const known = { point, reason, errors, feasible: errors.primal <= tolerance };
  if (reason === "multipliers-diverged") {
    const proof = provenConflict(kernel, program, units, point);
    if (
      proof ||
      (witness && provenConflict(kernel, witness.program, naturalUnits(kernel, witness.program), witness.point))
    ) {
      const message = describeConflict(
        program,
        units,
        proof ?? point,
        proof !== undefined || witness?.program.blocks.length === 0,
      );
      return { ...known, point: proof ?? point, feasible: false, status: "infeasible", message };
    }
  }
  if (witness && reason !== "multipliers-diverged" && known.feasible) {
    const { worst } = errorsAt(kernel, witness.program, naturalUnits(kernel, witness.program), witness.point);
    if (worst <= Math.min(tolerance, OPTIMAL_ERROR)) {
      const message = `x is a solution, but the constraints leave no interior, and the multipliers have a relative error of ${errors.worst.toExponential(1)}.`;
      return { ...known, status: "almost-optimal", message, isOptimalOnFace: true };
    }
  }
  const ray = finding.ray && provenRay(kernel, program, units, finding.ray);
  if (ray && known.feasible) {
    const message = "The objective falls without limit along the ray; look for a missing constraint or a wrong sign.";
    return { ...known, ray, status: "unbounded", message };
  }
  const [status, message] = shortOfOptimal(finding, errors.worst, tolerance);
  return { ...known, ray, status, message };
}
