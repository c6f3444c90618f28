// Large convex models, each also in the standard form of SCS: minimise ½xᵀPx + cᵀx subject to b − Ax in a cone.
import { seededRandom } from "../src/core/random";

type Entry = [row: number, column: number, value: number];

export interface ConvexModel {
  text: string;
  data: Record<string, number | number[] | number[][]>;
  /** P by its upper triangle. The cone has `l` scalars, and then second-order cones of the orders in `q`. */
  standard: { P: Entry[]; c: number[]; offset: number; A: Entry[]; b: number[]; l: number; q: number[] };
}

const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** The tautest chain through n balls. */
export function chainThroughBalls(n: number): ConvexModel {
  const random = seededRandom(1);
  const centre = range(n).map(() => range(3).map(() => random.normal()));
  const text = `variable X(n, 3)
    minimize norm(X(2:end, :) - X(1:end-1, :), 'fro')^2
    for i = 1:n
      norm(X(i, :) - centre(i, :)) <= 0.3
    end`;
  const P = range(3 * n).flatMap((k): Entry[] =>
    k < 3
      ? [[k, k, 2]]
      : [
          [k - 3, k, -2],
          [k, k, k < 3 * n - 3 ? 4 : 2],
        ],
  );
  const A = range(3 * n).map((k): Entry => [k + Math.floor(k / 3) + 1, k, 1]);
  const b = centre.flatMap((point) => [0.3, ...point]);
  const standard = { P, c: range(3 * n).map(() => 0), offset: 0, A, b, l: 0, q: centre.map(() => 4) };
  return { text, data: { n, centre }, standard };
}

/** ½‖x − y‖² + weight·‖Dx‖₁, for the D with these rows, with a variable t ≥ |Dx| for each. */
function penalised(y: number[], weight: number, D: [column: number, value: number][][]): ConvexModel["standard"] {
  const A = D.flatMap((row, k) =>
    [1, -1].flatMap((sign, side): Entry[] => [
      ...row.map(([column, value]): Entry => [2 * k + side, column, sign * value]),
      [2 * k + side, y.length + k, -1],
    ]),
  );
  return {
    P: y.map((_, i): Entry => [i, i, 1]),
    c: [...y.map((entry) => -entry), ...D.map(() => weight)],
    offset: y.reduce((sum, entry) => sum + (entry * entry) / 2, 0),
    A,
    b: range(2 * D.length).map(() => 0),
    l: 2 * D.length,
    q: [],
  };
}

/** Total-variation denoising of an n×n picture. */
export function denoising(n: number): ConvexModel {
  const random = seededRandom(2);
  const Y = range(n).map((i) => range(n).map((j) => (((i >> 3) + (j >> 3)) % 3) + 0.2 * random.normal()));
  const text = `variable X(n, n)
    down = X(2:end, :) - X(1:end-1, :)
    across = X(:, 2:end) - X(:, 1:end-1)
    minimize norm(X - Y, 'fro')^2/2 + 0.2*(sum(abs(down(:))) + sum(abs(across(:))))`;
  const D = range(n * n).flatMap((k) =>
    [k + n < n * n && k + n, (k + 1) % n > 0 && k + 1].flatMap((next): [number, number][][] =>
      next === false
        ? []
        : [
            [
              [k, -1],
              [next, 1],
            ],
          ],
    ),
  );
  return { text, data: { n, Y }, standard: penalised(Y.flat(), 0.2, D) };
}

/** A piecewise linear trend through n noisy samples. */
export function trendFilter(n: number): ConvexModel {
  const random = seededRandom(3);
  const y = range(n).map((i) => Math.abs((i % 200) - 100) / 10 + random.normal());
  const text = `variable x(n)
    minimize norm(x - y)^2/2 + 25*norm(x(1:end-2) - 2*x(2:end-1) + x(3:end), 1)`;
  const D = range(n - 2).map((k) => [1, -2, 1].map((value, i): [number, number] => [k + i, value]));
  return { text, data: { n, y }, standard: penalised(y, 25, D) };
}

/** The max-cut relaxation of a dense graph, as the textbooks write it, and as the SDP of its SDPA file. */
export function denseCut(n: number) {
  const random = seededRandom(4);
  const noise = range(n).map(() => range(n).map(() => random.normal()));
  const W = noise.map((row, i) => row.map((entry, j) => entry + noise[j][i]));
  const entries = range(n).flatMap((i) => [...range(i + 1).map((j) => [-1, i, j, W[i][j]]), [i, i, i, -1]]);
  const [variables, rows, columns, values] = range(4).map((field) => entries.map((entry) => entry[field]));
  return {
    text: "variable X(n, n) symmetric\nmaximize trace(W*X)\ndiag(X) == 1\nX >> 0",
    data: { n, W },
    problem: { c: range(n).map(() => 1), blocks: [{ order: n, variables, rows, columns, values }] },
  };
}
