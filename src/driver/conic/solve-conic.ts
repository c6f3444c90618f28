import { diagonalPosition } from "../../core/blocks";
import { mirrorPositions } from "../../core/coefficients";
import { Monitor } from "../../core/monitor";
import type { SdpOptions } from "../../core/options";
import { toDense } from "../../core/sparse";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { solveAtAnyDistance } from "../../methods/conic/attempts";
import { withoutZeroRows } from "../../methods/conic/prepare";
import { OPTIMAL_ERROR, type Run } from "../../methods/conic/result";
import type { ConicProgram } from "../../program/conic";

/** The last digits cost an iteration or two, so the kernel aims at this share of the tolerance, and never above 1e-4. */
const AIM = 0.01;
const LOOSEST_AIM = 1e-4;

/** The budget of one conic solve. Its clock starts here, so make it before the program. */
export const conicMonitor = (options: SdpOptions): Monitor => new Monitor(options, 200);

/** Solves a valid, convex program. */
export function solveConic(
  kernel: Kernel,
  program: ConicProgram,
  options: SdpOptions,
  monitor = conicMonitor(options),
): Result {
  const { tolerance = OPTIMAL_ERROR, margin = 0, warmStart } = options;
  const { H, equalities } = program;
  const constant = program.constant.slice();
  for (const block of program.blocks) {
    if (!block.role) for (let row = 0; row < block.order; row++) constant[diagonalPosition(block, row)] += margin;
  }
  const problem = {
    ...program,
    constant,
    H: H && toDense(H, true),
    equalities: equalities && { A: toDense(equalities.A), b: equalities.b },
  };
  const mirror = mirrorPositions(problem.blocks, problem.constant.length);
  const run: Run = { kernel, problem, mirror, monitor, tolerance, aim: Math.min(AIM * tolerance, LOOSEST_AIM) };
  return kernel.scope(() => solveAtAnyDistance(run, withoutZeroRows(problem, mirror), warmStart));
}
