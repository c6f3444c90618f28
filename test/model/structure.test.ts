import { describe, expect, test } from "vitest";
import { blocks, constant, eye, Model, parameter, variable } from "../../src/api";
import { SECOND_ORDER } from "../../src/cones/second-order";
import { seededRandom } from "../../src/core/random";
import { solveModel } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { toConicProgram } from "../../src/model/compile/conic";
import { Expression } from "../../src/model/expression";
import { prod, unary } from "../../src/model/graph/arithmetic";
import { kernels } from "../support/kernels";
import { randomModel } from "./random-models";
import { expectExactDerivatives, withCompiled, withProblem } from "./support";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const NONE = new Float64Array(0);

/** A random ground structure: each bar joins three degrees of freedom. */
function truss(bars, freedoms, random) {
  const joined = list(bars, (b) => [b % freedoms, ...list(2, () => Math.floor(random.uniform() * freedoms))]);
  const rows = () => joined.map((own) => list(freedoms, (k) => (own.includes(k) ? random.normal() : 0)));
  const [B, D, f] = [parameter(rows()), constant(rows()), constant(list(freedoms, () => random.normal()))];
  const v = variable(bars);
  const K = B.T.times(v.diag()).times(B);
  const u = K.solve(f);
  const geometric = D.T.times(v.dotTimes(B.times(u)).diag()).times(D);
  return {
    v,
    B,
    f,
    K,
    u,
    buckling: K.plus(geometric).succeeds(0),
    start: { v: list(bars, () => 1 + random.uniform()) },
  };
}

describe.each(kernels)("factored derivatives on %s", (_, kernel) => {
  test.each([1, 2, 3])("a truss has its displacements as intermediates (seed %i)", (seed) => {
    const freedoms = 15 + 5 * seed;
    const { v, B, f, u, buckling, start } = truss(150 + 10 * seed, freedoms, seededRandom(seed));
    const subjectTo = [buckling, f.T.times(u).le(1), u.at(0).times(v.at(1)).eq(1), v.sum().eq(3)];
    const model = new Model({ variables: { v }, parameters: { B }, minimize: u.norm(), subjectTo, start });
    const check = (problem) => {
      const { factored } = problem.structure;
      expect(factored.count).toBe(freedoms);
      expect(factored.jacobian(problem.x0).values.length).toBeLessThan(problem.jacobian(problem.x0).values.length / 10);
      expect([...problem.linearEqualities.A.values]).toEqual(list(v.rows, () => 1));
      expectExactDerivatives(problem);
    };
    withProblem(model, check, kernel);
    const doubled = model.value(B, { x: model.startingPoint() }).map((row) => row.map((entry) => 2 * entry));
    withProblem(model.with({ parameters: { B: doubled } }), check, kernel);
  });

  test("random expressions of dense results agree with differences, and with their dense forms", () => {
    const runs = Number(process.env.RUNS ?? 12);
    const isFactored = list(runs, (seed) =>
      withProblem(
        randomModel(seed, 3 + 3 * (seed % 3), 240).model,
        (problem) => {
          expectExactDerivatives(problem);
          return problem.structure.factored !== undefined;
        },
        kernel,
      ),
    );
    expect(isFactored.filter(Boolean).length).toBeGreaterThan(runs / 2);
  });

  test("intermediates may depend on each other", () => {
    const random = seededRandom(4);
    const { v, B, K, u, buckling, start } = truss(200, 12, random);
    const mix = constant(list(12, () => list(200, () => random.normal() / 10)));
    const second = K.solve(u.sin().plus(mix.times(v.dotPow(2))));
    const total = v.sum();
    const subjectTo = [buckling, B.times(second).dotTimes(v).le(1), total.eq(1)];
    const minimize = second.norm().times(total.log());
    withProblem(
      new Model({ variables: { v }, parameters: { B }, minimize, subjectTo, start }),
      (problem) => {
        expect(problem.structure.factored.count).toBeGreaterThan(24);
        expect([...problem.linearEqualities.A.values]).toEqual(list(200, () => 1));
        expectExactDerivatives(problem);
      },
      kernel,
    );
  });
});

test("the norm of a long vector has a diagonal Hessian and one intermediate", () => {
  const x = variable(400);
  withProblem(new Model({ variables: { x }, minimize: x.sin().norm(), start: { x: 1 } }), (problem) => {
    expect(problem.structure.factored.splitHessian(problem.x0, 1, NONE, NONE).sparse.values).toHaveLength(401);
    expectExactDerivatives(problem);
  });
});

