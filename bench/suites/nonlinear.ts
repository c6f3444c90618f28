import { type Model, parseModel, solveModel } from "../../src/index";
import { solveModel as solveInJs } from "../../src/pure-js";
import { nearestCorrelation, truss, verifyModel } from "../generated-models";
import { time } from "../measure";
import { growthRow, type ProcessRun, solveInNewProcess } from "../new-process";
import type { Suite, Table } from "../suite";

/** Models whose size is n, with sparse derivatives. */
const CHAINS = {
  "a pendulum's swing-up, 1,000 steps": `variables q(n + 1) v(n + 1) torque(n)
    h = 5/n
    minimize h*sum(torque.^2)
    diff(q) == h*v(2:end)
    diff(v) == h*(torque - 9.81*sin(q(1:n)))
    [q(1); v(1); q(end); v(end)] == [0; 0; pi; 0]
    -6 <= torque <= 6`,
  "a chain of 1,000 curved blocks": `variables a(n) b(n)
    start a = 2
    start b = 2
    minimize sum(a) + sum(b.^2) + sum(diff(a).^2)
    for i = 1:n
      [a(i)*b(i), 1 + sin(i)/2; 1 + sin(i)/2, a(i)] >> 0
    end`,
};

function verified(model: Model): ProcessRun {
  const run = solveInNewProcess(model);
  verifyModel(model, run.result);
  return run;
}

function largeModels(): Table {
  const cases = [truss(9, 4), truss(15, 6), truss(22, 10), nearestCorrelation(50), nearestCorrelation(100)];
  const rows = cases.map(({ name, build }) => {
    const { result, seconds, peakMiB } = verified(build());
    const { x, iterations } = result;
    const memory = { "peak MiB": peakMiB.toFixed(0), "of 500 MiB": { ratio: peakMiB / 500, atMost: 1 } };
    return { model: name, variables: x.length, iterations, solve: { seconds }, ...memory };
  });
  return { title: "Large nonlinear models", rows, notes: ["Each in a new process, with its peak memory."] };
}

function growth(): Table {
  const rows = Object.entries(CHAINS).map(([name, text]) => {
    const [small, large] = [1000, 10_000].map((n) => verified(parseModel(text, { n })));
    return growthRow(name, small, large);
  });
  return { title: "Sparse nonlinear models, at ten times the size", rows };
}

function besidePureJs(): Table {
  const rows = [truss(9, 4), truss(15, 6), nearestCorrelation(50)].map(({ name, build }) => {
    const model = build();
    const [simd, js] = [solveModel, solveInJs].map((solve) =>
      time(
        () => solve(model),
        (result) => verifyModel(model, result),
      ),
    );
    return { model: name, SIMD: simd, "pure JS": js, "speed-up": { ratio: js.seconds / simd.seconds, atLeast: 3 } };
  });
  return { title: "Large nonlinear models, beside the pure-JS build", rows };
}

export const nonlinear: Suite = {
  name: "nonlinear",
  description: "large nonlinear models: their time and memory, at ten times the size, and beside the pure-JS build",
  *run() {
    yield largeModels();
    yield growth();
    yield besidePureJs();
  },
};
