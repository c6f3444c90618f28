// Random nonlinear problems built round a known KKT point, in random units and coordinates.

import { seededRandom } from "../../src/core/random";
import { toRows } from "../../src/core/vectors";
import { randomOrthogonal } from "../support/matrix";
import { eigenvalues } from "./support";

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const table = (rows, columns, entry) => list(rows, (i) => list(columns, (j) => entry(i, j)));
const sum = (n, term) => list(n, term).reduce((a, b) => a + b, 0);
const dot = (a, b) => sum(a.length, (i) => a[i] * b[i]);
const largest = (values) => Math.max(0, ...values.flat(2).map(Math.abs));

/** c + gᵀz + ½zᵀQz */
const valueAt = ({ c, g, Q }, z) => c + dot(g, z) + 0.5 * sum(z.length, (i) => z[i] * dot(Q[i], z));
const gradientAt = ({ g, Q }, z) => g.map((entry, i) => entry + dot(Q[i], z));

/** A block of quadratics that is singular at z = 0, with a multiplier there. `inward` leads into its interior. */
function plantBlock(random, n, order, active, inward, convex) {
  const U = toRows(randomOrthogonal(random, order), order, order);
  const spectrum = (values) => table(order, order, (p, q) => sum(order, (k) => values[k] * (U[k][p] * U[k][q])));
  const G = spectrum(list(order, (k) => (k < active ? 0 : -0.3 - 2 * random.uniform())));
  const M = spectrum(list(order, (k) => (k < active ? 0.2 + random.uniform() : 0)));
  const bend = random.uniform() < 0.3 ? 0 : random.uniform();
  const B = table(order, n, () => 0.6 * random.normal());
  const C = table(order, n, (p, i) => (convex ? B[p][i] : 0.4 * random.normal()));
  const entries = table(order, order, () => undefined);
  for (let p = 0; p < order; p++) {
    for (let q = 0; q <= p; q++) {
      const raw = list(n, () => random.normal());
      const excess = dot(raw, inward) + (p === q ? 1 : 0);
      const pair = (i, j) => B[p][i] * C[q][j] + B[q][i] * C[p][j];
      const Q = table(n, n, (i, j) => (bend * (pair(i, j) + pair(j, i))) / 2);
      entries[p][q] = entries[q][p] = { c: G[p][q], g: raw.map((v, i) => v - excess * inward[i]), Q };
    }
  }
  return { entries, M };
}

/** The problem in its natural coordinates z, with the KKT point at 0. */
function plantNatural(random, { convex, withBounds, linear, nonlinear }, n) {
  const direction = list(n, () => random.normal());
  const inward = direction.map((v) => v / Math.hypot(...direction));
  const across = () => {
    const raw = list(n, () => random.normal());
    return raw.map((v, i) => v - dot(raw, inward) * inward[i]);
  };
  let freedom = n - linear - nonlinear;
  const blocks = list(Math.floor(4 * random.uniform()), () => {
    const order = random.uniform() < 0.4 ? 1 : 2 + Math.floor(3 * random.uniform());
    let active = Math.floor((order + 1) * random.uniform() + 0.3);
    while (active > order || (active * (active + 1)) / 2 > freedom) active--;
    freedom -= (active * (active + 1)) / 2;
    return plantBlock(random, n, order, active, inward, convex);
  });
  const slope = list(n, (i) =>
    blocks.reduce(
      (total, { entries, M }) => total - sum(M.length, (p) => sum(M.length, (q) => M[p][q] * entries[p][q].g[i])),
      0,
    ),
  );
  const lower = list(n, () => (withBounds && random.uniform() < 0.5 ? -0.5 - 3 * random.uniform() : -Infinity));
  const upper = list(n, () => (withBounds && random.uniform() < 0.5 ? 0.5 + 3 * random.uniform() : Infinity));
  for (let i = 0; withBounds && i < n && freedom > 0; i++) {
    if (Math.abs(inward[i]) < 0.2 || random.uniform() < 0.5) continue;
    (inward[i] > 0 ? lower : upper)[i] = 0;
    slope[i] += Math.sign(inward[i]) * (0.2 + random.uniform());
    freedom--;
  }
  const rows = list(linear, across);
  const curves = list(nonlinear, () => {
    const Q = table(n, n, () => 0.1 * random.normal());
    return { c: 0, g: across(), Q: table(n, n, (i, j) => Q[i][j] + Q[j][i]) };
  });
  for (const g of [...rows, ...curves.map(({ g }) => g)]) {
    const multiplier = random.normal();
    for (let i = 0; i < n; i++) slope[i] -= multiplier * g[i];
  }
  const R = table(n, n, () => random.normal() / Math.sqrt(n));
  const ridge = convex ? 0.1 : -0.2;
  const Q = table(n, n, (i, j) => dot(R[i], R[j]) + (i === j ? ridge : 0));
  const quadratic = { c: random.uniform() < 0.3 ? 0 : 3 * random.normal(), g: slope, Q };
  const quartic = convex && random.uniform() < 0.3 ? 0 : 0.05 + 0.3 * random.uniform();
  return { blocks, lower, upper, rows, curves, quadratic, quartic, inward };
}

