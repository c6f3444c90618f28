import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Model, parameter, parseModel, solveModel, variable } from "../../src/index";
import { expectOptimum, near } from "./solving";
import { refusal } from "./support";

describe("solving again", () => {
  const [x, target, radius] = [variable(3), parameter([3, 0, 4]), parameter(1)];
  const ball = new Model({
    variables: { x },
    parameters: { target, radius },
    minimize: x.minus(target).norm().pow(2),
    subjectTo: [x.T.times(x).le(radius.pow(2)), x.ge(-10)],
  });

  test("with new parameters gives what a new model gives, warm or cold", () => {
    const warmStart = solveModel(ball);
    const entry = fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 }));
    const check = (a, b, r) => {
      const model = ball.with({ parameters: { target: [a, b, 4], radius: r } });
      const objective = (Math.hypot(a, b, 4) - r) ** 2;
      expectOptimum(solveModel(model, { warmStart }), objective);
      expect(solveModel(model)).toEqual(solveModel(Model.fromJSON(model.toJSON())));
    };
    fc.assert(fc.property(entry, entry, fc.constantFrom(1, 2, 3), check), { seed: 2, numRuns: 20 });
  });

  test("from its own answer takes next to no steps", () => {
    const warmStart = JSON.parse(JSON.stringify(solveModel(ball)));
    expect(solveModel(ball, { warmStart }).iterations).toBeLessThan(2);
    expect(solveModel(ball, { warmStart: { x: [0, 0.5, 0] }, maxIterations: 0 }).values.x).toEqual([0, 0.5, 0]);
  });

  test("inside a callback, or after one that throws, disturbs nothing", () => {
    const alone = solveModel(ball);
    const other = ball.with({ parameters: { target: [0, 6, 8] } });
    expect(solveModel(ball, { onIteration: () => expectOptimum(solveModel(other), 81) })).toEqual(alone);
    expect(() => solveModel(ball, { onIteration: () => JSON.parse("{") })).toThrow(SyntaxError);
    expect(solveModel(ball)).toEqual(alone);
  });

  test("checks the new values as the first were checked", () => {
    const text = "variable P(2, 2) symmetric\nminimize trace(P)/d\nabove: P >> inv(Q)";
    const model = parseModel(text, {
      Q: [
        [2, 1],
        [1, 2],
      ],
      d: 1,
    });
    const refused = (parameters) => refusal(() => solveModel(model.with({ parameters })));
    expect(
      refused({
        Q: [
          [2, 1],
          [0, 2],
        ],
      }).message,
    ).toMatch(/"above" must be symmetric/);
    expect(
      refused({
        Q: [
          [1, 1],
          [1, 1],
        ],
      }).code,
    ).toBe("not-finite");
    expect(refused({ d: 0 }).code).toBe("not-finite");
    expect(refused({ d: Infinity }).code).toBe("not-finite");
    expectOptimum(solveModel(model), 4 / 3);
  });

  test("symmetry that rests on how two parameters are related is checked too", () => {
    const [A, At] = [
      [
        [-1, 1],
        [0, -2],
      ],
      [
        [-1, 0],
        [1, -2],
      ],
    ];
    const model = parseModel("variable P(2, 2) symmetric\nP >> eye(2)\nAt*P + P*A << 0", { A, At });
    expect(solveModel(model.with({ parameters: { A: At, At: A } })).status).toBe("optimal");
    expect(refusal(() => solveModel(model.with({ parameters: { At: A } }))).code).toBe("not-symmetric");
  });

  test("an equality that is symmetric no longer keeps both its triangles", () => {
    const model = parseModel("variable X(2, 2) symmetric\nX == A", {
      A: [
        [1, 2],
        [2, 3],
      ],
    });
    expect(solveModel(model).values.X).toEqual(
      near([
        [1, 2],
        [2, 3],
      ]),
    );
    expect(
      solveModel(
        model.with({
          parameters: {
            A: [
              [1, 5],
              [2, 3],
            ],
          },
        }),
      ).status,
    ).toBe("infeasible");
  });

  test("refuses a warm start from another model", () => {
    expect(refusal(() => solveModel(ball, { warmStart: { x: [1] } })).message).toContain("warmStart.x");
    const warmStart = { x: [0, 0, 0], multipliers: [0, [1, 2]] };
    expect(refusal(() => solveModel(ball, { warmStart })).message).toMatch(/multipliers\[1\] is 2×1.*3×1/);
  });
});
