import { Doubles } from "../arrays";
import { Cone } from "../cone/cone";
import { LinearMap } from "../cone/linear-map";
import { Rows } from "../linalg/rows";

/** Minimise cᵀx + ½xᵀHx + offset subject to C + Σ xᵢGᵢ ⪯ 0 and Ax = b. */
@unmanaged
export class Problem {
  /** The numbers of variables and of equalities. */
  n: i32;
  p: i32;
  cone: Cone;
  slackCone: Cone;
  map: LinearMap;
  c: Doubles;
  isQuadratic: bool;
  H: Rows;
  C: Doubles;
  A: Rows;
  b: Doubles;
  offset: f64;
}

/** In the order of `STATUSES` in src/kernel/qsdp.ts. */
export enum Status {
  Optimal,
  Infeasible,
  Unbounded,
  Stalled,
  IterationLimit,
  Stopped,
  Running,
}
