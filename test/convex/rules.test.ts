import { describe, expect, test } from "vitest";
import { Model, parseModel, solveModel } from "../../src/index";
import { refusal } from "../model/support";

const solveText = (text, options, data) => solveModel(parseModel(text, data), options);

function expectOptimum(result, objective) {
  expect(result.status, result.message).toBe("optimal");
  expect(Math.abs(result.objective - objective)).toBeLessThanOrEqual(1e-6 * (Math.abs(objective) || 1));
}

const X = (n) => `variable X(${n}, ${n}) symmetric`;

describe("a convex function in smooth operations is recognised", () => {
  test.each([
    ["variable x(2); minimize sum(x); x'*[1 0; 0 4]*x <= 1", -Math.sqrt(1.25)],
    ["variable x(2); minimize sum(x); 0.5*x'*[1 1; -1 1]*x <= 1", -2],
    ["variable x(2); minimize sum(x); sqrt(x'*[1 1; 1 1]*x) <= 3", -3],
    ["variable x(2); minimize sum(x); [1 4]*x.^2 <= 1", -Math.sqrt(1.25)],
    ["variables x y; minimize x + y; x^2 + 4*y*y <= 1", -Math.sqrt(1.25)],
    ["variable x(2); minimize sum(x); x'*x <= 2e-16", -2e-8],
    ["variable x(2); maximize x'*[-2 1; 1 -2]*x - abs(x(1) - 9) + 9", 1 / 6],
    ["variable Y(2, 2); minimize sum(Y(:)); trace(Y'*Y) <= 1", -2],
    ["variable Y(2, 3); minimize sum(Y(:)); sqrt(sum(Y.^2)) <= [1 2 3]", -6 * Math.SQRT2],
    ["variable x(3); minimize sum(1./x); x >= 0; sum(x) <= 1", 9],
    ["variable x(3); maximize sum(sqrt(x)); sum(x) <= 1", Math.sqrt(3)],
    ["variables x(2) y; minimize x'*x/y + y; y >= 0; x(1) == 2", 4],
    ["variables x(2) w(2); minimize w'*(diag(x)\\w) + sum(x); x >= 0; sum(w) == 3", 6],
    [`${X(3)}; minimize trace(inv(X)); X >> 0; trace(X) <= 1`, 9],
    [`${X(3)}; minimize trace(diag([1 4 9])*inv(X)); X - 0.001*eye(3) >> 0; trace(X) <= 1`, 36],
    [`${X(2)}; c = [1; 2]; minimize c'*inv(X)*c; X >> 0.1*eye(2); trace(X) <= 1.1`, 5],
    ["variable w(2); V = [1 0; 0 2]; minimize trace(inv(V*diag(w)*V')); w >= 0; sum(w) == 1", 2.25],
    [`${X(2)}; variable z(2); maximize det(X)^(1/2); [1, z'; z, X] >> 0; trace(X) <= 2`, 1],
    ["variable x(3); maximize prod(x)^(1/3); x >= 0; [1 2 4]*x <= 6", 1],
    ["variables x y; maximize sqrt(x*y); x >= 0; y >= 0; x + 4*y <= 4", 1],
    [`${X(2)}; variable x(2); minimize trace(X); X >> norm(x)*eye(2); x(1) == 1`, 2],
    ["variables x y; minimize x^2 + x*y + y^2 + norm([x; y]) + 1", 1],
    [`${X(2)}; e = eig(X); minimize e(2) - e(1); X(1, 2) == 1`, 2],
  ])("%s", (text, objective) => {
    const result = solveText(text);
    expectOptimum(result, objective);
    expect(result.convex).toBe(true);
    expect(Object.keys(result.stages)).toEqual(["interior-point"]);
  });

  test.each([
    ["variable p(3); maximize -p'*log(p); [1 1 1]*p == 1", Math.log(3)],
    ["variable p(2); minimize sum(p.*log(p./[1; 3])); sum(p) == 1", -Math.log(4)],
    ["variable w; minimize log(1 + exp(w)) + log(1 + exp(-w)); start w = 30", Math.log(4)],
    [`${X(10)}; maximize log(det(X)); X >> 0; trace(X) <= 1`, -10 * Math.log(10)],
  ])("%s", (text, objective) => {
    const result = solveText(text);
    expectOptimum(result, objective);
    expect(result.convex).toBe(true);
  });
});

