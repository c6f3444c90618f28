import { ok } from "node:assert/strict";
import { createRequire } from "node:module";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type Problem, type Result, solve } from "nlsdp";
import { solve as solveInJs } from "nlsdp/pure-js";
import { curvedCone, rosenSuzuki } from "../callback-problems";
import { time } from "../measure";
import type { Suite, Table, Time } from "../suite";

const { x0, optimum, objective, gradient, limits, partials } = rosenSuzuki;
const NLOPT_TOLERANCE = 1e-8;
/** A short solve reaches the optimising compiler only after thousands of runs, and a sweep makes that many. */
const WARM_UP_MILLISECONDS = 1000;

function timeWarm<T>(run: () => T, verify: (answer: T) => void): Time {
  for (const end = performance.now() + WARM_UP_MILLISECONDS; performance.now() < end; ) run();
  return time(run, verify);
}

function verifyRosenSuzuki({ x }: { x: number[] }): void {
  ok(Math.abs(objective(x) - optimum) < 1e-6, `the objective is ${objective(x)}`);
  ok(Math.max(...limits(x)) < 1e-6, "a constraint is violated");
}

/** Like ours, each of its solves sets the problem up from the callbacks. */
async function loadSlsqp(): Promise<() => { x: number[] }> {
  const nlopt = createRequire(import.meta.url)("nlopt-js");
  await nlopt.ready;
  return () => {
    const optimizer = new nlopt.Optimize(nlopt.Algorithm.LD_SLSQP, x0.length);
    optimizer.setMinObjective((x: Float64Array, out?: Float64Array) => {
      out?.set(gradient(x));
      return objective(x);
    }, NLOPT_TOLERANCE);
    for (let k = 0; k < 3; k++) {
      optimizer.addInequalityConstraint((x: Float64Array, out?: Float64Array) => {
        out?.set(partials(x).map((row) => row[k]));
        return limits(x)[k];
      }, NLOPT_TOLERANCE);
    }
    const answer = optimizer.optimize(x0);
    nlopt.GC.flush();
    return answer;
  };
}

async function besideSlsqp(): Promise<Table> {
  const problem = { x0, objective, gradient, constraints: [{ value: limits, partials }] };
  const ours = timeWarm(() => solve(problem), verifyRosenSuzuki);
  const theirs = timeWarm(await loadSlsqp(), verifyRosenSuzuki);
  const row = {
    iterations: solve(problem).iterations,
    nlsdp: ours,
    "SLSQP of nlopt-js": theirs,
    "ours / SLSQP": { ratio: ours.seconds / theirs.seconds, atMost: 2 },
  };
  const notes = ["SLSQP has no matrix constraints, and its iterates leave the feasible set."];
  return { title: "Hock-Schittkowski 43, by callbacks with derivatives", rows: [row], notes };
}

/** The KKT conditions, from the problem's own callbacks. */
function verifyCone(problem: Problem, { status, x, multipliers }: Result): void {
  const [{ value, partials }] = problem.constraints as Record<string, (x: number[]) => number[][][] & number[][]>[];
  const M = new Matrix(multipliers[0] as number[][]);
  const inner = (A: number[][]): number => new Matrix(A).mul(M).sum();
  const spectrum = (A: Matrix): number[] => new EigenvalueDecomposition(A, { assumeSymmetric: true }).realEigenvalues;
  const slopes = Array.from(problem.gradient?.(Float64Array.from(x)) ?? []);
  ok(status === "optimal", `the status is ${status}`);
  ok(Math.max(...spectrum(new Matrix(value(x)))) < 1e-12 && Math.min(...spectrum(M)) > -1e-9, "a sign is wrong");
  const residuals = [inner(value(x)), ...partials(x).map((A, i) => slopes[i] + inner(A))];
  ok(Math.max(...residuals.map(Math.abs)) < 1e-5, "a KKT residual is too large");
}

function besidePureJs(): Table {
  const sizes = [
    [3, 3],
    [6, 5],
    [10, 10],
    [20, 50],
    [30, 100],
  ];
  const rows = sizes.map(([n, order]) => {
    const problem = curvedCone(n, order);
    const verify = (result: Result): void => verifyCone(problem, result);
    const simd = timeWarm(() => solve(problem), verify);
    const js = timeWarm(() => solveInJs(problem), verify);
    return {
      variables: n,
      order,
      iterations: solve(problem).iterations,
      nlsdp: simd,
      "nlsdp/pure-js": js,
      "pure JS / ours": { ratio: js.seconds / simd.seconds, atLeast: order < 50 ? 1.5 : 3 },
    };
  });
  const notes = ["Both times include the callbacks, which are the same JavaScript in both builds."];
  return { title: "Whole nonlinear solves on both builds", rows, notes };
}

export const callbacks: Suite = {
  name: "callbacks",
  description: "Nonlinear solves by callbacks, beside nlopt-js and the pure-JS build",
  async *run() {
    yield await besideSlsqp();
    yield besidePureJs();
  },
};