/** `derivatives` is 0 for none, 1 for the first ones, and 2 for the Hessian as well. */
export function plantedProblem(seed, derivatives) {
  const random = seededRandom(seed);
  const chance = (p) => random.uniform() < p;
  const n = 2 + Math.floor(7 * random.uniform());
  const kind = {
    convex: chance(0.6),
    withBounds: chance(0.4),
    linear: n > 2 && chance(0.25) ? 1 + Number(n > 4 && chance(0.5)) : 0,
    nonlinear: n > 3 && chance(0.2) ? 1 + Number(n > 5 && chance(0.5)) : 0,
  };
  const { blocks, lower, upper, rows, curves, quadratic, quartic, inward } = plantNatural(random, kind, n);

  // z = T·(x − origin)
  const power = (range) => 10 ** (range * (2 * random.uniform() - 1));
  const common = chance(0.5) ? power(4) : 0;
  const units = list(n, () => common || power(4));
  const turn = kind.withBounds ? table(n, n, (i, j) => Number(i === j)) : toRows(randomOrthogonal(random, n), n, n);
  const T = table(n, n, (i, j) => turn[i][j] / units[j]);
  const toStep = (z) => list(n, (j) => units[j] * sum(n, (i) => turn[i][j] * z[i]));
  const start = chance(0.3) ? inward.map((v) => 0.2 * v) : ((far) => list(n, () => far * random.normal()))(power(1));
  const shift = [0, 1, 1, 100][Math.floor(4 * random.uniform())];
  const origin = chance(0.2) ? toStep(start).map((v) => -v) : units.map((unit) => shift * unit * random.normal());
  const toZ = (x) => T.map((row) => sum(n, (j) => row[j] * (x[j] - origin[j])));
  const pullBack = (g) => list(n, (j) => sum(n, (i) => T[i][j] * g[i]));
  const objectiveUnit = power(8);
  const rowUnits = blocks.map(({ M }) =>
    ((unit, spread) => M.map(() => unit * power(spread)))(power(4), chance(0.3) ? 2 : 0),
  );
  const curveUnits = curves.map(() => power(4));

  const objective = (z) => valueAt(quadratic, z) + quartic * sum(n, (i) => z[i] ** 4);
  const gradient = (z) => gradientAt(quadratic, z).map((v, i) => v + 4 * quartic * z[i] ** 3);
  const naturalBlock = (b, z) => blocks[b].entries.map((row) => row.map((entry) => valueAt(entry, z)));
  const shaped = (b, A) => {
    const scaled = A.map((row, p) => row.map((v, q) => v * (rowUnits[b][p] * rowUnits[b][q])));
    return A.length === 1 ? scaled[0][0] : scaled;
  };
  const naturalMultipliers = (M) =>
    M.map((value, b) => shaped(b, typeof value === "number" ? [[value]] : value)).map((v) =>
      typeof v === "number" ? [[v]] : v,
    );
  const bounds = (natural) => natural.map((v, i) => origin[i] + v * units[i]);
  const A = rows.map(pullBack);

  /** Each inequality holds, up to the rounding of an eigenvalue, and Ax = b to rounding. */
  const isFeasible = (x) => {
    const z = toZ(x);
    const inBox = !kind.withBounds || x.every((v, i) => v >= problem.lower[i] && v <= problem.upper[i]);
    const onPlane = rows.every((row) => Math.abs(dot(row, z)) <= 1e-11 * (1 + shift + largest(z)));
    const holds = (G) => eigenvalues(G).at(-1) <= (G.length > 1 ? 1e-14 * largest(G) : 0);
    return inBox && onPlane && blocks.every((_, b) => holds(naturalBlock(b, z)));
  };
  const guarded =
    (fn) =>
    (x, ...rest) => {
      if (!isFeasible(x)) throw new Error(`Seed ${seed}: the objective was called at an infeasible point.`);
      return fn(toZ(x), ...rest);
    };
  const withPartials = (value, partials) => (derivatives > 0 ? { value, partials } : value);

  const problem = {
    x0: toStep(start).map((v, i) => v + origin[i]),
    objective: guarded((z) => objectiveUnit * objective(z)),
    gradient: derivatives > 0 ? guarded((z) => pullBack(gradient(z)).map((v) => objectiveUnit * v)) : undefined,
    constraints: blocks.map(({ entries }, b) =>
      withPartials(
        (x) => shaped(b, naturalBlock(b, toZ(x))),
        (x) => {
          const z = toZ(x);
          const gradients = entries.map((row) => row.map((entry) => pullBack(gradientAt(entry, z))));
          return list(n, (i) =>
            shaped(
              b,
              gradients.map((row) => row.map((g) => g[i])),
            ),
          );
        },
      ),
    ),
    equalities: curves.map((curve, j) =>
      withPartials(
        (x) => curveUnits[j] * valueAt(curve, toZ(x)),
        (x) => pullBack(gradientAt(curve, toZ(x))).map((v) => curveUnits[j] * v),
      ),
    ),
    linearEqualities: { A, b: A.map((row) => dot(row, origin)) },
    lower: kind.withBounds ? bounds(lower) : undefined,
    upper: kind.withBounds ? bounds(upper) : undefined,
    hessian:
      derivatives < 2
        ? undefined
        : guarded((z, multipliers, lambda) => {
            const M = naturalMultipliers(multipliers);
            const H = table(n, n, (i, j) => {
              const own = objectiveUnit * (quadratic.Q[i][j] + (i === j ? 12 * quartic * z[i] ** 2 : 0));
              const ofBlock = (b) =>
                sum(M[b].length, (p) => sum(M[b].length, (q) => M[b][p][q] * blocks[b].entries[p][q].Q[i][j]));
              return (
                own + sum(M.length, ofBlock) + sum(curves.length, (k) => lambda[k] * curveUnits[k] * curves[k].Q[i][j])
              );
            });
            const half = H.map(pullBack);
            return list(n, (j) => pullBack(half.map((row) => row[j])));
          }),
  };

  /** The largest KKT residual of a result in the natural coordinates, where everything is of size 1. */
  const kktError = (result) => {
    const z = toZ(result.x);
    const M = naturalMultipliers(result.multipliers).map((A) => A.map((row) => row.map((v) => v / objectiveUnit)));
    let residual = gradient(z);
    const size = 1 + largest(residual);
    const add = (factor, g) => {
      residual = residual.map((v, i) => v + factor * g[i]);
    };
    const errors = curves.map((curve) => valueAt(curve, z));
    blocks.forEach(({ entries }, b) => {
      for (const [p, row] of entries.entries())
        for (const [q, entry] of row.entries()) add(M[b][p][q], gradientAt(entry, z));
      errors.push(dot(M[b].flat(), naturalBlock(b, z).flat()) / size, Math.min(0, eigenvalues(M[b])[0]));
    });
    for (const [k, curve] of curves.entries())
      add((result.equalityMultipliers[k] * curveUnits[k]) / objectiveUnit, gradientAt(curve, z));
    for (let i = 0; result.boundMultipliers && i < n; i++) {
      const [below, above] = ["lower", "upper"].map(
        (side) => (result.boundMultipliers[side][i] * units[i]) / objectiveUnit,
      );
      residual[i] += above - below;
      errors.push(
        below && (below * (z[i] - lower[i])) / size,
        above && (above * (upper[i] - z[i])) / size,
        Math.min(0, below, above),
      );
    }
    if (result.linearEqualityMultipliers) {
      for (const [k, row] of rows.entries()) add(result.linearEqualityMultipliers[k] / objectiveUnit, row);
    } else for (let pass = 0; pass < 500; pass++) for (const row of rows) add(-dot(row, residual) / dot(row, row), row);
    return Math.max(largest(residual) / size, largest(errors));
  };

  return {
    problem,
    isFeasible,
    kktError,
    /** Then the planted point is the one minimum. */
    isConvex: kind.convex && kind.nonlinear === 0,
    hasEqualities: kind.nonlinear > 0,
    /** How far an objective is above the planted one, in natural units. */
    excess: (value) => value / objectiveUnit - quadratic.c,
  };
}
