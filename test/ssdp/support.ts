import { jacobiEigenvalues } from "../support/matrix";

/** Ascending, of a constraint's value in any of its shapes. */
export function eigenvalues(value) {
  if (typeof value === "number") return [value];
  if (typeof value[0] === "number") return [...value].sort((a, b) => a - b);
  return [...jacobiEigenvalues(value.length, value.flat())];
}

/** Applies `combine` to the numbers at each place of values that have one shape. */
export const entrywise = (combine, ...values) =>
  typeof values[0] === "number"
    ? combine(...values)
    : Array.from(values[0], (_, k) => entrywise(combine, ...values.map((value) => value[k])));

/** All partial derivatives of `fn`, by the central formula of fourth order. */
export const partialsOf = (fn) => (x) =>
  Array.from(x, (centre, i) => {
    const h = 2 ** Math.round(Math.log2(Math.max(Math.abs(centre), 0.1)) - 12);
    const values = [-2, -1, 1, 2].map((k) => fn(Array.from(x).with(i, centre + k * h)));
    return entrywise((a, b, c, d) => (8 * (c - b) - (d - a)) / (12 * h), ...values);
  });

/** The problem with derivatives up to an order: 0, 1, or 2 for the Hessian as well. */
export function withDerivatives(problem, order) {
  if (order === 0) return problem;
  const { objective, constraints = [], equalities = [] } = problem;
  const weighted = (functions, multipliers, x) =>
    functions
      .flatMap((fn, j) => [entrywise((a, b) => a * b, fn(x), multipliers[j])].flat(2))
      .reduce((a, b) => a + b, 0);
  const hessian = (x, M, lambda) => {
    const H = partialsOf(
      partialsOf((at) => objective(at) + weighted(constraints, M, at) + weighted(equalities, lambda, at)),
    )(x);
    return H.map((row, i) => row.map((entry, j) => (entry + H[j][i]) / 2));
  };
  return {
    ...problem,
    gradient: partialsOf(objective),
    constraints: constraints.map((value) => ({ value, partials: partialsOf(value) })),
    equalities: equalities.map((value) => ({ value, partials: partialsOf(value) })),
    hessian: order > 1 ? hessian : undefined,
  };
}

/** Whether x satisfies every bound, and every inequality up to the rounding of an eigenvalue. */
export function satisfies({ constraints = [], lower, upper }, x) {
  const holds = (G) =>
    (eigenvalues(G).at(-1) ?? 0) <= (Array.isArray(G[0]) ? 1e-14 * Math.max(...G.flat().map(Math.abs)) : 0);
  const isInBox = Array.from(x).every((entry, i) => !(entry < lower?.[i] || entry > upper?.[i]));
  return isInBox && constraints.every((G) => holds((G.value ?? G)(x)));
}

/** The problem, with an objective and a gradient that throw at an infeasible point. */
export function guarded(problem) {
  const guard = (fn) => (x) => {
    if (!satisfies(problem, x)) throw new Error(`Called at the infeasible point ${Array.from(x)}.`);
    return fn(x);
  };
  return { ...problem, objective: guard(problem.objective), gradient: problem.gradient && guard(problem.gradient) };
}

/** The unit disc, as a matrix inequality. */
export const disc = ([a, b]) => [
  [-1, 0, -a],
  [0, -1, -b],
  [-a, -b, -1],
];

/** Its minimum is −5, at (−0.6, −0.8). */
export const overDisc = {
  x0: [0, 0],
  objective: ([a, b]) => 3 * a + 4 * b,
  gradient: () => [3, 4],
  constraints: [disc],
};

export const rosenbrock = { x0: [-1.2, 1], objective: ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2 };
