// Between the flat points of a conic program and the results that users see.
import { readValues, toPlainValue } from "../../cones/values";
import { readVector } from "../../core/input";
import type { SdpOptions } from "../../core/options";
import type { Result } from "../../core/types";
import { toList } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { type ConicPoint, type ConicProgram, origin } from "../../program/conic";
import { finite, gainOf } from "../verdict/conic/errors";
import type { Verdict } from "../verdict/conic/verdict";

export function readWarmStart(program: ConicProgram, warmStart: NonNullable<SdpOptions["warmStart"]>): ConicPoint {
  const { x, multipliers, linearEqualityMultipliers } = warmStart;
  const point = { ...origin(program), x: readVector(x, "warmStart.x", program.c.length) };
  if (linearEqualityMultipliers) {
    point.lambda = readVector(linearEqualityMultipliers, "warmStart.linearEqualityMultipliers", point.lambda.length);
  }
  if (multipliers) readValues(multipliers, "warmStart.multipliers", program.blocks, point.M);
  return point;
}

/** The loop fills in what was spent. */
export function toResult(kernel: Kernel, program: ConicProgram, verdict: Verdict): Result {
  const { status, message, feasible, point, ray, errors } = verdict;
  const { objective, dimacs } = errors;
  const isProof = status === "infeasible";
  const hasOptimum = !isProof && status !== "unbounded";
  const weight = isProof ? 1 / gainOf(program, point) : 0;
  const plain = (v: Float64Array): Float64Array =>
    hasOptimum && errors.worst < Number.MAX_VALUE ? v : v.map((entry) => finite((hasOptimum ? 1 : weight) * entry + 0));
  const M = plain(point.M);
  const result: Result = {
    status,
    message,
    feasible,
    x: toList(point.x),
    objective: isProof || !Number.isFinite(objective) ? null : objective,
    multipliers: program.blocks.map((block) => toPlainValue(M, block)),
    residuals: {
      stationarity: hasOptimum ? dimacs[0] : null,
      violation: finite(Math.max(errors.violation, errors.equalityViolation)),
      complementarity: hasOptimum ? Math.abs(dimacs[5]) : null,
    },
    iterations: 0,
    stages: {},
    attempts: [],
    backend: kernel.backend,
  };
  if (program.equalities) result.linearEqualityMultipliers = toList(plain(point.lambda));
  if (hasOptimum) result.dimacs = dimacs;
  if (ray && status === "unbounded") result.ray = toList(ray);
  return result;
}
