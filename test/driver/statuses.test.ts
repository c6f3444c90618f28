// Kinds of model on which a solver is tempted to a false status. Each answer is checked by the model's own evaluation.
import { describe, expect, test } from "vitest";
import { parseModel, solve, solveModel } from "../../src/index";
import { eigenvalues } from "../ssdp/support";

const near = (value, digits = 5) => expect.closeTo(value, digits);

function expectMinimum(text, minimum, options = {}) {
  const model = parseModel(text);
  const result = solveModel(model, options);
  expect(result.status, result.message).toBe("optimal");
  const { objective, constraints } = model.evaluate(result);
  expect(objective).toBeCloseTo(minimum, 5);
  for (const { relation, value } of constraints) {
    const entries = relation === "<<" ? eigenvalues(value) : [value].flat(2);
    expect(Math.max(...(relation === "==" ? entries.map(Math.abs) : entries))).toBeLessThan(1e-7);
  }
  return result;
}

// biome-ignore format: one model a line
describe.each([
  ["dependent equalities", [
    ["a projector", "variable X(2, 2) symmetric; start X = [0.9 0.2; 0.2 0.1]; maximize trace([3 4; 4 -3]*X); X*X == X; trace(X) == 1", 5],
    ["an orthogonal matrix, said twice", "variable X(2, 2); start X = eye(2); minimize norm(X - [3 4; -4 3], 'fro')^2; X'*X == eye(2); X*X' == eye(2)", 32],
    ["one equality twice", "variable x(2); start x = 1; minimize 3*x(1) + 4*x(2); x'*x == 1; 2*x'*x == 2", -5],
    ["spheres whose normals start parallel", "variable x(3); start x = [7; 1e-5; 0]; minimize x(2) + x(3); x'*x == 4; x'*x - 4*x(1) == 0", -Math.sqrt(6)],
    ["a lifted square", "variable x(3); variable X(3, 3) symmetric; minimize -sum(sum(X)); -1 <= x <= 1; X == x*x'", -9],
  ]],
  ["domains", [
    ["a power of a square", "variable x; start x = 3; minimize (x^2)^1.5 + 3*x", -2],
    ["a power of what only touches zero", "variable x; start x = 1; minimize (x^2 - 2*x*0.5 + 0.25)^1.5 + 3*x", -0.5],
  ]],
  ["easy problems", [
    ["a minimum where f and x are zero", "variable x(3); start x = [0.4; 1.5; 3]; minimize x(3); x(3) >= x(1)^2 + x(2)^2 - x(2); x(3) >= 3*x(2) - x(1)^2 - x(2)^2", 0],
    ["a vertex of linear rows", "variable x(3); minimize x(3) - 6*log(1 + x(1) + x(2)) + x(1); x(1) <= x(2); x(2) <= x(3); 0 <= x <= 1", 2 - 6 * Math.log(3)],
  ]],
  ["first steps", [
    ["a bump beside a plateau", "w = (0:49)'/49; y = 2*exp(-(w - 0.4).^2/0.02); variable p(3); start p = [1; 0.5; 0.5]; minimize sum((p(1)*exp(-(w - p(2)).^2/p(3)^2) - y).^2)", 0],
    ["f that falls for ever off the equality", "variable x; variable a; start x = 1; start a = 0.4; minimize -x^3; x == 3*sin(a)^2", -27],
    ["a constraint without a slope at the start", "variable x(2); start x = 0; minimize (x(1) - 2)^2 + x(2)^2; x(1)*(x(1) - x(2)) <= 0; x >= 0", 2],
    ["a default start on a pole", "variable P(2, 2) symmetric; minimize trace(P) + sin(P(1, 2))^2; inv(P) << 2*eye(2); P >> 0", 1],
    ["a saddle on a bound", "variable x(3); start x = [0; 0; 3]; minimize (x(1) - 1)*(x(1) - 2)*(x(1) - 3) + x(3); x(1)^2 + x(2)^2 <= x(3)^2; x'*x >= 4; x >= 0; x(3) <= 5", Math.SQRT2 - 6],
    ["a minimum beside which f overflows", "variable x; minimize exp(1e8*x^4)", 1],
  ]],
])("%s", (_, cases) => {
  test.each(cases)("%s", (_, text, minimum) => void expectMinimum(text, minimum));
});

test("margin does not move a domain", () => {
  expectMinimum("variable x; minimize x - 0.2*log(x)", 0.2 - 0.2 * Math.log(0.2), { margin: 1 });
});

describe.each([1e6, 1e8, 1e10])("in a valley of weight %d", (weight) => {
  const objective = ([a, b]) => weight * (b - a * a) ** 2 + (1 - a) ** 2;
  const gradient = ([a, b]) => [-4 * weight * a * (b - a * a) - 2 * (1 - a), 2 * weight * (b - a * a)];
  test.each([undefined, gradient])("optimal is said at the minimum alone", (gradient) => {
    for (const x0 of [
      [-1.2, 1],
      [0.5, 0.25],
      [0.99, 0.9801],
      [3, 9],
    ]) {
      for (const maxIterations of [0, 3, 30, 500]) {
        const { status, x } = solve({ x0, objective, gradient }, { maxIterations });
        if (status === "optimal") expect(x).toEqual([near(1, 3), near(1, 3)]);
      }
    }
  });
});

describe("infeasible", () => {
  test("is not said after a limit or a stop", () => {
    const model = parseModel("variable x(2); start x = 0; minimize x'*x; x'*x >= 1; x(1)*x(2) >= 5; x'*x <= 4");
    expect(solveModel(model).status).toBe("infeasible");
    expect(solveModel(model, { maxIterations: 2 }).status).toBe("iteration-limit");
    expect(solveModel(model, { onIteration: () => false }).status).toBe("stopped");
  });

  test("is not said of a violation that is rounding", () => {
    const { status } = solve({
      x0: [3, 1],
      objective: ([a]) => a,
      constraints: [([a, b]) => (a - 0.1 * b) ** 2 + (b - 1 / 3) ** 2],
    });
    expect(status).not.toBe("infeasible");
  });

  test("names the constraint in the conflict, and its own violation", () => {
    const text = "variable w(3); variable z; minimize sin(w(1)); 0 <= w <= 1; far: z == 1e4; total: sum(w) == 3.00002";
    const { status, message } = solveModel(parseModel(text));
    expect(status).toBe("infeasible");
    expect(message).toMatch(/"total" is violated most, by 0.00002;/);
  });
});

test("the time limit ends the set-up too", () => {
  let calls = 0;
  const n = 400;
  const block = (k) => (x) => {
    calls++;
    return [
      [-x[k] * x[k + 1], 1],
      [1, -x[k]],
    ];
  };
  const constraints = Array.from({ length: n / 2 }, (_, k) => block(2 * k));
  const result = solve({ x0: Array(n).fill(3), objective: (x) => x[0], constraints }, { timeLimit: 1e-9 });
  expect(result).toMatchObject({ status: "time-limit", feasible: true, objective: 3 });
  expect(calls).toBeLessThanOrEqual(4 * constraints.length);
});
