// The natural size of each variable, row and equality, and of the objective. Newton's direction does not depend on
// units, so the data are never rescaled: only the start and the measures of error use these sizes.
import { clear, Doubles, larger } from "../arrays";
import { newDoubles, newRecord } from "../layout";
import { diagonalEntry } from "../linalg/rows";
import { Problem } from "./problem";
import { MEAN_SWEEPS, NEGLIGIBLE_BITS, SWEEPS } from "./settings";

/**
 * In these units the largest entries of the data are about 1: Gᵢ[r, c] counts as Gᵢ[r, c]·variable[i]/(row[r]·row[c]).
 * The constant is the last column, after the variables, and the equalities are the last rows, after the cone's.
 */
@unmanaged
export class Units {
  variable: Doubles;
  row: Doubles;
  objective: f64;
  /** For each column and row during a sweep: a sum or a maximum, and a count. */
  tally: Doubles;
  count: Doubles;
}

export function layOutUnits(problem: Problem): Units {
  const units = newRecord<Units>();
  const lines = problem.n + 1 + problem.cone.rows + problem.p;
  units.variable = newDoubles(lines);
  units.row = units.variable.from(problem.n + 1);
  units.tally = newDoubles(lines);
  units.count = newDoubles(lines);
  return units;
}

const bits = memory.data(8, 8);

/** log₂|x| to within 0.09, read from the bits of x. */
function roughLog(x: f64): f64 {
  store<f64>(bits, x);
  return ((load<i32>(bits, 4) & 0x7fffffff) as f64) / 0x100000 - 1023;
}

/** The inverse of `roughLog`, kept within 2^±500. */
function roughExp(x: f64): f64 {
  store<i32>(bits, 0);
  store<i32>(bits, ((min(max(x, -500), 500) + 1023) * 0x100000) as i32, 4);
  return load<f64>(bits);
}

function tallyLine(units: Units, line: i32, size: f64, byMean: bool): void {
  units.tally[line] = byMean
    ? units.tally[line] + size
    : units.count[line] === 0
      ? size
      : larger(units.tally[line], size);
  units.count[line] += 1;
}

/** While the sweeps run, the units are logarithms. */
function tallyEntry(units: Units, value: f64, column: i32, r: i32, c: i32, ofRows: bool, byMean: bool): void {
  const size = roughLog(value) + units.variable[column] - units.variable[r] - units.variable[c];
  if (byMean && size < -NEGLIGIBLE_BITS) return;
  tallyLine(units, ofRows ? r : column, size, byMean);
  if (ofRows) tallyLine(units, c, size, byMean);
}

function tallyData(problem: Problem, units: Units, ofRows: bool, byMean: bool): void {
  const map = problem.map;
  const A = problem.A;
  const n = problem.n;
  const first = n + 1;
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    const firstOfMatrix = map.rowStarts[block.matrixRow];
    for (let e = map.rowStarts[block.firstRow], end = map.rowStarts[block.endRow]; e < end; e++) {
      const value = map.row[e] === map.column[e] ? 2 * map.value[e] : map.value[e];
      const above = e < firstOfMatrix ? 0 : block.scalars;
      const r = first + block.unitRow(above + map.row[e]);
      tallyEntry(units, value, map.variable[e], r, first + block.unitRow(above + map.column[e]), ofRows, byMean);
    }
    for (let r = 0; r < block.rows; r++) {
      const row = problem.C.from(block.diagonal(r) - r);
      for (let c = block.firstColumn(r); c <= r; c++) {
        if (row[c] !== 0)
          tallyEntry(units, row[c], n, first + block.unitRow(r), first + block.unitRow(c), ofRows, byMean);
      }
    }
  }
  for (let k = 0; k < problem.p; k++) {
    const line = first + problem.cone.rows + k;
    for (let e = A.first(k), end = A.end(k); e < end; e++) {
      if (A.values[e] !== 0) tallyEntry(units, A.values[e], A.column(k, e), line, line, ofRows, byMean);
    }
    if (problem.b[k] !== 0) tallyEntry(units, problem.b[k], n, line, line, ofRows, byMean);
  }
}

/** Brings the mean, or the largest, entry of every row or of every column to 1. */
function sweep(problem: Problem, units: Units, ofRows: bool, byMean: bool): void {
  const lines = problem.n + 1 + problem.cone.rows + problem.p;
  clear(lines, units.tally);
  clear(lines, units.count);
  tallyData(problem, units, ofRows, byMean);
  for (let line = 0; line < lines; line++) {
    if (units.count[line] === 0) continue;
    const size = byMean ? units.tally[line] / units.count[line] : units.tally[line];
    units.variable[line] += ofRows ? size / 2 : -size;
  }
}

function equilibrate(problem: Problem, units: Units): void {
  const n = problem.n;
  const rows = problem.cone.rows + problem.p;
  clear(n + 1 + rows, units.variable);
  for (let round = 0; round < SWEEPS; round++) {
    const byMean = round > 0 && round <= MEAN_SWEEPS;
    sweep(problem, units, true, byMean);
    sweep(problem, units, false, byMean);
  }
  // The constant's own variable is 1, which fixes the one free factor.
  const constant = units.variable[n];
  for (let i = 0; i < n; i++) units.variable[i] = units.count[i] > 0 ? roughExp(units.variable[i] - constant) : 0;
  for (let r = 0; r < rows; r++) units.row[r] = roughExp(units.row[r] - constant / 2);
  for (let b = 0; b < problem.cone.blockCount; b++) {
    const block = problem.cone.blocks.at(b);
    for (let r = 0; r < block.rows; r++) units.row[block.firstRow + r] = units.row[block.unitRow(r)];
  }
}

function objectiveUnit(problem: Problem, units: Units): f64 {
  let linear: f64 = 0;
  let quadratic: f64 = 0;
  for (let i = 0; i < problem.n; i++) {
    const size = units.variable[i];
    linear = larger(linear, abs(problem.c[i]) * size);
    quadratic = larger(quadratic, diagonalEntry(problem.H, i) * size * size);
  }
  return linear > 0 ? linear : quadratic > 0 ? quadratic : 1;
}

/** Without `fromData`, the host has scaled the problem, and every unit is 1. */
export function chooseUnits(problem: Problem, units: Units, fromData: bool): void {
  if (!fromData) {
    for (let line = problem.n + problem.cone.rows + problem.p; line >= 0; line--) units.variable[line] = 1;
    units.objective = 1;
    return;
  }
  equilibrate(problem, units);
  units.objective = objectiveUnit(problem, units);
  // A variable in no constraint is measured by what it does to the objective.
  for (let i = 0; i < problem.n; i++) {
    if (units.variable[i] > 0) continue;
    const curvature = diagonalEntry(problem.H, i);
    const effect = larger(abs(problem.c[i]) / units.objective, sqrt(curvature / units.objective));
    units.variable[i] = effect > 0 ? 1 / effect : 1;
  }
}
