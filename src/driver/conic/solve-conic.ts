// A conic solve: presolve, the method, the verdict, and the recoveries for as long as there is no answer.
import { asCoefficients, asRows } from "../../core/coefficients";
import { Monitor } from "../../core/monitor";
import type { SdpOptions } from "../../core/options";
import { pruned } from "../../core/sparse-algebra";
import type { Attempt, Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import { presolve } from "../../reduce/conic/presolve";
import { attempt, type Plan } from "./attempt";
import { nextRecovery } from "./recovery";
import { readWarmStart, toResult } from "./result";
import { judge, OPTIMAL_ERROR, type Verdict } from "./verdict";

const DEFAULT_MAX_ITERATIONS = 200;

/** The budget of one conic solve. Its clock starts here, so make it before the program. */
export const conicMonitor = (options: SdpOptions): Monitor => new Monitor(options, DEFAULT_MAX_ITERATIONS);

/** With G + margin·I in place of each block of the user's, and with no entry stored that is zero. */
function prepare(program: ConicProgram, margin: number): ConicProgram {
  const { H, blocks, coefficients, equalities } = program;
  const constant = margin === 0 ? program.constant : program.constant.slice();
  for (const block of margin === 0 ? [] : blocks) if (!block.role) block.cone.addIdentity(block, constant, margin);
  return {
    ...program,
    H: H && pruned(H),
    constant,
    coefficients: asCoefficients(pruned(asRows(coefficients, constant.length))),
    equalities: equalities && { A: pruned(equalities.A), b: equalities.b },
  };
}

const isProof = ({ status }: Verdict): boolean => status === "infeasible" || status === "unbounded";

function isBetter(next: Verdict, best: Verdict): boolean {
  if (best.isOptimalOnFace && (next.status === "stalled" || !next.feasible)) return false;
  if (isProof(next) || next.ray || (next.isOptimalOnFace && !best.isOptimalOnFace)) return true;
  return next.errors.worst < best.errors.worst;
}

/** Solves a valid, convex program. */
export function solveConic(
  kernel: Kernel,
  given: ConicProgram,
  options: SdpOptions,
  monitor = conicMonitor(options),
): Result {
  const { tolerance = OPTIMAL_ERROR, margin = 0, warmStart } = options;
  const context = { kernel, monitor, tolerance };
  const program = prepare(given, margin);
  const warm = warmStart && readWarmStart(program, warmStart);
  const attempts: Attempt[] = [];

  function run(name: string, plan: Plan): Verdict {
    const before = monitor.iterations;
    const { steps, program: reduced } = plan.presolved;
    if (attempts.length > 0) monitor.note(`Next attempt: ${name}`);
    if (steps.length > 0) {
      const names = [...new Set(steps.map((step) => step.name))].join(", ");
      monitor.note(`Presolve (${names}): ${program.c.length} variables become ${reduced.c.length}`);
    }
    const verdict = judge(context, program, attempt(context, program, plan));
    attempts.push({ name, status: verdict.status, iterations: monitor.iterations - before });
    return verdict;
  }

  return kernel.scope(() => {
    const presolved = presolve(kernel, program);
    let last = run(presolved.count("dual") > 0 ? "dual form" : "interior-point", { presolved, warm });
    let best = last;
    const asked = new Set<string>();
    while (!isProof(best) && best.errors.worst > tolerance && !monitor.interruption()) {
      const recovery = nextRecovery({ kernel, program, presolved, last, best }, asked);
      if (!recovery) break;
      last = run(...recovery);
      if (isBetter(last, best)) best = last;
    }
    return toResult(context, program, best, attempts);
  });
}
