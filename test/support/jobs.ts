import { expect } from "vitest";
import { sampleProblem } from "./sdpa-sample";

/** A job whose optimum is 2√weight. */
export const sdpJob = (weight = 4) => ({ sdp: sampleProblem(weight) });

/** The same problem as a model, with an upper bound `top` on x that is a list. */
export const SAMPLE_MODEL = `variable x(2)
minimize x(1) + weight*x(2)
[x(1), 1; 1, x(2)] >> 0
x <= top
`;

export const modelJob = (weight = 4) => ({ model: SAMPLE_MODEL, data: { weight, top: [10, 10] } });

/** The point is feasible and has the least cost, by the problem's own data. */
export function expectSampleSolved({ status, x }, weight = 4) {
  expect(status).toBe("optimal");
  expect(Math.min(...x)).toBeGreaterThan(0);
  expect(x[0] * x[1]).toBeGreaterThan(1 - 1e-7);
  expect(x[0] + weight * x[1]).toBeCloseTo(2 * Math.sqrt(weight), 5);
}

/** Solves a small nonconvex problem from so many starts that it ends only at the time limit. */
export const slowJob = (timeLimit = 3600) => ({
  model: "variable x(2)\nstart x = [2; 2]\nminimize x(1)^4 + 4*sin(x(2))\n[x(1)*x(2), 1; 1, 3] >> 0\n-9 <= x <= 9\n",
  options: { starts: 1e9, timeLimit },
});

/** Under `SMALL_HEAP`, this job makes V8 abort its process: it asks for one large array. */
export const greedyJob = () => ({ model: "variable t\nminimize sum(repmat(t, 1.6e7, 1))" });
export const SMALL_HEAP = "--max-old-space-size=64";