test("an objective that is not defined spoils no derivative of the constraints", () => {
  const { v, B, buckling, start } = truss(160, 20, seededRandom(1));
  const minimize = v.sum().minus(1e6).log().plus(v.sin().sum()).pow(2);
  withProblem(new Model({ variables: { v }, parameters: { B }, minimize, subjectTo: [buckling], start }), (problem) => {
    const M = new Float64Array(401).fill(1);
    expect(problem.objective(problem.x0)).toBeNaN();
    expect(problem.structure.splitHessian(problem.x0, 0, M, NONE).sparse.values.every(Number.isFinite)).toBe(true);
  });
});

test("a small model has no intermediates", () => {
  const x = variable(40);
  withProblem(new Model({ variables: { x }, minimize: x.norm() }), ({ structure }) =>
    expect(structure.factored).toBeUndefined(),
  );
});

test("log det X and X⁻¹ are Kronecker terms", () => {
  const random = seededRandom(2);
  const [t, X] = [variable(), variable(5, 5, "symmetric")];
  const C = constant(list(5, () => list(5, () => random.normal())));
  const model = new Model({
    variables: { t, X },
    minimize: X.logdet().plus(C.times(X.times(3).inv()).trace()),
    subjectTo: [eye(5).times(90).minus(X.div(2)).logdet().times(t).le(1), X.plus(C).solve(C).sum().le(1)],
    start: { t: 2, X: C.times(C.T).plus(eye(5).times(4)) },
  });
  withProblem(model, (problem) => {
    const { kronecker } = problem.structure.splitHessian(problem.x0, 1, NONE, NONE);
    expect(kronecker.map(({ offset, order }) => [offset, order])).toEqual(list(3, () => [1, 5]));
    expectExactDerivatives(problem);
  });
});

test("a large matrix variable has no dense Hessian", () => {
  const n = 120;
  const unknowns = (n * (n + 1)) / 2;
  const [X, z] = [variable(n, n, "symmetric"), variable()];
  const minimize = X.times(z).minus(1).norm().pow(2).minus(X.logdet()).plus(X.inv().trace());
  withProblem(new Model({ variables: { X, z }, minimize, start: { X: eye(n), z: 1 } }), ({ structure, x0 }) => {
    const { sparse, kronecker } = structure.splitHessian(x0, 1, NONE, NONE);
    expect([sparse.values.length, kronecker.length]).toEqual([2 * unknowns + 1, 2]);
  });
});

describe("a loop of like constraints", () => {
  function chain(n) {
    const [a, X, A] = [
      variable(n),
      variable(2, n),
      parameter([
        [1, 2],
        [3, 4],
      ]),
    ];
    const subjectTo = list(n - 1, (i) => {
      const [here, next] = [i, i + 1].map((k) => X.select([0, 1], [k]));
      const block = blocks([
        [a.at(i).times(a.at(i + 1)), 1],
        [1, a.at(i).exp()],
      ]);
      return [block.succeeds(0), A.times(here.sin()).eq(next), here.times(next.T).trace().div(a.at(i)).le(1)];
    }).flat();
    return new Model({
      variables: { a, X },
      parameters: { A },
      subjectTo,
      start: { a: list(n, (i) => 1 + i / n), X: 0.3 },
    });
  }

  test("takes as many steps however long it is", () => {
    const [few, many] = [5, 200].map((n) => withCompiled(wasmKernel, chain(n), ({ tape }) => tape.stepsOf(-1).length));
    expect(many).toBe(few);
  });

  test("has exact and sparse derivatives", () => {
    withProblem(chain(50), (problem) => {
      expectExactDerivatives(problem);
      expect(problem.structure.splitHessian(problem.x0, 1, NONE, NONE).sparse.values.length).toBeLessThan(20 * 50);
    });
  });
});

test("a second-order requirement is a cone in a conic program, and an arrow matrix in any other", () => {
  const x = variable(2, 3);
  const model = new Model({
    variables: { x },
    start: {
      x: [
        [-9, 1, 2],
        [-8, 3, 4],
      ],
    },
  });
  const constraints = [{ relation: SECOND_ORDER, node: x.node, role: "epigraph" }];
  Object.assign(model, { definition: { ...model.definition, constraints } });
  const { blocks: cones } = withCompiled(wasmKernel, model, (compiled) => toConicProgram(wasmKernel, compiled));
  expect(cones).toMatchObject([0, 3].map((offset) => ({ cone: SECOND_ORDER, order: 3, offset, role: "epigraph" })));
  withProblem(model, (problem) => {
    const G = new Float64Array(18);
    problem.constraints(problem.x0, G);
    expect([...G.subarray(9)]).toEqual([-8, 3, 4, 3, -8, 0, 4, 0, -8]);
    expectExactDerivatives(problem);
  });
});