describe("a determinant of 1e-30, or one that underflows,", () => {
  test.each([
    [`${X(10)}; maximize det(X); X >> 0; trace(X) <= 0.01`, 1e-30],
    [`${X(10)}; minimize det(inv(X)); X >> 0; trace(X) <= 0.01`, 1e30],
    [`${X(10)}; minimize trace(X); X >> 0; det(X) >= 1e-30`, 0.01],
    [`${X(10)}; maximize det(X)^(1/10); trace(X) <= 0.01; start X = eye(10)/2000`, 1e-3],
    [`${X(30)}; maximize det_rootn(X); X << 0.1*eye(30)`, 0.1],
    [`${X(10)}; variable y; maximize det_rootn(X); trace(X) <= 0.01*sin(y); start y = 1`, 1e-3],
    ["variable x(100); maximize prod(x)^(1/100); x >= 0; sum(x) <= 0.01", 1e-4],
    [`${X(30)}; maximize det(X)^(1/30); X >> 0; trace(X) <= 3e-12`, 1e-13],
    ["variable x(10); maximize prod(x); x >= 0; sum(x) <= 0.01", 1e-30],
  ])("%s", (text, objective) => expectOptimum(solveText(text), objective));

  test("has the multipliers of the function as written", () => {
    const most = solveText(`${X(3)}; maximize 2*det(X); trace(X) <= 6; X >> 0`);
    expect(most.multipliers[0]).toBeCloseTo(8, 4);
    const least = solveText(`${X(3)}; minimize trace(X); det(X) >= 8; X >> 0`);
    expect(least.multipliers[0]).toBeCloseTo(1 / 4, 4);
  });
});

describe("a rewrite keeps the meaning", () => {
  test.each([
    [`${X(2)}; minimize trace(inv(X)); X << -eye(2); X >> -2*eye(2); start X = -1.5*eye(2)`, -2],
    [`${X(2)}; maximize det(X)^(1/2); X << 0; X >> -2*eye(2); start X = -eye(2)`, 2],
    ["variable x; minimize 1/x; -2 <= x <= -1; start x = -1.5", -1],
    ["variables x y; maximize sqrt(x*y); -2 <= [x; y] <= -1; start x = -1.5; start y = -1.5", 2],
    ["variable x(2); maximize min(x)^2; 0 <= x <= [2; 3]; start x = 0.1", 4],
    ["variable x(2); maximize norm(x); 0 <= x <= [3; 4]; start x = 1", 5],
    ["variables x y; minimize y*abs(x - 1) + x^2/2 + y; 0.5 <= y <= 2", 0.875],
  ])("%s", (text, objective) => expectOptimum(solveText(text), objective));

  test("when a parameter changes its sign or its rank", () => {
    const diagonal = (a, b) => [
      [a, 0],
      [0, b],
    ];
    const model = parseModel("variable x(2); minimize sum(x); x'*Q*x <= 1; -2 <= x <= 2", { Q: diagonal(1, 1) });
    for (const [b, objective, convex] of [
      [1, -Math.SQRT2, true],
      [4, -Math.sqrt(1.25), true],
      [0, -3, true],
      [-1, -4, false],
      [1, -Math.SQRT2, true],
    ]) {
      const result = solveModel(model.with({ parameters: { Q: diagonal(1, b) } }));
      expectOptimum(result, objective);
      expect(result.convex).toBe(convex);
    }
  });

  test("of a limit that a parameter lifts", () => {
    const model = parseModel("variable x(2); maximize sum(x); x <= 3; norm(x) <= r; abs(x) <= b", { r: 1, b: [1, 1] });
    expectOptimum(solveModel(model), Math.SQRT2);
    expectOptimum(solveModel(model.with({ parameters: { r: Infinity, b: [Infinity, 2] } })), 5);
  });

  test("and the stored form of a model in released words", () => {
    const model = parseModel(`${X(2)}; minimize trace(inv(X)) + norm(X, 'fro'); X >> 0`);
    const stored = JSON.stringify(model);
    solveModel(model);
    expect(JSON.stringify(model)).toBe(stored);
    expect(Model.fromJSON(JSON.parse(stored)).toJSON().version).toBe(1);
  });

  test("and leaves the paper's variant its smooth norm", () => {
    const result = solveText("variable x(2); minimize sum(x); norm(x) <= 1; start x = [0.1; 0]", { variant: "paper" });
    expect(result.objective).toBeCloseTo(-Math.SQRT2, 4);
    expect(Object.keys(result.stages)).toEqual(["algorithm-a"]);
  });
});

