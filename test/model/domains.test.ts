import { describe, expect, test } from "vitest";
import { expectOptimum, near, solveText } from "./solving";
import { refusal } from "./support";

describe("implied domains", () => {
  test.each([
    ["on the edge", "variable x; minimize x - log(x)", 1],
    ["outside", "variable x; start x = -50; minimize x - 2*sqrt(x)", -1],
    ["inside, from where a step lands by the edge", "variable x; start x = 50; minimize x - 2*sqrt(x)", -1],
    ["outside two nested ones", "variable x; start x = -3; minimize log(x) - log(log(x))", 1],
    ["outside three", "variable x; minimize x; sqrt(log(log(x))) >= 1", Math.exp(Math.E)],
    ["outside a narrow one", "variable x; maximize log(x - 5) + log(5.0002 - x)", 2 * Math.log(1e-4)],
    ["outside a curved one", "variable x(2); start x = 3; maximize log(1 - x'*x) + 0*x(1)", 0],
    ["where the argument is flat", "variable x; minimize x^2 - log(x^2 - 1)", 2],
    [
      "inside, but not within the bounds",
      "variable x; start x = 1; minimize (x - 9)^2 - log(2 - x); x <= 0.5",
      72.25 - Math.log(1.5),
    ],
    ["inside, but off an equality", "variable x(2); start x = [9;1]; maximize sum(log(x)); sum(x) == 2", 0],
    ["at an indefinite matrix", "variable X(2, 2) symmetric; start X = [0 5;5 0]; minimize trace(X) - logdet(X)", 2],
    ["outside a fractional power's", "variable x; start x = -1; minimize x^1.5 - 1.5*x", -0.5],
    ["with the optimum on the edge", "variable x; minimize (x + 1)^2; sqrt(x) <= 2", 1],
    ["at a pole", "variable x; minimize x + 1/x; x >= 0", 2],
  ])("a start %s", (_, text, objective) => expectOptimum(solveText(text), objective));

  test("a minimum 22 decades below the start is not taken for one at zero", () => {
    const text = "variable X(2, 2) symmetric; minimize trace(S*X) - logdet(X) - 2*log(1e8)";
    const S = [
      [4e-6, 1e8],
      [1e8, 2e22],
    ];
    expectOptimum(solveText(text, {}, { S }), 2 + Math.log(7));
  });

  test.each([1e-14, 1e-4, 1e8])("the way inside is found when the unknowns are of size %d", (u) => {
    for (const s of [1e-8, 1e8]) {
      const solved = (text) => solveText(text, {}, { s, u });
      expectOptimum(solved("variable x; maximize log(s*x) + log(s*(u - x)) - 2*log(s*u)"), Math.log(1 / 4));
      expectOptimum(solved("variable x(2); minimize s*u*trace(inv(s*diag(x))); x >= 0; sum(x) == u"), 4);
      expectOptimum(solved("variable X(2, 2) symmetric; maximize logdet(X) - log(s*u); diag(X) <= [s;u]"), 0);
    }
  });

  test("an empty domain is infeasible", () => {
    const result = solveText("variable x; minimize log(x); x <= -1");
    expect(result).toMatchObject({ status: "infeasible", feasible: false, objective: null, multipliers: [0] });
    expect(result.message).toContain("domain of log");
  });

  test("a start at a pole is moved, and a model with no value anywhere is refused with the place", () => {
    expectOptimum(solveText("variable x; minimize x^2; pole: 1/x <= 1"), 1);
    const error = refusal(() => solveText("variable x; minimize x^2; pole: 1/(x - x) <= 1"));
    expect(error.message).toMatch(/"pole" is (NaN|Infinity) at the start/);
  });

  test("random starts are moved inside too", () => {
    const result = solveText("variable x; maximize log(x) - x", { starts: 6 });
    expect(result.localMinima).toEqual([{ x: near([1]), objective: near(-1), count: 6 }]);
  });
});

describe("the default start", () => {
  test.each([
    ["variable x(2); maximize x'*[2 1;1 2]*x; x'*x <= 1", 3],
    ["variable x(2); minimize x'*[2 1;1 2]*x; x'*x == 1", 1],
    ["variable x(3); maximize x(1)*x(2)*x(3); x >= 0; sum(x) <= 3", 1],
    ["variable u(2); variable v(2); minimize norm(u*v' - [3 0;0 1], 'fro')^2", 1],
    ["variable x; variable t; minimize t; t >= -x^2; -2 <= x <= 0", -4],
  ])("is left when it is stationary: %s", (text, objective) => expectOptimum(solveText(text), objective));

  test("is not the last word on feasibility", () => {
    const text = "variable p; variable k; minimize p; p >= 0; (2 + k)^2*p - p + 1 + k^2 <= 0";
    expect(solveText(text, { starts: 1 }).status).toBe("infeasible");
    expectOptimum(solveText(text), 2 + Math.sqrt(5));
  });

  test("is kept when it is the minimum, and the objective is never seen to rise", () => {
    const seen = [];
    const result = solveText("variable x; minimize 1 - cos(x)", {
      onIteration: ({ objective }) => void seen.push(objective),
    });
    expect(result.values.x).toBe(0);
    expect(seen.filter((objective) => objective > 0)).toEqual([]);
  });
});