test("what cannot be negative by its form has no domain, and finite derivatives at zero", () => {
  const x = variable(2);
  const square = x.at(0).pow(2);
  const roots = [
    square.pow(1.5),
    square.pow(2).pow(0.75),
    x.T.times(x).pow(1.5),
    square.times(square.exp()).sqrt().pow(3),
  ];
  for (const minimize of [...roots, square.plus(1).log()]) {
    withProblem(new Model({ variables: { x }, minimize }), ({ blocks: domains, structure, objective, x0 }) => {
      expect(domains).toEqual([]);
      const derivatives = [
        ...structure.lagrangianGradient(x0, 1, NONE, NONE),
        ...structure.splitHessian(x0, 1, NONE, NONE).sparse.values,
      ];
      expect([objective(x0), ...derivatives].every(Number.isFinite)).toBe(true);
    });
  }
  for (const minimize of [square.minus(1).sqrt(), x.at(0).pow(3).pow(1.5), square.log()]) {
    withProblem(new Model({ variables: { x }, minimize }), (problem) =>
      expect(problem.blocks).toMatchObject([{ role: "domain" }]),
    );
  }
});

test("‖A·X − B‖² has a block of second derivatives for each column of X", () => {
  const random = seededRandom(6);
  const [X, A] = [variable(12, 30), constant(list(15, () => list(12, () => random.normal())))];
  const minimize = A.times(X)
    .sin()
    .minus(1)
    .norm()
    .pow(2)
    .plus(X.at(0, 0).times(X.at(1, 1)));
  withProblem(new Model({ variables: { X }, minimize, start: { X: 0.1 } }), (problem) => {
    expect(problem.structure.splitHessian(problem.x0, 1, NONE, NONE).sparse.values).toHaveLength(30 * 78 + 1);
    expectExactDerivatives(problem);
  });
});

test("a large determinant, and a product with a zero in it, have their derivatives", () => {
  const random = seededRandom(7);
  const x = variable(27);
  const A = constant(list(27, (i) => list(27, (j) => Number(i === j) + random.normal() / 20))).plus(x.diag());
  const start = { x: list(27, (i) => i / 100) };
  withProblem(new Model({ variables: { x }, minimize: A.det(), start }), expectExactDerivatives);
  const y = variable(7);
  const product = new Expression(prod(y.node)).plus(
    new Expression(unary("tan", unary("atan", unary("tanh", y.node)))).sum(),
  );
  withProblem(
    new Model({ variables: { y }, minimize: product, start: { y: list(7, (i) => i / 2 - 1) } }),
    (problem) => {
      expect(problem.objective(problem.x0.map(() => 2))).toBeCloseTo(128 + 7 * Math.tanh(2), 10);
      expectExactDerivatives(problem);
    },
  );
});

test("the root of a determinant has one intermediate and one Kronecker term", () => {
  const X = variable(24, 24, "symmetric");
  withProblem(
    new Model({ variables: { X }, minimize: X.logdet().div(24).exp(), start: { X: eye(24).times(5) } }),
    (problem) => {
      const { sparse, kronecker } = problem.structure.factored.splitHessian(problem.x0, 1, NONE, NONE);
      expect([sparse.values.length, kronecker.length]).toEqual([1, 1]);
      expectExactDerivatives(problem);
    },
  );
});

test("a quadratic of low rank stays sparse in its conic program, whose further variables never show", () => {
  const [n, random] = [400, seededRandom(8)];
  const [F, mean] = [list(3, () => list(n, () => random.normal())), list(n, () => random.normal())];
  const x = variable(n);
  const risk = constant(F).times(x).minus(1).norm().pow(2).plus(x.norm().pow(2));
  const minimize = risk.minus(constant(mean).T.times(x));
  const model = new Model({ variables: { x }, minimize, subjectTo: [x.sum().eq(1), x.ge(0)] });
  const { H } = withCompiled(wasmKernel, model, (compiled) => toConicProgram(wasmKernel, compiled));
  expect(H.values).toHaveLength(n + 3);

  const lengths = new Set();
  const onIteration = (step) => void lengths.add(step.x.length).add(step.d.length);
  const cold = solveModel(model, { onIteration });
  const warm = solveModel(model, { warmStart: cold });
  expect([...lengths]).toEqual([n]);
  expect(warm.iterations).toBeLessThan(cold.iterations);
  for (const {
    status,
    x: weights,
    multipliers: [budget, signs],
  } of [cold, warm]) {
    expect([status, weights.length]).toEqual(["optimal", n]);
    const misses = F.map((row) => row.reduce((sum, entry, i) => sum + entry * weights[i], -1));
    for (const [i, weight] of weights.entries()) {
      const slope = misses.reduce((sum, miss, k) => sum + 2 * miss * F[k][i], 2 * weight - mean[i]);
      expect(slope + budget - signs[i]).toBeCloseTo(0, 5);
      expect(signs[i] * weight).toBeCloseTo(0, 5);
    }
  }
});
