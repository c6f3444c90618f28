import { type Model, type ModelResult, parseModel, solveModel } from "../../src/index";
import { wasmKernel } from "../../src/kernel/wasm";
import { borrowCompiled } from "../../src/model/compile/compile";
import { toProgram } from "../../src/model/compile/problems";
import { Curvature } from "../../src/model/tape/curvature";
import { Tape } from "../../src/model/tape/tape";
import { boundedReal, experimentDesign, nearestCorrelation, truss, verifyModel } from "../generated-models";
import { time } from "../measure";
import type { Suite, Table } from "../suite";

/** Where values and derivatives are computed, and where the methods' subproblems are solved. */
const EVALUATIONS = [
  [Tape.prototype, ["evaluate", "differentiate", "seeds", "gradient", "chain"]],
  [Curvature.prototype, ["dense", "sparse", "factored"]],
] as const;
const SUBPROBLEMS = /qsdp|barrier|centre|eliminate|newton|kkt/i;
const RUNS = 5;

/** Adds up the time spent in the functions that it wraps, counting nested calls once. */
class Stopwatch {
  seconds = 0;
  private running = false;

  wrap(functions: object, names: readonly string[]): object {
    const watch = this;
    const wrapped = names.map((name) => {
      const original = Reflect.get(functions, name);
      function timed(this: unknown, ...args: unknown[]): unknown {
        if (watch.running) return original.apply(this, args);
        watch.running = true;
        const start = performance.now();
        const answer = original.apply(this, args);
        watch.seconds += (performance.now() - start) / 1000;
        watch.running = false;
        return answer;
      }
      return [name, timed];
    });
    return Object.fromEntries(wrapped);
  }
}

function splitOfOneSolve(model: Model): { evaluating: number; subproblems: number; result: ModelResult } {
  const [evaluating, subproblems] = [new Stopwatch(), new Stopwatch()];
  const originals = EVALUATIONS.map(([methods]) => Object.getOwnPropertyDescriptors(methods));
  return wasmKernel.scope(() => {
    const { exports } = wasmKernel;
    const names = Object.keys(exports).filter((name) => SUBPROBLEMS.test(name));
    Object.defineProperty(wasmKernel, "exports", {
      value: { ...exports, ...subproblems.wrap(exports, names) },
      configurable: true,
    });
    for (const [methods, own] of EVALUATIONS) Object.assign(methods, evaluating.wrap(methods, own));
    try {
      const result = solveModel(model);
      return { evaluating: evaluating.seconds, subproblems: subproblems.seconds, result };
    } finally {
      Reflect.deleteProperty(wasmKernel, "exports");
      for (const [k, [methods]] of EVALUATIONS.entries()) Object.defineProperties(methods, originals[k]);
    }
  });
}

function whereTimeGoes(): Table {
  const rows = [truss(3, 1), truss(6, 2), boundedReal(10, 2)].map(({ name, build }) => {
    const model = build();
    const whole = time(
      () => solveModel(model),
      (result) => verifyModel(model, result),
    );
    const splits = Array.from({ length: whole.seconds < 1 ? RUNS : 1 }, () => splitOfOneSolve(model));
    const least = (part: "evaluating" | "subproblems"): number => Math.min(...splits.map((split) => split[part]));
    return {
      model: name,
      variables: splits[0].result.x.length,
      iterations: splits[0].result.iterations,
      solve: whole,
      "values and derivatives": { seconds: least("evaluating") },
      subproblems: { seconds: least("subproblems") },
      ratio: { ratio: least("evaluating") / least("subproblems"), atMost: 1 },
    };
  });
  const notes = ["The subproblems are the kernel's QSDPs, and the Newton steps of path following."];
  return { title: "Evaluating a model, against solving its subproblems", rows, notes };
}

const describeEnd = ({ iterations, status }: ModelResult): string =>
  `${iterations}${status === "optimal" ? "" : ` (${status})`}`;

function warmAgainstCold(): Table {
  const cases = [
    boundedReal(6, 0),
    boundedReal(4, 1),
    boundedReal(10, 2),
    nearestCorrelation(8),
    experimentDesign(21, 4),
    truss(3, 1),
  ];
  const rows = cases.map(({ name, build, changed }) => {
    const first = build();
    const warmStart = solveModel(first);
    const model = first.with({ parameters: changed });
    const verify = (result: ModelResult): void => verifyModel(model, result);
    const fresh = time(() => solveModel(build().with({ parameters: changed })), verify);
    const cold = time(() => solveModel(first.with({ parameters: changed })), verify);
    const warm = time(() => solveModel(first.with({ parameters: changed }), { warmStart }), verify);
    return {
      model: name,
      "built anew": fresh,
      cold,
      warm,
      iterations: [solveModel(model), solveModel(model, { warmStart })].map(describeEnd).join(", "),
      "cold / warm": { ratio: cold.seconds / warm.seconds, atLeast: 2 },
    };
  });
  const notes = ["Cold and warm both use the compiled model; the iterations are theirs."];
  return { title: "Solving again after a 1% change of data", rows, notes };
}

/** Texts whose unrolled length is in proportion to n, each with the number of rows that it must compile to. */
const UNROLLED = [
  {
    name: "a loop of constraints",
    text: "variable x(n + 1)\nfor i = 1:n\n x(i)^2 + c(i)*x(i + 1) <= 1\nend",
    rows: (n: number) => n,
  },
  {
    name: "a loop of matrix inequalities",
    text: "variables a(n) b(n)\nfor i = 1:n\n [a(i)*b(i), c(i); c(i), a(i)] >> 0\nend",
    rows: (n: number) => 2 * n,
  },
  {
    name: "a matrix assembled by entries",
    text: `m = round(sqrt(n))\nvariable x(2*m)\nM = zeros(m, m)
      for i = 1:m\n for j = 1:m\n M(i, j) = x(i + j) + x(i)*x(j)\n end\nend\nM >> 0`,
    rows: (n: number) => Math.round(Math.sqrt(n)),
  },
];

function parsingAndCompiling(): Table {
  const rows = UNROLLED.map(({ name, text, rows }) => {
    const [small, large] = [1000, 10_000].map((n) => {
      const data = { n, c: Array.from({ length: n }, (_, i) => 1 + i / n) };
      const compile = (): number =>
        toProgram(borrowCompiled(wasmKernel, parseModel(text, data)).compiled).blocks.reduce(
          (sum, { order }) => sum + order,
          0,
        );
      return time(compile, (found) => {
        if (found !== rows(n)) throw new Error(`${name} has ${found} rows, not ${rows(n)}.`);
      });
    });
    return {
      text: name,
      "1,000": small,
      "10,000": large,
      growth: { ratio: large.seconds / small.seconds, atMost: 20 },
    };
  });
  return { title: "From a text to its program, by the number of constraints or entries", rows };
}

export const models: Suite = {
  name: "models",
  description: "the cost of compiling a model and of its derivatives, and warm starts",
  *run() {
    yield whereTimeGoes();
    yield parsingAndCompiling();
    yield warmAgainstCold();
  },
};
