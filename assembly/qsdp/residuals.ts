// How far an iterate is from a solution. An error is a residual over its tolerance, so 1 is just good enough. Each is the
// worse of two: the DIMACS measure, in the user's units, and the same in the natural units, which does not pass merely because the data are tiny.
import { clear, copy, Doubles, larger, smaller } from "../arrays";
import { addAdjoint } from "../cone/linear-map";
import { newDoubles, newRecord } from "../layout";
import { axpy, dot, maxAbs } from "../linalg";
import { addRowsProduct, addSymmetricRowsProduct, addTransposedRowsProduct } from "../linalg/rows";
import { Iterate } from "./iterate";
import { Problem } from "./problem";
import { GAP_ROUNDING, Settings, UNIT_ALLOWANCE } from "./settings";
import { Units } from "./units";

@unmanaged
export class Residuals {
  Hx: Doubles;
  /** c + Hx + Aᵀλ */
  gradient: Doubles;
  /** gradient + [⟨Gᵢ, M⟩] */
  dual: Doubles;
  /** Ax − b */
  equality: Doubles;
  /** The error that θ = 1 stands for. */
  startError: f64;
  /** What ‖dual‖₂, and its largest entry in the natural units, may be. */
  dualTolerance: f64;
  naturalDualTolerance: f64;
  gapTolerance: f64;
  objective: f64;
  /** ⟨C, M⟩ − bᵀλ: the dual objective of a linear problem. */
  linearDual: f64;
  /** ⟨S, M⟩ */
  complementarity: f64;
  primalError: f64;
  dualError: f64;
  /** The worst of these two and the gap's. */
  error: f64;
}

export function layOutResiduals(problem: Problem): Residuals {
  const residuals = newRecord<Residuals>();
  residuals.Hx = newDoubles(problem.n);
  residuals.gradient = newDoubles(problem.n);
  residuals.dual = newDoubles(problem.n);
  residuals.equality = newDoubles(problem.p);
  return residuals;
}

/** The largest |vᵢ|·unitᵢ: what a gradient is worth over one unit of a variable. */
export function largestEffect(problem: Problem, units: Units, v: Doubles): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < problem.n; i++) largest = larger(largest, abs(v[i]) * units.variable[i]);
  return largest;
}

/** The largest entry of a flat array, in the natural units. */
export function naturalSize(problem: Problem, units: Units, X: Doubles): f64 {
  let largest: f64 = 0;
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    const unit = units.row.from(block.firstRow);
    for (let r = 0; r < block.rows; r++) {
      const row = X.from(block.diagonal(r) - r);
      for (let c = block.firstColumn(r); c <= r; c++)
        if (row[c] !== 0) largest = larger(largest, abs(row[c]) / (unit[r] * unit[c]));
    }
  }
  return largest;
}

/** The largest entry of a residual of the equalities, in the natural units. */
export function naturalEqualitySize(problem: Problem, units: Units, v: Doubles): f64 {
  const unit = units.row.from(problem.cone.rows);
  let largest: f64 = 0;
  for (let k = 0; k < problem.p; k++) largest = larger(largest, abs(v[k]) / (unit[k] * unit[k]));
  return largest;
}

export function measureStart(
  problem: Problem,
  settings: Settings,
  units: Units,
  iterate: Iterate,
  out: Residuals,
): void {
  const length = problem.cone.length;
  const plain = maxAbs(length, iterate.R.ptr) / (1 + maxAbs(length, problem.C.ptr));
  out.startError = larger(plain, naturalSize(problem, units, iterate.R) / UNIT_ALLOWANCE) / settings.feasibility;
}

/** The error of a residual of stationarity. */
export function dualError(problem: Problem, units: Units, residuals: Residuals, v: Doubles): f64 {
  const plain = sqrt(dot(problem.n, v.ptr, v.ptr)) / residuals.dualTolerance;
  return larger(largestEffect(problem, units, v) / residuals.naturalDualTolerance, plain);
}

/** The error of a residual of the equalities. */
export function equalityError(problem: Problem, settings: Settings, units: Units, v: Doubles): f64 {
  if (problem.p === 0) return 0;
  const plain = maxAbs(problem.p, v.ptr) / (1 + maxAbs(problem.p, problem.b.ptr));
  return larger(naturalEqualitySize(problem, units, v) / UNIT_ALLOWANCE, plain) / settings.feasibility;
}

/** Fills the vectors of `out`, from x, M and λ alone. */
export function computeResiduals(problem: Problem, iterate: Iterate, out: Residuals): void {
  const n = problem.n;
  copy(n, problem.c, out.gradient);
  if (problem.isQuadratic) {
    clear(n, out.Hx);
    addSymmetricRowsProduct(problem.H, iterate.x, out.Hx);
    axpy(n, 1, out.Hx.ptr, out.gradient.ptr);
  }
  addTransposedRowsProduct(problem.A, iterate.lambda, out.gradient);
  for (let k = 0; k < problem.p; k++) out.equality[k] = -problem.b[k];
  addRowsProduct(problem.A, iterate.x, out.equality);
  copy(n, out.gradient, out.dual);
  addAdjoint(problem.map, 1, iterate.M, out.dual);
}

/** The rounding of cᵀx, below which a small gap means nothing. */
function objectiveRounding(problem: Problem, x: Doubles): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < problem.n; i++) sum += abs(problem.c[i] * x[i]);
  return F64.EPSILON * sum;
}

export function measure(problem: Problem, settings: Settings, units: Units, iterate: Iterate, out: Residuals): void {
  const n = problem.n;
  const length = problem.cone.length;
  computeResiduals(problem, iterate, out);
  const quadratic = problem.isQuadratic ? dot(n, iterate.x.ptr, out.Hx.ptr) / 2 : 0;
  const primal = dot(n, problem.c.ptr, iterate.x.ptr) + quadratic;
  out.objective = primal + problem.offset;
  out.linearDual = dot(length, problem.C.ptr, iterate.M.ptr) - dot(problem.p, problem.b.ptr, iterate.lambda.ptr);
  out.complementarity = dot(length, iterate.S.ptr, iterate.M.ptr);
  const dual = out.linearDual - quadratic;

  // The dual residual is relative to the larger term of the objective's gradient.
  const term = problem.isQuadratic ? out.Hx : problem.c;
  out.dualTolerance = settings.feasibility * (1 + larger(maxAbs(n, problem.c.ptr), maxAbs(n, term.ptr)));
  out.naturalDualTolerance =
    settings.feasibility * UNIT_ALLOWANCE * larger(units.objective, largestEffect(problem, units, term));
  // A constant that cancels most of the objective tightens the tolerance, but a large one never loosens it.
  const size = smaller(abs(primal) + abs(dual), abs(out.objective) + abs(dual + problem.offset));
  out.gapTolerance = settings.absoluteGap * smaller(1, units.objective) + settings.relativeGap * size;

  out.primalError = larger(iterate.theta * out.startError, equalityError(problem, settings, units, out.equality));
  out.dualError = dualError(problem, units, out, out.dual);
  const resolution = larger(out.gapTolerance, GAP_ROUNDING * (abs(primal) + abs(dual)));
  const difference = abs(primal - dual) + objectiveRounding(problem, iterate.x);
  const gapError = max(difference / resolution, out.complementarity / out.gapTolerance);
  out.error = max(gapError, max(out.primalError, out.dualError));
}