describe("the smooth form takes over", () => {
  test.each([1e-10, 1e10])("where the unit in the cone of 1/x is far from x = %d", (size) => {
    const result = solveText(`variable x(2); minimize sum(1./x); x >= 0; sum(x) <= ${size}`);
    expectOptimum(result, 4 / size);
    if (size > 1) expect(result.attempts.map(({ name }) => name)).toContain("smooth form");
  });

  test("from a warm start, and hands back to the conic form for a proof", () => {
    const model = parseModel("variable x(2); minimize sum(x); x'*x <= 1; x(1) >= least", { least: -5 });
    const warmStart = solveModel(model);
    expect(solveModel(model, { warmStart }).stages["interior-point"]).toBeUndefined();
    const { status, stages, iterations, attempts } = solveModel(model.with({ parameters: { least: 2 } }), {
      warmStart,
    });
    expect(status).toBe("infeasible");
    expect(attempts[1].name).toBe("conic form");
    expect(Object.values(stages).reduce((sum, steps) => sum + steps)).toBe(iterations);
  });
});

test("a convex model is solved from a start at which it overflows", () => {
  const result = solveText("variables x y; minimize log(exp(x) + exp(y)); x + y >= 0; start x = 1000");
  expectOptimum(result, Math.log(2));
  expect(result.attempts.map(({ name }) => name)).toEqual(["start", "other-start"]);
});

test("x·log(x/y) is convex only where y is known to be positive", () => {
  expect(
    solveText("variables x y; minimize x*log(x/y); -3 <= x <= -1; y == -1; start x = -2; start y = -1").convex,
  ).toBe(false);
  expect(solveText("variables x y; minimize x*log(x/y); x == 2; 0 <= y <= 1").convex).toBe(true);
  expect(solveText("variable x; minimize x*log(x/(x - 2)); 0.3 <= x <= 2.5").convex).toBe(false);
});

test.each([`${X(2)}; minimize det(inv(X)); X >> eye(2)`, "variable x(2); minimize 1/prod(x) ; x >= 1"])(
  "what only tends to zero is not unbounded: %s",
  (text) => {
    const { status, message, ray } = solveText(text);
    expect([status, ray]).toEqual(["stalled", undefined]);
    expect(message).toContain("tends to 0");
  },
);

describe("proved convex, through the stored form", () => {
  const H = (n) => `variable H(${n}, ${n}) hermitian`;
  test.each([
    [`${H(2)} semidefinite; maximize det(H); diag(H) == 2; H(1, 2) == 1i`, 3],
    [`${H(2)}; minimize trace(inv(H)); H >> 0; diag(H) == 2; H(1, 2) == 1i`, 4 / 3],
    [`${H(7)}; minimize trace(H); H >> eye(7)/2; det(H) >= 1`, 7],
    [`${H(3)} semidefinite; maximize log(det(H)); trace(H) <= 6`, Math.log(8)],
    [`${H(2)}; e = eig(H); minimize e(2); e(1) >= 1; H(1, 2) == 1i`, 3],
    [`${X(2)}; minimize max(abs(eig(X - [1 2; 2 1]))); X >> 0`, 1],
    [`${X(2)}; maximize sqrt(det_rootn(X)); trace(X) <= 8`, 2],
    [`${X(2)}; maximize det(X)^0.25 + X(1, 2)*0; X >> 0; trace(X) <= 8`, 2],
    ["variable x(2); minimize sum(x); prod(x)^0.2 >= 2; x >= 0", 2 * 2 ** 2.5],
    [`${X(2)}; minimize 1/lambda_min(X); X >> 0; trace(X) <= 4`, 0.5],
    ["variable x(2); minimize sum(max(x, [-Inf; 1])); x >= max([-2; -Inf], -3)", -1],
    ["variable x(2); maximize sum(x); max(x, [-Inf; 1]) <= 3; min([Inf; 2], x) >= 0", 6],
  ])("%s", (text, objective) => {
    const result = solveModel(Model.fromJSON(JSON.parse(JSON.stringify(parseModel(text)))));
    expectOptimum(result, objective);
    expect(result.convex).toBe(true);
  });

  test("but not the determinant of an indefinite Hermitian matrix", () => {
    const result = solveText(`${H(2)}; minimize det(H); diag(H) == 1; abs(H(1, 2) - 1i) <= 1`);
    expectOptimum(result, -3);
    expect(result.convex).toBe(false);
  });

  test("nor a maximum that is infinite", () => {
    expect(() => parseModel("variable x(2); minimize sum(max(x, [Inf; 1]))")).toThrow("does not bind");
  });
});

