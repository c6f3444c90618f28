import * as nlsdp from "nlsdp";
import type { Answer, Source, Step } from "../types";
import { readProblem } from "./problem";

/** Throws at the first mistake in the text. */
export function check(source: Source): void {
  readProblem(nlsdp, source);
}

/** Reports the start and each iterate, and returns the answer and its time in seconds. */
export function solve(
  { source, start }: { source: Source; start?: number[] },
  report: (step: Step) => void,
): [Answer, number] {
  const problem = readProblem(nlsdp, source);
  const warmStart = start && { x: start };
  const { x, values, objective, feasible } = problem.solve({ warmStart, maxIterations: 0 });
  report({ iteration: 0, x, values, objective, largestEigenvalue: null, isInside: feasible });

  const onIteration = ({ iteration, x, objective, largestEigenvalue, phase }: nlsdp.IterationInfo): void =>
    report({
      iteration,
      x,
      values: problem.values({ x }),
      objective,
      largestEigenvalue,
      isInside: phase === "optimality",
    });
  const began = performance.now();
  const answer = problem.solve({ warmStart, onIteration });
  return [answer, (performance.now() - began) / 1000];
}

/** The solver's verdict on a point, without a step. */
export const assess = ({ source, x }: { source: Source; x: number[] }): Answer =>
  readProblem(nlsdp, source).solve({ warmStart: { x }, maxIterations: 0 });
