import { blkdiag, blocks, constant, eye, Model, parameter, variable } from "../../src/api";
import { seededRandom } from "../../src/core/random";

/**
 * A model made of every operation, nested at random, that is defined and of moderate size near its start. With a
 * `longLength`, some of its leaves depend on all of a variable that long.
 */
export function randomModel(seed, largestSize = 3, longLength = 0) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random.uniform() * count);
  const choose = (options) => options[below(options.length)];
  const size = () => 1 + below(largestSize);
  const numbers = (m, n, density = 1) =>
    Array.from({ length: m }, () =>
      Array.from({ length: n }, () => (random.uniform() < density ? random.normal() / 2 : 0)),
    );
  const indices = (length, count) => Array.from({ length }, () => below(count));

  const variables = { t: variable(), v: variable(3), K: variable(2, 3), P: variable(3, 3, "symmetric") };
  const parameters = {};
  const made = [];
  const sources = Object.values(variables);
  if (longLength > 0) {
    variables.w = variable(longLength);
    const mixed = constant(numbers(4, longLength)).times(variables.w.sin()).div(Math.sqrt(longLength));
    sources.push(mixed, mixed.reshape(2, 2).cos(), variables.w.sum().div(longLength));
  }

  const leaf = (m, n) => {
    const source = choose(sources);
    if (source.rows === m && source.columns === n) return source;
    return source.select(indices(m, source.rows), indices(n, source.columns));
  };
  const data = (m, n) => {
    const value = numbers(m, n, choose([0.4, 1]));
    if (below(2) === 0) return constant(value);
    const name = `p${Object.keys(parameters).length}`;
    parameters[name] = parameter(value);
    return parameters[name];
  };

  function make(m, n, depth) {
    if (depth === 0) return below(4) === 0 ? data(m, n) : leaf(m, n);
    const any = (rows = m, columns = n) => make(rows, columns, below(2) === 0 ? depth - 1 : below(depth));
    const positive = (rows = m, columns = n) => any(rows, columns).cos().plus(2);
    const regular = (order) =>
      any(order, order)
        .sin()
        .plus(eye(order).times(order + 1));
    const definite = (order) => {
      const factor = any(order, size());
      return factor.times(factor.T).plus(eye(order));
    };
    const k = size();
    const scalars = [
      () => any(k, k).trace(),
      () => any(k, m).times(any(m, k)).trace(),
      () => any(k, size()).sum(),
      () => any(k, k).det(),
      () => definite(k).logdet(),
      () => positive(k, size()).norm(),
      () =>
        any(k, size())
          .sin()
          .div(largestSize)
          .norm()
          .pow(choose([2, 4])),
      () => any(k, 2).at(below(k), 1),
    ];
    const result = choose([
      () => any().plus(any()),
      () => any().minus(any()),
      () => any(1, 1).minus(any().neg()),
      () => any(m, k).times(any(k, n)),
      () => any(m, k).times(any(k, n)),
      () => data(m, k).times(any(k, n)),
      () => any(m, k).times(data(k, n)),
      () => any().times(any(n, 1).diag()),
      () => any(m, 1).diag().times(any()),
      () => any(1, 1).times(any()),
      () => any().dotTimes(any()),
      () => any().dotDiv(positive()),
      () => any().div(positive(1, 1)),
      () => any().div(regular(n)),
      () => regular(m).solve(any()),
      () => regular(m).inv().times(any()),
      () => blocks([[regular(m)], [any(1, m).sin()]]).solve(any(m + 1, n)),
      () =>
        regular(m)
          .pow(choose([-2, 0, 2, 3]))
          .div(m * m)
          .times(any()),
      () => any().dotPow(choose([2, 3])),
      () => any().dotPow(Array.from({ length: m }, () => indices(n, 4))),
      () => positive().dotPow(choose([-1, 0.5, 1.5])),
      () => positive().dotPow(any().sin()),
      () => any().sin().exp(),
      () => positive().log(),
      () => positive().sqrt(),
      () => any(n, m).T,
      () => any(m * n, 1).reshape(m, n),
      () => any(m, 1).kron(any(1, n)),
      () => any(m, k).sum(2).times(any(k, n).sum(1)),
      () => any(m, k).times(any(k, m)).diag().plus(any(m, 1)).times(any(1, n)),
      () => blkdiag(any(), any(k, 1)).select(indices(m, m + k), indices(n, n + 1)),
      () =>
        blocks([
          [any(), any(m, 1)],
          [0, any(1, 1)],
        ]).select(indices(m, m + 1), indices(n, n + 1)),
      () => choose(scalars)().times(any()),
      () => choose(scalars)().plus(any()),
      () => made.find(({ rows, columns }) => rows === m && columns === n)?.plus(any()) ?? any(),
    ])();
    made.unshift(result);
    return result;
  }

  const [order, depth] = [1 + size(), 1 + below(3)];
  const square = make(order, order, depth);
  const minimize = make(1, 1, depth);
  const subjectTo = {
    matrix: square.times(1).plus(square.T.times(1)).precedes(0),
    entries: make(size(), size(), depth).vec().le(1),
    equal: make(size(), 1, depth).eq(0),
  };
  const S = numbers(3, 3);
  const start = { t: random.normal(), v: numbers(3, 1), K: numbers(2, 3), P: constant(S).plus(constant(S).T) };
  if (longLength > 0) start.w = numbers(longLength, 1);
  return { model: new Model({ variables, parameters, minimize, subjectTo, start }), minimize, square };
}
