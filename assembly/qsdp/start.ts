// The first iterate: well inside the cone, and near the central path.
import { clear, larger } from "../arrays";
import { Block } from "../cone/cone";
import { factorIterate, Iterate, slack } from "./iterate";
import { Problem } from "./problem";
import { Units } from "./units";

/** A bound on the norm of a matrix block of C, in the rows' units. */
function constantSize(problem: Problem, units: Units, block: Block): f64 {
  const n = block.order;
  const unit = units.row.from(block.firstRow);
  let largest: f64 = 1;
  for (let r = 0; r < n; r++) {
    let sum: f64 = 0;
    for (let c = 0; c < n; c++) sum += abs(problem.C[block.offset + r * n + c]) / unit[c];
    largest = larger(largest, sum / unit[r]);
  }
  return largest;
}

/** How much of the objective one unit of a variable can be worth. Near x = 0, a stiff H adds nothing to that. */
function multiplierSize(problem: Problem, units: Units, isNear: bool): f64 {
  let size = units.objective;
  for (let i = 0; i < problem.n; i++) {
    const unit = units.variable[i];
    size = larger(size, abs(problem.c[i]) * unit);
    if (problem.isQuadratic && !isNear) size = larger(size, problem.H[i * problem.n + i] * unit * unit);
  }
  return size;
}

/** x = 0, with R and M diagonal and these multiples of the sizes that the data suggest. False if the data overflow. */
export function startCold(
  problem: Problem,
  units: Units,
  iterate: Iterate,
  slackSpread: f64,
  multiplierSpread: f64,
  isNear: bool,
): bool {
  const cone = problem.cone;
  clear(problem.n, iterate.x);
  clear(problem.p, iterate.lambda);
  clear(cone.length, iterate.R);
  clear(cone.length, iterate.M);
  let widest: f64 = 1;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const size = block.isMatrix ? constantSize(problem, units, block) : 1;
    widest = larger(widest, size);
    for (let r = 0; r < block.order; r++) {
      const unit = units.row[block.firstRow + r];
      const at = block.diagonal(r);
      const wanted = slackSpread * size * unit * unit;
      iterate.R[at] = block.isMatrix ? wanted : larger(wanted + larger(problem.C[at], slackSpread * problem.C[at]), 0);
    }
  }
  iterate.theta = 1;
  slack(problem, iterate, 1, iterate.S);
  const mu = slackSpread * widest * multiplierSpread * multiplierSize(problem, units, isNear);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    for (let r = 0; r < block.order; r++) iterate.M[block.diagonal(r)] = mu / iterate.S[block.diagonal(r)];
  }
  return factorIterate(problem, iterate);
}
