// Models for the benchmarks, each with data of its own and a check of the answer from that data.
import { readFileSync } from "node:fs";
import { gridTruss } from "../examples/truss/grid.mjs";
import { blocks, eye, Model, type ModelResult, parameter, parseModel, variable } from "../src/api";
import { seededRandom } from "../src/core/random";
import { largestMagnitude } from "../src/core/vectors";
import { jacobiEigenvalues } from "../test/support/matrix";

type Rows = number[][];

export interface GeneratedModel {
  name: string;
  build(): Model;
  /** The same data, changed by about 1%. */
  changed: Record<string, number | number[] | Rows>;
}

function randomRows(seed: number, rows: number, columns: number, scale = 1): Rows {
  const random = seededRandom(seed);
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => scale * random.normal()));
}

/** Each entry times 1 ± 1%, the same on both sides of the diagonal. */
const nudged = (A: Rows): Rows =>
  A.map((row, i) => row.map((entry, j) => entry * (1 + 0.01 * Math.cos(i * j + i + j))));

const example = (name: string): string => readFileSync(`examples/models/${name}.nlsdp`, "utf8");

export function truss(columns: number, rows: number): GeneratedModel {
  const data = gridTruss({ columns, rows });
  return {
    name: `truss with buckling, ${data.bars.length} bars`,
    build: () => parseModel(example("truss-buckling"), data),
    changed: { f: data.f.map((entry: number) => 1.01 * entry) },
  };
}

/** The least H∞ norm of a stable plant under static output feedback with bounded gains; with no inputs, an SDP. */
export function boundedReal(n: number, inputs: number): GeneratedModel {
  const A0 = randomRows(1, n, n, 1 / Math.sqrt(n)).map((row, i) => row.with(i, row[i] - 1.5));
  const [B1, C1] = [randomRows(2, n, 2), randomRows(3, 2, n)];
  const build = (): Model => {
    const [A, B] = [parameter(A0), parameter(B1)];
    const [P, K, gamma] = [variable(n, n, "symmetric"), variable(inputs, inputs), variable()];
    const feedback = eye(n)
      .times(randomRows(4, n, inputs))
      .times(K);
    const closed = inputs === 0 ? A : A.plus(feedback.times(randomRows(5, inputs, n)));
    const [C, I] = [eye(2).times(C1), eye(2).times(gamma)];
    const lemma = blocks([
      [closed.T.times(P).plus(P.times(closed)), P.times(B), C.T],
      [B.T.times(P), I.neg(), 0],
      [C, 0, I.neg()],
    ]);
    const subjectTo = [lemma.precedes(0), P.succeeds(0), K.ge(-1), K.le(1)];
    return new Model({ variables: { P, K, gamma }, parameters: { A, B }, minimize: gamma, subjectTo });
  };
  return {
    name: `bounded-real ${inputs === 0 ? "analysis" : "design"}, ${n} states`,
    build,
    changed: { A: nudged(A0) },
  };
}

/** The nearest correlation matrix whose condition number is at most 10. */
export function nearestCorrelation(n: number): GeneratedModel {
  const noise = randomRows(6, n, n, 0.25);
  const H0 = noise.map((row, i) => row.map((entry, j) => (i === j ? 1 : entry + noise[j][i])));
  const build = (): Model => {
    const [Y, zeta, H] = [variable(n, n, "symmetric"), variable(), parameter(H0)];
    return new Model({
      variables: { Y, zeta },
      parameters: { H },
      minimize: Y.div(zeta).minus(H).norm().pow(2),
      subjectTo: [Y.succeeds(eye(n)), Y.precedes(eye(n).times(10)), Y.diag().eq(zeta)],
      start: { Y: eye(n).times(2), zeta: 2 },
    });
  };
  return { name: `nearest correlation, order ${n}`, build, changed: { H: nudged(H0) } };
}

/** D-optimal weights for fitting a polynomial. */
export function experimentDesign(points: number, terms: number): GeneratedModel {
  const V = Array.from({ length: points }, (_, i) =>
    Array.from({ length: terms }, (_, j) => Math.cos(j * Math.acos((2 * i) / (points - 1) - 1))),
  );
  const text = "variable w(size(V, 1))\nmaximize logdet(V'*diag(w)*V)\nw >= 0\nsum(w) == 1";
  return {
    name: `experiment design, ${points} points`,
    build: () => parseModel(text, { V }),
    changed: { V: nudged(V) },
  };
}

/** Checks the constraints with the model's plain evaluator, which shares nothing with the solve's tape. */
export function verifyModel(model: Model, result: ModelResult): void {
  if (!result.status.endsWith("optimal")) throw new Error(`The status is ${result.status}: ${result.message}`);
  for (const [c, { relation, value }] of model.evaluate(result).constraints.entries()) {
    const entries = [value].flat(2);
    const signed = relation === "<<" ? jacobiEigenvalues(Math.sqrt(entries.length), entries) : entries;
    const worst =
      relation === "=="
        ? largestMagnitude(Float64Array.from(signed))
        : Array.from(signed).reduce((a, b) => Math.max(a, b), 0);
    if (worst > 1e-8 * Math.max(1, largestMagnitude(Float64Array.from(entries))))
      throw new Error(`Constraint ${c} fails by ${worst}.`);
  }
}