describe("a norm may end at zero in a model that is not convex", () => {
  test.each([
    ["variable x(2); minimize norm([x(1)^2 - x(2); x(1)*x(2) - 1]); start x = [2; 1]", 0],
    ["variables x(2) y; minimize 3*norm(x) + (x(1) + x(2)*y - 1)^2 + (y - 1)^2; start x = 1", 1],
    ["variables a b; t = (1:60)'/30; minimize norm(a*exp(b*t) - 2*exp(-0.7*t)); start a = 1", 0],
    ["variables x(2) y; minimize sum(x.^2) + cos(y); norm(x) <= 1; start y = 3; start x = 0.5", -1],
  ])("%s", (text, objective) => expectOptimum(solveText(text), objective));
});

describe("a function on the wrong side is refused", () => {
  test.each([
    ["variable x\nmaximize abs(x)", 2, /^line 2.*abs is not smooth.*In the objective, a smaller value may be worse/],
    ["variable x(2)\nminimize max(x)\nsum(x) == 1\nmax(x) >= 1", 4, /max is not smooth.*line 4/],
    ["variable x(2)\nminimize min(x)", 2, /min is not smooth.*larger value/],
    ["variable x(2)\nnorm(x, 1) == 1", 2, /smooth/],
    ["variable x(2)\nminimize [1 -1]*abs(x)", 2, /abs/],
    ["variables x y\nminimize y*abs(x)", 2, /abs/],
    ["variable x\nminimize (abs(x) - 1)^2", 2, /abs/],
    ["variables x y\nminimize sqrt(max(x, y))", 2, /max/],
    ["variable x(2)\nminimize geomean(x)", 2, /geomean/],
    [`${X(2)}\nminimize sum(eig(X).^3)`, 2, /eig.*max\(eig\(X\)\)/],
    ["variable x\n[1, abs(x); abs(x), 1] >> 0", 2, /abs/],
  ])("%j", (text, line, message) => {
    const error = refusal(() => solveText(text));
    expect([error.code, error.location.line]).toEqual(["not-smooth", line]);
    expect(error.message).toMatch(message);
  });

  test("also when a parameter turns it round", () => {
    const model = parseModel("variable x\nminimize (x - 3)^2 + w*abs(x)", { w: 2 });
    expectOptimum(solveModel(model), 5);
    expectOptimum(solveModel(model.with({ parameters: { w: 0 } })), 0);
    expect(refusal(() => solveModel(model.with({ parameters: { w: -1 } }))).code).toBe("not-smooth");
  });
});

test.each([
  "minimize lambda_max(A + x*eye(2)); x >= 0",
  "maximize min(eig(A - x*eye(2))); x >= 0",
  "e = eig(A + x*eye(2)); minimize e(2); x >= 0",
  "maximize det_rootn(A - x*eye(2)); x >= 0",
  "minimize trace_inv(A - x*eye(2)); x >= 0",
  "minimize x; x >= det_rootn(A)",
])("new parameters must keep the argument symmetric: %s", (text) => {
  const model = parseModel(`variable x; ${text}`, {
    A: [
      [2, 1],
      [1, 2],
    ],
  });
  expect(
    solveModel(
      model.with({
        parameters: {
          A: [
            [3, 1],
            [1, 2],
          ],
        },
      }),
    ).status,
  ).toBe("optimal");
  expect(() =>
    solveModel(
      model.with({
        parameters: {
          A: [
            [2, 0],
            [1, 2],
          ],
        },
      }),
    ),
  ).toThrow("must be symmetric");
});
