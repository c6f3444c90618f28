import { Doubles } from "../arrays";
import { Scaling } from "../cone/block";
import { coneWorkspace, layOutCone } from "../cone/cone";
import { layOutLinearMap } from "../cone/linear-map";
import { Kkt } from "../kkt/solvers";
import { beginLayout, newDoubles, newRecord } from "../layout";
import { ActiveSet, layOutActiveSet } from "./active-factors";
import { Iterate, layOutIterate, layOutPoint, Point } from "./iterate";
import { Problem } from "./problem";
import { Progress } from "./progress";
import { layOutResiduals, Residuals } from "./residuals";
import { Settings } from "./settings";
import { layOutUnits, Units } from "./units";

/** Everything that one solve uses. It holds all the state, so the host may start another solve between iterations. */
@unmanaged
export class Workspace {
  /** How many correctors may follow the first. */
  correctors: i32;
  problem: Problem;
  settings: Settings;
  units: Units;
  iterate: Iterate;
  residuals: Residuals;
  kkt: Kkt;
  scaling: Scaling;
  activeSet: ActiveSet;
  progress: Progress;
  direction: Point;
  /** A correction to the direction, and the residual of stationarity that the direction leaves. */
  correction: Point;
  defect: Doubles;
  /** The predictor's right-hand side, and its dx. */
  predictorRight: Doubles;
  predictorX: Doubles;
  /** A flat array that holds products such as dS·M. */
  product: Doubles;
  /** For the cone's operations, or a copy of x. */
  work: Doubles;
  /** The best iterate so far, in the host's arrays. It has no S. */
  best: Point;
  report: Doubles;
}

/** Lays out a workspace, whose record is at `header`. `workspaceBytes` then tells how much memory it needs. */
export function layOutQsdp(
  header: usize,
  n: i32,
  p: i32,
  blocks: i32,
  length: i32,
  rows: i32,
  maxOrder: i32,
  entries: i32,
): void {
  beginLayout(header);
  const workspace = newRecord<Workspace>();
  const problem = newRecord<Problem>();
  problem.n = n;
  problem.p = p;
  problem.cone = layOutCone(blocks, length, rows, maxOrder);
  problem.map = layOutLinearMap(problem.cone, n, entries);
  workspace.problem = problem;
  workspace.settings = newRecord<Settings>();
  workspace.units = layOutUnits(problem);
  workspace.iterate = layOutIterate(problem);
  workspace.residuals = layOutResiduals(problem);
  workspace.activeSet = layOutActiveSet(n);
  workspace.progress = newRecord<Progress>();
  workspace.direction = layOutPoint<Point>(problem);
  workspace.correction = layOutPoint<Point>(problem);
  workspace.defect = newDoubles(n + p);
  workspace.predictorRight = newDoubles(n);
  workspace.predictorX = newDoubles(n);
  workspace.product = newDoubles(length);
  workspace.work = newDoubles(max(n + p, coneWorkspace(problem.cone)));
  workspace.best = newRecord<Point>();
}
