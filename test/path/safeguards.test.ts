// Each row names a safeguard of path following. Without it, the solve fails or takes too many steps.
import { expect, test } from "vitest";
import { budgetOf } from "../../src/core/budget";
import { solveBy } from "../../src/driver/loop";
import { openNonlinear } from "../../src/driver/nonlinear/open";
import { PATH_FOLLOWING } from "../../src/driver/nonlinear/path-following";
import { parseModel } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { toProgram } from "../../src/model/compile/problems";
import { withCompiled } from "../model/support";

/** Path following on a model of any size, with no Algorithm A to make up for it. */
function followAlone(lines, x0, options) {
  const model = parseModel([`variable x(${x0.length})`, ...lines].join("\n"));
  const chooseMethod = () => ({ ...PATH_FOLLOWING, successor: () => undefined });
  return withCompiled(wasmKernel, model, (compiled) => {
    const budget = budgetOf(options);
    const start = Float64Array.from(x0);
    const search = openNonlinear(wasmKernel, toProgram(compiled), start, options, budget, { chooseMethod });
    return wasmKernel.scope(() => solveBy(search, budget));
  });
}

// Each is a model and its least value.
const box = [["minimize -x(1)*x(2)*x(3)", "x(1)*x(2) + x(2)*x(3) + x(1)*x(3) == 3", "x >= 0"], -1];
const sphere = [["minimize x(1) + 2*x(2) + 2*x(3)", "sum(x.^2) == 1"], -3];
const rotation = [["X = reshape(x, 2, 2)", "minimize -trace([3 1; 1 2]*X)", "X'*X == eye(2)"], -5];
const walls = [["minimize exp(x(1)) - x(1) + exp(-x(2)) + x(2) + (x(1) - x(2))^2", "x(1)*x(2) <= 1"], 2];
const sliver = [["minimize (x(1) - 2)^2 + x(2)^4", "x(1) >= 1", "x(1)^3 + x(2)^2 <= 1.003^3"], 0.997 ** 2];
const valley = [["minimize x(2)", "x(2) >= 100*(sin(x(1)) - x(2))^2 + x(1)^2/100 + x(2)^2", "x(2) >= 0"], 0];
const decay = [["t = (1:6)'", "minimize 1 + sum((x(1)*exp(-x(2)*t) + x(3) - 3*exp(-t/2) - 1).^2)", "x >= 0"], 1];
const banana = [["minimize (x(1) - 1)^2 + 1e6*(x(2) - x(1)^2)^2", "-9 <= x <= 9"], 0];
const wells = [["minimize 1 + (x(1)^2 - 1)^2 + x(2)^2", "-9 <= x <= 9"], 1];

test.each([
  ["the first gap grows with the change of f", box, [0.93, 0.18, 0.0000038], 40],
  ["the damping gives way", decay, [0.000045, 0.079, 3000], 60],
  ["δ grows after a short step", rotation, [0.1, 0.002, 0.2, 17], 30],
  ["δ grows after a failed search", sphere, [-1.3, -12, -7.7], 22],
  ["the search makes second-order corrections", box, [2.8, -0.61, 0.92], 28],
  ["the search tries Mehrotra's corrector", valley, [0, 1], 80],
  ["the path goes on while the verdict refuses its end", walls, [12, 0.069], 120],
  ["a start stays near a bound where the set is thin", sliver, [1, 1], 50],
  ["a saddle is left along its negative curvature", wells, [0, 1], 40],
  ["the first gap counts the curvature of f", banana, [2, 4], 150],
])("%s", (_, [lines, optimum], x0, maxIterations) => {
  const { status, objective, iterations, attempts } = followAlone(lines, x0, { maxIterations });
  expect(status).toBe("optimal");
  expect(objective).toBeCloseTo(optimum, 4);
  expect(iterations).toBeLessThan(maxIterations);
  expect(attempts.map(({ name }) => name)).not.toContain("saddle");
});
