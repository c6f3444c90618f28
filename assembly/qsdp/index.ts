// The host's calls: lay out a workspace, load a problem into it, and solve.
import { Doubles, Ints, Records } from "../arrays";
import { BlockShape } from "../cone/block";
import { loadCone } from "../cone/cone";
import { loadLinearMap } from "../cone/load-map";
import { planSchur } from "../cone/schur-plan";
import { Kkt } from "../kkt/solvers";
import { Rows } from "../linalg/rows";
import { writeReport } from "./loop";
import { Status } from "./problem";
import { Start } from "./settings";
import { solve } from "./solve";
import { chooseUnits } from "./units";
import { Workspace } from "./workspace";

export { layOutQsdp } from "./workspace";

/** H has no rows for a linear objective. */
export function loadQsdpObjective(w: Workspace, c: Doubles, H: Rows, offset: f64): void {
  w.problem.c = c;
  w.problem.H = H;
  w.problem.isQuadratic = H.count > 0;
  w.problem.offset = offset;
}

export function loadQsdpConstraints(
  w: Workspace,
  shapes: Records<BlockShape>,
  C: Doubles,
  starts: Ints,
  positions: Ints,
  values: Doubles,
  A: Rows,
  b: Doubles,
): void {
  const problem = w.problem;
  problem.C = C;
  problem.A = A;
  problem.b = b;
  loadCone(problem.cone, shapes);
  loadLinearMap(problem.map, starts, positions, values);
  planSchur(problem.map);
}

export function setQsdpSettings(
  w: Workspace,
  feasibility: f64,
  absoluteGap: f64,
  relativeGap: f64,
  radius: f64,
  maxIterations: i32,
  start: Start,
  equilibrate: bool,
  endInside: bool,
  endCentred: bool,
  reports: bool,
): void {
  const settings = w.settings;
  settings.feasibility = feasibility;
  settings.absoluteGap = absoluteGap;
  settings.relativeGap = relativeGap;
  settings.radius = radius;
  settings.maxIterations = maxIterations;
  settings.start = start;
  settings.equilibrate = equilibrate;
  settings.endInside = endInside;
  settings.endCentred = endCentred;
  settings.reports = reports;
}

/** Reports the natural units alone. */
export function findQsdpUnits(w: Workspace, report: Doubles): void {
  w.report = report;
  chooseUnits(w.problem, w.units, true);
  writeReport(w, 0);
}

/** x, M and lambda hold the warm start, if there is one, and receive the answer. */
export function solveQsdp(w: Workspace, kkt: Kkt, x: Doubles, M: Doubles, lambda: Doubles, report: Doubles): Status {
  w.kkt = kkt;
  w.best.x = x;
  w.best.M = M;
  w.best.lambda = lambda;
  w.report = report;
  const status = solve(w);
  writeReport(w, 0);
  return status;
}
