import { toPlainValue } from "../../cones/values";
import type { Result } from "../../core/types";
import { toList, toRows } from "../../core/vectors";
import { describeVerdict } from "../verdict/nonlinear/messages";
import type { Verdict } from "../verdict/nonlinear/verdict";
import type { Task } from "./local-method";

/** Above this order, the quasi-Newton matrix would be most of a result's size. */
const LARGEST_HESSIAN = 500;

/** A result holds no NaN or Infinity. */
const finite = (ratio: number | undefined): number | null =>
  ratio === undefined ? null : Number.isFinite(ratio) ? ratio : Number.MAX_VALUE;

/** In the terms of the given program. The loop fills in what was spent. */
export function toResult({ kernel, given: program, chain }: Task, verdict: Verdict): Result {
  const { status, feasible, f, residuals, violation } = verdict;
  const { x, hessian } = verdict.outcome;
  const { multipliers = verdict.multipliers } = chain.invert({ x, multipliers: verdict.multipliers });
  const result: Result = {
    status,
    message: describeVerdict(program, verdict),
    feasible,
    x: toList(x),
    objective: f ?? null,
    multipliers: program.blocks.map((block) => toPlainValue(multipliers.inequalities, block)),
    residuals: {
      stationarity: finite(residuals?.stationarity),
      violation: finite(violation) ?? 0,
      complementarity: finite(residuals?.complementarity),
    },
    iterations: 0,
    stages: {},
    attempts: [],
    backend: kernel.backend,
  };
  if (program.equalityBlocks.length > 0) {
    result.equalityMultipliers = program.equalityBlocks.map((block) => toPlainValue(multipliers.equalities, block));
  }
  if (program.linearEqualities && program.gradient) result.linearEqualityMultipliers = toList(multipliers.linear);
  if (program.lower.some(Number.isFinite) || program.upper.some(Number.isFinite)) {
    result.boundMultipliers = { lower: toList(multipliers.lower), upper: toList(multipliers.upper) };
  }
  if (hessian?.length === x.length ** 2 && x.length <= LARGEST_HESSIAN)
    result.hessian = toRows(hessian, x.length, x.length);
  return result;
}
